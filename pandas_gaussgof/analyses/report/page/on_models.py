"""The third question: which copula does better, and does it pass?"""

import math
from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from ...._errors import counted
from ...._options import ModelInfo
from ....display.cells import format_pvalue, format_ratio
from ....display.model_names import (
    ONLY_THE_COPULA,
    UNNAMED_FUNCTION,
    brings_margins,
    capitalized,
    family_name,
    with_parameters,
)
from ....display.names import shortened
from ....display.outline import Table
from ....models.given_matrix import name_of_given
from ....models.scenarios import has_few_scenarios
from ....null.adjustment import rejects
from ...compare.choice import ModelRow, place_of_best
from ...compare.plot import draw_comparison
from ...compare.result import (
    Comparison,
    checks_table,
    key_to_models,
    key_to_tables,
    misstates_shortfall,
    on_borderline,
    on_joint_test,
    tests_table,
)
from ..contents import Contents
from ..outcomes import Failed
from . import data_used
from .blocks import Block, Paragraph, Picture, basis, key_of, not_computed, picture_of
from .caveats import Caveats, remarks_in
from .overflow import Overflow
from .question import Answer, Question, caution_about, caveats_about, unanswered

QUESTION = "Which copula does better, and does it pass?"
_MODELS_SHOWN = 10
_MODELS_NAMED = 2
_UNNAMED: Mapping[Hashable, str] = {
    UNNAMED_FUNCTION: "your function's copula",
    "scenarios": "your scenario set",
    name_of_given("gaussian"): "your Gaussian copula",
    name_of_given("t"): "your t copula",
}


class _SideBySide(NamedTuple):
    """Every test of a model, and the data that each was made on."""

    rows: Sequence[ModelRow]
    tested_on: Sequence[str]


def question(contents: Contents, caveats: Caveats, overflow: Overflow) -> Question:
    if isinstance(contents.models, Failed):
        return unanswered("models", QUESTION, "The models could not be compared.", contents.models)
    result = contents.models
    blocks = [
        *_blocks(result, contents, overflow),
        *caveats_about("the models", caveats.about_models, overflow),
    ]
    answer = _answer(result, contents)
    return Question("models", QUESTION, answer, blocks, caution_about(caveats.about_models))


def chart(contents: Contents, in_bold: ModelRow | None = None) -> Picture | None:
    if isinstance(contents.models, Failed):
        return None
    result = contents.models
    best = _fair_choice(result, contents)
    rows, tested_on = _side_by_side(result, contents)
    about_bold = "is the best by the pooled test's statistic, and not by the marks"
    caption = (
        "The models side by side. A model that is right has its marks near 1, and a pooled "
        f"p-value that is not small. The one in bold {'is yours' if in_bold else about_bold}. "
        f"{_on_least_pvalue(result)}"
    )
    if not math.isnan(best.es_ratio):
        caption = f"{caption} {_on_part_of_portfolio(contents)}".rstrip()
    plot = partial(
        draw_comparison, rows, in_bold or best, result._level, result.alpha, tested_on=tested_on
    )
    return picture_of(plot, caption)


def _on_least_pvalue(result: Comparison) -> str:
    least = format_pvalue(1 / (result._options.n_resamples + 1))
    return f"The p-values are simulated, so even the worst model gets no less than {least}."


def _fair_choice(result: Comparison, contents: Contents) -> ModelRow:
    """A given model's statistic is on another scale, so the closest is one of our own."""
    if result._best_row.passes(result.alpha):
        return result._best_row
    ours = [row for row in result._model_rows if row.model not in contents.users_models]
    return ours[place_of_best(ours, result.alpha)]


def _side_by_side(result: Comparison, contents: Contents) -> _SideBySide:
    tested_on = ["filtered" if contents.is_filtered else "raw"] * len(result)
    if not isinstance(contents.models_unfiltered, Comparison):
        return _SideBySide(result._model_rows, tested_on)
    unfiltered = contents.models_unfiltered._model_rows
    return _SideBySide(result._model_rows + unfiltered, tested_on + ["raw"] * len(unfiltered))


def users_name(name: Hashable, contents: Contents) -> str:
    """As it stands in a sentence. A model in a list is named only after what it is."""
    names = list(contents.users_models)
    return _UNNAMED.get(name, f"your model {shortened(names)[names.index(name)]!r}")


def _name_of(row: ModelRow, model: ModelInfo, contents: Contents) -> str:
    if row.model in contents.users_models:
        return users_name(row.model, contents)
    return f"the {family_name(model.family)} copula"


def _verdict(best: ModelRow, name: str, contents: Contents) -> str:
    alpha = contents.options.alpha
    if not best.passes(alpha):
        on_raw = contents.models_unfiltered
        if isinstance(on_raw, Comparison) and on_raw._best_row.passes(alpha):
            return "None passes on the filtered returns."
        return "None passes."
    caveat = ""
    if best.rejected:
        caveat = " overall, but not for every pair"
    elif rejects(best.joint_pvalue, alpha):
        caveat = ", but only on the pairs"
    return f"{capitalized(name)} passes{caveat}."


def _answer(result: Comparison, contents: Contents) -> Answer:
    """Whoever brings a model wants to read of that one first."""
    best = _fair_choice(result, contents)
    model = result._models[result._model_rows.index(best)]
    name = _name_of(best, model, contents)
    sentences = [
        *on_users_models(contents, _MODELS_NAMED),
        *_on_best(result, best, model, name, contents),
    ]
    return Answer(_verdict(best, name, contents), sentences)


def _on_best(
    result: Comparison, best: ModelRow, model: ModelInfo, name: str, contents: Contents
) -> list[str]:
    alpha = result._options.alpha
    in_full = with_parameters(name, model)
    evidence = (
        f"pooled p-value {format_pvalue(best.pvalue)}; rejected for {best.rejected:,} of "
        f"{counted(best.pairs, 'pair')}"
    )
    opening = f"On {data_used.as_tested(contents)}"
    if len(contents.compared) < contents.ncols:
        opening += f" of {len(contents.compared):,} of the {contents.ncols:,} columns"
    if best.passes(alpha):
        sentences = [f"{opening}, the simplest model that passes is {in_full} ({evidence})."]
        if len(contents.compared) == 2 and model.is_fitted and not model.is_default:
            sentences.append("With two columns, a fitted model passes almost by construction.")
    else:
        sentences = [
            f"{opening}, the Gaussian, t and skew-t copulas are all rejected. Over all the pairs "
            f"together, the closest is {in_full} ({evidence})."
        ]
    if misstates_shortfall(best) and not _on_part_of_portfolio(contents):
        ratio = format_ratio(best.es_ratio)
        sentences.append(f"The observed expected shortfall is {ratio} times this model's.")
    sentences += [
        on_joint_test(best, alpha, has_hedges=bool(contents.hedges)),
        on_borderline(result),
    ]
    return [text for text in sentences if text]


def _on_part_of_portfolio(contents: Contents) -> str:
    """Empty if the check of the shortfall is of the whole portfolio."""
    n_held = contents.n_holdings_compared
    if n_held == len(contents.weights):
        return ""
    if not n_held:
        return "No holding could be compared, so this shortfall is for equal weights."
    return (
        f"This shortfall is that of the {n_held:,} of {len(contents.weights):,} holdings that are "
        "compared."
    )


def outcome_of(row: ModelRow, alpha: float) -> str:
    pvalue = f"pooled p-value {format_pvalue(row.pvalue)}"
    if not row.passes(alpha):
        return f"fails ({pvalue})"
    if rejects(row.joint_pvalue, alpha):
        return f"passes ({pvalue}, but the test of all columns at once rejects it)"
    return f"passes ({pvalue})"


def on_users_models(contents: Contents, most_named: int) -> list[str]:
    result = contents.models
    assert isinstance(result, Comparison)
    alpha = result._options.alpha
    first = len(result._model_rows) - len(contents.users_models)
    sentences = []
    for place, name in enumerate(contents.users_models[:most_named]):
        tests = [result._model_rows[first + place]]
        sentence = f"{capitalized(users_name(name, contents))} {outcome_of(tests[0], alpha)}"
        if isinstance(contents.models_unfiltered, Comparison):
            tests.append(contents.models_unfiltered._model_rows[place])
            sentence += (
                f" on the filtered returns, and {outcome_of(tests[1], alpha)} on the raw ones"
            )
        nrows = result._models[first + place].nrows
        has_passed = any(test.passes(alpha) for test in tests)
        if has_passed and has_few_scenarios(nrows, len(contents.columns.index)):
            sentence += f", but with only {nrows:,.0f} scenarios a wrong model may pass too"
        sentences.append(f"{sentence}.")
    if len(contents.users_models) > most_named:
        sentences.append(f"Section 3 has {len(contents.users_models) - most_named} more of yours.")
    if any(brings_margins(model) for model in result._models):
        sentences.append(ONLY_THE_COPULA)
    return sentences


def _with_data(table: Table, tested_on: Sequence[str]) -> Table:
    rows = [[row[0], data, *row[1:]] for row, data in zip(table.rows, tested_on, strict=True)]
    return Table(table.caption, [table.header[0], "returns", *table.header[1:]], rows)


def _blocks(result: Comparison, contents: Contents, overflow: Overflow) -> list[Block]:
    rows, tested_on = _side_by_side(result, contents)
    blocks: list[Block] = [
        basis(data_used.some_columns(contents, len(contents.compared), result._data)),
        Paragraph(
            "The Gaussian, t and skew-t copulas are fitted to these data, and the tests allow for "
            f"that. {_on_the_two_kinds_of_data(contents)}"
        ),
    ]
    if isinstance(contents.models_unfiltered, Failed):
        reason = contents.models_unfiltered.reason
        blocks.append(not_computed(f"Your models on {data_used.as_given(contents)}: {reason}"))
    best = _fair_choice(result, contents)
    for table in tests_table(rows, best, result.alpha), checks_table(rows, result.alpha):
        blocks.append(overflow.table(_with_data(table, tested_on), _MODELS_SHOWN))

    key = [*key_to_tables(result), _on_least_pvalue(result)]
    if contents.hedges:
        key.append(
            "For the joint p-value the hedges are reversed, so that it looks for crashes. The "
            "first section's test of all columns takes them as they are, and may differ."
        )
    if contents.users_models:
        key.append(
            "A model that is given, and not fitted, has a statistic on another scale, which few "
            "scenarios make lower still. So yours do not compete for the closest."
        )
    if contents.is_filtered:
        key.append(
            "For ES, each filtered column is scaled back to its own standard deviation, so the "
            "ratio leaves out the calm and stormy spells that the second section includes."
        )
    return [*blocks, *key_of([*key, _on_part_of_portfolio(contents)])]


def _on_the_two_kinds_of_data(contents: Contents) -> str:
    if contents.models_unfiltered is None:
        return ""
    return (
        "A model of your own may describe the filtered returns or the raw ones, and "
        "nothing in it says which. So each is tested on both: read the row for the data that it "
        "describes. The choice of the best rests on the filtered returns, on which all are tested."
    )


def about_each_model(contents: Contents) -> list[str]:
    """For the appendix: what each model is, and the remarks on their tests."""
    if isinstance(contents.models, Failed):
        return []
    return [*key_to_models(contents.models), *remarks_in(contents.models.notes)]

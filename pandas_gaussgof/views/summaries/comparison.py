"""The summary of several models side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..._errors import counted, listing
from ..._options import ModelInfo, Options
from ...display.cells import (
    format_count,
    format_decimal,
    format_interval,
    format_name,
    format_nu,
    format_pvalue,
    format_ratio,
    format_significant,
    starred,
)
from ...display.model_names import (
    NU_KEY,
    ONLY_THE_COPULA,
    SKEW_KEY,
    brings_margins,
    capitalized,
    describe_model,
)
from ...display.outline import MethodLine, Outline, Table
from ...display.phrases import percent
from ...estimates.comparison import ModelRow, borderline_rows
from ...estimates.effects import DEFAULT_TAIL
from ...estimates.risk import leaves_out_one
from ...null.adjustment import describe_level, rejects


@dataclass(frozen=True, kw_only=True)
class ComparisonView:
    data: str
    options: Options
    portfolio: str
    #: That of its expected shortfall.
    level: float
    rows: Sequence[ModelRow]
    #: None for the Gaussian model.
    models: Sequence[ModelInfo | None]
    best: ModelRow


def headline(view: ComparisonView) -> str:
    best = view.best
    if best.passes(view.options.alpha):
        return f"the best model is {best.model!r}, which is not rejected"
    if len(view.rows) == 1:
        return f"the model {best.model!r} is rejected"
    return f"every model is rejected, and {best.model!r} is only the closest"


def outline(view: ComparisonView) -> Outline:
    options = view.options
    return Outline(
        title=f"Which copula would do: {counted(len(view.rows), 'model')} compared",
        answer=answer(view),
        data=view.data,
        tables=[tests_table(view), checks_table(view)],
        key=[*key_to_models(view), f"{NU_KEY} {SKEW_KEY}", *key_to_tables(view)],
        method=[
            MethodLine("Null", "the data have the model's copula; rows are independent"),
            MethodLine("Portfolio", view.portfolio),
            MethodLine(
                "Frames",
                f"{options.n_resamples:,} from each model, so the least pooled p-value is "
                f"{1 / (options.n_resamples + 1):.2g}; repeatable with rng={options.seed}",
            ),
        ],
    )


def key_to_models(view: ComparisonView) -> list[str]:
    paragraphs = []
    for row, model in zip(view.rows, view.models, strict=True):
        text = "a Gaussian copula, fitted to these data" if model is None else describe_model(model)
        paragraphs.append(f"{row.model!r}: {text}.")
    return paragraphs


def key_to_tables(view: ComparisonView) -> list[str]:
    options = view.options
    return [
        f"rejected: by the omnibus test ({describe_level(options.adjust, options.alpha)}). "
        "statistic: its mean squared z-score over all pairs, about 1 if the model holds. "
        "p-value: that of this pooled statistic. The best model is the first that it does not "
        "reject, or else the one with the least statistic.",
        f"ES: the portfolio's {percent(view.level)} expected shortfall, for which each model gets "
        "the data's own margins. crashes: the rows with both columns of a pair in their worst "
        f"{percent(DEFAULT_TAIL)}, over all pairs. Above 1, the model understates them. joint: "
        "the omnibus test of all columns at once, which sees what pairs cannot.",
    ]


def answer(view: ComparisonView) -> str:
    best = view.best
    alpha = view.options.alpha
    pairs = f"{best.rejected:,} of {counted(best.pairs, 'pair')}"
    sentences = [f"{capitalized(headline(view))} (pooled p-value {format_pvalue(best.pvalue)})."]
    if not best.passes(alpha):
        sentences.append(f"Taken one by one, it is rejected for {pairs}.")
    elif best.rejected:
        sentences.append(f"Taken one by one, it is still rejected for {pairs}.")
    else:
        sentences.append("No pair rejects it, though that does not show that it is right.")
    sentences += [_on_shortfall(best), on_joint_test(best, alpha)]
    failed = [row.model for row in view.rows if not row.passes(alpha)]
    if failed and best.passes(alpha):
        sentences.append(f"Rejected: {listing(failed)}.")
    sentences.append(on_borderline(view))
    if any(brings_margins(model) for model in view.models):
        sentences.append(ONLY_THE_COPULA)
    return " ".join(sentence for sentence in sentences if sentence)


def misstates_shortfall(row: ModelRow) -> bool:
    return leaves_out_one(row.es_low, row.es_high)


def on_borderline(view: ComparisonView) -> str:
    """Empty if another seed would choose the same model."""
    rows = borderline_rows(view.rows, view.options.alpha, view.options.n_resamples)
    if not rows:
        return ""
    names = listing([row.model for row in rows])
    return f"The verdict on {names} is borderline, and another seed could change it."


def _on_shortfall(best: ModelRow) -> str:
    """Empty unless the model clearly misstates it."""
    if not misstates_shortfall(best):
        return ""
    error = 1 / best.es_ratio - 1
    direction = "overstates" if error > 0 else "understates"
    return f"{best.model!r} {direction} the portfolio's expected shortfall by {abs(error):.0%}."


def on_joint_test(best: ModelRow, alpha: float, *, has_hedges: bool = False) -> str:
    """Empty unless it rejects."""
    if not rejects(best.joint_pvalue, alpha):
        return ""
    test = "With the hedges reversed, the test" if has_hedges else "The test"
    return f"{test} of all columns at once rejects it (p-value {format_pvalue(best.joint_pvalue)})."


def tests_table(view: ComparisonView) -> Table:
    alpha = view.options.alpha
    mark = "best" if view.best.passes(alpha) else "closest"
    rows = [
        [
            format_name(row.model),
            format_nu(row.nu),
            format_decimal(row.skew, 2),
            format_count(row.pairs),
            format_count(row.rejected),
            format_significant(row.statistic),
            starred(format_pvalue(row.pvalue), not row.passes(alpha)),
            mark if row is view.best else "",
        ]
        for row in view.rows
    ]
    return Table(
        f"The tests of the pairs; * is rejected at {percent(alpha)}",
        ["model", "nu", "skew", "pairs", "rejected", "statistic", "p-value", "choice"],
        rows,
    )


def checks_table(view: ComparisonView) -> Table:
    alpha = view.options.alpha
    rows = [
        [
            format_name(row.model),
            starred(format_ratio(row.es_ratio), misstates_shortfall(row)),
            format_interval(format_ratio(row.es_low), format_ratio(row.es_high)),
            format_ratio(row.crash_ratio),
            starred(format_pvalue(row.joint_pvalue), bool(rejects(row.joint_pvalue, alpha))),
        ]
        for row in view.rows
    ]
    return Table(
        "Checks that no fit used; the ratios are observed over model",
        ["model", "ES", f"{percent(1 - alpha)} interval", "crashes", "joint p-value"],
        rows,
    )

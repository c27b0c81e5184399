"""The review of a copula that the user has given."""

import numpy as np

from ...._errors import counted
from ....core.plane import sign_of
from ....display.cells import format_decimal, format_ratio
from ....display.model_names import describe_model
from ...pairwise.result import verdict_sentence
from ..contents import Contents
from ..outcomes import Failed
from ..review import CopulaReview, Trial
from . import costs, data_used, on_models, on_sectors
from .blocks import Paragraph, not_computed
from .caveats import Caveats
from .overflow import Overflow
from .question import Answer, caution_about, caveats_about
from .review import COSTS, PASSES, WHY, Review, asked, unanswered_review


def review(
    of_copula: CopulaReview, contents: Contents, caveats: Caveats, overflow: Overflow
) -> Review:
    name = on_models.users_name(of_copula.name, contents)
    closest = of_copula.closest
    if closest is None:
        assert isinstance(contents.models, Failed)
        return unanswered_review(name, contents.models, [not_computed(contents.models.reason)])

    caution = caution_about(caveats.about_models, "Section 3")
    questions = [
        asked(PASSES, _passes(of_copula, contents), caution),
        asked(
            COSTS,
            costs.answer_on(of_copula.cost, "the model's", contents),
            caution_about(caveats.about_review, "The next page"),
        ),
        asked(WHY, _why(closest, contents)),
    ]
    description = describe_model(closest.pairs._options.model)
    blocks = [
        Paragraph(f"It is {description}. Section 3 has its tests."),
        Paragraph(f"On {_data_of(closest)}: {verdict_sentence(closest.pairs)}"),
        *on_sectors.table_of_sectors(contents, overflow),
        *caveats_about("its cost", caveats.about_review, overflow),
    ]
    return Review(name, questions, on_models.chart(contents, in_bold=closest.row), blocks)


def _data_of(trial: Trial) -> str:
    return data_used.filtered_or_raw(trial.is_filtered)


def _passes(of_copula: CopulaReview, contents: Contents) -> Answer:
    passed = [trial for trial in of_copula.trials if trial.row.passes(contents.options.alpha)]
    verdict = "No."
    if len(passed) == len(of_copula.trials):
        verdict = "Yes."
    elif passed:
        verdict = f"Only on {_data_of(passed[0])}."
    if passed and all(trial.row.rejected for trial in passed):
        verdict = f"{verdict.removesuffix('.')}, but not for every pair."

    if isinstance(contents.models, Failed):
        outcome = on_models.outcome_of(of_copula.trials[0].row, contents.options.alpha)
        sentences = [
            f"It {outcome} on the raw returns.",
            f"It could not be tested on the filtered ones. {contents.models.reason}",
        ]
    else:
        sentences = on_models.on_users_models(contents, most_named=1)
    if len(contents.compared) < contents.ncols:
        sentences.append(
            f"It is tested on {len(contents.compared):,} of the {contents.ncols:,} columns."
        )
    return Answer(verdict, sentences)


def _why(trial: Trial, contents: Contents) -> Answer:
    pairs = trial.pairs
    is_tested = pairs._findings.is_tested
    model_corr = np.asarray(pairs.model_corr, dtype=float)[is_tested]
    sentences = []
    if np.isfinite(model_corr).any():
        signs = sign_of(model_corr)
        in_model = format_decimal(float(np.nanmean(signs * model_corr)), 2)
        in_data = format_decimal(float(np.mean(signs * pairs._findings.corr[is_tested])), 2)
        turned = ", with its negative pairs reversed," if (signs < 0).any() else ""
        sentences.append(
            f"Its mean correlation{turned} is {in_model}, where {_data_of(trial)} have {in_data}."
        )
        miss = np.nanmedian(np.abs(pairs._findings.corr[is_tested] - model_corr))
        sentences.append(f"The typical pair's is off by {miss:.2f}.")
    sentences.append(
        f"Joint crashes occur {format_ratio(trial.row.crash_ratio)} times as often as it expects."
    )
    if trial.row.passes(contents.options.alpha) and not trial.row.rejected:
        return Answer(f"On {_data_of(trial)}, no miss is found.", sentences)

    # Under a given model, the last of the three z-scores is that of the correlation.
    excess = np.nanmean(pairs._findings.zscores[:, is_tested] ** 2, axis=1) - 1
    is_correlation = len(excess) > 2 and excess[2] > excess[:2].sum()
    rejected = (
        f"It is rejected for {trial.row.rejected:,} of {counted(trial.row.pairs, 'pair')}, whose "
        "misses may offset or add up in the portfolio."
    )
    verdict = "Mostly its correlations." if is_correlation else "Mostly its joint tails."
    return Answer(verdict, [*sentences, rejected, on_sectors.largest_miss(contents)])

"""The first question: is the dependence Gaussian?"""

import math
from dataclasses import replace
from functools import partial

from ..._errors import counted
from ...display.cells import format_pvalue, format_ratio, starred
from ...display.outline import Table
from ...display.phrases import percent
from ..effects import effect_cells, interval_cells
from ..plots.heat_map import draw_ratios
from ..summaries import joint, pairwise
from . import data_used
from .blocks import Block, Paragraph, basis, grid_of, key_of, picture_of
from .contents import Computed, Contents, Failed, PairsViews
from .doubts import Doubts
from .overflow import Overflow
from .question import Answer, Question, caution_about, doubts_about, unanswered

_QUESTION = "Is the dependence Gaussian?"
_PAIRS_SHOWN = 5
RANKING = "the rejected first, from the largest lower or upper ratio"


def question(contents: Contents, doubts: Doubts, overflow: Overflow) -> Question:
    if isinstance(contents.pairs, Failed):
        return unanswered(
            "pairs", _QUESTION, "Gaussian dependence could not be tested.", contents.pairs
        )
    views = contents.pairs.view
    blocks = [*_blocks(views, contents), *doubts_about("the pairs", doubts.about_pairs, overflow)]
    answer = _answer(views, contents)
    caution = f"{_on_untested(views.summary)} {caution_about(doubts.about_pairs)}".strip()
    return Question("pairs", _QUESTION, answer, blocks, caution)


def _on_untested(view: pairwise.PairwiseView) -> str:
    if not view.n_untested:
        return ""
    return f"{counted(view.n_untested, 'other pair')} could not be tested."


def _answer(views: PairsViews, contents: Contents) -> Answer:
    view = views.summary
    headline = f"{pairwise.headline(view.tally, view.options)}."
    if not view.tally.rejected:
        sentences = [headline, _caution(view, contents), pairwise.still_allowed_sentence(view)]
        return Answer("No pair rejects it.", [sentence for sentence in sentences if sentence])
    is_widespread = 2 * view.tally.rejected >= view.tally.tested
    return Answer(
        "No." if is_widespread else "Not for every pair.", [headline, *_how_far(views, contents)]
    )


def _how_far(views: PairsViews, contents: Contents) -> list[str]:
    crashes, rallies = views.over_all_pairs
    if math.isnan(crashes):
        return []
    subject = "Joint" if views.summary.tally.tested == 1 else "Over all the pairs, joint"
    hedges = ""
    if views.hedges:
        hedges = f", counting a rise of {data_used.named(views.hedges, contents)} as a fall"
    return [
        f"{subject} crashes occur {format_ratio(crashes)} times as often as a Gaussian copula "
        f"expects, and joint rallies {format_ratio(rallies)} times{hedges}."
    ]


def _caution(view: pairwise.PairwiseView, contents: Contents) -> str:
    """Where no pair is rejected alone, the pairs or the columns may be together."""
    if isinstance(contents.models, Computed):
        gaussian = contents.models.view.rows[0]
        if not gaussian.passes(view.options.alpha):
            return pairwise.caution_sentence(replace(view, pooled_pvalue=gaussian.pvalue))
    if isinstance(contents.joint, Computed) and contents.joint.view.total("omnibus").rejected:
        return f"But {joint.headline(contents.joint.view)}."
    return pairwise.caution_sentence(view)


def _blocks(views: PairsViews, contents: Contents) -> list[Block]:
    view = views.summary
    sentences = [pairwise.verdict_sentence(view)]
    if isinstance(contents.joint, Computed):
        sentences.append(f"{joint.headline(contents.joint.view)}.")
        if contents.joint.view.ncols < contents.ncols:
            sentences.append(f"Those are {data_used.which_columns(contents)}.")
    if views.hedges:
        sentences.append(
            "The columns that lean against the rest are counted as hedges, which rise in a crash: "
            f"{data_used.named(views.hedges, contents)}. Where a hedge is a pair's first column, "
            "the upper tail is the crash."
        )
    caption = "Each pair's lower and upper ratio. Red is more often than Gaussian."
    return [
        basis(f"{data_used.as_tested_in_full(contents)}; {view.data}"),
        Paragraph(" ".join(sentences)),
        picture_of(partial(draw_ratios, views.heat_map, views.ratios, None), caption),
        grid_of(_table(view)),
        *key_of(
            [
                "lower (upper): the rows with x and y both in their lowest (highest) 5%, over the "
                "number that a Gaussian copula expects; y is reversed if the two correlate "
                "negatively. adjusted: the p-value, allowing for the number of pairs; * is "
                "rejected. With heavy tails, extreme rows are more common than Gaussian; a "
                "departure's lower or upper is the end at which the dependence is stronger."
            ]
        ),
    ]


def _table(view: pairwise.PairwiseView) -> Table:
    rows = []
    for row in view.listed[:_PAIRS_SHOWN]:
        _, lower, upper = effect_cells(row.effect)
        _, lower_interval, upper_interval = interval_cells(row.effect)
        rows.append(
            [
                *view.names_of(row),
                lower,
                lower_interval,
                upper,
                upper_interval,
                starred(format_pvalue(row.adjusted[0]), row.rejected[0]),
                view.departure_of(row),
            ]
        )
    which = "The pairs"
    if len(rows) < view.tally.tested:
        which = f"{len(rows)} of the {view.tally.tested:,} pairs"
    interval = f"{percent(1 - view.options.alpha)} interval"
    header = ["x", "y", "lower", interval, "upper", interval, "adjusted", "departure"]
    return Table(f"{which}: {RANKING}", header, rows)

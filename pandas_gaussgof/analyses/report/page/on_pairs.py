"""The first question: is the dependence Gaussian?"""

import math

from ...._errors import counted
from ....display import plot_style
from ....display.cells import format_pvalue, format_ratio, starred
from ....display.names import shortened
from ....display.outline import Table
from ....display.phrases import percent
from ....null.adjustment import rejects
from ...compare.result import Comparison
from ...joint.result import JointResults
from ...method_lines import not_proof
from ...pairwise.effects_in_words import effect_cells, interval_cells
from ...pairwise.heat_map import draw_ratios
from ...pairwise.result import (
    PairwiseResults,
    caution_sentence,
    still_allowed_sentence,
    verdict_sentence,
)
from ..contents import Contents, RankedPairs
from ..outcomes import Failed
from . import data_used, on_sectors
from .blocks import Block, Paragraph, Picture, basis, grid_of, key_of, picture_of
from .caveats import Caveats
from .overflow import Overflow
from .question import Answer, Question, caution_about, caveats_about, unanswered

QUESTION = "Is the dependence Gaussian?"
_PAIRS_SHOWN = 5
#: In inches, which the printed page keeps.
_SMALL_MAP = (6.0, 3.8)
_LARGE_MAP = (7.0, 5.4)
_FEW_COLUMNS = 6
#: The pairs have used all of alpha, so the two further tests must be clear to be heard.
_SHARE_OF_ALPHA_FOR_CAUTION = 1 / 5
RANKING = "the rejected first, from the largest lower or upper ratio"


def question(contents: Contents, caveats: Caveats, overflow: Overflow) -> Question:
    if isinstance(contents.pairs, Failed):
        return unanswered(
            "pairs", QUESTION, "Gaussian dependence could not be tested.", contents.pairs
        )
    pairs = contents.pairs
    has_sectors = contents.review is None  # Otherwise they are the review's.
    by_sector = on_sectors.table_of_sectors(contents, overflow) if has_sectors else []
    blocks = [
        *_blocks(pairs, contents),
        *by_sector,
        *caveats_about("the pairs", caveats.about_pairs, overflow),
    ]
    answer = _answer(pairs, contents)
    caution = f"{_on_untested(pairs.result)} {caution_about(caveats.about_pairs)}".strip()
    if has_sectors and pairs.result._tally.rejected:
        answer = answer._replace(sentences=[*answer.sentences, on_sectors.largest_miss(contents)])
    return Question("pairs", QUESTION, answer, blocks, caution)


def _on_untested(result: PairwiseResults) -> str:
    n_untested = len(result._findings.untested)
    if not n_untested:
        return ""
    return f"{counted(n_untested, 'other pair')} could not be tested."


def _answer(pairs: RankedPairs, contents: Contents) -> Answer:
    result = pairs.result
    headline = f"{result._headline()}."
    if not result._tally.rejected:
        sentences = [
            headline,
            _caution(result, contents),
            still_allowed_sentence(result, pairs.typical),
        ]
        return Answer("No pair rejects it.", [sentence for sentence in sentences if sentence])
    is_widespread = 2 * result._tally.rejected >= result._tally.tested
    return Answer(
        "No." if is_widespread else "Not for every pair.", [headline, *_how_far(pairs, contents)]
    )


def _how_far(pairs: RankedPairs, contents: Contents) -> list[str]:
    crashes, rallies = pairs.over_all_pairs
    if math.isnan(crashes):
        return []
    subject = f"In {data_used.as_tested(contents)}, joint"
    if pairs.result._tally.tested > 1:
        subject = f"Over all the pairs of {data_used.as_tested(contents)}, joint"
    hedges = ""
    if pairs.hedges:
        hedges = f", counting a rise of {data_used.named(pairs.hedges, contents)} as a fall"
    return [
        f"{subject} crashes occur {format_ratio(crashes)} times as often as a Gaussian copula "
        f"expects, and joint rallies {format_ratio(rallies)} times{hedges}."
    ]


def _caution(result: PairwiseResults, contents: Contents) -> str:
    """Where no pair is rejected alone, the pairs or the columns may be together."""
    level = _SHARE_OF_ALPHA_FOR_CAUTION * result.alpha
    pooled = None
    if isinstance(contents.models, Comparison):
        pooled = contents.models._model_rows[0].pvalue
        if rejects(pooled, level):
            return caution_sentence(result, pooled)
    if isinstance(contents.joint, JointResults) and rejects(contents.joint.pvalue, level):
        return f"But {contents.joint._headline()}."
    return caution_sentence(result, None) if pooled is None else not_proof(result._options)


def _blocks(pairs: RankedPairs, contents: Contents) -> list[Block]:
    result = pairs.result
    sentences = [verdict_sentence(result)]
    if isinstance(contents.joint, JointResults):
        sentences.append(f"{contents.joint._headline()}.")
        if contents.joint._ncols < contents.ncols:
            sentences.append(f"Those are {data_used.which_columns(contents)}.")
    if pairs.hedges:
        sentences.append(
            "The columns that lean against the rest are counted as hedges, which rise in a crash: "
            f"{data_used.named(pairs.hedges, contents)}. Where a hedge is a pair's first column, "
            "the upper tail is the crash."
        )
    return [
        basis(f"{data_used.as_tested_in_full(contents)}; {result._data}"),
        Paragraph(" ".join(sentences)),
        _heat_map(pairs),
        grid_of(_table(pairs)),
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


def _heat_map(pairs: RankedPairs) -> Picture:
    result = pairs.result
    labels = result._findings.labels
    width, height = _LARGE_MAP if len(labels) > _FEW_COLUMNS else _SMALL_MAP
    for_names = plot_style.inches_for(shortened(labels)) / 2

    def plot() -> object:
        ax = plot_style.axes_or_new(None, width + for_names, height + for_names)
        return draw_ratios(pairs.ratios, result._findings, 0, result._options, ax)

    return picture_of(plot, "Each pair's lower and upper ratio. Red is more often than Gaussian.")


def _table(pairs: RankedPairs) -> Table:
    result = pairs.result
    rows = []
    for row in pairs.listed[:_PAIRS_SHOWN]:
        _, lower, upper = effect_cells(row.effect)
        _, lower_interval, upper_interval = interval_cells(row.effect)
        rows.append(
            [
                *row.names,
                lower,
                lower_interval,
                upper,
                upper_interval,
                starred(format_pvalue(row.adjusted[0]), row.rejected[0]),
                row.departure_in_words,
            ]
        )
    which = "The pairs"
    if len(rows) < result._tally.tested:
        which = f"{len(rows)} of the {result._tally.tested:,} pairs"
    interval = f"{percent(1 - result._options.alpha)} interval"
    header = ["x", "y", "lower", interval, "upper", interval, "adjusted", "departure"]
    return Table(f"{which}: {RANKING}", header, rows)

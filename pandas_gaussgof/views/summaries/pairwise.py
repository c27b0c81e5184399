"""The summary of many pairs: the verdict, its size, and the pairs from the furthest off."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..._batches import chunks
from ..._errors import counted
from ..._options import Options
from ...estimates.effects import Effect
from ...null.adjustment import Tally
from ...null.base import Code
from ...null.departure import Departure
from ..cells import (
    Name,
    format_count,
    format_decimal,
    format_name,
    format_pvalue,
    format_significant,
    starred,
)
from ..departures import departure_key, describe_departure
from ..effects import (
    describe_effect,
    effect_cells,
    effect_in_brief,
    effects_key,
    interval_cells,
    what_is_still_allowed,
)
from ..methods import (
    NOT_PROOF,
    SOURCE_NAMES,
    null_line,
    null_model_name,
    options_line,
    sources_line,
    tests_key,
)
from ..names import shortened
from ..outline import Outline, Table, rows_left_out
from ..phrases import describe_level, describe_tally, percent
from ..untested import UntestedPair, why_pair_is_untested

#: The answer names this many of the pairs that are furthest off.
WORST_NAMED = 3
UNTESTED_LISTED = 10
_DEPARTURES_NAMED = 3
_TESTS_PER_TABLE = 6


class PairRow(NamedTuple):
    """One tested pair. The statistic, the source and the departure are those of the first test."""

    #: The places of its columns among the labels.
    first: int
    second: int
    nobs: int
    corr: float
    statistic: float
    #: One for each test, as are the next two.
    pvalues: Sequence[float]
    adjusted: Sequence[float]
    rejected: Sequence[bool]
    source: Code
    departure: Departure
    effect: Effect


@dataclass(frozen=True, kw_only=True)
class PairwiseView:
    data: str
    options: Options
    labels: Sequence[Hashable]
    by_benchmark: bool
    sources: Sequence[Code]
    npairs: int
    #: By the first test.
    tally: Tally
    #: The pairs to list, from the largest departure.
    listed: Sequence[PairRow]
    #: The first few rejected pairs in that order.
    furthest_off: Sequence[PairRow]
    #: The median over the rejected pairs, or over all if none is rejected.
    typical: Effect
    #: How many rejected pairs depart in each direction.
    departures: Counter[Departure]
    #: The first few of the pairs that have no p-value at all, and how many there are.
    untested: Sequence[UntestedPair]
    n_untested: int

    def names_of(self, row: PairRow) -> list[Name]:
        return [format_name(self.labels[row.first]), format_name(self.labels[row.second])]


def headline(tally: Tally, options: Options) -> str:
    """For example "Gaussian dependence is rejected for 11 of 15 pairs (Holm, 5%)"."""
    verdict = describe_tally(null_model_name(options.margins), tally, "pair")
    return f"{verdict} ({describe_level(options.adjust, options.alpha)})"


def outline(view: PairwiseView) -> Outline:
    options = view.options
    model = null_model_name(options.margins)
    return Outline(
        title=f"{model} by the 20/60/20 rule: {counted(view.npairs, 'pair')}",
        answer=answer(view),
        data=view.data,
        tables=[_verdicts_table(view), _intervals_table(view), *_tables_of_other_tests(view)],
        left_out=rows_left_out(
            shown=len(view.listed),
            total=view.npairs - view.n_untested,
            which="pairs that depart the most",
            where="to_frame() and summary(max_pairs=None)",
        ),
        key=key_paragraphs(
            view,
            "stat: the test's statistic. adjusted: its p-value, allowing for the number of pairs.",
        ),
        method=[
            null_line("each pair", options),
            options_line(options.tests, options),
            sources_line(view.sources, options),
        ],
    )


def answer(view: PairwiseView) -> str:
    if view.tally.rejected:
        sentences = [verdict_sentence(view), size_sentence(view), _furthest_off_sentence(view)]
    else:
        sentences = [verdict_sentence(view), NOT_PROOF, still_allowed_sentence(view)]
    return " ".join(sentence for sentence in sentences if sentence)


def verdict_sentence(view: PairwiseView) -> str:
    directions = []
    for departure, count in view.departures.most_common(_DEPARTURES_NAMED):
        words = describe_departure(departure)
        directions.append(words if view.tally.rejected == 1 else f"{words} ({count:,})")
    if not directions:
        return f"{headline(view.tally, view.options)}."
    return f"{headline(view.tally, view.options)}: {'; '.join(directions)}."


def size_sentence(view: PairwiseView) -> str:
    """For a result in which some pair is rejected."""
    if view.tally.rejected == 1:
        return describe_effect("That pair", view.typical, view.options.alpha)
    return describe_effect("A typical rejected pair", view.typical)


def still_allowed_sentence(view: PairwiseView) -> str:
    """For a result in which no pair is rejected; empty if the sizes are unknown."""
    subject = "the pair" if view.npairs == 1 else "a typical pair"
    return what_is_still_allowed(subject, view.typical, view.options.alpha)


def _furthest_off_sentence(view: PairwiseView) -> str:
    names = shortened(view.labels)
    phrases = [
        f"{names[row.first]} and {names[row.second]} ({effect_in_brief(row.effect)})"
        for row in view.furthest_off
    ]
    return f"Furthest off: {'; '.join(phrases)}."


def _verdicts_table(view: PairwiseView) -> Table:
    rows = [
        [
            *view.names_of(row),
            format_significant(row.statistic),
            format_pvalue(row.pvalues[0]),
            starred(format_pvalue(row.adjusted[0]), row.rejected[0]),
            *effect_cells(row.effect),
            describe_departure(row.departure),
        ]
        for row in view.listed
    ]
    level = describe_level(view.options.adjust, view.options.alpha)
    return Table(
        f"The {view.options.tests[0]} test, from the largest departure; * is rejected ({level})",
        ["x", "y", "stat", "p-value", "adjusted", "nu", "lower", "upper", "departure"],
        rows,
    )


def _intervals_table(view: PairwiseView) -> Table:
    rows = [
        [
            *view.names_of(row),
            format_count(row.nobs),
            format_decimal(row.corr, 2 if abs(row.corr) < 0.99 else 3),
            SOURCE_NAMES[row.source],
            *interval_cells(row.effect),
            format_pvalue(row.effect.t_pvalue),
        ]
        for row in view.listed
    ]
    return Table(
        f"Each pair's data, and {percent(1 - view.options.alpha)} intervals for the sizes",
        ["x", "y", "rows", "corr", "method", "nu", "lower", "upper", "t p-value"],
        rows,
    )


def _tables_of_other_tests(view: PairwiseView) -> list[Table]:
    tests = view.options.tests
    others = range(1, len(tests))
    tables = []
    for chunk in chunks(len(others), _TESTS_PER_TABLE):
        rows = []
        for row in view.listed:
            cells = [
                starred(format_pvalue(row.pvalues[test]), row.rejected[test])
                for test in others[chunk]
            ]
            rows.append([*view.names_of(row), *cells])
        caption = "Other tests' p-values, unadjusted; * is rejected after adjustment"
        tables.append(Table(caption, ["x", "y", *tests[1:][chunk]], rows))
    return tables


def key_paragraphs(view: PairwiseView, about_pvalues: str) -> list[str]:
    """``about_pvalues`` explains the columns of statistics and p-values that the table has."""
    paragraphs = [
        f"Not tested: {pair.x!r} and {pair.y!r}: {why_pair_is_untested(pair)}."
        for pair in view.untested
    ]
    if view.n_untested > len(view.untested):
        paragraphs.append(f"In all {view.n_untested:,} pairs are not tested; see to_frame().")
    return [
        *paragraphs,
        f"{about_pvalues} corr: the correlation after the margins' transform.",
        *departure_key(row.departure for row in view.listed),
        *effects_key(view.options, by_benchmark=view.by_benchmark),
        tests_key(view.options.tests),
    ]

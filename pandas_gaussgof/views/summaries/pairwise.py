"""The summary of many pairs: the verdict, its size, and the pairs from the furthest off."""

import textwrap
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..._batches import chunks
from ..._errors import counted
from ..._options import Options
from ...analyses.method_lines import (
    model_lines,
    not_proof,
    null_line,
    options_line,
    sources_line,
    tests_key,
)
from ...display.cells import (
    Name,
    Number,
    format_count,
    format_decimal,
    format_name,
    format_pvalue,
    format_significant,
    starred,
)
from ...display.model_names import has_own_correlations, model_subject
from ...display.names import shortened
from ...display.outline import Outline, Table, rows_left_out
from ...display.phrases import percent
from ...estimates.effects import Effect
from ...null.adjustment import Tally, describe_level, describe_tally, rejects
from ...null.base import SOURCE_NAMES, Code
from ...null.departure import Departure
from ..departures import departure_key, describe_under
from ..effects import (
    describe_effect,
    effect_cells,
    effect_in_brief,
    effects_key,
    interval_cells,
    what_is_still_allowed,
)
from ..untested import UntestedPair, why_pair_is_untested

#: The answer names this many of the pairs that are furthest off.
WORST_NAMED = 3
UNTESTED_LISTED = 10
_DEPARTURES_NAMED = 3
_TESTS_PER_TABLE = 6
#: This leaves room for two names on a line of text.
_DEPARTURE_WIDTH = 62


class PairRow(NamedTuple):
    """One tested pair. The statistic, the source and the departure are those of the first test."""

    #: The places of its columns among the labels.
    first: int
    second: int
    nobs: int
    corr: float
    model_corr: float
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
    #: The pairs whose unadjusted p-value is at most alpha, if they are far too many; else 0.
    too_many_small: int
    #: The pairs to list, from the largest departure.
    listed: Sequence[PairRow]
    #: The first few rejected pairs in that order.
    furthest_off: Sequence[PairRow]
    #: The median over the rejected pairs, or over all if none is rejected.
    typical: Effect
    #: How many rejected pairs depart in each direction.
    departures: Counter[str]
    #: Of all the pairs at once. The Gaussian model has none, as it draws no frames.
    pooled_pvalue: float | None
    #: The first few of the pairs that have no p-value at all, and how many there are.
    untested: Sequence[UntestedPair]
    n_untested: int

    def departure_of(self, row: PairRow) -> str:
        return describe_under(self.options, row.departure, row.model_corr)

    def names_of(self, row: PairRow) -> list[Name]:
        return [format_name(self.labels[row.first]), format_name(self.labels[row.second])]


def headline(tally: Tally, options: Options) -> str:
    """For example "Gaussian dependence is rejected for 11 of 15 pairs (Holm, 5%)"."""
    verdict = describe_tally(model_subject(options), tally, "pair")
    return f"{verdict} ({describe_level(options.adjust, options.alpha)})"


def outline(view: PairwiseView) -> Outline:
    options = view.options
    model = model_subject(options)
    return Outline(
        title=f"{model} by the 20/60/20 rule: {counted(view.npairs, 'pair')}",
        answer=answer(view),
        data=view.data,
        tables=[
            *_departures_tables(view),
            _verdicts_table(view),
            _intervals_table(view),
            *_tables_of_other_tests(view),
        ],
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
            *model_lines(options),
            null_line("each pair", options),
            options_line(options.tests, options),
            sources_line(view.sources, options),
        ],
    )


def answer(view: PairwiseView) -> str:
    if view.tally.rejected:
        sentences = [verdict_sentence(view), size_sentence(view), _furthest_off_sentence(view)]
    else:
        sentences = [verdict_sentence(view), caution_sentence(view), still_allowed_sentence(view)]
    return " ".join(sentence for sentence in sentences if sentence)


def verdict_sentence(view: PairwiseView) -> str:
    directions = []
    for words, count in view.departures.most_common(_DEPARTURES_NAMED):
        directions.append(words if view.tally.rejected == 1 else f"{words} ({count:,})")
    if not directions:
        return f"{headline(view.tally, view.options)}."
    return f"{headline(view.tally, view.options)}: {'; '.join(directions)}."


def _format_expected(count: float) -> str:
    return f"{count:,.0f}" if count >= 2 else f"{count:.1g}"


def caution_sentence(view: PairwiseView) -> str:
    """For a result in which no pair is rejected."""
    alpha = view.options.alpha
    # A model's pairs can all depart together by chance, and its pooled test allows for that.
    pooled = view.pooled_pvalue
    if pooled is not None and rejects(pooled, alpha):
        evidence = (
            f"taken together, the pairs do reject it (pooled p-value {format_pvalue(pooled)})"
        )
    elif pooled is None and view.too_many_small:
        evidence = "it is probably wrong, though no one pair can be blamed"
    else:
        return not_proof(view.options)
    if not view.too_many_small:
        return f"That does not clear the model: {evidence}."
    advice = " compare() tests the pairs together." if pooled is None else ""
    return (
        f"But {view.too_many_small:,} pairs have an unadjusted p-value of at most {alpha:g}, where "
        f"chance would give about {_format_expected(alpha * view.tally.tested)}. So this does not "
        f"clear the model: {evidence}.{advice}"
    )


def size_sentence(view: PairwiseView) -> str:
    """For a result in which some pair is rejected."""
    is_one_pair = view.tally.rejected == 1
    subject = "That pair" if is_one_pair else "A typical rejected pair"
    return describe_effect(subject, view.typical, view.options, is_one_pair=is_one_pair)


def still_allowed_sentence(view: PairwiseView) -> str:
    """For a result in which no pair is rejected; empty if the sizes are unknown."""
    subject = "the pair" if view.npairs == 1 else "a typical pair"
    return what_is_still_allowed(subject, view.typical, view.options)


def _furthest_off_sentence(view: PairwiseView) -> str:
    names = shortened(view.labels)
    phrases = []
    for row in view.furthest_off:
        how = effect_in_brief(row.effect) if view.options.model is None else view.departure_of(row)
        phrases.append(f"{names[row.first]} and {names[row.second]} ({how})")
    return f"Furthest off: {'; '.join(phrases)}."


def _verdicts_table(view: PairwiseView) -> Table:
    """Under another model a departure takes more words, and has a table of its own."""
    has_departures = view.options.model is None
    rows = [
        [
            *view.names_of(row),
            format_significant(row.statistic),
            format_pvalue(row.pvalues[0]),
            starred(format_pvalue(row.adjusted[0]), row.rejected[0]),
            *effect_cells(row.effect),
            *([view.departure_of(row)] if has_departures else []),
        ]
        for row in view.listed
    ]
    level = describe_level(view.options.adjust, view.options.alpha)
    header = ["x", "y", "stat", "p-value", "adjusted", "nu", "lower", "upper"]
    return Table(
        f"The {view.options.tests[0]} test, from the largest departure; * is rejected ({level})",
        [*header, "departure"] if has_departures else header,
        rows,
    )


def _departures_tables(view: PairwiseView) -> list[Table]:
    rejected = [row for row in view.listed if row.rejected[0]]
    if view.options.model is None or not rejected:
        return []
    rows = []
    for row in rejected:
        first_line, *other_lines = textwrap.wrap(view.departure_of(row), _DEPARTURE_WIDTH) or [""]
        rows.append([*view.names_of(row), first_line])
        rows += [["", "", line] for line in other_lines]
    return [Table("How each rejected pair differs", ["x", "y", "departure"], rows)]


def _format_corr(corr: float) -> Number:
    return format_decimal(corr, 2 if abs(corr) < 0.99 else 3)


def _intervals_table(view: PairwiseView) -> Table:
    is_given = has_own_correlations(view.options)
    rows = [
        [
            *view.names_of(row),
            format_count(row.nobs),
            _format_corr(row.corr),
            _format_corr(row.model_corr) if is_given else SOURCE_NAMES[row.source],
            *interval_cells(row.effect),
            format_pvalue(row.effect.t_pvalue),
        ]
        for row in view.listed
    ]
    return Table(
        f"Each pair's data, and {percent(1 - view.options.alpha)} intervals for the effect sizes",
        [
            "x",
            "y",
            "rows",
            "corr",
            "model's" if is_given else "method",
            "nu",
            "lower",
            "upper",
            "t p-value",
        ],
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
        *departure_key((row.departure for row in view.listed), view.options),
        *effects_key(view.options, by_benchmark=view.by_benchmark),
        tests_key(view.options.tests),
    ]

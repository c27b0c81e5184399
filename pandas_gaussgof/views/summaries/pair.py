"""The summary of one pair."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..._errors import counted
from ..._options import Options
from ..._types import Floats, Ints
from ...analyses.method_lines import (
    model_lines,
    not_proof,
    null_line,
    options_line,
    sources_line,
    tests_key,
)
from ...display.cells import format_decimal, format_pvalue, format_significant, starred
from ...display.model_names import has_own_correlations, model_subject
from ...display.names import NAME_WIDTH, shortened
from ...display.outline import Outline, Table
from ...display.phrases import percent
from ...estimates.effects import Effect
from ...null.adjustment import describe_level
from ...null.base import SOURCE_NAMES, Code
from ...null.departure import Departure
from ..departures import departure_key, describe_under
from ..effects import (
    describe_effect,
    effect_cells,
    effects_key,
    interval_cells,
    what_is_still_allowed,
)
from ..untested import UntestedPair, why_pair_is_untested


@dataclass(frozen=True, kw_only=True)
class PairVerdict:
    """What is known of a pair without computing anything more."""

    options: Options
    #: All the result's labels, as names are shortened so that they differ from each of those.
    labels: Sequence[Hashable]
    first: int
    second: int
    #: The number of pairs over which the p-values were adjusted.
    family_size: int
    rejected: bool
    #: None if the first test has a p-value.
    untested: UntestedPair | None

    def short_names(self, width: int) -> list[str]:
        names = shortened(self.labels, width)
        return [names[self.first], names[self.second]]


class TestRow(NamedTuple):
    test: str
    statistic: float
    pvalue: float
    adjusted: float
    rejected: bool
    source: Code


class RegionRow(NamedTuple):
    """The pair's correlation in one region."""

    region: str
    observed: float
    gaussian: float


@dataclass(frozen=True, kw_only=True)
class PairView:
    """A pair that was tested."""

    verdict: PairVerdict
    #: Its shared rows, in words.
    rows: str
    corr: float
    model_corr: float
    by_benchmark: bool
    sources: Sequence[Code]
    tests: Sequence[TestRow]
    departure: Departure
    effect: Effect
    #: What the regions are split by, in words.
    benchmark: str
    regions: Sequence[RegionRow]
    #: The shared rows (2, n) after the margins' transform, and the region of each.
    points: Floats
    region_of_point: Ints
    #: The signs on x and y that make the lower tail of the effect low in both.
    signs: tuple[int, int]

    @property
    def departure_in_words(self) -> str:
        return describe_under(self.verdict.options, self.departure, self.model_corr)


def headline(verdict: PairVerdict) -> str:
    pair = f"{verdict.labels[verdict.first]!r} and {verdict.labels[verdict.second]!r}"
    if verdict.untested is not None:
        return f"{pair} are not tested: {why_pair_is_untested(verdict.untested)}"
    outcome = "rejected" if verdict.rejected else "not rejected"
    model = model_subject(verdict.options)
    return f"{model} is {outcome} for {pair} ({_level(verdict)})"


def _level(verdict: PairVerdict) -> str:
    options = verdict.options
    if verdict.family_size <= 1:
        return percent(options.alpha)
    return (
        f"{describe_level(options.adjust, options.alpha)}, {counted(verdict.family_size, 'pair')}"
    )


def _title(verdict: PairVerdict) -> str:
    x, y = verdict.short_names(NAME_WIDTH)
    return f"{model_subject(verdict.options)} by the 20/60/20 rule: {x} and {y}"


def outline_of_untested(verdict: PairVerdict) -> Outline:
    options = verdict.options
    return Outline(
        title=_title(verdict),
        answer=f"{headline(verdict)}.",
        method=[
            *model_lines(options),
            null_line("the pair", options),
            options_line(options.tests, options),
        ],
    )


def outline(view: PairView) -> Outline:
    verdict = view.verdict
    options = verdict.options
    correlation = f"{view.corr:.3f}"
    if has_own_correlations(options):
        correlation += f", and the model's {view.model_corr:.3f}"
    return Outline(
        title=_title(verdict),
        answer=_answer(view),
        data=f"{view.rows}; correlation {correlation}; x is {verdict.labels[verdict.first]!r}",
        tables=[_tests_table(view), _sizes_table(view), _regions_table(view)],
        key=[
            *departure_key([view.departure], options),
            *effects_key(options, by_benchmark=view.by_benchmark),
            tests_key(options.tests),
        ],
        method=[
            *model_lines(options),
            null_line("the pair", options),
            options_line(options.tests, options),
            sources_line(view.sources, options),
        ],
    )


def _answer(view: PairView) -> str:
    options = view.verdict.options
    verdict = headline(view.verdict)
    if not view.verdict.rejected:
        still_allowed = what_is_still_allowed("this pair", view.effect, options)
        return f"{verdict}. {not_proof(options)} {still_allowed}"
    if view.departure:
        verdict += f": {view.departure_in_words}"
    sentences = [f"{verdict}.", describe_effect("The pair", view.effect, options, is_one_pair=True)]
    if options.model is None and view.effect.t_pvalue <= options.alpha:
        sentences.append("It is too asymmetric for a t copula.")
    return " ".join(sentences)


def _tests_table(view: PairView) -> Table:
    rows = [
        [
            row.test,
            format_significant(row.statistic),
            starred(format_pvalue(row.pvalue), row.rejected),
            SOURCE_NAMES[row.source],
        ]
        for row in view.tests
    ]
    return Table(
        "Unadjusted p-values; the first gives the verdict, and * is rejected "
        f"({_level(view.verdict)})",
        ["test", "statistic", "p-value", "method"],
        rows,
    )


def _sizes_table(view: PairView) -> Table:
    measures = ["nu", "lower", "upper"]
    rows = zip(measures, effect_cells(view.effect), interval_cells(view.effect), strict=True)
    return Table(
        "Size of the departure",
        ["measure", "estimate", f"{percent(1 - view.verdict.options.alpha)} interval"],
        [*rows, ["t p-value", format_pvalue(view.effect.t_pvalue), ""]],
    )


def _regions_table(view: PairView) -> Table:
    caption = f"Correlation in each region of {view.benchmark}"
    rows = [
        [row.region, format_decimal(row.observed), format_decimal(row.gaussian)]
        for row in view.regions
    ]
    if view.verdict.options.model is None:
        return Table(caption, ["region", "observed", "Gaussian"], rows)
    return Table(caption, ["region", "observed"], [row[:2] for row in rows])

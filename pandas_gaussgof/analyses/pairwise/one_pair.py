"""The result for one pair, and its summary."""

import textwrap
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._docstrings import documented
from ..._errors import counted, require_matplotlib
from ..._notes import Notes
from ..._stored import Fields
from ..._types import Floats
from ...core.conditional import Split
from ...core.ranks import transformed
from ...core.regions import REGIONS, SPLITS
from ...core.registry import TESTS, Reading
from ...display.cells import format_decimal, format_pvalue, format_significant, starred
from ...display.model_names import model_fixes_correlations, model_subject
from ...display.names import NAME_WIDTH, shortened
from ...display.outline import Outline, Slim, Table
from ...display.phrases import percent
from ...inputs.columns import Columns, describe_rows
from ...inputs.dates import find_dates
from ...inputs.options import check_share
from ...null.adjustment import describe_level
from ...null.base import SOURCE_NAMES, MethodCode, codes_used
from ...null.departure import Departure
from ..base import ModelResult
from ..conditional.matrices import conditional_matrices
from ..conditional.result import ConditionalMatrices
from ..method_lines import (
    credit_line,
    model_lines,
    not_proof,
    null_line,
    on_sides,
    options_line,
    sources_line,
    tests_key,
    title_of_pairs,
)
from .departures_in_words import departure_key, describe_under
from .effects import DEFAULT_TAIL, EFFECT_NAMES, Effect, effect_sizes
from .effects_in_words import (
    describe_effect,
    effect_cells,
    effects_key,
    interval_cells,
    on_opposed,
    what_is_still_allowed,
)
from .findings import (
    Findings,
    ModelFindings,
    Trend,
    given_corr_of,
    lift_findings_from_format_1,
    trends_of,
    why_pair_is_untested,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Formats 1 and 2 stored a departure in words. These are all that they used, and never change.
_READINGS_IN_FORMAT_2 = {
    "light tails": Reading.LIGHT_TAILS,
    "heavy tails": Reading.HEAVY_TAILS,
    "lower tail": Reading.LOWER_TAIL,
    "lower": Reading.LOWER_TAIL,
    "upper tail": Reading.UPPER_TAIL,
    "upper": Reading.UPPER_TAIL,
    "cov. down in both": Reading.COV_DOWN_IN_BOTH,
    "cov. up in both": Reading.COV_UP_IN_BOTH,
    "cov. down in lower": Reading.COV_DOWN_IN_LOWER,
    "cov. up in lower": Reading.COV_UP_IN_LOWER,
    "cov. down in upper": Reading.COV_DOWN_IN_UPPER,
    "cov. up in upper": Reading.COV_UP_IN_UPPER,
}


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PairResults(ModelResult):
    """Tests of one pair, from `pair` or ``PairwiseResults[x, y]``.

    Attributes
    ----------
    $notes $seed

    See Also
    --------
    pair : The function that gives this result.

    Examples
    --------
    >>> rows = pd.DataFrame(gg.copulas.Joe(2).rvs(500, rng=0), columns=["x", "y"])
    >>> effects = gg.pair(rows, "x", "y").effects()
    >>> bool(effects["upper_ratio"] > 1 > effects["lower_ratio"])
    True
    """

    _findings: Findings
    #: The values of the `Reading`s in its departure.
    _readings: tuple[str, ...]
    #: The number of pairs over which the p-values were adjusted.
    _family: int
    #: The two columns (2, n).
    _values: Floats
    _rows: "pd.Index[Any]"
    _by_benchmark: bool
    _of_model: ModelFindings | None = None

    def _from_format_1(self, fields: Fields) -> Fields:
        matrices = fields.pop("_conditional")
        if matrices is None:
            fields["_rows"] = pd.RangeIndex(fields["_values"].shape[1])
        else:
            fields["_rows"] = matrices.regions.index
        return super()._from_format_1(lift_findings_from_format_1(fields))

    def _from_format_2(self, fields: Fields) -> Fields:
        phrases = fields.pop("_departure").split(", ")
        readings = [_READINGS_IN_FORMAT_2[phrase] for phrase in phrases if phrase]
        return fields | {"_readings": tuple(reading.value for reading in readings)}

    @property
    def x(self) -> Hashable:
        """The first column's label."""
        return self._findings.labels_of(0)[0]

    @property
    def y(self) -> Hashable:
        """The second column's label."""
        return self._findings.labels_of(0)[1]

    def _by_test(self, values: Floats, name: str) -> "pd.Series[float]":
        index = pd.Index(self._findings.tests, name="test")
        return pd.Series(values[:, 0].copy(), index, name=name)

    @property
    def statistics(self) -> "pd.Series[float]":
        """Each test's statistic."""
        return self._by_test(self._findings.statistics, "statistic")

    @property
    def pvalues(self) -> "pd.Series[float]":
        """Each test's unadjusted p-value."""
        return self._by_test(self._findings.pvalues, "pvalue")

    @property
    def nobs(self) -> int:
        """The number of rows that the columns share."""
        return int(self._findings.nobs[0])

    @property
    def corr(self) -> float:
        """The correlation after the margins' transform."""
        return float(self._findings.corr[0])

    @property
    def model_corr(self) -> float:
        """What `corr` is under a given model; NaN under a fitted one."""
        return float(given_corr_of(self._findings, self._of_model, self._options)[0])

    @property
    def conditional(self) -> ConditionalMatrices:
        """The pair's conditional correlations, split by the tests' loadings, and Gaussian ones."""
        return self._split_by(self._options.loadings)

    def effects(self, tail: float = DEFAULT_TAIL) -> "pd.Series[float]":
        """How far the pair is from the model: its row of `PairwiseResults.effects`."""
        tail = check_share("tail", tail, 0.5)
        sizes = np.full(len(EFFECT_NAMES), np.nan)
        if self._findings.is_tested[0]:
            first = np.array([0])
            second = np.array([1])
            by_y = self._by_benchmark
            expected = None if self._of_model is None else self._of_model.expected(first)
            (sizes,) = effect_sizes(
                self._values, first, second, tail, self._options, by_y=by_y, expected=expected
            )
        return pd.Series(sizes, list(EFFECT_NAMES), name=(self.x, self.y))

    def to_frame(self) -> pd.DataFrame:
        """One row for each test, with the columns of `PairwiseResults.to_frame`."""
        return self._findings.to_frame(self.alpha)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the rows by region, and each tail's joint extremes against the model's."""
        require_matplotlib()
        from .scatter import draw_scatter

        regions = self._regions_of_verdict()
        is_shared = self._columns.complete_rows
        return draw_scatter(
            transformed(self._columns.values[:, is_shared], self._options.margins),
            regions,
            self._effect,
            self._options,
            signs=self._signs,
            names=self._short_names(44),
            title=_title_of_plot(self),
            ax=ax,
        )

    @cached_property
    def _columns(self) -> Columns:
        """The pair on its shared rows, with the other rows blank."""
        labels = self._findings.labels[[self._findings.first[0], self._findings.second[0]]]
        values = np.where(np.isnan(self._values).any(axis=0), np.nan, self._values)
        return Columns(values, labels, self._rows, dates=find_dates(pd.DataFrame(index=self._rows)))

    def _split_by(self, loadings: tuple[float, float]) -> ConditionalMatrices:
        if not self._findings.is_tested[0]:
            raise ValueError(f"There are no conditional matrices: {self._headline()}.")
        split = Split(np.array(loadings), SPLITS, "correlation", ncols=2)
        options = replace(self._options, n_resamples=0)
        return conditional_matrices(self._columns, split, options, Notes())

    @property
    def _signs(self) -> tuple[int, int]:
        """Those on x and y that make the pair's lower tail low in both."""
        trend = -1 if self.corr < 0 else 1
        return (trend, 1) if self._by_benchmark else (1, trend)

    def _regions_of_verdict(self) -> ConditionalMatrices:
        """The first test's own regions if it has any, or else those along the pair's trend."""
        loadings = self._options.loadings
        splits_by_benchmark = self._by_benchmark and loadings == (0, 1)
        has_own_split = TESTS[self._findings.tests[0]].uses_loadings or splits_by_benchmark
        return self._split_by(loadings if has_own_split else self._signs)

    @cached_property
    def _effect(self) -> Effect:
        return Effect(*self.effects().tolist())

    @property
    def _is_rejected(self) -> bool:
        return bool(self._findings.rejected(0, self.alpha)[0])

    @property
    def _departure(self) -> Departure:
        return tuple(Reading(value) for value in self._readings)

    @property
    def _trend(self) -> Trend:
        return trends_of(self._findings, self._of_model, np.array([0]))[0]

    @property
    def _departure_in_words(self) -> str:
        return describe_under(self._options, self._departure, self._trend)

    @property
    def _level(self) -> str:
        if self._family <= 1:
            return percent(self.alpha)
        return (
            f"{describe_level(self._options.adjust, self.alpha)}, {counted(self._family, 'pair')}"
        )

    def _short_names(self, width: int) -> list[str]:
        """Those of x and y, shortened so that they differ from every other column's."""
        names = shortened(self._findings.labels.tolist(), width)
        return [names[self._findings.first[0]], names[self._findings.second[0]]]

    def _headline(self) -> str:
        pair = f"{self.x!r} and {self.y!r}"
        if np.isnan(self._findings.adjusted[0, 0]):
            (untested,) = self._findings.as_untested(np.array([0]))
            return f"{pair} are not tested: {why_pair_is_untested(untested)}"
        outcome = "rejected" if self._is_rejected else "not rejected"
        return f"{model_subject(self._options)} is {outcome} for {pair} ({self._level})"

    def _outline(self) -> Outline:
        options = self._options
        x, y = self._short_names(NAME_WIDTH)
        title = f"{title_of_pairs(options)}: {x} and {y}"
        method = [
            *model_lines(options),
            null_line("the pair", options),
            options_line(options.tests, options),
        ]
        if not self._findings.is_tested[0]:
            return Outline(title=title, answer=f"{self._headline()}.", method=method)

        correlation = f"{self.corr:.3f}"
        if model_fixes_correlations(options):
            correlation += f", and the model's {self._trend.model_corr:.3f}"
        answer = _answer(self)
        tests = _tests_table(self)
        footnotes = [
            on_sides(options.tests, options),
            on_opposed([self.corr], by_benchmark=self._by_benchmark),
        ]
        return Outline(
            title=title,
            answer=answer,
            data=f"{describe_rows(self._columns)}; correlation {correlation}; x is {self.x!r}",
            tables=[tests, _sizes_table(self), _regions_table(self)],
            key=[
                *departure_key([self._departure], options),
                effects_key(
                    [self._effect],
                    options,
                    by_benchmark=self._by_benchmark,
                    has_opposed_pair=self.corr < 0,
                ),
                tests_key(options.tests),
            ],
            method=[
                *method,
                sources_line(codes_used(self._findings.codes), options),
                credit_line(options.tests),
            ],
            slim=Slim(answer, [tests], footnotes),
        )


def _answer(result: PairResults) -> str:
    options = result._options
    verdict = result._headline()
    if not result._is_rejected:
        still_allowed = what_is_still_allowed("this pair", result._effect, options)
        return f"{verdict}. {not_proof(options)} {still_allowed}"
    if result._departure:
        verdict += f": {result._departure_in_words}"
    sentences = [
        f"{verdict}.",
        describe_effect("The pair", result._effect, options, is_one_pair=True),
    ]
    if options.model.is_default and result._effect.t_pvalue <= options.alpha:
        sentences.append("It is too asymmetric for a t copula.")
    return " ".join(sentences)


def _tests_table(result: PairResults) -> Table:
    findings = result._findings
    rows = [
        [
            test,
            format_significant(findings.statistics[row, 0]),
            starred(
                format_pvalue(findings.pvalues[row, 0]), findings.rejected(row, result.alpha)[0]
            ),
            SOURCE_NAMES[MethodCode(findings.codes[row, 0])],
        ]
        for row, test in enumerate(findings.tests)
    ]
    return Table(
        f"Unadjusted p-values; the first gives the verdict, and * is rejected ({result._level})",
        ["test", "statistic", "p-value", "method"],
        rows,
    )


def _sizes_table(result: PairResults) -> Table:
    measures = ["nu", "lower", "upper"]
    rows = zip(measures, effect_cells(result._effect), interval_cells(result._effect), strict=True)
    return Table(
        "Size of the departure",
        ["measure", "estimate", f"{percent(1 - result._options.alpha)} interval"],
        [*rows, ["t p-value", format_pvalue(result._effect.t_pvalue), ""]],
    )


def _regions_table(result: PairResults) -> Table:
    regions = result._regions_of_verdict()
    caption = f"Correlation in each region of {regions._benchmark}"
    rows = [
        [
            name,
            format_decimal(regions._observed[place, 0, 1]),
            format_decimal(regions._implied[place, 0, 1]),
        ]
        for place, name in enumerate(REGIONS)
    ]
    if result._options.model.is_default:
        return Table(caption, ["region", "observed", "Gaussian"], rows)
    return Table(caption, ["region", "observed"], [row[:2] for row in rows])


def _title_of_plot(result: PairResults) -> str:
    options = result._options
    outcome = "rejected" if result._is_rejected else "not rejected"
    if result._departure:
        outcome = result._departure_in_words
    is_adjusted = result._family > 1 and options.adjust is not None
    kind = "adjusted p-value" if is_adjusted else "p-value"
    evidence = f"({options.tests[0]}: {kind} {format_pvalue(result._findings.adjusted[0, 0])})"
    if options.model.is_default:
        return f"{outcome.capitalize()} {evidence}"
    return f"{model_subject(options)} {evidence}\n{textwrap.fill(outcome.capitalize(), 60)}"

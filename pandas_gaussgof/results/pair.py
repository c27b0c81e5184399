"""The result for one pair."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._notes import Notes
from .._options import Options
from .._stored import Fields
from .._types import Floats
from ..analyses.base import ModelResult
from ..core.conditional import Split
from ..core.ranks import transformed
from ..core.regions import REGIONS, SPLITS
from ..core.registry import TESTS, Reading
from ..display.outline import Outline
from ..estimates.conditional import ConditionalEstimate, estimate_conditional
from ..estimates.effects import DEFAULT_TAIL, EFFECT_NAMES, Effect, effect_sizes
from ..inputs.columns import Columns, describe_rows
from ..inputs.dates import find_dates
from ..inputs.options import check_share
from ..null.adjustment import rejects
from ..null.base import Code, codes_used
from ..views.summaries.conditional import describe_benchmark
from ..views.summaries.pair import (
    PairVerdict,
    PairView,
    RegionRow,
    TestRow,
    headline,
    outline,
    outline_of_untested,
)
from .conditional import ConditionalMatrices, build_conditional_matrices
from .findings import Findings, ModelFindings, lift_findings_from_format_1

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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PairResults(ModelResult):
    """Tests of one pair, from `pair` or ``PairwiseResults[x, y]``."""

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
    def conditional(self) -> ConditionalMatrices:
        """The pair's conditional correlations, split by the tests' loadings, and Gaussian ones."""
        notes = Notes()
        estimate = self._split_by(self._options.loadings, notes)
        options = replace(self._options, n_resamples=0)
        return build_conditional_matrices(self._columns, estimate, options, tuple(notes))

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
        from ..views.plots.scatter import draw_scatter

        return draw_scatter(pair_view(self), ax)

    @cached_property
    def _columns(self) -> Columns:
        """The pair on its shared rows, with the other rows blank."""
        labels = self._findings.labels[[self._findings.first[0], self._findings.second[0]]]
        values = np.where(np.isnan(self._values).any(axis=0), np.nan, self._values)
        return Columns(values, labels, self._rows, dates=find_dates(pd.DataFrame(index=self._rows)))

    def _split_by(self, loadings: tuple[float, float], notes: Notes) -> ConditionalEstimate:
        if not self._findings.is_tested[0]:
            raise ValueError(f"There are no conditional matrices: {self._headline()}.")
        split = Split(np.array(loadings), SPLITS, "correlation", ncols=2)
        options = replace(self._options, n_resamples=0)
        return estimate_conditional(self._columns, split, options, notes)

    def _verdict(self) -> PairVerdict:
        findings = self._findings
        adjusted = findings.adjusted[0, 0]
        return PairVerdict(
            options=self._options,
            labels=findings.labels.tolist(),
            first=int(findings.first[0]),
            second=int(findings.second[0]),
            family_size=self._family,
            rejected=bool(rejects(adjusted, self.alpha)),
            untested=findings.as_untested(np.array([0]))[0] if np.isnan(adjusted) else None,
        )

    def _headline(self) -> str:
        return headline(self._verdict())

    def _outline(self) -> Outline:
        if not self._findings.is_tested[0]:
            return outline_of_untested(self._verdict())
        return outline(pair_view(self))


def build_pair_results(
    findings: Findings,
    pair: int,
    values: Floats,
    rows: "pd.Index[Any]",
    *,
    by_benchmark: bool,
    of_model: ModelFindings | None,
    options: Options,
    notes: tuple[str, ...],
    seed: int | None,
    version: str,
) -> PairResults:
    """One pair's share of the findings, and of the columns ``values``, of many."""
    (departure,) = findings.departures(np.array([pair]), options.alpha, by_y=by_benchmark)
    return PairResults(
        notes=notes,
        seed=seed,
        _options=options,
        _version=version,
        _findings=findings.only(pair),
        _readings=tuple(reading.value for reading in departure),
        _family=int(np.isfinite(findings.pvalues[0]).sum()),
        _values=values[[findings.first[pair], findings.second[pair]]],
        _rows=rows,
        _by_benchmark=by_benchmark,
        _of_model=None if of_model is None else of_model.only(pair),
    )


def pair_view(result: PairResults) -> PairView:
    findings = result._findings
    options = result._options
    columns = result._columns
    trend = -1 if result.corr < 0 else 1
    signs = (trend, 1) if result._by_benchmark else (1, trend)

    # The regions are those that the verdict speaks of: the first test's own, or along the trend.
    splits_by_benchmark = result._by_benchmark and options.loadings == (0, 1)
    has_own_split = TESTS[findings.tests[0]].uses_loadings or splits_by_benchmark
    estimate = result._split_by(options.loadings if has_own_split else signs, Notes())
    matrices = estimate.matrices
    regions = [
        RegionRow(name, matrices.observed[place, 0, 1], matrices.implied[place, 0, 1])
        for place, name in enumerate(REGIONS)
    ]
    tests = [
        TestRow(
            test=test,
            statistic=findings.statistics[row, 0],
            pvalue=findings.pvalues[row, 0],
            adjusted=findings.adjusted[row, 0],
            rejected=bool(rejects(findings.adjusted[row, 0], options.alpha)),
            source=Code(findings.codes[row, 0]),
        )
        for row, test in enumerate(findings.tests)
    ]
    return PairView(
        verdict=result._verdict(),
        rows=describe_rows(columns),
        corr=result.corr,
        model_corr=float((result._of_model or findings).corr[0]),
        by_benchmark=result._by_benchmark,
        sources=codes_used(findings.codes),
        tests=tests,
        departure=tuple(Reading(value) for value in result._readings),
        effect=Effect(*result.effects().tolist()),
        benchmark=describe_benchmark(estimate.split.loadings, columns.labels.tolist()),
        regions=regions,
        points=transformed(columns.values[:, columns.complete_rows], options.margins),
        region_of_point=matrices.membership.argmax(axis=0),
        signs=signs,
    )

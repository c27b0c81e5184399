"""The result for one pair."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._errors import counted
from .._types import Floats
from ..core.regions import REGIONS
from ..null.adjustment import describe, rejects
from ..null.routes import ROUTE_NAMES
from . import report, wording
from .base import TestResult
from .conditional import ConditionalMatrices, transformed
from .pair_table import PairTable
from .report import Report, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PairResults(TestResult):
    """Tests of one pair, from `pair` or ``PairwiseResults[x, y]``."""

    _table: PairTable
    _departure: str
    #: The number of pairs over which the p-values were adjusted.
    _family: int
    _conditional: ConditionalMatrices | None
    _values: Floats
    _by_benchmark: bool

    @property
    def x(self) -> Hashable:
        """The first column's label."""
        return self._table.pair_labels(0)[0]

    @property
    def y(self) -> Hashable:
        """The second column's label."""
        return self._table.pair_labels(0)[1]

    def _by_test(self, values: Floats, name: str) -> "pd.Series[float]":
        return pd.Series(values[:, 0].copy(), pd.Index(self._table.tests, name="test"), name=name)

    @property
    def statistics(self) -> "pd.Series[float]":
        """Each test's statistic."""
        return self._by_test(self._table.statistics, "statistic")

    @property
    def pvalues(self) -> "pd.Series[float]":
        """Each test's unadjusted p-value."""
        return self._by_test(self._table.pvalues, "pvalue")

    @property
    def nobs(self) -> int:
        """The number of rows that the columns share."""
        return int(self._table.nobs[0])

    @property
    def corr(self) -> float:
        """The correlation after the margins' transform."""
        return float(self._table.corr[0])

    @property
    def conditional(self) -> ConditionalMatrices:
        """The pair's conditional correlations, split by the tests' loadings."""
        if self._conditional is None:
            raise ValueError(f"There are no conditional matrices: {self._headline()}.")
        return self._conditional

    def to_frame(self) -> pd.DataFrame:
        """One row for each test, with the columns of `PairwiseResults.to_frame`."""
        return self._table.to_frame(self.alpha)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the rows by region, with each region's correlation beside its Gaussian value."""
        from .plots import scatter

        shared = np.isfinite(self._values).all(axis=0)
        regions = self.conditional.regions.cat.codes.to_numpy()[shared]
        points = transformed(self._values[:, shared], self._settings.margins)
        title = f"{self._table.tests[0]} test: p-value {report.pvalue(self._table.pvalues[0, 0])}"
        title += f" ({self._departure})" * bool(self._departure)
        units = " (normal score)" * (self._settings.margins in ("ranks", "uniform"))
        labels = self.x, self.y
        return scatter.draw(points, regions, self._region_rows(), labels, units, title, ax)

    def _region_rows(self) -> list[tuple[str, float, float]]:
        """Each region's correlation, observed and Gaussian."""
        matrices = self.conditional
        return [
            (r, getattr(matrices, r).to_numpy()[0, 1], matrices.gaussian[r].to_numpy()[0, 1])
            for r in REGIONS
        ]

    def _level(self) -> str:
        if self._family <= 1:
            return f"{100 * self.alpha:g}%"
        return f"{describe(self._settings.adjust, self.alpha)}, {counted(self._family, 'pair')}"

    def _headline(self) -> str:
        pair, adjusted = f"{self.x!r} and {self.y!r}", self._table.adjusted[0, 0]
        if np.isnan(adjusted):
            return f"{pair} are not tested: {self._table.reasons(np.array([0]))[0]}"
        outcome = "rejected" if rejects(adjusted, self.alpha) else "not rejected"
        return f"{wording.model(self._settings.margins)} is {outcome} for {pair} ({self._level()})"

    def _report(self) -> Report:
        table = self._table
        facts = wording.pair_facts(
            "the pair", table.tests, table.loadings, table.routes, self._settings
        )
        facts.append(("Data", f"{counted(self.nobs, 'row')}, correlation {self.corr:.3f}"))
        title = (
            f"{wording.model(self._settings.margins)} by the 20/60/20 rule: {self.x} and {self.y}"
        )
        if self._conditional is None:
            return Report(title, facts[:2], [], [f"{self._headline()}."])
        rejected = rejects(table.adjusted[:, 0], self.alpha).tolist()
        tests = [
            [
                test,
                report.significant(table.statistics[row, 0]),
                report.pvalue(table.pvalues[row, 0], rejected[row]),
                ROUTE_NAMES[table.routes[row, 0]],
            ]
            for row, test in enumerate(table.tests)
        ]
        regions = [[name, *map(report.decimal, values)] for name, *values in self._region_rows()]
        conclusion = f"Conclusion: {self._headline()}, by the {table.tests[0]} test"
        conclusion += f": {self._departure}." if self._departure else "."
        caption = f"Unadjusted p-values; * is rejected ({self._level()})"
        return Report(
            title,
            facts,
            [
                Table(caption, ["test", "statistic", "p-value", "method"], tests),
                Table(
                    "Correlation within each region", ["region", "observed", "Gaussian"], regions
                ),
            ],
            [
                conclusion if rejected[0] else f"{conclusion} {wording.NOT_PROOF}",
                *wording.departure_key([self._departure], by_benchmark=self._by_benchmark),
            ],
        )

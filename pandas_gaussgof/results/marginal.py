"""The results of each column's normality test."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._errors import counted
from .._types import Floats, Ints
from ..core.constants import MIN_ROWS
from ..null.adjustment import describe, rejects
from ..null.routes import ROUTE_NAMES
from . import report, wording
from .base import TestResult
from .pair_table import verdicts
from .report import Report, Table

_MAX_ROWS = 50


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MarginalResults(TestResult):
    """Each column's normality test, from `marginal`."""

    _labels: "pd.Index[Any]"
    _nobs: Ints
    _statistics: Floats
    _pvalues: Floats
    _adjusted: Floats
    _routes: NDArray[np.int8]

    def _by_column(self, values: Any, name: str) -> "pd.Series[Any]":
        return pd.Series(values.copy(), self._labels, name=name)

    @property
    def statistics(self) -> "pd.Series[float]":
        """Each column's statistic, positive for heavy tails."""
        return self._by_column(self._statistics, "statistic")

    @property
    def pvalues(self) -> "pd.Series[float]":
        """Unadjusted p-values."""
        return self._by_column(self._pvalues, "pvalue")

    @property
    def pvalues_adjusted(self) -> "pd.Series[float]":
        """P-values adjusted over the columns that were tested."""
        return self._by_column(self._adjusted, "pvalue_adjusted")

    @property
    def reject(self) -> "pd.Series[bool]":
        """Whether the adjusted p-value is at most `alpha`; missing for an untested column."""
        return self._by_column(verdicts(self._adjusted, self.alpha), "reject")

    @property
    def nobs(self) -> "pd.Series[int]":
        """Each column's number of values."""
        return self._by_column(self._nobs, "nobs")

    def to_frame(self) -> pd.DataFrame:
        """One row for each column.

        The columns are column, nobs, statistic, pvalue, pvalue_adjusted, reject, method and note.
        """
        reasons = np.where(self._nobs < MIN_ROWS, f"fewer than {MIN_ROWS} values", "constant")
        series = self.nobs, self.statistics, self.pvalues, self.pvalues_adjusted, self.reject
        return pd.DataFrame(
            {
                "column": self._labels.to_flat_index(),
                **{values.name: values.array for values in series},
                "method": np.array(ROUTE_NAMES, dtype=object)[self._routes],
                "note": np.where(np.isnan(self._pvalues), reasons, "").astype(object),
            }
        )

    def _headline(self) -> str:
        rejected, tested = rejects(self._adjusted, self.alpha), np.isfinite(self._adjusted)
        counts = int(rejected.sum()), int(tested.sum())
        return wording.verdict("Normality", *counts, "column", self._settings)

    def _report(self) -> Report:
        paragraphs = [
            f"Conclusion: {self._headline()}.",
            "The statistic is positive for heavy tails, and is not built to detect skewness. "
            'Margins that are not normal do not affect the tests with margins="ranks".',
        ]
        shown = np.arange(len(self._labels))
        if len(shown) > _MAX_ROWS:
            paragraphs.append(
                f"Shown: the {_MAX_ROWS} most significant columns. The other "
                f"{len(shown) - _MAX_ROWS:,} are in to_frame()."
            )
            shown = np.argsort(self._pvalues, kind="stable")[:_MAX_ROWS]
        frame, labels = self.to_frame(), self._labels.tolist()
        rows = [
            [
                report.name(labels[i]),
                report.count(self._nobs[i]),
                report.significant(self._statistics[i]),
                report.pvalue(self._pvalues[i]),
                report.pvalue(self._adjusted[i], bool(rejects(self._adjusted[i], self.alpha))),
                frame["method"][i] or f"not tested: {frame['note'][i]}",
            ]
            for i in shown.tolist()
        ]
        header = ["column", "rows", "statistic", "p-value", "adjusted", "method"]
        return Report(
            f"Normality by the 20/60/20 rule: {counted(len(labels), 'column')}",
            [
                ("Null", "each column is normal; rows are independent"),
                ("Alternative", self._settings.alternative),
                wording.method_fact(self._routes, self._settings),
            ],
            [Table(f"* is rejected ({describe(self._settings.adjust, self.alpha)})", header, rows)],
            paragraphs,
        )

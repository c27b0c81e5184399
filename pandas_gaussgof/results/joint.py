"""The result of the test of all columns at once."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._errors import counted
from .._types import Floats
from ..core.multivariate import JOINT_TERMS
from ..null.routes import ROUTE_NAMES
from . import report, wording
from .base import TestResult
from .report import Report, Table


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class JointResults(TestResult):
    """The test of all columns at once, from `joint`."""

    #: The number of complete rows.
    nobs: int
    _ncols: int
    _route: int
    #: The three terms, then their sum.
    _statistics: Floats
    _pvalues: Floats

    @property
    def statistic(self) -> float:
        """Q, the sum of the three `terms`."""
        return float(self._statistics[-1])

    @property
    def pvalue(self) -> float:
        """The upper-tailed p-value of Q."""
        return float(self._pvalues[-1])

    @property
    def df(self) -> int:
        """k (k + 1) / 2, the degrees of freedom of Q's limit with normal margins."""
        return int(degrees_of_freedom(self._ncols)[-1])

    @property
    def method(self) -> str:
        """How the p-values were obtained: "asymptotic" or "simulation"."""
        return ROUTE_NAMES[self._route]

    @property
    def terms(self) -> "pd.Series[float]":
        """Q's parts: the benchmark's variance, its covariances with the rest, and the rest."""
        index = pd.Index(JOINT_TERMS, name="term")
        return pd.Series(self._statistics[:-1].copy(), index, name="statistic")

    def to_frame(self) -> pd.DataFrame:
        """The three terms and their total, with the columns term, df, statistic and pvalue."""
        return pd.DataFrame(
            {
                "term": [*JOINT_TERMS, "total"],
                "df": degrees_of_freedom(self._ncols),
                "statistic": self._statistics.copy(),
                "pvalue": self._pvalues.copy(),
            }
        )

    def _headline(self) -> str:
        outcome = "rejected" if self.pvalue <= self.alpha else "not rejected"
        return (
            f"{wording.model(self._settings.margins)} is {outcome} for the {self._ncols:,} columns "
            f"together (p-value {report.pvalue(self.pvalue)}, level {100 * self.alpha:g}%)"
        )

    def _report(self) -> Report:
        margins = self._settings.margins
        rows = [
            [term, report.count(df), report.significant(statistic), report.pvalue(pvalue)]
            for term, df, statistic, pvalue in self.to_frame().itertuples(index=False)
        ]
        return Report(
            f"Joint 20/60/20 test: {self._ncols:,} columns, {counted(self.nobs, 'row')}",
            [
                wording.hypothesis("the set of columns", margins),
                ("Margins", wording.MARGINS[margins]),
                wording.method_fact(np.array([self._route], dtype=np.int8), self._settings),
            ],
            [Table("The total gives the verdict", ["term", "df", "statistic", "p-value"], rows)],
            [
                f"Conclusion: {self._headline()}.",
                "Terms: the benchmark's own variance (benchmark), its covariances with the rest of "
                "the data (mixed), and the covariances of that rest (residual).",
                "This test spreads its power over many degrees of freedom. The adjusted table of "
                "pairwise() is usually the sharper tool.",
            ],
        )


def degrees_of_freedom(ncols: int) -> Floats:
    """Those of the three terms, then their sum."""
    return np.array([1, ncols - 1, ncols * (ncols - 1) // 2, ncols * (ncols + 1) // 2])

"""The result of the test of all columns at once."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._errors import counted
from .._options import Options
from .._types import Floats, JointTest
from ..core.multivariate import JOINT_TERMS, degrees_of_freedom
from ..inputs.columns import Columns
from ..null.adjustment import rejects
from ..null.base import Code, seed_if_used
from ..null.joint import JointPValues
from ..views import outline
from ..views.methods import (
    MARGINS,
    NOT_PROOF,
    SOURCE_NAMES,
    null_line,
    null_model_name,
    sources_line,
)
from ..views.outline import Outline, Table
from ..views.phrases import percent
from .base import InferenceResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Each test's terms, and their places among the stored numbers, which end with its total.
_TESTS = {"Q": (JOINT_TERMS, slice(0, 4)), "omnibus": (("radius", "skewness"), slice(4, 7))}
_KEYS = {
    "Q": "Q contrasts the three regions' covariances: the benchmark's own variance (benchmark), "
    "its covariances with the rest of the data (mixed), and those of that rest (residual). "
    "df: degrees of freedom.",
    "omnibus": "omnibus adds two squared z-scores: how far the outermost fifth of the rows lies "
    "beyond the innermost (radius), and the benchmark's skewness.",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class JointResults(InferenceResult):
    """The tests of all columns at once, from `joint`."""

    #: The number of complete rows.
    nobs: int
    #: The test that gives the verdict.
    test: JointTest
    _ncols: int
    _code: int
    #: As in `JointPValues`.
    _statistics: Floats
    _pvalues: Floats
    _zscores: Floats

    @classmethod
    def _of(
        cls, columns: Columns, found: JointPValues, test: JointTest, options: Options
    ) -> "JointResults":
        return cls(
            notes=columns.notes,
            seed=seed_if_used(np.array([found.code]), options),
            nobs=len(columns.index),
            test=test,
            _options=options,
            _data=columns.describe(),
            _ncols=len(columns.labels),
            _code=int(found.code),
            _statistics=found.statistics,
            _pvalues=found.pvalues,
            _zscores=found.zscores,
        )

    def _from_format_1(self, fields: dict[str, Any]) -> dict[str, Any]:
        # It had no omnibus test.
        for name in "_statistics", "_pvalues":
            fields[name] = np.append(fields[name], [np.nan] * 3)
        fields |= {"test": "Q", "_code": fields.pop("_route"), "_zscores": np.full(2, np.nan)}
        return super()._from_format_1(fields)

    def _table(self, test: str) -> pd.DataFrame:
        terms, places = _TESTS[test]
        return pd.DataFrame(
            {
                "term": [*terms, "total"],
                "df": np.append(degrees_of_freedom(self._ncols), [1, 1, 2])[places],
                "statistic": self._statistics[places].copy(),
                "pvalue": self._pvalues[places].copy(),
            }
        )

    def _pvalue_of(self, test: str) -> float:
        return float(self._pvalues[_TESTS[test][1]][-1])

    @property
    def statistic(self) -> float:
        """The statistic of `test`: the sum of its `terms`."""
        return float(self.to_frame()["statistic"].iloc[-1])

    @property
    def pvalue(self) -> float:
        """The upper-tailed p-value of `test`."""
        return self._pvalue_of(self.test)

    @property
    def df(self) -> int:
        """The degrees of freedom of the limit with normal margins: k (k + 1) / 2 for Q, else 2."""
        return int(self.to_frame()["df"].iloc[-1])

    @property
    def method(self) -> str:
        """How the p-values were obtained: "asymptotic", "simulation" or "surrogate"."""
        return SOURCE_NAMES[Code(self._code)]

    @property
    def terms(self) -> "pd.Series[float]":
        """The parts of `statistic`, which the summary explains."""
        return self.to_frame().set_index("term")["statistic"].iloc[:-1]

    def to_frame(self) -> pd.DataFrame:
        """The terms of `test` and their total, with the columns term, df, statistic and pvalue."""
        return self._table(self.test)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw each term of both tests as a normal score, against the Gaussian range."""
        from scipy.special import ndtri

        from ..views.plots import dots

        labels = [f"{test}: {term}" for test, (terms, _) in _TESTS.items() for term in terms]
        scores = np.append(-ndtri(self._pvalues[:3] / 2), self._zscores)
        marked = rejects(self._pvalues[[0, 1, 2, 4, 5]], self.alpha)
        axis = "standard deviations from Gaussian (Q's terms have no sign)"
        title = ", ".join(
            f"{test} p-value {outline.pvalue(self._pvalue_of(test)) or 'unknown'}"
            for test in _TESTS
        )
        return dots.draw(
            labels,
            scores,
            marked,
            self.alpha,
            title,
            axis,
            f"significant at {percent(self.alpha)}",
            ax,
        )

    def _rejects(self, test: str) -> bool:
        return bool(rejects(np.array(self._pvalue_of(test)), self.alpha))

    def _headline(self) -> str:
        outcome = "rejected" if self._rejects(self.test) else "not rejected"
        return (
            f"{null_model_name(self._options.margins)} is {outcome} for the {self._ncols:,} "
            f"columns together ({self.test} p-value {outline.pvalue(self.pvalue)}, level "
            f"{percent(self.alpha)})"
        )

    def _answer(self) -> str:
        other, sentences = "omnibus" if self.test == "Q" else "Q", [f"{self._headline()}."]
        pvalue = outline.pvalue(self._pvalue_of(other))
        if pvalue and self._rejects(other) != self._rejects(self.test):
            why = (
                "Q spreads its power thinly, and often misses heavy tails that omnibus finds"
                if self._rejects("omnibus")
                else "omnibus sees only tails and skewness, and Q has found something else"
            )
            does = "rejects" if self._rejects(other) else "does not reject"
            sentences.append(f"The two tests disagree: {other} {does} (p-value {pvalue}); {why}.")
        elif pvalue:
            sentences.append(f"The {other} test agrees (p-value {pvalue}).")
        if self._rejects("omnibus"):
            radius, skewness = self._zscores
            weight = "heavier" if radius > 0 else "lighter"
            found = {
                f"the joint tails are {weight} than Gaussian": abs(radius),
                f"the benchmark is skewed {'upwards' if skewness > 0 else 'downwards'}": abs(
                    skewness
                ),
            }
            clear = [
                f"{text} (z = {z:.1f})"
                for text, z in found.items()
                if z >= min(1.96, max(found.values()))
            ]
            sentences.append(f"By omnibus, {' and '.join(clear)}.")
        elif not self._rejects("Q"):
            sentences.append(f"{NOT_PROOF} Only pairwise() finds one bad pair among many.")
        return " ".join(sentences)

    def _outline(self) -> Outline:
        tests = [test for test in _TESTS if np.isfinite(self._pvalue_of(test))]
        tables = [
            Table(
                f"The {test} test" + "; its total gives the verdict" * (test == self.test),
                ["term", "df", "statistic", "p-value"],
                [
                    [
                        term,
                        outline.count(df),
                        outline.significant(statistic),
                        outline.pvalue(pvalue),
                    ]
                    for term, df, statistic, pvalue in self._table(test).itertuples(index=False)
                ],
            )
            for test in sorted(tests, key=lambda test: test != self.test)
        ]
        return Outline(
            f"Joint 20/60/20 tests: {self._ncols:,} columns, {counted(self.nobs, 'row')}",
            [self._answer()],
            tables=tables,
            key=[_KEYS[test] for test in tests],
            method=[
                null_line("the set of columns", self._options),
                ("Margins", MARGINS[self._options.margins]),
                sources_line([Code(self._code)], self._options),
            ],
        )

"""The results of each column's normality test."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._errors import counted
from .._options import Options
from .._types import Floats, Ints
from ..core.constants import MIN_ROWS
from ..inputs.columns import Columns
from ..null.adjustment import adjusted, rejects
from ..null.base import Codes, codes_used, seed_if_used
from ..views import outline, wording
from ..views.methods import sources_line
from ..views.names import shortened
from ..views.outline import MOST_ROWS, Outline, Table
from ..views.phrases import describe_level
from .base import InferenceResult, detached
from .findings import method_names, verdicts

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MarginalResults(InferenceResult):
    """Each column's normality test, from `marginal`."""

    _labels: "pd.Index[Any]"
    _nobs: Ints
    _statistics: Floats
    _pvalues: Floats
    _adjusted: Floats
    _codes: Codes

    @classmethod
    def _of(
        cls, columns: Columns, statistics: Floats, pvalues: Floats, codes: Codes, options: Options
    ) -> "MarginalResults":
        return cls(
            notes=columns.notes,
            seed=seed_if_used(codes, options),
            _options=options,
            _data=columns.describe(),
            _labels=columns.labels,
            _nobs=columns.ranking.counts,
            _statistics=statistics,
            _pvalues=pvalues,
            _adjusted=adjusted(pvalues, options),
            _codes=codes,
        )

    def _from_format_1(self, fields: dict[str, Any]) -> dict[str, Any]:
        fields["_codes"] = fields.pop("_routes")
        return super()._from_format_1(fields)

    def _by_column(self, values: Any, name: str) -> "pd.Series[Any]":
        return detached(pd.Series(values.copy(), self._labels, name=name))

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
                "method": method_names(self._codes),
                "note": np.where(np.isnan(self._pvalues), reasons, "").astype(object),
            }
        )

    def _largest(self) -> Ints:
        """The columns from the largest departure for each row to the smallest."""
        return np.argsort(-np.abs(self._statistics) / np.sqrt(self._nobs.clip(1)), kind="stable")

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the statistics of the columns that depart the most, against the normal range."""
        from ..views.plots import dots

        shown, names = self._largest()[:MOST_ROWS], shortened(self._labels.tolist(), 30)
        marked, level = (
            rejects(self._adjusted[shown], self.alpha),
            describe_level(self._options.adjust, self.alpha),
        )
        title, axis = self._headline().partition(" (")[0], "statistic: positive for heavy tails"
        return dots.draw(
            [names[i] for i in shown],
            self._statistics[shown],
            marked,
            self.alpha,
            title,
            axis,
            f"rejected ({level})",
            ax,
        )

    def _headline(self) -> str:
        rejected, tested = rejects(self._adjusted, self.alpha), np.isfinite(self._adjusted)
        counts = int(rejected.sum()), int(tested.sum())
        return wording.verdict("Normality", *counts, "column", self._options)

    def _answer(self) -> str:
        order, rejected = self._largest(), rejects(self._adjusted, self.alpha)
        if not rejected.any():
            return f"{self._headline()}. Not rejecting does not show that a column is normal."
        heavy, names = (
            int((self._statistics[rejected] > 0).sum()),
            shortened(self._labels.tolist(), wording.NAME_WIDTH),
        )
        worst = ", ".join(
            f"{names[i]} ({self._statistics[i]:.1f})" for i in order[rejected[order]][:3]
        )
        return (
            f"{self._headline()}: {heavy:,} with heavy tails and {rejected.sum() - heavy:,} with "
            f"light ones. Furthest off, in standard deviations: {worst}."
        )

    def _outline(self) -> Outline:
        frame, labels, shown = self.to_frame(), self._labels.tolist(), self._largest()[:MOST_ROWS]
        rows = [
            [
                outline.name(labels[i]),
                outline.count(self._nobs[i]),
                outline.significant(self._statistics[i]),
                outline.pvalue(self._pvalues[i]),
                outline.pvalue(self._adjusted[i], bool(rejects(self._adjusted[i], self.alpha))),
                frame["method"][i] or f"not tested: {frame['note'][i]}",
            ]
            for i in shown.tolist()
        ]
        header = ["column", "rows", "statistic", "p-value", "adjusted", "method"]
        return Outline(
            f"Normality by the 20/60/20 rule: {counted(len(labels), 'column')}",
            [self._answer()],
            tables=[
                Table(
                    f"* is rejected ({describe_level(self._options.adjust, self.alpha)})",
                    header,
                    rows,
                )
            ],
            key=[
                *outline.left_out(len(shown), len(labels), "columns that depart the most"),
                "The statistic is positive for heavy tails, and is not built to detect skewness. "
                'Margins that are not normal do not affect the tests with margins="ranks".',
            ],
            method=[
                ("Null", "each column is normal; rows are independent"),
                ("Alternative", self._options.alternative),
                sources_line(codes_used(self._codes), self._options),
            ],
        )

"""The results of each column's normality test."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._options import Options
from .._stored import Fields
from .._types import Floats, Ints
from ..analyses.base import InferenceResult, detached
from ..display.outline import Outline
from ..inputs.columns import Columns, describe_rows
from ..null.adjustment import rejects, tally_of
from ..null.base import Code, Codes, codes_used, seed_if_used
from ..null.marginal import MarginalPValues, furthest_from_normal
from ..views.summaries.marginal import ColumnRow, MarginalView, headline, outline
from ..views.untested import why_column_is_untested
from .findings import source_names, verdicts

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

    def _from_format_1(self, fields: Fields) -> Fields:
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
        reasons = [why_column_is_untested(nobs) for nobs in self._nobs.tolist()]
        return pd.DataFrame(
            {
                "column": self._labels.to_flat_index(),
                "nobs": self._nobs,
                "statistic": self._statistics,
                "pvalue": self._pvalues,
                "pvalue_adjusted": self._adjusted,
                "reject": verdicts(self._adjusted, self.alpha),
                "method": source_names(self._codes),
                "note": np.where(np.isnan(self._pvalues), reasons, "").astype(object),
            },
            copy=True,
        )

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the statistics of the columns that depart the most, against the normal range."""
        from ..views.plots.dots import draw_marginal

        return draw_marginal(_marginal_view(self), ax)

    def _headline(self) -> str:
        return headline(tally_of(self._adjusted, self.alpha), self._options)

    def _outline(self) -> Outline:
        return outline(_marginal_view(self))


def build_marginal_results(
    columns: Columns,
    statistics: Floats,
    pvalues: MarginalPValues,
    options: Options,
    notes: tuple[str, ...],
) -> MarginalResults:
    return MarginalResults(
        notes=notes,
        seed=seed_if_used(pvalues.codes, options),
        _options=options,
        _data=describe_rows(columns),
        _labels=columns.labels,
        _nobs=columns.ranking.counts,
        _statistics=statistics,
        _pvalues=pvalues.pvalues,
        _adjusted=pvalues.adjusted,
        _codes=pvalues.codes,
    )


def _marginal_view(result: MarginalResults) -> MarginalView:
    rows = [
        ColumnRow(
            place=place,
            nobs=int(result._nobs[place]),
            statistic=float(result._statistics[place]),
            pvalue=float(result._pvalues[place]),
            adjusted=float(result._adjusted[place]),
            rejected=bool(rejects(result._adjusted[place], result.alpha)),
            source=Code(result._codes[place]),
        )
        for place in furthest_from_normal(result._statistics, result._nobs).tolist()
    ]
    return MarginalView(
        data=result._data,
        options=result._options,
        labels=result._labels.tolist(),
        sources=codes_used(result._codes),
        tally=tally_of(result._adjusted, result.alpha),
        rows=rows,
    )

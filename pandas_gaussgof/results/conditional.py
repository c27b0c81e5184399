"""Covariance or correlation matrices within the three regions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._budget import require_memory
from .._options import Options
from .._stored import Fields
from .._types import Floats
from ..analyses.base import InferenceResult, detached
from ..core.conditional import MatrixKind, matrix_entries
from ..core.regions import REGIONS, Band
from ..display.outline import Outline
from ..estimates.conditional import ConditionalEstimate, leaves_out_zero
from ..inputs.columns import Columns, describe_rows
from ..views.paper_tables import matrices_as_latex
from ..views.summaries.conditional import ConditionalView, describe_benchmark, headline, outline

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConditionalMatrices(InferenceResult):
    """Matrices within the benchmark's regions, from `conditional_corr` or `conditional_cov`."""

    _kind: MatrixKind
    _splits: Band
    #: What the regions are split by, in words.
    _benchmark: str
    _labels: "pd.Index[Any]"
    _rows: "pd.Index[Any]"
    #: Each row's region, or -1 for a row with a gap.
    _codes: np.ndarray
    #: Shape (4, k, k): the three regions, then all rows.
    _observed: Floats
    _implied: Floats
    #: The half-widths (3, k, k) of the excess's intervals, if the rows were resampled.
    _margin_of_error: Floats | None = None

    def _from_format_1(self, fields: Fields) -> Fields:
        options = Options(margins=fields.pop("_margins"), missing="listwise", n_resamples=0)
        fields |= {"seed": None, "_options": options, "_margin_of_error": None}
        return super()._from_format_1(fields)

    def _labelled(self, matrix: Floats) -> pd.DataFrame:
        return detached(pd.DataFrame(matrix, self._labels, self._labels, copy=True))

    @property
    def lower(self) -> pd.DataFrame:
        """The matrix of the rows where the benchmark is lowest."""
        return self._labelled(self._observed[0])

    @property
    def middle(self) -> pd.DataFrame:
        """The matrix of the rows between the cuts."""
        return self._labelled(self._observed[1])

    @property
    def upper(self) -> pd.DataFrame:
        """The matrix of the rows where the benchmark is highest."""
        return self._labelled(self._observed[2])

    @property
    def overall(self) -> pd.DataFrame:
        """The matrix of all complete rows."""
        return self._labelled(self._observed[3])

    @property
    def gaussian(self) -> Mapping[str, pd.DataFrame]:
        """For each region, the matrix that a Gaussian model with the overall covariance implies."""
        return {name: self._labelled(self._implied[place]) for place, name in enumerate(REGIONS)}

    @property
    def regions(self) -> "pd.Series[Any]":
        """Each row's region; missing for a row with a gap.

        A row that is tied at a cut counts partly in two regions, and is listed under the larger.
        """
        dtype = pd.CategoricalDtype(list(REGIONS), ordered=True)
        regions = pd.Categorical.from_codes(self._codes.copy(), dtype=dtype)
        return detached(pd.Series(regions, self._rows, name="region"))

    @property
    def nobs(self) -> int:
        """The number of complete rows."""
        return int((self._codes >= 0).sum())

    def _tidy_columns(self, **matrices: Floats) -> dict[str, Any]:
        """Columns with a row for each pair and region, from matrices of shape (3, k, k)."""
        nrows = 3 * len(self._labels) ** 2 // 2
        require_memory(
            nrows * (70 + 8 * len(matrices)),
            job=f"A table of {nrows:,} rows",
            fix="Use the matrices themselves, such as lower and gaussian, or fewer columns.",
        )
        first, second = matrix_entries(len(self._labels), self._kind)
        labels = self._labels.to_flat_index()
        columns: dict[str, Any] = {
            "x": labels.take(first).repeat(3),
            "y": labels.take(second).repeat(3),
            "region": pd.Index(REGIONS).take(np.tile(np.arange(3), len(first))),
        }
        for name, by_region in matrices.items():
            columns[name] = by_region[:, first, second].T.ravel()
        return columns

    def to_frame(self) -> pd.DataFrame:
        """One row for each pair and region, with the columns x, y, region, observed and gaussian.

        Covariances include each column's pair with itself.
        """
        columns = self._tidy_columns(observed=self._observed[:3], gaussian=self._implied)
        return pd.DataFrame(columns, copy=False)

    @property
    def excess(self) -> pd.DataFrame:
        """Observed less Gaussian, with the columns region, x, y, excess, low and high.

        The bounds are NaN unless ``n_resamples`` was set. They have level ``1 - alpha``, each for
        its own entry, and assume independent rows.
        """
        excess = self._observed[:3] - self._implied
        margin = np.nan if self._margin_of_error is None else self._margin_of_error
        columns = self._tidy_columns(excess=excess, low=excess - margin, high=excess + margin)
        return pd.DataFrame({"region": columns.pop("region"), **columns}, copy=False)

    def as_latex(self, *, caption: str | None = None, label: str | None = None) -> str:
        """The three matrices as one numbered LaTeX table, as the paper prints them.

        They stand side by side if the page is wide enough, and no package is needed. The caption
        is text, and is escaped.
        """
        return matrices_as_latex(conditional_view(self), caption, label)

    def plot(self) -> "Figure":
        """Draw the three matrices, and under them their excess over the Gaussian values."""
        from ..views.plots.matrices import draw_matrices

        return draw_matrices(conditional_view(self))

    def _headline(self) -> str:
        return headline(self._kind, len(self._labels), self.nobs)

    def _outline(self) -> Outline:
        return outline(conditional_view(self))


def build_conditional_matrices(
    columns: Columns, estimate: ConditionalEstimate, options: Options, notes: tuple[str, ...]
) -> ConditionalMatrices:
    """The incomplete rows of ``columns`` are blank."""
    split, matrices, margin_of_error = estimate
    region_of_row = np.full(len(columns.index), -1, dtype=np.int8)
    region_of_row[columns.complete_rows] = matrices.membership.argmax(axis=0)
    return ConditionalMatrices(
        notes=notes,
        seed=None if margin_of_error is None else options.seed,
        _options=options,
        _data=describe_rows(columns),
        _kind=split.kind,
        _splits=split.cuts,
        _benchmark=describe_benchmark(split.loadings, columns.labels.tolist()),
        _labels=columns.labels[: split.ncols],
        _rows=columns.index,
        _codes=region_of_row,
        _observed=matrices.observed,
        _implied=matrices.implied,
        _margin_of_error=margin_of_error,
    )


def conditional_view(result: ConditionalMatrices) -> ConditionalView:
    excess = result._observed[:3] - result._implied
    return ConditionalView(
        data=result._data,
        options=result._options,
        kind=result._kind,
        labels=result._labels.tolist(),
        nobs=result.nobs,
        splits=result._splits,
        benchmark=result._benchmark,
        overall=result._observed[3],
        observed=result._observed[:3],
        gaussian=result._implied,
        excess=excess,
        margin_of_error=result._margin_of_error,
        is_clear=leaves_out_zero(excess, result._margin_of_error, result._implied),
    )

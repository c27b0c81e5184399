"""Covariance or correlation matrices within the three regions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._budget import require_memory
from .._errors import counted, listing
from .._options import Options
from .._types import Bools, Floats, Ints
from ..core.conditional import MatrixKind
from ..core.regions import REGIONS, Band, region_bands
from ..estimates.conditional import ConditionalEstimate
from ..inputs.columns import Columns
from ..views.conditional_outline import outline_of
from ..views.outline import Outline
from ..views.phrases import percent
from .base import InferenceResult, detached

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConditionalMatrices(InferenceResult):
    """Matrices within the benchmark's regions, from `conditional_corr` or `conditional_cov`."""

    _kind: MatrixKind
    _splits: Band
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

    @classmethod
    def _of(
        cls, columns: Columns, estimate: ConditionalEstimate, options: Options
    ) -> "ConditionalMatrices":
        split, found, margin_of_error = estimate
        labels = columns.labels[: split.ncols]
        codes = np.full(len(columns.index), -1, dtype=np.int8)
        codes[columns.complete] = found.membership.argmax(axis=0)
        return cls(
            notes=columns.notes,
            seed=None if margin_of_error is None else options.seed,
            _options=options,
            _data=columns.describe(),
            _kind=split.kind,
            _splits=split.cuts,
            _benchmark=_describe_benchmark(split.loadings, columns.labels),
            _labels=labels,
            _rows=columns.index,
            _codes=codes,
            _observed=found.observed,
            _implied=found.implied,
            _margin_of_error=margin_of_error,
        )

    def _from_format_1(self, fields: dict[str, Any]) -> dict[str, Any]:
        options = Options(margins=fields.pop("_margins"), missing="listwise", n_resamples=0)
        return super()._from_format_1(fields) | {
            "seed": None,
            "_options": options,
            "_margin_of_error": None,
        }

    def _frame(self, matrix: Floats) -> pd.DataFrame:
        return detached(pd.DataFrame(matrix, self._labels, self._labels, copy=True))

    @property
    def lower(self) -> pd.DataFrame:
        """The matrix of the rows where the benchmark is lowest."""
        return self._frame(self._observed[0])

    @property
    def middle(self) -> pd.DataFrame:
        """The matrix of the rows between the cuts."""
        return self._frame(self._observed[1])

    @property
    def upper(self) -> pd.DataFrame:
        """The matrix of the rows where the benchmark is highest."""
        return self._frame(self._observed[2])

    @property
    def overall(self) -> pd.DataFrame:
        """The matrix of all complete rows."""
        return self._frame(self._observed[3])

    @property
    def gaussian(self) -> Mapping[str, pd.DataFrame]:
        """For each region, the matrix that a Gaussian model with the overall covariance implies."""
        return dict(zip(REGIONS, map(self._frame, self._implied), strict=True))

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

    def _entries(self) -> tuple[Ints, Ints]:
        first, second = np.triu_indices(len(self._labels), int(self._kind == "correlation"))
        return first, second

    def _tidy(self, **matrices: Floats) -> dict[str, Any]:
        """Columns with a row for each pair and region, from matrices of shape (3, k, k)."""
        nrows = 3 * len(self._labels) ** 2 // 2
        fix = "Use the matrices themselves, such as lower and gaussian, or fewer columns."
        require_memory(nrows * (70 + 8 * len(matrices)), f"A table of {nrows:,} rows", fix)
        (first, second), labels = self._entries(), self._labels.to_flat_index()
        return {
            "x": labels.take(first).repeat(3),
            "y": labels.take(second).repeat(3),
            "region": pd.Index(REGIONS).take(np.tile(np.arange(3), len(first))),
            **{name: own[:, first, second].T.ravel() for name, own in matrices.items()},
        }

    def to_frame(self) -> pd.DataFrame:
        """One row for each pair and region, with the columns x, y, region, observed and gaussian.

        Covariances include each column's pair with itself.
        """
        return pd.DataFrame(
            self._tidy(observed=self._observed[:3], gaussian=self._implied), copy=False
        )

    @property
    def _excess(self) -> Floats:
        return self._observed[:3] - self._implied

    @property
    def _clear(self) -> Bools:
        """Which entries' intervals leave out zero."""
        return np.abs(self._excess) > (
            np.inf
            if self._margin_of_error is None
            else self._margin_of_error + 1e-12 * np.abs(self._implied)
        )

    @property
    def excess(self) -> pd.DataFrame:
        """Observed less Gaussian, with the columns region, x, y, excess, low and high.

        The bounds are NaN unless ``n_resamples`` was set. They have level ``1 - alpha``, each for
        its own entry, and assume independent rows.
        """
        excess, margin = (
            self._excess,
            np.nan if self._margin_of_error is None else self._margin_of_error,
        )
        columns = self._tidy(excess=excess, low=excess - margin, high=excess + margin)
        return pd.DataFrame({"region": columns.pop("region"), **columns}, copy=False)

    def plot(self) -> "Figure":
        """Draw the three matrices, and under them their excess over the Gaussian values."""
        from ..views.plots import matrices

        level = None if self._margin_of_error is None else percent(1 - self.alpha)
        return matrices.draw(
            self._observed[:3],
            self._excess,
            self._clear,
            level,
            self._labels.tolist(),
            self._kind,
            self._shares(),
        )

    def _shares(self) -> list[str]:
        bands = zip(REGIONS, region_bands(self._splits), strict=True)
        return [f"{region} {stop - start:.0%}" for region, (start, stop) in bands]

    def _headline(self) -> str:
        return (
            f"{self._kind}s of {counted(len(self._labels), 'column')}, {counted(self.nobs, 'row')}"
        )

    def _outline(self) -> Outline:
        return outline_of(self)


def _describe_benchmark(loadings: Floats, labels: "pd.Index[Any]") -> str:
    used = np.flatnonzero(loadings)
    if sorted(loadings[used]) == [-1, 1]:
        return "{!r} less {!r}".format(*labels[used[np.argsort(-loadings[used])]].tolist())
    if loadings[used].min() < 0 or np.ptp(loadings[used]) > 0:
        terms = dict(zip(labels[used].tolist(), loadings[used].tolist(), strict=True))
        return f"the weighted sum {listing(terms.items())}"
    if len(used) == len(labels) > 2:
        return "the sum of all columns"
    return "the sum of " * (len(used) > 1) + listing(labels[used].tolist())

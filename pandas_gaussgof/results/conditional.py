"""Covariance or correlation matrices within the three regions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._errors import counted, listing
from .._types import Floats, Margins
from ..core.multivariate import scaled_loadings
from ..core.regions import (
    REGIONS,
    SPLITS,
    Band,
    cov_to_corr,
    gaussian_cov,
    region_bands,
    rows_below,
    split,
    weighted_cov,
)
from ..core.scores import column_scores, standardize
from . import report, wording
from .base import Result
from .report import Report, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Kind = Literal["correlation", "covariance"]

_MAX_ROWS = 50


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConditionalMatrices(Result):
    """Matrices within the benchmark's regions, from `conditional_corr` or `conditional_cov`."""

    _kind: Kind
    _margins: Margins
    _splits: Band
    _benchmark: str
    _labels: "pd.Index[Any]"
    _rows: "pd.Index[Any]"
    #: Each row's region, or -1 for a row with a gap.
    _codes: np.ndarray
    #: Shape (4, k, k): the three regions, then all rows.
    _observed: Floats
    _implied: Floats

    def _frame(self, matrix: Floats) -> pd.DataFrame:
        return pd.DataFrame(matrix.copy(), self._labels, self._labels)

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
        return pd.Series(regions, self._rows, name="region")

    @property
    def nobs(self) -> int:
        """The number of complete rows."""
        return int((self._codes >= 0).sum())

    def _entries(self) -> tuple[np.ndarray, np.ndarray]:
        first, second = np.triu_indices(len(self._labels), int(self._kind == "correlation"))
        return first, second

    def to_frame(self) -> pd.DataFrame:
        """One row for each pair and region, with the columns x, y, region, observed and gaussian.

        Covariances include each column's pair with itself.
        """
        first, second = (np.repeat(places, 3) for places in self._entries())
        region, labels = np.tile(np.arange(3), len(first) // 3), self._labels.to_flat_index()
        return pd.DataFrame(
            {
                "x": labels.take(first),
                "y": labels.take(second),
                "region": np.array(REGIONS, dtype=object)[region],
                "observed": self._observed[region, first, second],
                "gaussian": self._implied[region, first, second],
            }
        )

    def plot(self) -> "Figure":
        """Draw the three matrices on one colour scale."""
        from .plots import matrices

        return matrices.draw(self._observed[:3], self._labels.tolist(), self._kind, self._shares())

    def _shares(self) -> list[str]:
        bands = zip(REGIONS, region_bands(self._splits), strict=True)
        return [f"{region} {stop - start:.0%}" for region, (start, stop) in bands]

    def _headline(self) -> str:
        return (
            f"{self._kind}s of {counted(len(self._labels), 'column')}, {counted(self.nobs, 'row')}"
        )

    def _report(self) -> Report:
        first, second = self._entries()
        paragraphs = [
            "Splitting on a benchmark changes covariances even for Gaussian data, so compare each "
            "region with its Gaussian value and not with the overall one."
        ]
        if len(first) > _MAX_ROWS:
            gaps = np.abs(self._observed[:3, first, second] - self._implied[:, first, second])
            largest = np.argsort(-gaps.max(axis=0), kind="stable")[:_MAX_ROWS]
            paragraphs.append(
                f"Shown: the {_MAX_ROWS} pairs furthest from their Gaussian values. The other "
                f"{len(first) - _MAX_ROWS:,} are in to_frame()."
            )
            first, second = first[largest], second[largest]
        number = report.decimal if self._kind == "correlation" else report.significant
        names = [report.name(label) for label in self._labels.tolist()]
        rows = [
            [
                names[x],
                names[y],
                number(self._observed[3, x, y]),
                *(number(m[r, x, y]) for r in range(3) for m in (self._observed, self._implied)),
            ]
            for x, y in zip(first, second, strict=True)
        ]
        header = ["x", "y", "overall", *(word for r in REGIONS for word in (r, "Gaussian"))]
        cuts = [0, *(rows_below(self.nobs, share) for share in self._splits), self.nobs]
        sizes = zip(self._shares(), np.diff(cuts).tolist(), strict=True)
        facts = [
            ("Benchmark", self._benchmark),
            ("Regions", ", ".join(f"{share} ({counted(size, 'row')})" for share, size in sizes)),
            ("Margins", wording.MARGINS[self._margins]),
        ]
        table = Table("Each region beside the value that a Gaussian model implies", header, rows)
        return Report(f"Conditional {self._headline()}", facts, [table] * bool(rows), paragraphs)


def transformed(values: Floats, margins: Margins) -> Floats:
    """Complete columns (k, n) after the margins' transform."""
    if margins == "standardize":
        return standardize(values)[0]
    return column_scores(values) if margins == "ranks" else values


def _describe_benchmark(loadings: Floats, labels: "pd.Index[Any]") -> str:
    used = np.flatnonzero(loadings)
    if loadings[used].min() < 0 or np.ptp(loadings[used]) > 0:
        terms = dict(zip(labels[used].tolist(), loadings[used].tolist(), strict=True))
        return f"the weighted sum {listing(terms.items())}"
    if len(used) == len(labels) > 2:
        return "the sum of all columns"
    return "the sum of " * (len(used) > 1) + listing(labels[used].tolist())


def conditional_matrices(
    values: Floats,
    labels: "pd.Index[Any]",
    rows: "pd.Index[Any]",
    loadings: ArrayLike,
    margins: Margins,
    *,
    kind: Kind = "correlation",
    splits: Band = SPLITS,
    shown: slice = slice(None),
    notes: tuple[str, ...] = (),
) -> ConditionalMatrices:
    """Split the complete rows of ``values``. A column that is not ``shown`` is only a benchmark."""
    complete, vector = np.isfinite(values).all(axis=0), np.asarray(loadings, dtype=float)
    description, labels = _describe_benchmark(vector, labels), labels[shown]
    columns, scales = standardize(transformed(values[:, complete], margins))
    weights = scaled_loadings(vector, scales)
    benchmark = weights @ columns
    if np.ptp(benchmark) < 1e-8:
        raise ValueError(
            "The benchmark is constant, so it cannot order the rows. Choose other loadings or "
            "another benchmark."
        )
    membership = split(benchmark, splits)
    observed = np.array([weighted_cov(columns.T, w) for w in (*membership, membership.sum(axis=0))])
    implied = np.array(
        [gaussian_cov(observed[3], b, loadings=weights) for b in region_bands(splits)]
    )
    both = np.concatenate([observed, implied])[:, shown, shown]
    if kind == "covariance":
        both = both * scales[shown, None] * scales[shown]
    else:
        both = cov_to_corr(both)
        if (constant := np.isnan(np.diagonal(both, axis1=1, axis2=2)).any(axis=0)).any():
            names = listing(labels[np.flatnonzero(constant)].tolist())
            notes += (f"Correlations are NaN in a region where a column is constant: {names}.",)
    if shared := int((membership.max(axis=0) < 1).sum()):
        notes += (f"{shared:,} rows are tied at a cut, and count partly in each of two regions.",)
    codes = np.full(len(rows), -1, dtype=np.int8)
    codes[complete] = membership.argmax(axis=0)
    return ConditionalMatrices(
        notes=notes,
        _kind=kind,
        _margins=margins,
        _splits=splits,
        _benchmark=description,
        _labels=labels,
        _rows=rows,
        _codes=codes,
        _observed=both[:4],
        _implied=both[4:],
    )

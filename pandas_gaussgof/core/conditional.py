"""The matrices of the three regions, beside those that a Gaussian model implies."""

from typing import Literal, NamedTuple

import numpy as np

from .._types import Floats, Ints
from .multivariate import scaled_loadings
from .ranks import standardize
from .regions import Band, cov_to_corr, gaussian_cov, region_bands, split, weighted_cov

MatrixKind = Literal["correlation", "covariance"]


class Split(NamedTuple):
    """How to split the rows, and what to report."""

    loadings: Floats
    cuts: Band
    kind: MatrixKind
    #: The number of columns in the matrices. A column beyond them is only a benchmark.
    ncols: int


class RegionMatrices(NamedTuple):
    #: Shape (4, k, k): the three regions, then all rows.
    observed: Floats
    #: The three regions' matrices under a Gaussian model, shape (3, k, k).
    implied: Floats
    #: Each row's weight in each region, shape (3, n).
    membership: Floats

    @property
    def excess(self) -> Floats:
        return self.observed[:3] - self.implied


def region_matrices(transformed: Floats, how: Split) -> RegionMatrices | None:
    """For complete, transformed columns (k, n); None if the benchmark is constant."""
    columns, scales = standardize(transformed)
    weights = scaled_loadings(how.loadings, scales)
    benchmark = np.einsum("k,kn->n", weights, columns)
    if np.ptp(benchmark) < 1e-8:
        return None
    membership = split(benchmark, how.cuts)
    overall = weighted_cov(columns.T, membership.sum(axis=0))

    shown = slice(how.ncols)
    observed = np.empty((4, how.ncols, how.ncols))
    implied = np.empty((3, how.ncols, how.ncols))
    observed[3] = overall[shown, shown]
    for region, band in enumerate(region_bands(how.cuts)):
        inside = membership[region] > 0
        observed[region] = weighted_cov(columns[shown, inside].T, membership[region, inside])
        implied[region] = gaussian_cov(overall, band, loadings=weights)[shown, shown]

    # In place, as a wide frame's matrices take most of the memory.
    for matrix in (*observed, *implied):
        if how.kind == "covariance":
            matrix *= scales[shown, None]
            matrix *= scales[shown]
        else:
            matrix[:] = cov_to_corr(matrix)
    return RegionMatrices(observed, implied, membership)


def matrix_entries(ncols: int, kind: MatrixKind) -> tuple[Ints, Ints]:
    """The rows and columns of each pair once. Covariances also pair each column with itself."""
    first, second = np.triu_indices(ncols, k=1 if kind == "correlation" else 0)
    return first, second

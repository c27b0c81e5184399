"""The matrices of the three regions, beside those that a Gaussian model implies."""

from typing import Literal, NamedTuple

import numpy as np

from .._types import Floats
from .multivariate import scaled_loadings
from .ranks import standardize
from .regions import Band, cov_to_corr, gaussian_cov, region_bands, split, weighted_cov

Kind = Literal["correlation", "covariance"]


class Split(NamedTuple):
    """How to split the rows, and what to report. A column beyond ``shown`` is only a benchmark."""

    loadings: Floats
    cuts: Band
    kind: Kind
    shown: int


class Regions(NamedTuple):
    #: Shape (4, k, k): the three regions, then all rows.
    observed: Floats
    #: Shape (3, k, k).
    implied: Floats
    #: Shape (3, n).
    membership: Floats

    @property
    def excess(self) -> Floats:
        return self.observed[:3] - self.implied


def region_matrices(transformed: Floats, how: Split) -> Regions | None:
    """For complete, transformed columns (k, n); None if the benchmark is constant."""
    columns, scales = standardize(transformed)
    weights = scaled_loadings(how.loadings, scales)
    benchmark = np.einsum("k,kn->n", weights, columns)
    if np.ptp(benchmark) < 1e-8:
        return None
    membership, shown = split(benchmark, how.cuts), slice(how.shown)
    overall, matrices = (
        weighted_cov(columns.T, membership.sum(axis=0)),
        np.empty((7, how.shown, how.shown)),
    )
    matrices[3] = overall[shown, shown]
    for region, band in enumerate(region_bands(how.cuts)):
        inside = membership[region] > 0
        matrices[region] = weighted_cov(columns[shown, inside].T, membership[region, inside])
        matrices[4 + region] = gaussian_cov(overall, band, loadings=weights)[shown, shown]
    for matrix in matrices:
        if how.kind == "covariance":
            matrix *= scales[shown, None]
            matrix *= scales[shown]
        else:
            matrix[:] = cov_to_corr(matrix)
    return Regions(matrices[:4], matrices[4:], membership)

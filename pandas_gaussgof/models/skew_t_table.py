"""What the normal scores of a pair look like under a skew-t copula, read from ``skew_t.npz``.

Both columns have the sign +1. The table's last four axes are the rows, 1 / nu, the skew, and
Fisher's z of the scores' correlation. It holds Fisher's z of the correlation of Z, and the means
and the variances of the two *moments* that a fit matches: Mardia's kurtosis, and ``coskew`` over
the root of the rows.
"""

from functools import cache
from importlib import resources

import numpy as np

from .._types import Floats, Ints
from ..core.plane import fisher_z_of
from ..core.resolution import closer_latent_correlation
from .skew_t import MAX_INVERSE_NU, Shape

SIZES = (20, 35, 60, 120, 250, 600, 2000, 10_000)
INVERSE_NUS = np.array([0, 0.02, 0.05, 0.09, 0.14, 0.2, 0.27, 0.34, 0.42, MAX_INVERSE_NU])
#: A negative skew only mirrors a positive one.
SKEWS = np.array([0, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.4, 2])
FISHER_ZS = np.linspace(-4, 4, 65)


@cache
def _shipped() -> dict[str, Floats]:
    with (resources.files(__package__) / "skew_t.npz").open("rb") as file, np.load(file) as arrays:
        return {entry: arrays[entry].astype(float) for entry in arrays}


def _spline_weights(nodes: Floats, points: Floats | float) -> Floats:
    """Shape (..., nodes): how much each node's value counts in a cubic spline at the points."""
    from scipy.interpolate import CubicSpline

    return np.asarray(CubicSpline(nodes, np.eye(len(nodes)))(points))


def _skew_weights(skews: Floats | float, parity: int) -> Floats:
    """`_spline_weights` for a value that keeps its sign (1), or changes it (-1), with the skew."""
    both_sides = _spline_weights(np.concatenate([-SKEWS[:0:-1], SKEWS]), skews)
    zero = len(SKEWS) - 1
    weights = both_sides[..., zero:].copy()
    weights[..., 1:] += parity * both_sides[..., zero - 1 :: -1]
    return weights


class SkewTTable:
    """The table for some pairs. It is linear between its sizes, and between its correlations."""

    def __init__(self, nobs: Ints, corr: Floats) -> None:
        self._nobs = nobs
        self._fisher_z = fisher_z_of(corr)
        size = np.interp(-(nobs**-0.5), -(np.array(SIZES) ** -0.5), np.arange(len(SIZES)))
        place = np.interp(self._fisher_z, FISHER_ZS, np.arange(len(FISHER_ZS)))
        size_below = size.astype(np.intp).clip(None, len(SIZES) - 2)
        place_below = place.astype(np.intp).clip(None, len(FISHER_ZS) - 2)

        # Each pair lies among four cells of a (sizes, correlations) grid, and has a share in each.
        first_cell = size_below * len(FISHER_ZS) + place_below
        self._cells = first_cell + np.array([[0], [1], [len(FISHER_ZS)], [len(FISHER_ZS) + 1]])
        by_size = np.array([1 - (size - size_below), size - size_below])
        by_place = np.array([1 - (place - place_below), place - place_below])
        self._shares = (by_size[:, None] * by_place).reshape(4, -1)

    def _at(self, table: Floats, shape: Shape, parity: int = 1) -> Floats:
        by_nu = _spline_weights(INVERSE_NUS, shape.inverse_nu)
        grid = np.einsum("nvsz,v,s->nz", table, by_nu, _skew_weights(shape.skew, parity))
        return np.asarray((grid.ravel()[self._cells] * self._shares).sum(axis=0))

    def latent_corr(self, shape: Shape) -> Floats:
        """The correlation of Z that gives each pair's own, or comes nearest to it."""
        latent = np.tanh(self._at(_shipped()["latent_z"], shape))
        beyond = np.abs(self._fisher_z) > FISHER_ZS[-1]
        latent[beyond] = closer_latent_correlation(
            observed=np.tanh(self._fisher_z[beyond]),
            nobs=self._nobs[beyond],
            known_observed=np.tanh(FISHER_ZS[-1]),
            known_latent=latent[beyond],
        )
        return latent

    def means(self, shape: Shape) -> Floats:
        """Shape (2 moments, pairs)."""
        kurtosis, coskew = _shipped()["means"]
        return np.array([self._at(kurtosis, shape), self._at(coskew, shape, parity=-1)])

    def precisions(self, shape: Shape) -> Floats:
        """Shape (2 moments, pairs)."""
        logs = [self._at(np.log(variances), shape) for variances in _shipped()["variances"]]
        return np.asarray(self._nobs / np.exp(logs))

    def _pooled(
        self, table: Floats, weights: Floats, inverse_nus: Floats, skews: Floats, parity: int = 1
    ) -> Floats:
        ncells = len(SIZES) * len(FISHER_ZS)
        by_cell = np.bincount(self._cells.ravel(), (self._shares * weights).ravel(), ncells)
        at_nodes = np.einsum("nvsz,nz->vs", table, by_cell.reshape(len(SIZES), -1))
        at_nodes /= weights.sum()
        by_nu = _spline_weights(INVERSE_NUS, inverse_nus)
        return np.asarray(by_nu @ at_nodes @ _skew_weights(skews, parity).T)

    def pooled_means(self, weights: Floats, inverse_nus: Floats, skews: Floats) -> Floats:
        """Each moment's weighted mean over the pairs, for a grid of shapes: (2, 1 / nu, skew)."""
        kurtosis, coskew = _shipped()["means"]
        return np.array(
            [
                self._pooled(kurtosis, weights[0], inverse_nus, skews),
                self._pooled(coskew, weights[1], inverse_nus, skews, parity=-1),
            ]
        )

    def pooled_deviations(self, weights: Floats, inverse_nus: Floats, skews: Floats) -> Floats:
        """The same for the deviation of one row's moments, as a geometric mean."""
        logs = [
            self._pooled(np.log(variances), by_pair, inverse_nus, skews)
            for variances, by_pair in zip(_shipped()["variances"], weights, strict=True)
        ]
        return np.asarray(np.exp(np.array(logs) / 2))

    def mean_latent_corr(self, inverse_nus: Floats, skews: Floats) -> Floats:
        """The mean of `latent_corr` for a grid of shapes."""
        table = np.tanh(_shipped()["latent_z"])
        return self._pooled(table, np.ones(len(self._nobs)), inverse_nus, skews)

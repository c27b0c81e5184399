"""The laws of ``tails`` and ``coskew`` under a t copula, read from ``student.npz``.

Both statistics are first standardised by the Gaussian table. What a t copula then adds to their
means and variances is a polynomial in 1 / nu with no constant, so at nu = inf the law is exactly
the Gaussian one. The polynomial's coefficients are splines in the correlation and powers of n.
"""

import numpy as np

from ..._batches import row_dots
from ..._types import Floats, Ints
from .splines import MAX_FISHER_Z, shipped, spline_basis

#: The tables end at nu = 2.
MAX_INVERSE_NU = 0.5
#: For each surface, the degree in 1 / nu and the powers of n.
SURFACES = {
    "tails.mean": (4, (0.5, 0, -0.5, -1)),
    "tails.variance": (3, (0, -0.5)),
    "coskew.variance": (3, (0, -0.25, -0.5)),
}
_Z_INTERVALS = 7


def terms(surface: str, nobs: Ints, fisher_z: Floats) -> tuple[Floats, Floats]:
    """The terms in the correlation, and those in n; each has a row for each pair."""
    in_z = spline_basis(np.abs(fisher_z) / MAX_FISHER_Z, _Z_INTERVALS)
    return in_z, (nobs[:, None] / 100) ** np.array(SURFACES[surface][1])


def powers(surface: str, inverse_nu: Floats) -> Floats:
    """The terms in 1 / nu, on a new last axis."""
    found: Floats = (inverse_nu[..., None] / MAX_INVERSE_NU) ** np.arange(
        1, SURFACES[surface][0] + 1
    )
    return found


class StudentLaw:
    """The standardised statistics' moments for some pairs, as functions of 1 / nu."""

    _GRID = np.linspace(0, MAX_INVERSE_NU, 41)

    def __init__(self, nobs: Ints, fisher_z: Floats) -> None:
        self.polynomials = {}
        for surface, table in shipped("student").items():
            in_z, in_n = terms(surface, nobs, fisher_z)
            by_size = (in_z @ table.reshape(len(table), -1)).reshape(-1, *table.shape[1:])
            self.polynomials[surface] = np.einsum("pn,pnd->pd", in_n, by_size)
        mean, variance = (
            self.polynomials[s] @ powers(s, self._GRID).T for s in ("tails.mean", "tails.variance")
        )
        self._mean, self._deviation = mean, np.sqrt((1 + variance).clip(0.1))

    def inverse_nu(self, tails: Floats, quantile: Floats) -> Floats:
        """The least 1 / nu at which ``tails`` is down to a standardised quantile of its law."""
        gaps = tails[:, None] - self._mean - self._deviation * quantile[:, None]
        gaps = np.hstack([gaps, np.full((len(gaps), 1), -np.inf)])
        after, pairs = (gaps <= 0).argmax(axis=1).clip(1), np.arange(len(gaps))
        above, below = gaps[pairs, after - 1].clip(0), gaps[pairs, after].clip(None, -1e-300)
        found: Floats = (after - 1 + above / (above - below)) * self._GRID[1]
        return found

    def coskew_deviation(self, inverse_nu: Floats) -> Floats:
        surface = "coskew.variance"
        return np.sqrt(1 + row_dots(self.polynomials[surface], powers(surface, inverse_nu)))

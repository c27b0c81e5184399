"""The laws of ``tails`` and ``coskew`` under a t copula, read from ``student.npz``.

Both statistics are first standardised by the Gaussian table. What a t copula then adds to their
means and variances is a polynomial in 1 / nu with no constant, so at nu = inf the law is exactly
the Gaussian one. The polynomial's coefficients are splines in the correlation and powers of n.
"""

from typing import NamedTuple

import numpy as np

from ..._batches import row_dots
from ..._types import Floats, Ints
from .splines import MAX_FISHER_Z, shipped, spline_basis

#: The tables end at nu = 2.
MAX_INVERSE_NU = 0.5
_Z_INTERVALS = 7
_GRID = np.linspace(0, MAX_INVERSE_NU, 41)


class Surface(NamedTuple):
    """The form of one mean or variance. Each of its terms has a row for each pair."""

    degree: int
    powers_of_n: tuple[float, ...]

    def terms_in_rows(self, nobs: Ints) -> Floats:
        return np.asarray((nobs[:, None] / 100) ** np.array(self.powers_of_n))

    def terms_in_nu(self, inverse_nu: Floats) -> Floats:
        return np.asarray((inverse_nu[:, None] / MAX_INVERSE_NU) ** np.arange(1, self.degree + 1))


def terms_in_corr(fisher_z: Floats) -> Floats:
    return spline_basis(np.abs(fisher_z) / MAX_FISHER_Z, _Z_INTERVALS)


SURFACES = {
    "tails.mean": Surface(degree=4, powers_of_n=(0.5, 0, -0.5, -1)),
    "tails.variance": Surface(degree=3, powers_of_n=(0, -0.5)),
    "coskew.variance": Surface(degree=3, powers_of_n=(0, -0.25, -0.5)),
}


class StudentLaw:
    """The standardised statistics' moments for some pairs, as functions of 1 / nu."""

    def __init__(self, nobs: Ints, fisher_z: Floats) -> None:
        in_corr = terms_in_corr(fisher_z)
        self._polynomials = {}
        for name, table in shipped("student").items():
            at_corr = (in_corr @ table.reshape(len(table), -1)).reshape(-1, *table.shape[1:])
            in_rows = SURFACES[name].terms_in_rows(nobs)
            self._polynomials[name] = np.einsum("pn,pnd->pd", in_rows, at_corr)
        self._tails_mean = self._on_grid("tails.mean")
        self._tails_deviation = np.sqrt((1 + self._on_grid("tails.variance")).clip(0.1))

    def _on_grid(self, name: str) -> Floats:
        """Shape (pairs, values of 1 / nu)."""
        return np.asarray(self._polynomials[name] @ SURFACES[name].terms_in_nu(_GRID).T)

    def inverse_nu(self, tails: Floats, quantile: Floats) -> Floats:
        """The least 1 / nu at which ``tails`` is down to a standardised quantile of its law."""
        excess = tails[:, None] - self._tails_mean - self._tails_deviation * quantile[:, None]
        # A last column stops the search at the end of the table.
        excess = np.hstack([excess, np.full((len(excess), 1), -np.inf)])
        crossing = (excess <= 0).argmax(axis=1).clip(1)
        pairs = np.arange(len(excess))
        before = excess[pairs, crossing - 1].clip(0)
        after = excess[pairs, crossing].clip(None, -1e-300)
        return np.asarray((crossing - 1 + before / (before - after)) * _GRID[1])

    def coskew_deviation(self, inverse_nu: Floats) -> Floats:
        in_nu = SURFACES["coskew.variance"].terms_in_nu(inverse_nu)
        return np.sqrt(1 + row_dots(self._polynomials["coskew.variance"], in_nu))

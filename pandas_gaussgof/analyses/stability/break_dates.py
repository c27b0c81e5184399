"""Dating a change of the mean correlation, by the likelihood of the rows on each side of it."""

from typing import NamedTuple

import numpy as np

from ..._types import Floats
from .mean_correlation import Influence

#: The rows are scored as if from a t law, so that no single large one decides the date. The choice
#: hardly matters: from 8 to 20 it dates Gaussian rows as well as their own likelihood does.
_NU = 8
#: The search for a side's shift, on the scale of `_log_likelihoods`, goes this far each way.
_LARGEST_SHIFT = 12
#: The likelihood takes each side's correlation as known, so less than 2.5% is left at each end.
_MASS_BEYOND_END = 0.001


class LikelyRows(NamedTuple):
    """The first row after a change: the median of its likelihood, and the two ends."""

    earliest: int
    likeliest: int
    latest: int


def likely_rows(influence: Influence, rough_row: int) -> LikelyRows:
    before = _fitted_log_likelihoods(influence, slice(None, rough_row))
    after = _fitted_log_likelihoods(influence, slice(rough_row, None))
    by_last_row = np.cumsum(before - after)[:-1]
    mass = np.cumsum(np.exp(by_last_row - by_last_row.max()))
    shares = np.array([_MASS_BEYOND_END, 0.5, 1 - _MASS_BEYOND_END])
    return LikelyRows(*(np.searchsorted(mass, shares * mass[-1]) + 1).tolist())


def _fitted_log_likelihoods(influence: Influence, side: slice) -> Floats:
    """Of every row, under the correlation that suits the rows of one side."""
    from scipy.optimize import minimize_scalar

    def misfit(shift: float) -> float:
        return -float(_log_likelihoods(influence, shift)[side].sum())

    best = minimize_scalar(misfit, bounds=(-_LARGEST_SHIFT, _LARGEST_SHIFT), method="bounded")
    return _log_likelihoods(influence, best.x)


def _log_likelihoods(influence: Influence, shift: float) -> Floats:
    """Of each row, if all its pairs had one correlation: their usual mean, with a shift.

    Such a row has one variance along the sum of its columns, and another in every other direction.
    The shift is in the log of their ratio, which for two columns is twice Fisher's z.
    """
    counts, totals, squares = influence.sums
    usual = influence.usual_corr
    usual_ratio = (1 + (counts - 1) * usual).clip(1e-6) / (1 - usual).clip(1e-6)
    ratio = usual_ratio * np.exp(shift)
    variance_across = counts / (ratio + counts - 1)

    along = totals**2 / counts
    across = (squares - along).clip(0)
    distance = (along / ratio + across) / variance_across
    log_determinant = np.log(ratio) + counts * np.log(variance_across)
    return np.asarray(-(log_determinant + (_NU + counts) * np.log1p(distance / _NU)) / 2)

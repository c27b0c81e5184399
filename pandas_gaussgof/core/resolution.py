"""Where ranks say too little: of a pair that moves as one, and of a column with few values."""

import numpy as np

from .._types import Bools, Floats, Ints
from .attenuation import fidelity

#: Ties that leave every column this `fidelity` need only the first-order correction.
NEARLY_FAITHFUL = 0.99
#: Where n (1 - r^2) is under this, a pair differs mostly by which rows happen to swap their ranks.
_FEWEST_ROWS_OF_DIFFERENCE = 3
#: So few rows leave a moderate correlation under that too, but their law is still smooth.
_LEAST_CLOSE_CORRELATION = 0.98


def are_too_close(corr: Floats, nobs: Ints) -> Bools:
    """Which pairs have ranks so alike that they no longer show the shape of the copula."""
    is_strong = np.abs(corr) > _LEAST_CLOSE_CORRELATION
    return is_strong & (nobs * (1 - corr**2) < _FEWEST_ROWS_OF_DIFFERENCE)


def sorted_columns(scores: Floats) -> list[Floats]:
    """Each without its gaps."""
    columns = [np.sort(column[~np.isnan(column)]) for column in scores]
    return [column if len(column) > 1 else np.zeros(2) for column in columns]


def has_heavy_ties(scores: Floats) -> bool:
    return any(fidelity(column) <= NEARLY_FAITHFUL for column in sorted_columns(scores))

"""The intervals of a fitted copula's parameters."""

import math
from typing import NamedTuple

import numpy as np

from ..._types import Floats
from ...models.skew_t import Shape
from ...models.skew_t_fit import INVERSE_NU_GRID, SKEW_GRID


class Interval(NamedTuple):
    low: float
    high: float


def _accepted(grid: Floats, profile: Floats, alpha: float) -> Interval:
    """From the last value that is rejected below the estimate to the first one above it."""
    from scipy.special import chdtri

    places = np.flatnonzero(profile <= chdtri(1, alpha))
    return Interval(
        float(grid[max(places[0] - 1, 0)]), float(grid[min(places[-1] + 1, len(grid) - 1)])
    )


def nu_interval(shape: Shape, profile: Floats, alpha: float) -> Interval:
    """Without a profile, nu was held fixed."""
    if not profile.size:
        return Interval(shape.nu, shape.nu)
    least, most = _accepted(INVERSE_NU_GRID, profile, alpha)
    return Interval(1 / most, 1 / least if least else math.inf)


def skew_interval(profile: Floats, alpha: float) -> Interval:
    low, high = _accepted(SKEW_GRID, profile, alpha)
    return Interval(
        -math.inf if low == SKEW_GRID[0] else low, math.inf if high == SKEW_GRID[-1] else high
    )

"""Normal draws."""

import math

import numpy as np

from .._types import Floats


def normal_draws(rng: np.random.Generator, *shape: int) -> Floats:
    """Standard normal draws to seven digits, by Box and Muller: twice as fast as NumPy's own."""
    count = math.prod(shape)
    radius, angle = rng.random((2, (count + 1) // 2), dtype=np.float32)
    radius = np.sqrt(-2 * np.log(1 - radius))
    angle *= np.float32(2 * np.pi)
    draws = np.empty((2, len(angle)))
    np.multiply(radius, np.cos(angle), out=draws[0])
    np.multiply(radius, np.sin(angle), out=draws[1])
    return draws.ravel()[:count].reshape(shape)

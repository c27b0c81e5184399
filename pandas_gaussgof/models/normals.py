"""Normal draws: independent, or with an exact sample covariance."""

import math
from dataclasses import dataclass

import numpy as np

from .._batches import inner, mix
from .._types import Floats
from .base import Sampler


def normal_draws(rng: np.random.Generator, *shape: int) -> Floats:
    """Standard normal draws to seven digits, by Box and Muller: twice as fast as NumPy's own."""
    count = math.prod(shape)
    uniforms, angle = rng.random((2, (count + 1) // 2), dtype=np.float32)
    radius = np.sqrt(-2 * np.log(1 - uniforms))
    angle *= np.float32(2 * np.pi)
    draws = np.empty((2, len(angle)))
    np.multiply(radius, np.cos(angle), out=draws[0])
    np.multiply(radius, np.sin(angle), out=draws[1])
    return draws.ravel()[:count].reshape(shape)


@dataclass(frozen=True)
class IndependentNormals(Sampler):
    ncols: int
    nobs: int

    def draw(self, rng: np.random.Generator, nframes: int) -> Floats:
        return rng.standard_normal((self.ncols, nframes, self.nobs)).swapaxes(0, 1)


@dataclass(frozen=True)
class CorrelatedNormals(Sampler):
    """In every frame the sample covariance is exactly ``root @ root.T``."""

    root: Floats
    nobs: int

    def draw(self, rng: np.random.Generator, nframes: int) -> Floats:
        noise = normal_draws(rng, nframes, self.root.shape[1], self.nobs)
        noise -= noise.mean(axis=-1, keepdims=True)
        root_of_noise = np.linalg.cholesky(inner(noise, noise) / self.nobs)
        return mix(self.root @ np.linalg.inv(root_of_noise), noise)

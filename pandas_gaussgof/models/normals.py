"""Normal draws: independent, or with an exact sample covariance."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from .._batches import inner, mix, stays_serial
from .._types import Floats
from .base import Sampler

#: Up to this many rows, coarse draws are far finer than the steps between their ranks.
_LONGEST_COARSE = 8192
#: A frame of up to this many cells is quick to draw, so it takes no short cuts.
SMALL_FRAME = 35_000


def normal_draws(rng: np.random.Generator, *shape: int) -> Floats:
    """Standard normal draws to seven digits, by Box and Muller.

    No whole call is faster for it. But the statistics of tied pairs rest on these very draws, from
    a fixed seed, and NumPy's own would move them.
    """
    count = math.prod(shape)
    uniforms, angle = rng.random((2, (count + 1) // 2), dtype=np.float32)
    radius = np.sqrt(-2 * np.log(1 - uniforms))
    angle *= np.float32(2 * np.pi)
    draws = np.empty((2, len(angle)))
    np.multiply(radius, np.cos(angle), out=draws[0])
    np.multiply(radius, np.sin(angle), out=draws[1])
    return draws.ravel()[:count].reshape(shape)


@cache
def _normal_quantiles() -> Floats:
    from scipy.special import ndtri

    return np.asarray(ndtri((np.arange(2**16) + 0.5) / 2**16), dtype=np.float32)


def coarse_normal_draws(rng: np.random.Generator, *shape: int) -> Floats:
    """Draws from 65,536 normal quantiles, in single precision.

    They save about a quarter of `joint` on 20 columns of 8,000 rows.
    """
    count = math.prod(shape)
    random_bits = rng.integers(2**64, size=math.ceil(count / 4), dtype=np.uint64)
    return _normal_quantiles().take(random_bits.view(np.uint16)[:count], mode="clip").reshape(shape)


def noise_for(
    rng: np.random.Generator, nframes: int, root: Floats, nobs: int, *, is_ranked: bool
) -> Floats:
    """The independent draws that a root mixes. They are coarse if that will do, and saves time."""
    rank = root.shape[1]
    # With nearly as many columns as rows, the noise's own covariance is nearly singular.
    coarse_will_do = is_ranked and 2 * rank <= nobs <= _LONGEST_COARSE
    is_large = rank * nobs > SMALL_FRAME
    draws = coarse_normal_draws if coarse_will_do and is_large else normal_draws
    return draws(rng, nframes, rank, nobs)


def ready_to_mix(noise: Floats, root: Floats) -> Floats:
    """In double precision, if BLAS will take threads for the product.

    How a product is rounded depends on its threads. In single precision that would change some
    ranks, and so the answer would depend on ``n_jobs``.
    """
    return noise if stays_serial(len(root)) else noise.astype(float, copy=False)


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
    #: Whether only the draws' ranks will count. Single precision may then do.
    is_ranked: bool = False

    def draw(self, rng: np.random.Generator, nframes: int) -> Floats:
        return next(self.draw_alike([self], rng, nframes))

    @classmethod
    def draw_alike(
        cls, samplers: Sequence[Self], rng: np.random.Generator, nframes: int
    ) -> Iterator[Floats]:
        widest = max(samplers, key=lambda sampler: sampler.root.shape[1])
        noise = noise_for(rng, nframes, widest.root, widest.nobs, is_ranked=widest.is_ranked)
        noise -= noise.mean(axis=-1, keepdims=True)
        precision = noise.dtype
        noise = ready_to_mix(noise, widest.root)
        whitening = np.linalg.inv(np.linalg.cholesky(inner(noise, noise) / widest.nobs))
        for sampler in samplers:
            mixing = sampler.root @ whitening[:, : sampler.root.shape[1]]
            yield mix(mixing.astype(noise.dtype), noise).astype(precision, copy=False)

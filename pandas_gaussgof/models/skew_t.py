"""The skew-t copula, of which the t and the Gaussian are special cases.

A row is X = skew * signs * W + sqrt(W) * Z. Z is normal, and W = nu / chi-squared(nu) is one number
for the whole row. This is the generalised hyperbolic skew-t of Demarta and McNeil (2005).
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._batches import mix
from .._types import Floats, Ints
from .base import Sampler
from .normals import noise_for, ready_to_mix

MAX_INVERSE_NU = 0.5
#: From a shape to its neighbours: in 1 / nu, and in the skew.
_STEPS = (0.08, 0.25)
_POINTS_OF_CDF = 1201
#: The normal scores of W at which the distribution function is averaged.
_SCORES_OF_W = np.linspace(-7, 7, 1401)


class Shape(NamedTuple):
    """All that sets the copula apart from a Gaussian one. That has zero for both."""

    inverse_nu: float
    skew: float

    @property
    def nu(self) -> float:
        # Rounding gives a fixed value back as it was typed.
        return round(1 / self.inverse_nu, 10) if self.inverse_nu else math.inf

    def neighbours(self, parameter: int) -> list["Shape"]:
        """With less of the first or the second parameter, and with more."""
        shapes = []
        for step in -_STEPS[parameter], _STEPS[parameter]:
            values = [self.inverse_nu, self.skew]
            values[parameter] += step
            shapes.append(Shape(min(max(values[0], 0), MAX_INVERSE_NU), values[1]))
        return shapes


def common_shocks(inverse_nu: float, normal_scores: Floats) -> Floats:
    """The values of W that have these normal scores."""
    from scipy.special import gammaincinv, ndtr

    if inverse_nu == 0:
        return np.ones(normal_scores.shape)
    half_nu = 0.5 / inverse_nu
    return np.asarray(half_nu / gammaincinv(half_nu, ndtr(-normal_scores)))


@dataclass(frozen=True)
class SkewTSampler(Sampler):
    shape: Shape
    #: A root of the correlation matrix of Z.
    root: Floats
    signs: Ints
    nobs: int
    #: Whether only the draws' ranks will count. Single precision may then do.
    is_ranked: bool = True

    def draw(self, rng: np.random.Generator, nframes: int) -> Floats:
        noise = noise_for(rng, nframes, self.root, self.nobs, is_ranked=self.is_ranked)
        precision = noise.dtype
        noise = ready_to_mix(noise, self.root)
        frames = mix(self.root.astype(noise.dtype), noise).astype(precision, copy=False)
        if self.shape.inverse_nu == 0:
            return frames
        shocks = self.shape.nu / rng.chisquare(self.shape.nu, (nframes, 1, self.nobs))
        shocks = shocks.astype(precision, copy=False)
        frames *= np.sqrt(shocks)
        if self.shape.skew:
            frames += (self.shape.skew * self.signs[:, None]).astype(precision) * shocks
        return frames

    def uniforms(self, rng: np.random.Generator) -> Floats:
        """One frame (k, n) with uniform margins."""
        from scipy.special import ndtr

        # Turned by its sign, every column has the same margin.
        signs = self.signs[:, None]
        turned = signs * replace(self, is_ranked=False).draw(rng, 1)[0]
        return np.asarray(ndtr(signs * _normal_scores_of(turned, self.shape)))


def _normal_scores_of(values: Floats, shape: Shape) -> Floats:
    """Phi^-1(F(x)) for one margin. Given W it is normal, so F is a mean of normal laws."""
    from scipy.special import ndtr, ndtri

    if shape.inverse_nu == 0:
        return values
    shocks = common_shocks(shape.inverse_nu, _SCORES_OF_W)
    weights = np.exp(-(_SCORES_OF_W**2) / 2)
    weights /= weights.sum()
    stretched = np.arcsinh(values)
    points = np.linspace(stretched.min(), stretched.max(), _POINTS_OF_CDF)
    below = ndtr((np.sinh(points)[:, None] - shape.skew * shocks) / np.sqrt(shocks)) @ weights
    return np.asarray(np.interp(stretched, points, ndtri(below.clip(1e-15, 1 - 1e-15))))

"""A part's mean and deviation under a model, given what a fit has already taken from the data.

A fitted model agrees with its data too well. Had it been fitted to a simulated frame, its mean of
each part would have followed that frame's pooled moments, and the pair's correlation. So that much
is taken out of each frame's parts, and only the rest is tested.
"""

from typing import NamedTuple

import numpy as np

from .._batches import row_dots
from .._types import Floats
from ..core.registry import NullMoments
from ..models.pooling import Matched

#: A fit at the end of its family cannot match the data. What it misses by more than this many
#: deviations is a departure, and must not be explained away.
_MOST_EXPLAINED = 2.6
#: Of a part that the fit used itself, only rounding is left. This share of its deviation hides it.
_LEAST_DEVIATION = 1e-3
_FEWEST_DEFINED = 0.8


class FittedMoments(NamedTuple):
    """The pooled moments that a fit matched."""

    #: Shape (moments, frames).
    in_frames: Floats
    in_data: Floats
    #: Shape (moments, parameters): how they move with the fit's parameters.
    steps: Floats

    @classmethod
    def of(cls, matched: Matched | None, in_frames: Floats, steps: Floats) -> "FittedMoments":
        """From both of the pool's moments. A fit may have matched only the correlations."""
        if matched is None:
            return cls(in_frames[:0], np.empty(0), steps[:0])
        used = list(matched.used)
        return cls(in_frames[used], matched.observed[used], steps[used])

    def of_pool_alone(self, matched: Matched | None) -> "FittedMoments":
        """With the data measured as the frames are, though a wide frame's fit used more pairs."""
        if matched is None:
            return self
        return self._replace(in_data=matched.observed_in_pool[list(matched.used)])


class Matching(NamedTuple):
    """What a fit matched: in the frames, on the last axis, and in the data."""

    moments: FittedMoments
    #: Shape (pairs, frames) and (pairs,).
    fisher_z: Floats
    fisher_z_in_data: Floats

    def without_moments(self) -> "Matching":
        in_frames, in_data, steps = self.moments
        return self._replace(moments=FittedMoments(in_frames[:0], in_data[:0], steps[:0, :0]))

    def of_pairs(self, pairs: slice) -> "Matching":
        return self._replace(
            fisher_z=self.fisher_z[pairs], fisher_z_in_data=self.fisher_z_in_data[pairs]
        )


class Conditioned(NamedTuple):
    #: Shape (pairs,).
    of_data: NullMoments
    #: Shape (pairs, frames). As the data have no say in their moments, no frame has in its own.
    of_frames: NullMoments


def condition(
    draws: Floats, steps: Floats, matching: Matching | None, least_share: float = _LEAST_DEVIATION
) -> Conditioned:
    """The moments of one part's draws (pairs, frames). A given model has matched nothing.

    ``steps`` (pairs, parameters) say how the part moves with the fit's parameters. No deviation
    is less than ``least_share`` of the draws' own.
    """
    npairs, nframes = draws.shape
    values = _filled(draws)
    least = least_share * values.std(axis=1) + 1e-9
    if matching is not None:
        values = values - _followed_by_fit(values, steps, matching.moments)
    mean = values.mean(axis=1)
    residuals = values - mean[:, None]
    df = nframes - 1
    leverage = np.full((npairs, nframes), 1 / nframes)
    leverage_of_data = np.full(npairs, 1 / nframes)

    if matching is not None:
        in_frames, in_data = _centred(_filled(matching.fisher_z), matching.fisher_z_in_data)
        spread = row_dots(in_frames, in_frames).clip(1e-18)
        slope = row_dots(residuals, in_frames) / spread
        mean += slope * in_data
        residuals -= slope[:, None] * in_frames
        df -= 1
        leverage += in_frames**2 / spread[:, None]
        leverage_of_data += in_data**2 / spread

    squares = row_dots(residuals, residuals)
    sd = np.sqrt(squares / df * (1 + leverage_of_data))
    # What each frame's residual and deviation would be, had it been left out.
    kept = (1 - leverage).clip(1e-9)
    left_out = residuals / kept
    variances = (squares[:, None] - residuals * left_out).clip(0) / (df - 1) / kept
    return Conditioned(
        of_data=NullMoments(mean, np.maximum(sd, least)),
        of_frames=NullMoments(draws - left_out, np.maximum(np.sqrt(variances), least[:, None])),
    )


def _followed_by_fit(values: Floats, steps: Floats, fitted: FittedMoments) -> Floats:
    """How far the model's mean would have moved in each frame, from where it is for the data.

    The slopes are the part's steps over the moments' steps. A plain regression over the frames
    gives flatter ones under heavy tails, and a test that rejects too often. It decides only where
    a parameter has no effect, as the skew has none in a Gaussian copula.
    """
    in_frames, in_data = _centred(fitted.in_frames, fitted.in_data)
    nframes = in_frames.shape[1]
    moments = in_frames @ in_frames.T / nframes + fitted.steps @ fitted.steps.T
    products = values @ in_frames.T / nframes + np.nan_to_num(steps) @ fitted.steps.T
    slopes = products @ np.linalg.pinv(moments, 1e-12) if moments.size else products
    return np.asarray(slopes @ (in_frames - in_data[:, None]))


def _centred(in_frames: Floats, in_data: Floats) -> tuple[Floats, Floats]:
    mean = in_frames.mean(axis=1)
    reach = _MOST_EXPLAINED * in_frames.std(axis=1)
    return in_frames - mean[:, None], (in_data - mean).clip(-reach, reach)


def _filled(draws: Floats) -> Floats:
    """A frame in which a pair is collinear has no value. If there are many, the pair has no law."""
    is_defined = np.isfinite(draws)
    if is_defined.all():
        return draws
    count = is_defined.sum(axis=1, keepdims=True)
    mean = np.where(is_defined, draws, 0).sum(axis=1, keepdims=True) / count.clip(1)
    filled = np.where(is_defined, draws, mean)
    return np.where(count >= _FEWEST_DEFINED * draws.shape[1], filled, np.nan)

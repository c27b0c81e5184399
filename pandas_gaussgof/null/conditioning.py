"""A part's mean and deviation under a model, given what a fit has already taken from the data.

A fitted model agrees with its data too well. So each part is regressed, over the simulated frames,
on all that the fit matched, and only what that leaves unexplained is tested.
"""

from typing import NamedTuple

import numpy as np

from .._batches import row_dots
from .._types import Floats
from ..core.registry import NullMoments

#: A fit at the end of its family cannot match the data. What it misses by more than this many
#: deviations is a departure, and must not be explained away.
_MOST_EXPLAINED = 2.6
#: Of a part that the fit used itself, only rounding is left. This share of its deviation hides it.
_LEAST_DEVIATION = 1e-3
_FEWEST_DEFINED = 0.8


class Regressors(NamedTuple):
    """Their values in the frames, on the last axis, and in the data."""

    #: Shape (regressors, frames) and (regressors,): the pooled moments, which all pairs share.
    shared: Floats
    shared_in_data: Floats
    #: Shape (pairs, frames) and (pairs,): Fisher's z of each pair's correlation.
    by_pair: Floats
    by_pair_in_data: Floats

    def of_pairs(self, pairs: slice) -> "Regressors":
        return self._replace(
            by_pair=self.by_pair[pairs], by_pair_in_data=self.by_pair_in_data[pairs]
        )


class Conditioned(NamedTuple):
    #: Shape (pairs,).
    of_data: NullMoments
    #: Shape (pairs, frames). As the data have no say in their moments, no frame has in its own.
    of_frames: NullMoments


class _Direction(NamedTuple):
    """A regressor, made orthogonal to those before it and of length one over the frames."""

    in_frames: Floats
    in_data: Floats


def condition(draws: Floats, regressors: Regressors | None) -> Conditioned:
    """The moments of one part's draws (pairs, frames). A given model has no regressors."""
    nframes = draws.shape[1]
    directions = _directions(regressors, nframes)
    residuals = _filled(draws)
    mean = np.zeros(len(draws))
    leverage = np.zeros((1, nframes))
    leverage_of_data = np.zeros(1)
    least = _LEAST_DEVIATION * residuals.std(axis=1) + 1e-9
    for direction in directions:
        coefficient = row_dots(residuals, direction.in_frames)
        residuals = residuals - coefficient[:, None] * direction.in_frames
        mean += coefficient * direction.in_data
        leverage = leverage + direction.in_frames**2
        leverage_of_data = leverage_of_data + direction.in_data**2

    df = nframes - len(directions)
    squares = row_dots(residuals, residuals)
    sd = np.sqrt(squares / df * (1 + leverage_of_data))
    # What each frame's residual and deviation would be, had it been left out of the regression.
    kept = (1 - leverage).clip(1e-9)
    left_out = residuals / kept
    variances = (squares[:, None] - residuals * left_out).clip(0) / (df - 1) / kept
    return Conditioned(
        of_data=NullMoments(mean, np.maximum(sd, least)),
        of_frames=NullMoments(draws - left_out, np.maximum(np.sqrt(variances), least[:, None])),
    )


def _filled(draws: Floats) -> Floats:
    """A frame in which a pair is collinear has no value. If there are many, the pair has no law."""
    is_defined = np.isfinite(draws)
    if is_defined.all():
        return draws
    count = is_defined.sum(axis=1, keepdims=True)
    mean = np.where(is_defined, draws, 0).sum(axis=1, keepdims=True) / count.clip(1)
    filled = np.where(is_defined, draws, mean)
    return np.where(count >= _FEWEST_DEFINED * draws.shape[1], filled, np.nan)


def _directions(regressors: Regressors | None, nframes: int) -> list[_Direction]:
    constant = np.full((1, nframes), nframes**-0.5)
    directions = [_Direction(constant, constant[:, 0])]
    if regressors is None:
        return directions
    for in_frames, in_data in zip(regressors.shared, regressors.shared_in_data, strict=True):
        directions.append(_next_direction(in_frames[None], np.array([in_data]), directions))
    by_pair = _filled(regressors.by_pair)
    directions.append(_next_direction(by_pair, regressors.by_pair_in_data, directions))
    return directions


def _next_direction(in_frames: Floats, in_data: Floats, earlier: list[_Direction]) -> _Direction:
    reach = _MOST_EXPLAINED * in_frames.std(axis=1)
    in_data = in_data.clip(in_frames.mean(axis=1) - reach, in_frames.mean(axis=1) + reach)
    for direction in earlier:
        coefficient = row_dots(in_frames, direction.in_frames)
        in_frames = in_frames - coefficient[:, None] * direction.in_frames
        in_data = in_data - coefficient * direction.in_data
    length = np.sqrt(row_dots(in_frames, in_frames))
    length = np.where(length < 1e-9, np.inf, length)
    return _Direction(in_frames / length[:, None], in_data / length)

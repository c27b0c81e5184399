"""The two moments that a fit matches, pooled over pairs, in the data and in simulated frames."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._options import Options
from .._tasks import FIXED_SEED, task_rng
from .._types import Floats, Ints
from ..core.observed import Observed
from ..measure import Stack

#: Mardia's kurtosis says what nu is, and the coskewness what the skew is.
MOMENT_TESTS = ("MK", "coskew")
#: These are about the pairs of 32 columns. More columns tell little more of a row's common shock.
MOST_PAIRS_SIMULATED = 500
#: A pair counts as no further than this from the middle one, in its own deviations.
_FARTHEST_Z = 4.0


def some_pairs(first: Ints, second: Ints, ncols: int) -> Ints:
    """The places of all the pairs if they are few; else of those among some columns at random."""
    turn = task_rng(FIXED_SEED).permutation(ncols)
    in_turn = np.argsort(np.maximum(turn[first], turn[second]), kind="stable")
    return np.sort(in_turn[:MOST_PAIRS_SIMULATED])


def turned_moments(observed: Observed, sign_of_x: Ints) -> Floats:
    """Shape (2, pairs): the moments that each pair has once its columns are turned by their signs.

    The pairs must have been measured with the product of those signs as their orientation.
    """
    kurtosis, coskew = observed.parts
    return np.array([kurtosis, sign_of_x * coskew / np.sqrt(observed.nobs.clip(1))])


class Weighting(NamedTuple):
    """The means and the precisions (2 moments, pairs) that some pairs have under one shape."""

    means: Floats
    precisions: Floats

    def take(self, pairs: Ints) -> "Weighting":
        return Weighting(self.means[:, pairs], self.precisions[:, pairs])

    def expected(self) -> Floats:
        return np.average(self.means, axis=1, weights=self.precisions)

    def pooled(self, moments: Floats) -> Floats:
        """Shape (..., 2), from (..., 2, pairs). A pair without a value does not count.

        One pair far from the rest, such as a pegged currency's, must not decide the fit.
        """
        zscores = (moments - self.means) * np.sqrt(self.precisions)
        is_known = np.isfinite(zscores)
        zscores = np.where(is_known, zscores, 0)
        middle = np.median(zscores, axis=-1, keepdims=True)
        zscores = zscores.clip(middle - _FARTHEST_Z, middle + _FARTHEST_Z)
        total = (is_known * zscores * np.sqrt(self.precisions)).sum(axis=-1)
        weight = (is_known * self.precisions).sum(axis=-1)
        return np.asarray(self.expected() + total / weight.clip(1e-300))


class Pool(NamedTuple):
    """Some pairs of a frame."""

    first: Ints
    second: Ints
    sign_of_x: Ints
    orientation: Ints
    weighting: Weighting

    def moments_in(self, frames: Stack, options: Options) -> Floats:
        """Shape (2 moments, frames)."""
        for_moments = replace(options, tests=MOMENT_TESTS)
        observed = frames.measure(self.first, self.second, for_moments, self.orientation)
        moments = turned_moments(observed, np.tile(self.sign_of_x, frames.nframes))
        return self.weighting.pooled(moments.reshape(2, frames.nframes, -1).swapaxes(0, 1)).T


class Matched(NamedTuple):
    """What a fit has used of its data, beside their correlations."""

    #: The data's normal scores (k, n), with their gaps. A test may be of fewer columns than these.
    scores: Floats
    labels: Sequence[Hashable]
    pool: Pool
    #: The two moments of all the data's pairs, as the pool would show them.
    observed: Floats
    #: Those of the pool's own pairs. They differ only in a wide frame.
    observed_in_pool: Floats
    #: The places of the moments that the fit used.
    used: Sequence[int]

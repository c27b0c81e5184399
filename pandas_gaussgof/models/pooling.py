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


def weighted_means(moments: Floats, weights: Floats) -> Floats:
    """Along the last axis, over the pairs that have a value."""
    counted = np.where(np.isnan(moments), 0, weights)
    return np.asarray(np.nansum(moments * counted, axis=-1) / counted.sum(axis=-1).clip(1e-300))


class Pool(NamedTuple):
    """Some pairs of a frame, and their weights (2 moments, pairs)."""

    first: Ints
    second: Ints
    sign_of_x: Ints
    orientation: Ints
    weights: Floats

    def moments_in(self, frames: Stack, options: Options) -> Floats:
        """Shape (2 moments, frames)."""
        for_moments = replace(options, tests=MOMENT_TESTS)
        observed = frames.measure(self.first, self.second, for_moments, self.orientation)
        moments = turned_moments(observed, np.tile(self.sign_of_x, frames.nframes))
        return weighted_means(moments.reshape(2, frames.nframes, -1), self.weights[:, None])


class Matched(NamedTuple):
    """What a fit has used of its data, beside their correlations."""

    #: The data's normal scores (k, n), with their gaps. A test may be of fewer columns than these.
    scores: Floats
    labels: Sequence[Hashable]
    pool: Pool
    #: The pool's two moments in the data.
    observed: Floats
    #: The places of the moments that the fit used.
    used: Sequence[int]

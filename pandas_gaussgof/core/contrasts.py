"""The 20/60/20 statistics of a batch of pairs."""

import numpy as np

from .._types import Floats
from .constants import ASYMMETRY_VARIANCE, BOTH_TAILS, TAILS_VARIANCE, Contrast
from .moments import third_moments
from .plane import PairBatch, unit_vectors


def _weigh(contrast: Contrast, regions: Floats) -> Floats:
    lower, middle, upper = contrast.weights
    total: Floats = lower * regions[0] + middle * regions[1] + upper * regions[2]
    return total


def _cosine(benchmark: Floats, direction: Floats) -> Floats:
    return np.asarray(benchmark[0] * direction[0] + benchmark[1] * direction[1])


def _sine(benchmark: Floats, direction: Floats) -> Floats:
    return np.asarray(benchmark[0] * direction[1] - benchmark[1] * direction[0])


def _covariance_contrast(
    pairs: PairBatch, left: Floats, right: Floats, benchmark: Floats, contrast: Contrast
) -> Floats:
    """The standardised contrast of two directions' covariances in the benchmark's regions."""
    numerator = _weigh(contrast, pairs.split(benchmark, equal_tails=False).between(left, right))
    # The paper's tau and eta, regrouped as squares in each column's angle to the benchmark.
    cos_left = _cosine(benchmark, left)
    cos_right = _cosine(benchmark, right)
    sin_left = _sine(benchmark, left)
    sin_right = _sine(benchmark, right)
    variance = (
        contrast.along * (cos_left * cos_right) ** 2
        + contrast.mixed * (cos_left * sin_right + sin_left * cos_right) ** 2
        + contrast.across * (sin_left * sin_right) ** 2
    )
    statistic: Floats = numerator * np.sqrt(pairs.nobs / variance)
    return statistic


def plain(pairs: PairBatch, contrast: Contrast) -> Floats:
    """The paper's T, L or R."""
    benchmark = pairs.weighted_sum(*pairs.loadings)
    return _covariance_contrast(pairs, pairs.x, pairs.y, benchmark, contrast)


def tilde(pairs: PairBatch, contrast: Contrast) -> Floats:
    """T, L or R of the standardised sum and difference of the columns."""
    total = pairs.weighted_sum(1, 1)
    difference = pairs.weighted_sum(1, -1)
    benchmark = unit_vectors(pairs.loadings[0] * total + pairs.loadings[1] * difference)
    return _covariance_contrast(pairs, total, difference, benchmark, contrast)


def tails(pairs: PairBatch) -> Floats:
    """The contrast of four projections' own variances, positive for heavy joint tails."""
    total = np.zeros(len(pairs.corr))
    for on_v, on_w in [(1, 0), (0, 1), (1, 1), (1, -1)]:
        direction = pairs.fixed_direction(on_v, on_w)
        variances = pairs.split(direction, equal_tails=True).between(direction, direction)
        total += _weigh(BOTH_TAILS, variances)
    return total * np.sqrt(pairs.nobs / TAILS_VARIANCE)


def asymmetry(pairs: PairBatch) -> Floats:
    """Lower against upper region on both diagonals, positive for a more dependent upper tail."""
    rising = pairs.split(pairs.fixed_direction(1, 1), equal_tails=True).vw
    falling = pairs.split(pairs.fixed_direction(1, -1), equal_tails=True).vw
    # Negating y swaps v and w, which keeps the first diagonal and reverses the second.
    total: Floats = rising[0] - rising[2] - pairs.sign * (falling[0] - falling[2])
    return total * np.sqrt(pairs.nobs / ASYMMETRY_VARIANCE)


def coskew(pairs: PairBatch) -> Floats:
    """The third moment of v and w^2, positive for a pair that is tighter at its upper end."""
    xxx, xxy, xyy, yyy = third_moments(pairs)
    # The sum of (x + y) (x - y)^2, with y negated where the trend falls.
    total = xxx - xyy + pairs.sign * (yyy - xxy)
    corr = pairs.sign * pairs.corr
    # v (w^2 - 1) has variance 2.
    statistic: Floats = -total / (np.sqrt(2 + 2 * corr) * (2 - 2 * corr) * np.sqrt(2 * pairs.nobs))
    return statistic

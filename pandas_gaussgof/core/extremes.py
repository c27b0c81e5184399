"""Joint extremes: how often both columns are in a tail, and how often a Gaussian copula expects."""

import numpy as np

from .._batches import group_by, pair_dots
from .._types import Floats, Ints
from .constants import TIE_TOLERANCE
from .pair_columns import Scored
from .regions import lowest_weights


def tail_rows(nobs: Ints, tail: float) -> Ints:
    """`rows_below` for each of several sizes."""
    return (nobs * tail * (1 + 4e-16)).astype(np.intp)


def with_extremes(scored: Scored, tail: float | None) -> Scored:
    """Mark each column's tails, if there are any. Rows tied at a cut count in part."""
    if tail is None:
        return scored
    weights = np.zeros((2, *scored.columns.shape))
    for same in group_by(scored.nobs):
        columns, count = (
            scored.columns[same, : scored.nobs[same[0]]],
            tail_rows(scored.nobs[same], tail)[0],
        )
        for own, signed in zip(weights, (columns, -columns), strict=True):
            own[same, : columns.shape[1]] = lowest_weights(signed, int(count), TIE_TOLERANCE)
    return scored._replace(extremes=weights)


def joint_counts(extremes: Floats, first: Ints, second: Ints, sign: Ints) -> Floats:
    """The rows (2, pairs) with x and ``sign * y`` both in their lowest, and highest, share."""
    ncols = extremes.shape[1]
    flat, flipped = extremes.reshape(2 * ncols, -1), ncols * (sign < 0)
    lower, upper = (first, second + flipped), (first + ncols, second + ncols - flipped)
    return np.array([pair_dots(flat, *lower), pair_dots(flat, *upper)])


def gaussian_share(share: Floats, corr: Floats) -> Floats:
    """The chance that both of two Gaussian columns are in their lowest ``share``."""
    from scipy.special import ndtri, owens_t

    both: Floats = share - 2 * owens_t(ndtri(share), np.sqrt((1 - corr) / (1 + corr)))
    return both


def tied_gaussian_share(x: Floats, y: Floats, count: int, corr: float) -> float:
    """`gaussian_share` for columns with these sorted scores, whose ties share the last places."""
    from scipy.special import ndtr, ndtri

    # Given x, the weight that y can expect is a sum of two normal probabilities.
    nobs, cut = len(x), y[count - 1]
    start, stop = np.searchsorted(y, cut, "left"), np.searchsorted(y, cut, "right")
    inside = (count - start) / (stop - start)
    weights = lowest_weights(x, count, 0.0)
    rows = np.flatnonzero(weights)
    given = corr * ndtri((rows[:, None] + (np.arange(4) + 0.5) / 4) / nobs)
    below = [ndtr((ndtri(edge / nobs) - given) / np.sqrt(1 - corr**2)) for edge in (start, stop)]
    return float(weights[rows] @ ((1 - inside) * below[0] + inside * below[1]).mean(axis=1) / nobs)


def jeffreys_bounds(count: Floats, nobs: Ints, alpha: float) -> Floats:
    """The Jeffreys interval (2, ...) for the expectation of a count of ``nobs`` rows."""
    from scipy.special import betaincinv

    # The quantiles are slow, and many pairs share a count.
    distinct, which = np.unique(count + 1j * nobs, return_inverse=True)
    hits, rows = distinct.real, distinct.imag
    bounds = rows * betaincinv(hits + 0.5, rows - hits + 0.5, [[alpha / 2], [1 - alpha / 2]])
    bounds[0] = np.minimum(bounds[0], hits)
    return np.asarray(bounds[:, which.reshape(count.shape)])

"""Joint extremes: how often both columns are in a tail, and how often a Gaussian copula expects."""

import numpy as np

from .._batches import group_by, pair_dots
from .._types import Floats, Ints
from .constants import TIE_TOLERANCE
from .pair_columns import PairColumns
from .regions import lowest_weights, rows_below


def tail_rows(nobs: Ints, tail: float) -> Ints:
    """`rows_below` for each of several sizes."""
    return (nobs * tail * (1 + 4e-16)).astype(np.intp)


def with_extremes(columns: PairColumns, tail: float | None) -> PairColumns:
    """Mark each column's tails, unless ``tail`` is None. Rows tied at a cut count in part."""
    if tail is None:
        return columns
    weights = np.zeros((2, *columns.values.shape))
    for same_length in group_by(columns.nobs):
        nobs = int(columns.nobs[same_length[0]])
        values = columns.values[same_length, :nobs]
        count = rows_below(nobs, tail)
        weights[0, same_length, :nobs] = lowest_weights(values, count, TIE_TOLERANCE)
        weights[1, same_length, :nobs] = lowest_weights(-values, count, TIE_TOLERANCE)
    return columns._replace(extremes=weights)


def joint_counts(extremes: Floats, first: Ints, second: Ints, sign: Ints) -> Floats:
    """The rows (2, pairs) with x and ``sign * y`` both in their lowest, and highest, share."""
    ncols = extremes.shape[1]
    # Column j's lower tail is row j of this, and its upper tail is row j + ncols.
    tails = extremes.reshape(2 * ncols, -1)
    lower_of_y = np.where(sign < 0, second + ncols, second)
    upper_of_y = np.where(sign < 0, second, second + ncols)
    both_low = pair_dots(tails, first, lower_of_y)
    both_high = pair_dots(tails, first + ncols, upper_of_y)
    return np.array([both_low, both_high])


def gaussian_share(share: Floats, corr: Floats) -> Floats:
    """The chance that both of two Gaussian columns are in their lowest ``share``."""
    from scipy.special import ndtri, owens_t

    both: Floats = share - 2 * owens_t(ndtri(share), np.sqrt((1 - corr) / (1 + corr)))
    return both


def tied_gaussian_share(x: Floats, y: Floats, count: int, corr: float) -> float:
    """`gaussian_share` for columns with these sorted scores, whose ties share the last places."""
    from scipy.special import ndtr, ndtri

    nobs = len(x)
    tie_start = np.searchsorted(y, y[count - 1], "left")
    tie_stop = np.searchsorted(y, y[count - 1], "right")
    share_of_tie = (count - tie_start) / (tie_stop - tie_start)

    x_weights = lowest_weights(x, count, 0.0)
    rows = np.flatnonzero(x_weights)
    # Given x, at four points within its row, y's expected weight is a sum of two probabilities.
    y_mean = corr * ndtri((rows[:, None] + (np.arange(4) + 0.5) / 4) / nobs)
    y_deviation = np.sqrt(1 - corr**2)
    below_tie = ndtr((ndtri(tie_start / nobs) - y_mean) / y_deviation)
    up_to_tie = ndtr((ndtri(tie_stop / nobs) - y_mean) / y_deviation)
    y_weights = (1 - share_of_tie) * below_tie + share_of_tie * up_to_tie
    return float(x_weights[rows] @ y_weights.mean(axis=1) / nobs)


def count_bounds(count: Floats, in_tail: Ints, nobs: Ints, alpha: float) -> Floats:
    """An interval (2, ...) for the expected ``count`` of rows that are in both columns' tails.

    It is Jeffreys' interval for a share of the rows ``in_tail``. Ranks fix the size of both tails,
    so that share varies less than a binomial one: as little as if there were more trials.
    """
    from scipy.special import betaincinv

    # The quantiles are slow, and many pairs share both numbers. One complex number holds the two.
    _, first_seen, inverse = np.unique(count + 1j * nobs, return_index=True, return_inverse=True)
    both = count.ravel()[first_seen]
    size = np.broadcast_to(in_tail, count.shape).ravel()[first_seen]
    rows = np.broadcast_to(nobs, count.shape).ravel()[first_seen]

    only_one = np.maximum(size - both, 0)
    neither = rows - 2 * size + both
    trials = size + both + both * only_one / np.maximum(neither, 1)
    hits = trials * both / np.maximum(size, 1)
    misses = trials * only_one / np.maximum(size, 1)
    bounds = size * betaincinv(hits + 0.5, misses + 0.5, [[alpha / 2], [1 - alpha / 2]])
    bounds[0] = np.minimum(bounds[0], both)
    bounds[1] = np.maximum(bounds[1], both)
    return np.asarray(bounds[:, inverse.reshape(count.shape)])

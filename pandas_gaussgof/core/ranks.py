"""Transforms of single columns: mid-ranks, normal scores and standardisation."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._batches import row_dots
from .._docstrings import documented
from .._types import Bools, Floats, Ints, Margins

_LONGEST_CACHED_LADDER = 20_000


class Ladder(NamedTuple):
    """The normal scores of n rows."""

    #: Those of all mid-ranks. A tie on the sorted places ``a:b`` takes rung ``a + b``.
    scores: Floats
    #: The running sums of the untied scores, from zero: n + 1 of them.
    sums: Floats
    #: The same for their squares.
    sums_of_squares: Floats

    @property
    def untied(self) -> Floats:
        return self.scores[1::2]


def _ladder(nobs: int) -> Ladder:
    from scipy.special import ndtri

    lower_half = ndtri(np.arange(1, nobs + 1) / (2 * nobs + 2))
    # Mirrored, so that negating a column negates its scores exactly.
    scores = np.concatenate([lower_half, [0.0], -lower_half[::-1]])
    from_zero = np.append(0.0, scores[1::2])
    rungs = Ladder(scores, np.cumsum(from_zero), np.cumsum(from_zero**2))
    for array in rungs:
        array.flags.writeable = False  # The cache hands the same arrays to every caller.
    return rungs


_cached_ladder = lru_cache(maxsize=128)(_ladder)


def ladder(nobs: int) -> Ladder:
    return _cached_ladder(nobs) if nobs <= _LONGEST_CACHED_LADDER else _ladder(nobs)


def stops_of_ties(is_new: Bools) -> Ints:
    """For each place of sorted columns (..., n), the first place that holds a higher value."""
    nobs = is_new.shape[-1]
    stop = np.where(np.roll(is_new, -1, axis=-1), np.arange(1, nobs + 1), nobs)
    return np.minimum.accumulate(stop[..., ::-1], axis=-1)[..., ::-1]


def tied_scores(is_new: Bools) -> Floats:
    """The scores of sorted columns (..., n), given the places where a new value begins."""
    nobs = is_new.shape[-1]
    start = np.maximum.accumulate(np.where(is_new, np.arange(nobs), 0), axis=-1)
    return ladder(nobs).scores.take(start + stops_of_ties(is_new))


def new_values(ordered: np.ndarray) -> Bools:
    """Where a sorted column moves on to another value."""
    is_new = np.ones(ordered.shape, dtype=bool)
    np.not_equal(ordered[..., 1:], ordered[..., :-1], out=is_new[..., 1:])
    return is_new


def unsort(ordered: np.ndarray, order: Ints) -> np.ndarray:
    """Undo ``take_along_axis(values, order, axis=-1)``."""
    values = np.empty(order.shape, dtype=ordered.dtype)
    # One flat index is two to four times as fast as ``put_along_axis``.
    first_cells = order.shape[-1] * np.arange(math.prod(order.shape[:-1]))
    cells = order + first_cells.reshape(*order.shape[:-1], 1)
    values.ravel()[cells.ravel()] = np.broadcast_to(ordered, order.shape).ravel()
    return values


def _bits_of(values: Floats) -> Ints:
    return values.view(f"i{values.itemsize}")


def tag_with_positions(values: Floats, positions: Ints) -> int:
    """Write positions into the values' last bits, and return the mask of those bits.

    Sorting or partitioning tagged values is twice as fast as ``argsort``. It reorders only values
    that agree to about ten digits, or to three in single precision.
    """
    mask = (1 << (positions.size - 1).bit_length()) - 1
    bits = _bits_of(values)
    bits &= ~mask
    bits |= positions.astype(bits.dtype, copy=False)
    return mask


def sorting_order(draws: Floats) -> Ints:
    """``argsort`` along the last axis for random draws, which it overwrites."""
    mask = tag_with_positions(draws, np.arange(draws.shape[-1]))
    draws.sort(axis=-1)
    bits = _bits_of(draws)
    bits &= mask
    return bits.astype(np.intp, copy=False)


def _settle_near_ties(columns: Floats, order: Ints, is_new: Bools) -> None:
    """Correct, in place, the few neighbours whose values differ only in the tagged bits."""
    next_is_new = np.roll(is_new, -1, axis=1)
    column, place = np.nonzero(~(is_new & next_is_new))
    values = columns[column, order[column, place]]
    out_of_order = (values[1:] < values[:-1]) & (column[1:] == column[:-1])
    if out_of_order.any():
        exact = np.lexsort([values, column])
        order[column, place] = order[column, place[exact]]
        values = values[exact]
    is_new[column, place] |= new_values(values)


@dataclass(frozen=True)
class Ranking:
    """How each of the columns (k, n) sorts."""

    #: The rows from the lowest value to the highest, with the gaps last.
    order: Ints
    #: The sorted places at which a new value begins. Each gap counts as one.
    is_new: Bools
    #: The number of values in each column.
    counts: Ints

    @classmethod
    def of(cls, columns: Floats) -> "Ranking":
        places = np.arange(columns.shape[1])
        missing = np.isnan(columns)
        counts = len(places) - missing.sum(axis=1)

        keys = np.add(columns, 0.0, order="C")  # A copy in which -0.0 has become 0.0.
        keys[missing] = np.finfo(float).max
        mask = tag_with_positions(keys, places)
        keys.sort(axis=1)
        bits = keys.view(np.int64)
        order = (bits & mask).astype(np.intp, copy=False)

        bits |= mask  # Without their tags, equal values compare as equal.
        is_new = new_values(bits) | (places >= counts[:, None])
        if not is_new.all():
            _settle_near_ties(columns, order, is_new)
        return cls(order, is_new, counts)

    def take(self, columns: Bools) -> "Ranking":
        return Ranking(self.order[columns], self.is_new[columns], self.counts[columns])

    @cached_property
    def tied(self) -> Bools:
        """Which columns have any tie."""
        return ~np.asarray(self.is_new.all(axis=1))

    @cached_property
    def distinct(self) -> Ints:
        """The number of different values in each column."""
        gaps = self.is_new.shape[1] - self.counts
        return np.asarray(self.is_new.sum(axis=1) - gaps)

    @cached_property
    def levels(self) -> Ints:
        """Each row's place among its column's distinct values."""
        return unsort(np.cumsum(self.is_new, axis=1) - 1, self.order)

    @property
    def highest_ranks(self) -> Ints:
        """From 1. Each row of a tie takes the tie's last rank."""
        return unsort(stops_of_ties(self.is_new), self.order)

    @cached_property
    def scores(self) -> Floats:
        """Normal scores. A NaN stays NaN and takes no rank."""
        sorted_scores = np.full(self.order.shape, np.nan)
        for count in np.unique(self.counts).tolist():
            untied = (self.counts == count) & ~self.tied
            tied = (self.counts == count) & self.tied
            sorted_scores[untied, :count] = ladder(count).untied
            if tied.any():
                sorted_scores[tied, :count] = tied_scores(self.is_new[tied, :count])
        return unsort(sorted_scores, self.order)


def column_scores(columns: Floats) -> Floats:
    """Normal scores along the last axis."""
    flat = columns.reshape(math.prod(columns.shape[:-1]), columns.shape[-1])
    return Ranking.of(flat).scores.reshape(columns.shape)


@documented
def normal_scores(data: ArrayLike) -> Floats:
    """Replace each column by its normal scores, ``Phi^-1(rank / (n + 1))``.

    Parameters
    ----------
    data : array_like, shape (..., n, k) or (n,)
        Rows are observations. Ties get mid-ranks. A NaN stays NaN and does not count in ``n``.

    Returns
    -------
    ndarray
        The same shape as ``data``.

    Raises
    ------
    ValueError
        If a value is infinite.

    See Also
    --------
    pandas_gaussgof.normal_scores : The same for a frame.

    Examples
    --------
    >>> gg.core.normal_scores([30.0, 10.0, 20.0]).round(3).tolist()
    [0.674, -0.674, 0.0]
    """
    values = np.asarray(data, dtype=float)
    if np.isinf(values).any():
        raise ValueError(
            "data must not hold infinite values. Correct them, or mark them as gaps with "
            "np.where(np.isinf(data), np.nan, data)."
        )
    if values.ndim == 1:
        return column_scores(values)
    return column_scores(values.swapaxes(-1, -2)).swapaxes(-1, -2)


class Standardized(NamedTuple):
    columns: Floats
    #: The standard deviations, with divisor n, that the columns had.
    scales: Floats


def standardize(columns: Floats) -> Standardized:
    """Centre and scale along the last axis.

    A constant column, found by comparing values, becomes zeros with a deviation of zero.
    """
    low = columns.min(axis=-1, keepdims=True)
    high = columns.max(axis=-1, keepdims=True)
    # A power of two rescales exactly and keeps squares of 1e-200 or 1e200 in range.
    _, exponent = np.frexp(np.maximum(-low, high))
    unit = np.ldexp(1.0, exponent - 1)
    centred = np.divide(columns, unit, order="C")
    centred -= centred.mean(axis=-1, keepdims=True)
    # The second pass removes what rounding left of a large offset.
    centred -= centred.mean(axis=-1, keepdims=True)
    spread = np.sqrt(row_dots(centred, centred) / columns.shape[-1])[..., None]
    spread[low == high] = 0.0
    centred *= np.divide(1.0, spread, out=np.zeros_like(spread), where=spread > 0)
    return Standardized(centred, (spread * unit)[..., 0])


def transformed(columns: Floats, margins: Margins) -> Floats:
    """Complete columns after the margins' transform. Uniform ones are already normal."""
    if margins == "standardize":
        return standardize(columns).columns
    if margins == "ranks":
        return column_scores(columns)
    return columns

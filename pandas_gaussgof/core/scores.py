"""Transforms of single columns: mid-ranks, normal scores and standardisation."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._types import Bools, Floats, Ints

_LARGEST_KEY = np.iinfo(np.int64).max


@lru_cache(maxsize=256)
def _small_score_ladder(nobs: int) -> Floats:
    return _score_ladder(nobs)


def _score_ladder(nobs: int) -> Floats:
    from scipy.special import ndtri

    lower_half = ndtri(np.arange(1, nobs + 1) / (2 * nobs + 2))
    # Mirrored, so that negating a column negates its scores exactly.
    ladder = np.concatenate([lower_half, [0.0], -lower_half[::-1]])
    ladder.flags.writeable = False
    return ladder


def score_ladder(nobs: int) -> Floats:
    """The scores of all mid-ranks. A tie on sorted places ``a:b`` takes entry ``a + b``."""
    return _small_score_ladder(nobs) if nobs <= 20_000 else _score_ladder(nobs)


def untied_scores(nobs: int) -> Floats:
    """The sorted normal scores of a column without ties."""
    return score_ladder(nobs)[1::2]


def tie_bounds(is_new: Bools) -> tuple[Ints, Ints]:
    """Each sorted place's tie as ``start, stop``, given where a new value begins."""
    nobs = is_new.shape[-1]
    places = np.arange(nobs)
    start = np.maximum.accumulate(np.where(is_new, places, 0), axis=-1)
    stop = np.where(np.roll(is_new, -1, axis=-1), places + 1, nobs)
    return start, np.minimum.accumulate(stop[..., ::-1], axis=-1)[..., ::-1]


def new_values(ordered: np.ndarray) -> Bools:
    """Where a sorted column moves on to another value."""
    is_new = np.ones(ordered.shape, dtype=bool)
    np.not_equal(ordered[..., 1:], ordered[..., :-1], out=is_new[..., 1:])
    return is_new


def unsort(ordered: np.ndarray, order: Ints) -> np.ndarray:
    """Undo ``take_along_axis(values, order, axis=-1)``."""
    values = np.empty(order.shape, dtype=ordered.dtype)
    np.put_along_axis(values, order, ordered, axis=-1)
    return values


class Ranking(NamedTuple):
    """The order of columns (k, n), with NaN last, and the sorted places where a value is new."""

    order: Ints
    is_new: Bools
    counts: Ints

    @classmethod
    def of(cls, columns: Floats) -> "Ranking":
        # A plain sort of keys that carry their position in their last bits is quicker than argsort,
        # and far kinder to the cache. The few keys that differ only there are then put right.
        nobs, missing = columns.shape[1], np.isnan(columns)
        mask = (1 << nobs.bit_length()) - 1
        keys = np.add(columns, 0.0, order="C").view(np.int64)
        keys ^= (keys >> 63) & _LARGEST_KEY
        keys[missing] = _LARGEST_KEY
        keys &= ~mask
        keys |= np.arange(nobs)
        keys.sort(axis=1)
        order = (keys & mask).astype(np.intp, copy=False)
        keys |= mask
        is_new = new_values(keys) | (keys == _LARGEST_KEY)
        if not is_new.all():
            column, place = np.nonzero(~(is_new & np.roll(is_new, -1, axis=1)))
            values = columns[column, order[column, place]]
            if ((values[1:] < values[:-1]) & (column[1:] == column[:-1])).any():
                exact = np.lexsort([values, column])
                order[column, place], values = order[column, place[exact]], values[exact]
            is_new[column, place] |= new_values(values)
        return cls(order, is_new, nobs - missing.sum(axis=1))

    @property
    def tied(self) -> Bools:
        """Which columns have any tie."""
        return ~np.asarray(self.is_new.all(axis=1))

    def scores(self) -> Floats:
        """Normal scores. A NaN stays NaN and takes no rank."""
        scores, tied = np.full(self.order.shape, np.nan), self.tied
        for count in np.unique(self.counts).tolist():
            same, ladder = self.counts == count, score_ladder(count)
            scores[same & ~tied, :count] = ladder[1::2]
            if (same := same & tied).any():
                scores[same, :count] = ladder[np.add(*tie_bounds(self.is_new[same, :count]))]
        return unsort(scores, self.order)


def column_scores(columns: Floats) -> Floats:
    """Normal scores along the last axis."""
    flat = columns.reshape(math.prod(columns.shape[:-1]), columns.shape[-1])
    return Ranking.of(flat).scores().reshape(columns.shape)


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

    Examples
    --------
    >>> normal_scores([30.0, 10.0, 20.0]).round(3).tolist()
    [0.674, -0.674, 0.0]
    """
    values = np.asarray(data, dtype=float)
    if values.ndim == 1:
        return column_scores(values)
    return column_scores(values.swapaxes(-1, -2)).swapaxes(-1, -2)


def row_dots(left: Floats, right: Floats) -> Floats:
    """Inner products along the last axis."""
    dots: Floats = np.einsum("...i,...i->...", left, right)
    return dots


def standardize(columns: Floats) -> tuple[Floats, Floats]:
    """Centre and scale along the last axis; also return the standard deviations (divisor n).

    A constant column, found by comparing values, becomes zeros with a deviation of zero.
    """
    low, high = columns.min(axis=-1, keepdims=True), columns.max(axis=-1, keepdims=True)
    # A power of two rescales exactly and keeps squares of 1e-200 or 1e200 in range.
    unit = np.ldexp(1.0, np.frexp(np.maximum(-low, high))[1] - 1)
    centred = np.divide(columns, unit, order="C")
    centred -= centred.mean(axis=-1, keepdims=True)
    # The second pass removes what rounding left of a large offset.
    centred -= centred.mean(axis=-1, keepdims=True)
    spread = np.sqrt(row_dots(centred, centred) / columns.shape[-1])[..., None]
    spread[low == high] = 0.0
    centred *= np.divide(1.0, spread, out=np.zeros_like(spread), where=spread > 0)
    return centred, (spread * unit)[..., 0]

"""Finding the zeros that closed days and stale prices leave in columns (k, n) of changes."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._notes import Note, note_about
from .._types import Bools, Floats, Ints

#: The chance at which rows of zeros are put down to closed days.
_FALSE_CLOSURE = 1e-4
_ZERO_ROWS_PER_NEARLY_ZERO = 3
_NEGLIGIBLE = 1e-6
#: These two are in the units of `_ZeroCounts.elsewhere`.
_HARDLY_ANY_ELSEWHERE = 0.05
_FEW_ELSEWHERE = 0.5
_COLUMNS_COMPARED = 12
_WEDNESDAY = 2
_SUNDAY = 6
_FEWEST_WEEKS = 15


class Runs(NamedTuple):
    """Each run of True in some columns of flags."""

    column: Ints
    start: Ints
    length: Ints


def runs_in(flags: Bools) -> Runs:
    padded = np.zeros((len(flags), flags.shape[1] + 2), dtype=bool)
    padded[:, 1:-1] = flags
    flat = padded.ravel()
    edges = np.flatnonzero(flat[1:] != flat[:-1])
    column, start = np.divmod(edges[::2], padded.shape[1])
    return Runs(column, start, edges[1::2] - edges[::2])


def longest_runs(flags: Bools) -> Ints:
    """The length of each column's longest run of True, if that is at least 3."""
    # Shorter runs are many, so only those of three in a row are listed.
    runs = runs_in(flags[:, 2:] & flags[:, 1:-1] & flags[:, :-2])
    longest = np.zeros(len(flags), dtype=np.intp)
    np.maximum.at(longest, runs.column, runs.length + 2)
    return longest


def closed_rows(changes: Floats) -> Bools:
    """The rows that are zero in every column that they have, unless chance explains them."""
    is_zero = changes == 0
    present = ~np.isnan(changes)
    all_zero = np.asarray((is_zero == present).all(axis=0))
    if not all_zero.any():
        return all_zero
    has_two_columns = present.sum(axis=0) > 1
    all_zero &= has_two_columns
    if not all_zero.any():
        return all_zero

    zeros = is_zero.sum(axis=1)
    nearly_zero = has_two_columns & _rows_of_smallest_moves(changes, zeros) & ~all_zero
    zero_shares = zeros / np.maximum(present.sum(axis=1), 1)
    counts = _ZeroCounts(
        nrows=len(all_zero),
        all_zero=int(all_zero.sum()),
        nearly_zero=int(nearly_zero.sum()),
        by_column=zeros[zeros > 0],
        shares=zero_shares[zeros > 0],
    )
    if _outnumber_nearly_zero_rows(counts) or _are_no_coincidence(counts):
        return all_zero
    return np.zeros_like(all_zero)


class _ZeroCounts(NamedTuple):
    nrows: int
    #: The rows of zeros, and the other rows in which every column has one of its smallest moves.
    all_zero: int
    nearly_zero: int
    #: The number and the share of zeros in each column that has any.
    by_column: Ints
    shares: Floats

    @property
    def elsewhere(self) -> Floats:
        """For each of the rows of zeros, how many more zeros a column has in other rows."""
        return self.by_column / self.all_zero - 1


def _outnumber_nearly_zero_rows(counts: _ZeroCounts) -> bool:
    """However correlated the columns, chance makes rows of the next smallest moves as common."""
    from scipy.special import bdtrc

    # Beyond half zeros there are too few other rows to compare with.
    if counts.shares.min() > 0.5 and counts.elsewhere.min() > _HARDLY_ANY_ELSEWHERE:
        return False
    chance = bdtrc(counts.all_zero - 1, counts.all_zero + counts.nearly_zero, 0.5)
    return bool(chance < _FALSE_CLOSURE)


def _are_no_coincidence(counts: _ZeroCounts) -> bool:
    """Rows too few for that comparison still count if their columns seldom rest otherwise."""
    if counts.all_zero < _ZERO_ROWS_PER_NEARLY_ZERO * counts.nearly_zero:
        return False
    two_columns_seldom_rest = (counts.elsewhere < _FEW_ELSEWHERE).sum() > 1
    expected_if_independent = counts.shares.prod() * counts.nrows
    return bool(two_columns_seldom_rest or expected_if_independent < _NEGLIGIBLE * counts.all_zero)


def _rows_of_smallest_moves(changes: Floats, zeros: Ints) -> Bools:
    """The rows in which each column has one of its zeros, or of as many next smallest moves."""
    all_small = np.ones(changes.shape[1], dtype=bool)
    for place, column in enumerate(changes[:_COLUMNS_COMPARED]):
        sizes = np.sort(np.abs(column[~np.isnan(column)]))
        if sizes.size:
            largest_small = sizes[min(2 * zeros[place], sizes.size - 1)]
            all_small &= ~(np.abs(column) > largest_small)
    return all_small


def filled_weekends(changes: Floats, dates: pd.DatetimeIndex) -> Bools:
    """The columns whose Sundays all but repeat their Saturdays, as their other days do not."""
    weekdays = np.asarray(dates.day_of_week)
    on_sundays = _mean_step_from_the_day_before(changes, weekdays, _SUNDAY)
    if np.isnan(on_sundays).all():
        return np.zeros(len(changes), dtype=bool)
    return on_sundays < 0.15 * _mean_step_from_the_day_before(changes, weekdays, _WEDNESDAY)


def _mean_step_from_the_day_before(changes: Floats, weekdays: Floats, weekday: int) -> Floats:
    days_before = np.flatnonzero((weekdays[1:] == weekday) & (weekdays[:-1] == weekday - 1))
    steps = np.abs(changes[:, days_before + 1] - changes[:, days_before])
    weeks = np.isfinite(steps).sum(axis=1)
    return np.where(weeks >= _FEWEST_WEEKS, np.nansum(steps, axis=1) / np.maximum(weeks, 1), np.nan)


def filled_weekends_note(labels: Sequence[Hashable]) -> Note:
    return note_about(
        labels,
        "The weekends of {} look carried forward or interpolated, which makes the tests reject. "
        "Keep only the weekdays' prices, and take returns of those.",
    )

"""Finding the zeros that closed days and stale prices leave in columns (k, n) of changes."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._types import Bools, Floats, Ints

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
    """The rows that are zero in every column that they have, unless chance explains them.

    However correlated the columns, rows of the next smallest moves are at least as common as
    rows of zeros. So those are the yardstick.
    """
    from scipy.special import bdtrc

    is_zero = changes == 0
    present = ~np.isnan(changes)
    all_zero = np.asarray((is_zero == present).all(axis=0))
    all_zero[all_zero] = present[:, all_zero].sum(axis=0) > 1
    n_all_zero = int(all_zero.sum())
    if not n_all_zero:
        return all_zero

    zeros = is_zero.sum(axis=1)
    all_small = (present.sum(axis=0) > 1) & _rows_of_smallest_moves(changes, zeros)
    n_nearly_zero = int((all_small & ~all_zero).sum())
    zero_shares = (zeros / np.maximum(present.sum(axis=1), 1))[zeros > 0]
    # For each of the rows of zeros, how many more zeros a column has elsewhere.
    zeros_elsewhere = zeros[zeros > 0] / n_all_zero - 1

    # Beyond half zeros there are too few other rows to serve as a yardstick.
    has_yardstick = zero_shares.min() <= 0.5 or zeros_elsewhere.min() <= 0.05
    if has_yardstick and bdtrc(n_all_zero - 1, n_all_zero + n_nearly_zero, 0.5) < 1e-4:
        return all_zero
    seldom_rest_otherwise = (zeros_elsewhere < 0.5).sum() > 1
    too_many_to_rest_by_chance = zero_shares.prod() * len(all_zero) < 1e-6 * n_all_zero
    if (seldom_rest_otherwise or too_many_to_rest_by_chance) and 3 * n_nearly_zero <= n_all_zero:
        return all_zero
    return np.zeros_like(all_zero)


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

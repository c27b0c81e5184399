"""Removing what is no trade: the rows of closed days, and the returns of stale prices."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from .._types import Bools, Floats, Ints
from ..inputs.closed_days import closed_rows, runs_in
from ..inputs.columns import Columns
from .facts import BlankedStale, DroppedCarriedRows, Occurrences, SkippedEmptyRows
from .record import PriceLog


def without_closed_days(prices: Columns, log: PriceLog) -> Columns:
    """Drop the rows that are empty, or only carried forward, in every column."""
    empty = np.asarray(np.isnan(prices.values).all(axis=0))
    if empty.any():
        log.harmless.append(SkippedEmptyRows(int(empty.sum())))
        prices = prices.take_rows(~empty)
    if len(prices.index) < 2:
        raise ValueError(f"At least 2 rows with prices must be given; got {len(prices.index)}.")

    carried = _carried_forward(prices)
    if carried.any():
        first_row = prices.index[int(carried.argmax())]
        log.losses.append(DroppedCarriedRows(int(carried.sum()), first_row))
        prices = prices.take_rows(~carried)
    return prices


def latest_rows(values: Floats) -> Ints:
    """For each cell, the row of its column's latest price; 0 before the first."""
    rows_with_prices = np.where(np.isnan(values), 0, np.arange(values.shape[1]))
    return np.maximum.accumulate(rows_with_prices, axis=1)


def _carried_forward(prices: Columns) -> Bools:
    """The rows that only repeat the last prices, unless chance explains them."""
    values = prices.values
    present = ~np.isnan(values)
    latest_row = latest_rows(values)
    steps = np.full(values.shape, np.nan)
    steps[:, 1:] = values[:, 1:] - np.take_along_axis(values, latest_row[:, :-1], axis=1)

    carried = np.zeros(values.shape[1], dtype=bool)
    if prices.dates is not None:
        unchanged = np.asarray(((steps == 0) == present).all(axis=0))
        weekdays = prices.dates.day_of_week.to_numpy(np.intp)
        carried = unchanged & _closed_weekdays(weekdays, unchanged)[weekdays]
    carried[~carried] = closed_rows(steps[:, ~carried])
    return carried


def _closed_weekdays(weekdays: Ints, unchanged: Bools) -> Bools:
    """A day of the week on which nothing ever moves is closed, however few the columns."""
    days = np.bincount(weekdays[1:], minlength=7)
    days_at_rest = np.bincount(weekdays, weights=unchanged, minlength=7)
    closed = (days_at_rest >= 0.9 * days) & (days_at_rest >= 4)
    other_days_move = days_at_rest[~closed].sum() < 0.7 * days[~closed].sum()
    if closed.sum() <= 3 and other_days_move:
        return np.asarray(closed)
    return np.zeros(7, dtype=bool)


def with_stale_blanked(
    changes: Floats, prices: Columns, shortest_run: int, log: PriceLog
) -> Floats:
    """NaN in place of each long run of zero returns, and of the catch-up after it."""
    runs = runs_in(changes == 0)
    is_long = runs.length >= shortest_run
    if not is_long.any():
        return changes
    stale = np.zeros(changes.shape, dtype=bool)
    for run in np.flatnonzero(is_long):
        start = runs.start[run]
        stale[runs.column[run], start : start + runs.length[run] + 1] = True
    stale &= ~np.isnan(changes)

    blanked = occurrences_by_column(stale, prices, prices.index[1:])
    log.losses.append(BlankedStale(shortest_run, blanked))
    return np.where(stale, np.nan, changes)


def occurrences_by_column(
    marked: Bools, prices: Columns, row_labels: "pd.Index[Any]"
) -> dict[Hashable, Occurrences]:
    """For the columns that have any marked cell."""
    by_label = {}
    for place in np.flatnonzero(marked.any(axis=1)).tolist():
        first_row = row_labels[int(marked[place].argmax())]
        by_label[prices.label(place)] = Occurrences(int(marked[place].sum()), first_row)
    return by_label

"""Removing what is no trade: the rows of closed days, and the returns of stale prices."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from .._errors import counted
from .._notes import note_about
from .._types import Bools, Floats, Ints
from ..display.names import row_text
from ..inputs.closed_days import closed_rows, runs_in
from ..inputs.columns import Columns
from .record import PriceLog


def without_closed_days(prices: Columns, log: PriceLog) -> Columns:
    """Drop the rows that are empty, or only carried forward, in every column."""
    empty = np.asarray(np.isnan(prices.values).all(axis=0))
    if empty.any():
        log.harmless.append(f"Skipped {counted(int(empty.sum()), 'row')} with no price at all.")
        prices = prices.take_rows(~empty)
    if len(prices.index) < 2:
        raise ValueError(f"At least 2 rows with prices must be given; got {len(prices.index)}.")

    carried = _carried_forward(prices)
    if carried.any():
        first_row = prices.index[int(carried.argmax())]
        log.losses.append(
            f"Dropped {counted(int(carried.sum()), 'row')} in which every price was carried "
            f"forward, as on weekends and holidays, the first on {row_text(first_row)}."
        )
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

    blanked = count_and_date(stale, prices, prices.index[1:], "return")
    log.losses.append(
        note_about(
            blanked,
            f"Blanked the returns of {shortest_run} or more unchanged prices in a row, and the "
            "catch-up after them, in {}; stale=None keeps them.",
        )
    )
    return np.where(stale, np.nan, changes)


def count_and_date(
    marked: Bools, prices: Columns, row_labels: "pd.Index[Any]", noun: str
) -> dict[Hashable, str]:
    """For each column that has a marked cell, such as "2 jumps, the first on 2020-03-09"."""
    by_label = {}
    for place in np.flatnonzero(marked.any(axis=1)).tolist():
        count = counted(int(marked[place].sum()), noun)
        first_row = row_text(row_labels[int(marked[place].argmax())])
        by_label[prices.label(place)] = f"{count}, the first on {first_row}"
    return by_label

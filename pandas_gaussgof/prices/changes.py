"""From prices (k, n) to their changes, and the faults that show in those."""

from typing import Literal

import numpy as np

from .._types import Bools, Floats, Ints
from ..inputs.closed_days import closed_rows, run_edges

Kind = Literal["log", "simple", "diff"]

#: A two-for-one split moves the log price by 0.69, and a three-for-two split by 0.405.
_SPIKE, _SMALL_SPLIT = 0.6, float(np.log(1.5))


def changes(prices: Floats, kind: Kind) -> Floats:
    """From each row to the next, so NaN on both sides of a gap."""
    if kind == "simple":
        return prices[:, 1:] / prices[:, :-1] - 1
    # The log of the ratio gives equal moves equal returns, where a difference of logs need not.
    if kind == "log":
        return np.log(prices[:, 1:] / prices[:, :-1])
    steps = np.diff(prices, axis=1)
    # 1.23 - 1.22 and 4.23 - 4.22 differ in their last bits, which would hide the tie. So a column
    # of short decimals is put back on its grid.
    largest = np.fmax.reduce(np.abs(prices), axis=1, keepdims=True, initial=1e-200)
    unit = 10.0 ** (12 - np.ceil(np.log10(largest)))
    rounded = np.rint(steps * unit) / unit
    off_grid = (np.abs(rounded - steps) > 8 * np.spacing(largest)).any(axis=1, keepdims=True)
    return np.where(off_grid, steps, rounded)


def carried_forward(prices: Floats, weekdays: Ints | None) -> Bools:
    """The rows that only repeat the last prices, unless chance explains them."""
    present, rows = ~np.isnan(prices), np.arange(prices.shape[1])
    last = np.maximum.accumulate(np.where(present, rows, 0), axis=1)
    steps = np.full(prices.shape, np.nan)
    steps[:, 1:] = prices[:, 1:] - np.take_along_axis(prices, last[:, :-1], axis=1)
    unchanged = np.asarray(((steps == 0) == present).all(axis=0))
    carried = np.zeros(len(rows), dtype=bool)
    if weekdays is not None:
        # A day of the week on which nothing ever moves is closed, however few the columns.
        days, rests = np.bincount(weekdays[1:], minlength=7), np.bincount(weekdays, unchanged, 7)
        closed = (rests >= 0.9 * days) & (rests >= 4)
        if 0 < closed.sum() <= 3 and rests[~closed].sum() < 0.7 * days[~closed].sum():
            carried = unchanged & closed[weekdays]
    carried[~carried] = closed_rows(steps[:, ~carried])
    return carried


def stale_cells(moves: Floats, least: int) -> Bools:
    """The runs of at least this many zero returns, each with the catch-up after it."""
    column, start, length = run_edges(moves == 0)
    long, marks = length >= least, np.zeros((len(moves), moves.shape[1] + 2), dtype=np.intp)
    np.add.at(marks, (column[long], start[long]), 1)
    np.add.at(marks, (column[long], (start + length + 1)[long]), -1)
    return np.asarray((marks.cumsum(axis=1)[:, :-2] > 0) & ~np.isnan(moves))


def spikes(prices: Floats, kind: Kind) -> Bools:
    """The prices that jump from the last one as a change of unit, or a split, would make them."""
    found = np.zeros(prices.shape, dtype=bool)
    for column, flags in zip(prices, found, strict=True):
        rows = np.flatnonzero(~np.isnan(column))
        moves = np.diff(column[rows] if kind == "diff" else np.log(column[rows]))
        sizes = np.abs(moves)
        if np.count_nonzero(sizes) < 5:
            continue
        usual = np.quantile(sizes[sizes > 0], 0.7) * np.sqrt(np.diff(rows))
        if kind == "diff":
            level = np.median(np.abs(column[rows]))
            undone = np.abs(moves + np.append(moves[1:], np.inf)) < 0.2 * sizes
            flags[rows[1:]] = (sizes > 30 * usual) & (sizes > np.where(undone, 0.3, 3) * level)
        else:
            is_split = (np.abs(sizes - _SMALL_SPLIT) < 3 * usual) & (sizes > 30 * usual)
            flags[rows[1:]] = ((sizes > _SPIKE) & (sizes > 8 * usual)) | (is_split & (moves < 0))
    return found

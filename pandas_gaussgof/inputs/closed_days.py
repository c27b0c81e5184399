"""Finding the zeros that closed days and stale prices leave in columns (k, n) of changes."""

import numpy as np

from .._types import Bools, Floats, Ints
from .stray_values import _COLUMNS_COMPARED


def run_edges(flags: Bools) -> tuple[Ints, Ints, Ints]:
    """Each run of True along the last axis: its column, its first place and its length."""
    padded = np.zeros((len(flags), flags.shape[1] + 2), dtype=bool)
    padded[:, 1:-1] = flags
    flat = padded.ravel()
    edges = np.flatnonzero(flat[1:] != flat[:-1])
    column, start = np.divmod(edges[::2], padded.shape[1])
    return column, start, edges[1::2] - edges[::2]


def longest_runs(flags: Bools) -> Ints:
    """The length of each column's longest run of True, if that is at least 3."""
    column, _, length = run_edges(flags[:, 2:] & flags[:, 1:-1] & flags[:, :-2])
    longest = np.zeros(len(flags), dtype=np.intp)
    np.maximum.at(longest, column, length + 2)
    return longest


def closed_rows(changes: Floats) -> Bools:
    """The rows that are zero in every column that they have, unless chance explains them.

    However correlated the columns, rows of the next smallest moves are at least as common as
    rows of zeros. So those are the yardstick.
    """
    from scipy.special import bdtrc

    zero, present = changes == 0, ~np.isnan(changes)
    closed = np.asarray((zero == present).all(axis=0))
    closed[closed] = present[:, closed].sum(axis=0) > 1
    if not (count := int(closed.sum())):
        return closed
    small, zeros = present.sum(axis=0) > 1, zero.sum(axis=1)
    for column, own in list(zip(changes, zeros.tolist(), strict=True))[:_COLUMNS_COMPARED]:
        sizes = np.sort(np.abs(column[~np.isnan(column)]))
        if sizes.size:
            small &= ~(np.abs(column) > sizes[min(2 * own, sizes.size - 1)])
    near = int((small & ~closed).sum())
    shares = (zeros / np.maximum(present.sum(axis=1), 1))[zeros > 0]
    # Columns that hardly ever rest otherwise, or so many that they could not all rest by chance.
    others = zeros[zeros > 0] / count - 1
    telling = (others < 0.5).sum() > 1 or shares.prod() * len(closed) < 1e-6 * count
    # Beyond half zeros there are too few other rows to serve as a yardstick.
    mostly_zero = shares.min() > 0.5 and others.min() > 0.05
    outnumber = bdtrc(count - 1, count + near, 0.5) < 1e-4 and not mostly_zero
    return closed if outnumber or (telling and 3 * near <= count) else np.zeros_like(closed)


def filled_weekends(changes: Floats, weekdays: Floats) -> Bools:
    """The columns whose Sundays all but repeat their Saturdays, as their other days do not."""

    def surprise(day: int) -> Floats:
        rows = np.flatnonzero((weekdays[1:] == day) & (weekdays[:-1] == day - 1))
        steps = np.abs(changes[:, rows + 1] - changes[:, rows])
        known = np.isfinite(steps).sum(axis=1)
        return np.where(known >= 15, np.nansum(steps, axis=1) / np.maximum(known, 1), np.nan)

    sunday = surprise(6)
    return np.asarray(sunday < 0.15 * (surprise(2) if np.isfinite(sunday).any() else 0))

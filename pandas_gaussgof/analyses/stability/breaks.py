"""Testing that the mean correlation is constant, and splitting the rows where it is not."""

import math
from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._types import Floats
from ...null.adjustment import rejects
from ...null.base import SMALLEST_PVALUE
from .break_dates import likely_rows
from .mean_correlation import Influence, influence_of_rows

#: The long-run variance grows without bound as the autocorrelation nears one.
_MOST_AUTOCORRELATION = 0.97


class Stretch(NamedTuple):
    """The rows ``start:stop``."""

    start: int
    stop: int

    def of(self, columns: Floats) -> Floats:
        return np.ascontiguousarray(columns[:, self.start : self.stop])


class Change(NamedTuple):
    """The test of one stretch, and where to split it. Rows count from the start of the frame."""

    statistic: float
    pvalue: float
    #: The first row of the new period.
    row: int
    #: Where that would be if a period could be of any length.
    likeliest_row: int
    #: The earliest and the latest that it may well be.
    bounds: tuple[int, int]


class Breaks(NamedTuple):
    #: The test of all the rows.
    statistic: float
    pvalue: float
    #: In the order of the rows. There are some if, and only if, that test rejects.
    changes: list[Change]
    nrows: int

    @property
    def periods(self) -> list[Stretch]:
        return _stretches(self.changes, self.nrows)


def _stretches(changes: list[Change], nrows: int) -> list[Stretch]:
    edges = [0, *[change.row for change in changes], nrows]
    return [Stretch(start, stop) for start, stop in pairwise(edges)]


def find_breaks(columns: Floats, shortest: int, alpha: float) -> Breaks:
    """Split the stretch with the clearest change, again and again, from two periods' rows on."""
    nrows = columns.shape[1]
    change_in = cache(partial(_test_stretch, columns, shortest=shortest))
    changes: list[Change] = []
    for _ in range(nrows // shortest):  # A break that is dropped could be found again for ever.
        stretches = _stretches(changes, nrows)
        candidates = [change_in(one) for one in stretches if one.stop - one.start >= 2 * shortest]
        clearest = max(candidates, key=lambda change: change.statistic, default=None)
        # The stretches share alpha, or each true break would raise the chance of a false one.
        if clearest is None or not rejects(clearest.pvalue * len(candidates), alpha):
            break
        rows = sorted(change.row for change in [*changes, clearest])
        changes = _between_neighbours(rows, nrows, change_in, alpha)

    whole = change_in(Stretch(0, nrows))
    return Breaks(whole.statistic, whole.pvalue, changes, nrows)


def _between_neighbours(
    rows: list[int], nrows: int, change_in: Callable[[Stretch], Change], alpha: float
) -> list[Change]:
    """Test and date each break again, as it was first found with other changes in view."""
    changes: list[Change] = []
    for stop in [*rows[1:], nrows]:
        start = changes[-1].row if changes else 0
        change = change_in(Stretch(start, stop))
        if rejects(change.pvalue, alpha):
            changes.append(change)
    return changes


def _test_stretch(columns: Floats, stretch: Stretch, shortest: int) -> Change:
    """The fluctuation test of Wied, Krämer and Dehling (2012), for the mean over the pairs."""
    from scipy.special import kolmogorov

    influence = influence_of_rows(stretch.of(columns))
    nrows = len(influence.values)
    if np.abs(influence.values).max() < 1e-9:  # The columns are copies here, or do not move.
        row = stretch.start + shortest
        return Change(0.0, 1.0, row, row, (row, row))

    drift = np.abs(np.cumsum(influence.values))
    share_before = np.cumsum(influence.weights) / influence.weights.sum()
    last_rows = np.arange(shortest - 1, nrows - shortest)
    spread = np.sqrt(share_before[last_rows] * (1 - share_before[last_rows]))
    rough_row = int(last_rows[np.argmax(drift[last_rows] / spread)]) + 1

    statistic = float(drift.max() / math.sqrt(_variance_of_sum(influence, rough_row)))
    earliest, likeliest, latest = likely_rows(influence, rough_row)
    return Change(
        statistic=statistic,
        pvalue=max(float(kolmogorov(statistic)), SMALLEST_PVALUE),
        row=stretch.start + min(max(likeliest, shortest), nrows - shortest),
        likeliest_row=stretch.start + likeliest,
        bounds=(stretch.start + earliest, stretch.start + latest),
    )


def _variance_of_sum(influence: Influence, split: int) -> float:
    """The long-run variance, as for an AR(1) process.

    A break would itself look like autocorrelation, so that is measured around each side's mean.
    """
    sides = zip(
        np.split(influence.values, [split]), np.split(influence.weights, [split]), strict=True
    )
    rest: Floats = np.concatenate(
        [values - weights * values.sum() / weights.sum() for values, weights in sides]
    )
    autocorrelation = float(rest[1:] @ rest[:-1]) / max(float(rest @ rest), 1e-300)
    autocorrelation = np.clip(autocorrelation, -_MOST_AUTOCORRELATION, _MOST_AUTOCORRELATION)
    return float(np.sum(influence.values**2) * (1 + autocorrelation) / (1 - autocorrelation))

"""What looks wrong in prices but may be real, and so is only pointed out."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._notes import Fact
from .._types import Bools, Floats
from ..core.serial import ScoreSeries
from ..inputs.closed_days import filled_weekends
from ..inputs.columns import Columns
from ..inputs.dates import days_between, usual_step
from ..inputs.facts import FilledWeekends
from ..inputs.stray_values import gap_codes
from .changes import ReturnKind
from .cleaning import occurrences_by_column
from .facts import CodesAmongPrices, FewReturns, HolesInDates, Jumps, NoPrices, UnlikePrices
from .jumps import jumps_in

#: A step is a hole if it is longer than this many days, and than this many usual steps.
_HOLE_DAYS = 12
_HOLE_STEPS = 1.8
_ROWS_INSPECTED = 2000


def doubts_about_prices(prices: Columns, kind: ReturnKind) -> Iterator[Fact]:
    """These are best seen in all the rows, before a period thins them."""
    jumps = jumps_in(prices.values, kind)
    if jumps.any():
        yield Jumps(occurrences_by_column(jumps, prices, prices.index))

    unlike_prices = _do_not_wander(prices)
    if unlike_prices.any():
        yield UnlikePrices(prices.labels_where(unlike_prices))

    if kind == "diff":  # For the other kinds, a code is refused or shows as a jump.
        codes = gap_codes(prices.values, prices.ranking)
        if codes:
            yield CodesAmongPrices({prices.label(place): codes[place] for place in codes})


def doubts_about_rows(prices: Columns, changes: Floats, is_kept: Bools) -> Iterator[Fact]:
    """What is missing from the rows between which the returns are taken."""
    n_prices = np.isfinite(prices.values).sum(axis=1)
    if (n_prices == 0).any():
        yield NoPrices(prices.labels_where(n_prices == 0))
    few_returns = np.isfinite(changes).sum(axis=1) < 0.5 * n_prices - 1
    if few_returns.any():
        yield FewReturns(prices.labels_where(few_returns))

    if prices.dates is not None:
        filled = filled_weekends(changes, prices.dates[1:])
        if filled.any():
            yield FilledWeekends(prices.labels_where(filled))
        yield from _holes_in(prices.dates, is_kept)


def _do_not_wander(prices: Columns) -> Bools:
    latest = prices.take_rows(np.arange(len(prices.index))[-_ROWS_INSPECTED:])
    series = ScoreSeries(latest.ranking.scores)
    is_varied = latest.ranking.distinct > 0.1 * series.counts
    # A random walk's autocorrelation is hardly ever under 1 - 45 / n.
    least_for_prices = np.minimum(0.4, 1 - 45 / series.counts)
    return np.asarray(is_varied & (series.autocorrelation < least_for_prices))


def _holes_in(dates: pd.DatetimeIndex, is_kept: Bools) -> Iterator[Fact]:
    days = np.where(is_kept, days_between(dates[:-1], dates[1:]), 0)
    is_hole = days > max(_HOLE_DAYS, _HOLE_STEPS * usual_step(dates))
    if is_hole.any():
        yield HolesInDates(int(is_hole.sum()), float(days.max()), dates[int(days.argmax()) + 1])

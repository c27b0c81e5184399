"""Daily prices from several time zones, whose stamps put one day on several rows."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._types import Bools, Ints
from ..inputs.columns import Columns
from .calendars import new_prices
from .facts import GuessedMidnights, MatchedByLocalDate
from .record import PriceLog

_HOUR = 3_600_000_000
_DAY = 24 * _HOUR
#: Summer time and early closes move a market's clock by no more than this.
_CLOCK_DRIFT = 4 * _HOUR
#: Midnight in the easternmost zone, in UTC. A later time may belong to the next day.
_EARLIEST_MIDNIGHT = 10 * _HOUR
#: Fewer new prices than this cannot show that the rows between them only carry them forward.
_FEWEST_NEW_PRICES = 8


class _Days(NamedTuple):
    """The rows that hold a column's price of each day, and those days, counted from 1970."""

    rows: Ints
    numbers: Ints
    are_guessed: bool = False


def on_local_days(prices: Columns, log: PriceLog) -> Columns:
    """One row for each date, if every column has one price a day at a time of its own."""
    if prices.dates is None:
        return prices
    times = prices.dates.to_numpy("datetime64[us]").astype(np.int64)
    if (np.diff(times) >= _DAY - _CLOCK_DRIFT).all():
        return prices

    present = ~np.isnan(prices.values)
    by_column = []
    for has_price, is_new in zip(present, new_prices(prices.values), strict=True):
        days = _local_days(times, np.flatnonzero(has_price), is_new)
        if days is None:
            return prices
        by_column.append(days)
    all_days = np.unique(np.concatenate([days.numbers for days in by_column]))
    if len(all_days) >= present.any(axis=0).sum():
        return prices

    values = np.full((len(present), len(all_days)), np.nan)
    for place, days in enumerate(by_column):
        values[place, np.searchsorted(all_days, days.numbers)] = prices.values[place, days.rows]
    log.harmless.append(MatchedByLocalDate())
    are_guessed = np.array([days.are_guessed for days in by_column])
    if are_guessed.any():
        log.doubts.append(GuessedMidnights(prices.labels_where(are_guessed)))
    dates = pd.DatetimeIndex((all_days * _DAY).astype("datetime64[us]"), name=prices.dates.name)
    return replace(prices, values=values, index=dates, dates=dates)


def _local_days(times: Ints, rows: Ints, is_new: Bools) -> _Days | None:
    """The market's own dates for a column's rows; None unless it keeps to one time of day."""
    if not len(rows):
        return _Days(rows, rows)
    clock = int(times[is_new][-1] % _DAY)
    days = (times - clock + _DAY // 2) // _DAY
    is_on_time = np.abs(times - clock - days * _DAY) <= _CLOCK_DRIFT

    def are_daily(chosen: Ints) -> bool:
        return bool(is_on_time[chosen].all() and (np.diff(days[chosen]) > 0).all())

    if not are_daily(rows):
        # After ffill(), a price stands in the other markets' rows too. So may the first one.
        new_rows = np.flatnonzero(is_new)[1:]
        if len(new_rows) < _FEWEST_NEW_PRICES or not are_daily(new_rows):
            return None
        rows = rows[np.isin(times[rows] % _DAY, times[new_rows] % _DAY)]
        rows = rows[np.append(np.diff(days[rows]) > 0, True)]
    return _Days(rows, *_on_the_markets_calendar(days[rows], clock))


def _on_the_markets_calendar(days: Ints, clock: int) -> tuple[Ints, bool]:
    """The days, or the next ones if the clock is a local midnight, and whether that is a guess."""
    could_be_midnight = clock >= _EARLIEST_MIDNIGHT and clock % (_HOUR // 4) == 0
    if not could_be_midnight:
        return days, False

    # 21:00 UTC is the close in New York, and the next midnight in Riyadh. The weekends tell which.
    evidence_for_next_day = _weight_of_weekends(days) - _weight_of_weekends(days + 1)
    if evidence_for_next_day < -0.1:
        return days, False
    is_daily = bool(np.count_nonzero(np.diff(days) == 1) > len(days) / 2)
    return days + 1, is_daily and evidence_for_next_day < 0.1


def _weight_of_weekends(days: Ints) -> float:
    """Saturdays count twice, as some markets open on Sundays."""
    weekdays = (days + 3) % 7  # 1970 began on a Thursday.
    return float(2 * np.mean(weekdays == 5) + np.mean(weekdays == 6))

"""Daily prices from several time zones, whose stamps put one day on several rows."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._notes import note_about
from .._types import Bools, Ints
from ..inputs.columns import Columns
from ..inputs.dates import are_in_utc
from .calendars import new_prices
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
    #: Whether the times were taken for midnights, with no weekend to confirm it.
    are_guessed: bool = False


def on_local_days(prices: Columns, log: PriceLog) -> Columns:
    """One row for each date, if every column has one price a day at a time of its own."""
    if prices.dates is None:
        return prices
    times = _as_times(prices.dates)
    if (np.diff(times) >= _DAY - _CLOCK_DRIFT).all():
        return prices

    present = ~np.isnan(prices.values)
    by_column = []
    for has_price, is_new in zip(present, new_prices(prices.values), strict=True):
        days = _local_days(times, np.flatnonzero(has_price), is_new)
        if days is None:
            return prices
        by_column.append(days)
    by_column = _with_guesses_checked(by_column)
    all_days = np.unique(np.concatenate([days.numbers for days in by_column]))
    if len(all_days) >= present.any(axis=0).sum():
        return prices

    values = np.full((len(present), len(all_days)), np.nan)
    for place, days in enumerate(by_column):
        values[place, np.searchsorted(all_days, days.numbers)] = prices.values[place, days.rows]
    log.harmless.append(
        "Matched the columns by their own calendar dates, as their times of day differ."
    )
    are_guessed = np.array([days.are_guessed for days in by_column])
    if are_guessed.any():
        log.warnings.append(
            note_about(
                prices.labels_where(are_guessed),
                "The times of {} were taken for midnights east of London, which begin the next "
                "day. If they are times of closing, each price is a day late. To settle it, give "
                "each series plain dates with tz_localize(None).normalize() before you join them.",
            )
        )
    dates = _as_dates(all_days).rename(prices.dates.name)
    return replace(prices, values=values, index=dates, dates=dates)


def local_dates(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The dates of one market's daily rows, if its weekends show that they differ from UTC's."""
    if not are_in_utc(dates):
        return dates
    times = _as_times(dates)
    every_row = np.ones(len(times), dtype=bool)
    days = _local_days(times, np.arange(len(times)), every_row)
    if days is None or days.are_guessed or not _is_daily(days.numbers):
        return dates
    is_at_midnight = (times % _DAY == 0).all()
    if is_at_midnight or np.array_equal(days.numbers, times // _DAY):
        return dates
    return _as_dates(days.numbers).rename(dates.name)


def _as_times(dates: pd.DatetimeIndex) -> Ints:
    return dates.to_numpy("datetime64[us]").astype(np.int64)


def _as_dates(days: Ints) -> pd.DatetimeIndex:
    return pd.DatetimeIndex((days * _DAY).astype("datetime64[us]"))


def _with_guesses_checked(by_column: list[_Days]) -> list[_Days]:
    """Weekly and monthly dates, unlike daily ones, match the others' only if a guess is right."""
    settled = [days.numbers for days in by_column if not days.are_guessed]
    known_days = np.unique(np.concatenate(settled or [by_column[0].numbers]))
    checked = []
    for days in by_column:
        if days.are_guessed and not _is_daily(days.numbers):
            readings = [days.numbers, days.numbers - 1]
            best = max(readings, key=lambda numbers: int(np.isin(numbers, known_days).sum()))
            checked.append(_Days(days.rows, best))
        else:
            checked.append(days)
    return checked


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
    return _Days(rows, *_on_the_markets_calendar(days[rows], clock, times[rows] % _DAY))


def _on_the_markets_calendar(days: Ints, clock: int, all_clocks: Ints) -> tuple[Ints, bool]:
    """The market's own days for these days in UTC, and whether they are a guess."""
    if clock < _EARLIEST_MIDNIGHT:
        evidence_for_day_before = _weight_of_weekends(days) - _weight_of_weekends(days - 1)
        is_an_american_evening = _is_daily(days) and evidence_for_day_before > 0.1
        return (days - 1 if is_an_american_evening else days), False
    could_be_midnight = clock % (_HOUR // 4) == 0
    # 21:00 UTC is the close in New York, and the next midnight in Riyadh. The weekends tell which.
    evidence_for_next_day = _weight_of_weekends(days) - _weight_of_weekends(days + 1)
    if not could_be_midnight or evidence_for_next_day < -0.1:
        return days, False
    # A Gulf market's close, from Sunday to Thursday, is Auckland's midnight but for summer time.
    could_be_the_gulf = clock < 13 * _HOUR and (all_clocks == clock).all()
    return days + 1, bool(evidence_for_next_day < 0.1 or could_be_the_gulf)


def _is_daily(days: Ints) -> bool:
    return bool(np.count_nonzero(np.diff(days) == 1) > len(days) / 2)


def _weight_of_weekends(days: Ints) -> float:
    """Saturdays count twice, as some markets open on Sundays."""
    weekdays = (days + 3) % 7  # 1970 began on a Thursday.
    return float(2 * np.mean(weekdays == 5) + np.mean(weekdays == 6))

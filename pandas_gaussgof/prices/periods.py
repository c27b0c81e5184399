"""The option ``period`` of `returns`, and the columns whose prices are slow enough to need it."""

import datetime
import re
import warnings
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset
from pandas.tseries.offsets import BaseOffset, Day, Tick

from .._errors import as_typed
from .._notes import Note, note_about
from .._types import Ints
from ..inputs.columns import Columns
from ..inputs.dates import days_between, usual_step
from .calendars import new_prices
from .cleaning import latest_rows
from .local_days import local_dates
from .record import PriceLog

PeriodOption: TypeAlias = str | BaseOffset | datetime.timedelta | None

_SPELLINGS = '"W", "W-WED", "M", "Q", "D", "1h" or "15min"'
#: The fewest and the most days from one price to the next, at each pace.
_DAYS_APART = {"D": (0.8, 1.2), "W": (5.5, 8.5), "M": (26, 35), "Q": (86, 96), "Y": (360, 371)}
_WORKDAYS = ("MON", "TUE", "WED", "THU")
_FRIDAY = 4
_FEWEST_NEW_PRICES = 8
_PACES = {"D": "daily", "W": "weekly", "M": "monthly", "Q": "quarterly", "Y": "yearly"}


class Period(NamedTuple):
    offset: BaseOffset
    #: As the user wrote it.
    name: str

    @property
    def days(self) -> float:
        """Its mean length."""
        first, *_, last = pd.date_range("2001-01-01", periods=6, freq=self.offset)
        return (last - first) / pd.Timedelta(days=5)


def checked_period(period: PeriodOption) -> Period | None:
    if period is None:
        return None
    if not isinstance(period, str | BaseOffset | datetime.timedelta):
        raise TypeError(f"period must be text such as {_SPELLINGS}; got {period!r}.")
    if isinstance(period, str) and re.fullmatch(r"\s*\d+\s*m\s*", period):
        count = period.strip(" m")
        raise ValueError(
            f'period={period!r} could be minutes or months. Write "{count}min" or "{count}M".'
        )
    offset = _offset_named(period) if isinstance(period, str) else to_offset(period)
    if offset is None or offset.n < 1:
        raise ValueError(f"period must be a pandas period, such as {_SPELLINGS}; got {period!r}.")
    checked = Period(offset, str(period))
    if not _can_cut_dates(checked):
        raise ValueError(
            f"Dates cannot be cut into periods of {period!r}. Use one such as {_SPELLINGS}."
        )
    return checked


def _can_cut_dates(period: Period) -> bool:
    """pandas can step by any offset, but resamples only by some, and within its range of years."""
    try:
        _last_rows(pd.DatetimeIndex(["2001-01-01"]), period.offset)
        return period.days > 0
    except (NotImplementedError, OverflowError, ValueError):
        return False


def _offset_named(name: str) -> BaseOffset | None:
    """pandas calls a month "ME" as an offset and "M" as a period, and its versions differ."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for spelling in name, name.upper(), name.lower():
            with suppress(ValueError, TypeError, OverflowError, Warning):
                return to_offset(spelling)
            with suppress(ValueError, TypeError, OverflowError, Warning):
                return to_offset(pd.PeriodDtype(spelling).freq)
    return None


def period_ends(prices: Columns, period: Period) -> "pd.Series[int]":
    """The position of the last row in each period that has any, under the period's label."""
    if prices.dates is None:
        raise ValueError(
            "period needs the rows' dates, and none were found. Name their column with date=, or "
            "make them the index."
        )
    step = usual_step(prices.dates)
    if period.days < 0.5 * step:
        raise ValueError(
            f"period={period.name!r} is shorter than the rows' usual step of "
            f"{pd.Timedelta(days=step).round('ms')}. Choose a longer one, or leave period out."
        )
    ends = _last_rows(local_dates(prices.dates), period.offset)
    if len(ends) < 2:
        raise ValueError(
            f"All the rows fall in one period of {period.name!r}, and a return needs two. Choose a "
            "shorter period."
        )
    return ends


def _last_rows(dates: pd.DatetimeIndex, offset: BaseOffset) -> "pd.Series[int]":
    """Days are cut by the local calendar alone, as a zone may skip or repeat its midnight."""
    is_a_duration = isinstance(offset, Tick) and not isinstance(offset, Day)
    if dates.tz is not None and not is_a_duration:
        ends = _last_rows(dates.tz_localize(None), offset)
        is_summer_time = np.ones(len(ends), dtype=bool)
        return ends.tz_localize(dates.tz, ambiguous=is_summer_time, nonexistent="shift_forward")
    positions = pd.Series(np.arange(len(dates)), dates)
    return positions.resample(offset).max().dropna().astype(int)


def last_of_each_period(
    prices: Columns, ends: "pd.Series[int]", period: Period, log: PriceLog
) -> Columns:
    """Each column's last price in each period, and NaN if it has none there."""
    last_rows = ends.to_numpy(np.intp)
    latest = latest_rows(prices.values)[:, last_rows]
    values = np.take_along_axis(prices.values, latest, axis=1)
    values[:, 1:][latest[:, 1:] <= last_rows[:-1]] = np.nan
    log.harmless.append(f"Took each column's last price in each period of {period.name}.")
    dates = pd.DatetimeIndex(ends.index)
    return replace(prices, values=values, index=dates, dates=dates)


class _Pace(NamedTuple):
    """How often a column has a new price."""

    unit: str
    #: The day on which a weekly price comes. Monday is 0.
    weekday: int | None = None
    #: Whether a monthly or rarer price comes too long before its month ends to stand for that end.
    is_mid_month: bool = False

    @property
    def period(self) -> str:
        if self.weekday is None or self.weekday >= _FRIDAY:
            return self.unit
        return f"{self.unit}-{_WORKDAYS[self.weekday]}"

    def fits(self, period: Period) -> bool:
        """Whether each period ends on a fresh price."""
        fewest_days, most_days = _DAYS_APART[self.unit]
        if period.days > most_days:
            return True
        if self.weekday is None:
            return period.days >= fewest_days and not self.is_mid_month
        last_weekday = getattr(period.offset, "weekday", None)
        return last_weekday is not None and min(last_weekday, _FRIDAY) == min(self.weekday, _FRIDAY)


def slow_columns(prices: Columns, period: Period | None) -> Iterator[str]:
    """The columns with a price a week, say, among daily rows, unless the period allows for them."""
    if prices.dates is None:
        return
    is_new = new_prices(prices.values)
    paces = {}
    for place in np.flatnonzero(is_new.mean(axis=1) < 0.6).tolist():
        pace = _pace_of(np.flatnonzero(is_new[place]), prices.dates)
        if pace is not None:
            paces[prices.label(place)] = pace
    if not paces or (period is not None and all(pace.fits(period) for pace in paces.values())):
        return

    slowest = max((pace.unit for pace in paces.values()), key=list(_DAYS_APART).index)
    periods = Counter(pace.period for pace in paces.values() if pace.unit == slowest)
    # No week ends on the days of two different funds.
    advised: str | None = next(iter(periods)) if len(periods) == 1 else "M"
    if any(pace.is_mid_month for pace in paces.values()):
        advised = None
    yield _slow_columns_note({label: pace.unit for label, pace in paces.items()}, advised)


def _slow_columns_note(paces: Mapping[Hashable, str], option: str | None) -> Note:
    if option is None:
        fix = (
            "No period ends when they come: leave gaps between them, and keep only their rows with "
            'calendar="shared".'
        )
    else:
        fix = f"period={as_typed(option)} takes them all over the same."
    return note_about(
        {label: _PACES[pace] for label, pace in paces.items()},
        "New prices come less often than the rows in {}, and returns over different spans hide "
        f"the dependence. {fix}",
    )


def _pace_of(new_rows: Ints, dates: pd.DatetimeIndex) -> _Pace | None:
    """A cheap share rests for days too, but its new prices keep to no timetable."""
    if len(new_rows) < _FEWEST_NEW_PRICES or np.mean(np.diff(new_rows) > 1) < 0.8:
        return None
    new_dates = dates[new_rows]
    days = days_between(new_dates[:-1], new_dates[1:])
    for unit, (fewest, most) in _DAYS_APART.items():
        if np.mean((days >= fewest) & (days <= most)) > 0.7:
            if unit == "W":
                return _Pace(unit, weekday=int(np.bincount(new_dates.day_of_week).argmax()))
            days_left = np.median(new_dates.days_in_month - new_dates.day)
            return _Pace(unit, is_mid_month=unit != "D" and bool(days_left > 5))
    return None

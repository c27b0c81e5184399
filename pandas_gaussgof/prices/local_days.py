"""Daily prices from several time zones, whose stamps put one day on several rows."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._types import Ints
from ..inputs.columns import Columns
from .facts import GuessedMidnights, MatchedByLocalDate
from .record import PriceLog

_HOUR = 3_600_000_000
_DAY = 24 * _HOUR
#: Summer time and early closes move a market's clock by no more than this.
_CLOCK_DRIFT = 4 * _HOUR
#: Midnight in the easternmost zone, in UTC. A later time may belong to the next day.
_EARLIEST_MIDNIGHT = 10 * _HOUR


class _Days(NamedTuple):
    #: Counted from 1970.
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
    for rows in present:
        days = _local_days(times[rows])
        if days is None:
            return prices
        by_column.append(days)
    all_days = np.unique(np.concatenate([days.numbers for days in by_column]))
    if len(all_days) >= present.any(axis=0).sum():
        return prices

    values = np.full((len(present), len(all_days)), np.nan)
    for place, days in enumerate(by_column):
        values[place, np.searchsorted(all_days, days.numbers)] = prices.values[
            place, present[place]
        ]
    log.harmless.append(MatchedByLocalDate())
    are_guessed = np.array([days.are_guessed for days in by_column])
    if are_guessed.any():
        log.doubts.append(GuessedMidnights(prices.labels_where(are_guessed)))
    dates = pd.DatetimeIndex((all_days * _DAY).astype("datetime64[us]"), name=prices.dates.name)
    return replace(prices, values=values, index=dates, dates=dates)


def _local_days(times: Ints) -> _Days | None:
    """The market's own date at each of these times; None unless they keep to one time of day."""
    if not len(times):
        return _Days(times)
    clock = int(times[0] % _DAY)
    days = (times - clock + _DAY // 2) // _DAY
    drift = np.abs(times - clock - days * _DAY)
    if drift.max() > _CLOCK_DRIFT or (np.diff(days) == 0).any():
        return None
    could_be_midnight = clock >= _EARLIEST_MIDNIGHT and clock % (_HOUR // 4) == 0
    if not could_be_midnight:
        return _Days(days)

    # 21:00 UTC is the close in New York, and the next midnight in Riyadh. The weekends tell which.
    evidence_for_next_day = _weight_of_weekends(days) - _weight_of_weekends(days + 1)
    if evidence_for_next_day < -0.1:
        return _Days(days)
    is_daily = bool(np.count_nonzero(np.diff(days) == 1) > len(days) / 2)
    return _Days(days + 1, are_guessed=is_daily and evidence_for_next_day < 0.1)


def _weight_of_weekends(days: Ints) -> float:
    """Saturdays count twice, as some markets open on Sundays."""
    weekdays = (days + 3) % 7  # 1970 began on a Thursday.
    return float(2 * np.mean(weekdays == 5) + np.mean(weekdays == 6))

"""Epoch stamps: counts of seconds since 1970, or of their thousandths, millionths or billionths."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from .._types import Floats

#: The seconds at which a stamp's size tells its unit: from 1973 to 2128.
FEWEST_SECONDS = 1e8
_MOST_SECONDS = 5e9
_TICKS_PER_SECOND = (1, 1e3, 1e6, 1e9)
_FEWEST_UNEVEN_STAMPS = 20

# In capitals, the short names are tickers.
_NAMED_AS_STAMPS = re.compile(
    r"^(t|ts|dtime|start|end)(\.\d+)?$|_(ts|at|start)$|^(ts|time)_|[a-z]Time"
    r"|(?i:unix|epoch|timestamp|(?<![a-z])time[\W_]*([mun]?s|utc|\d+)?\W*$)"
)


def named_as_stamps(label: Hashable) -> bool:
    parts = label if isinstance(label, tuple) else (label,)
    return any(_NAMED_AS_STAMPS.search(str(part)) for part in parts)


def from_stamps(values: Floats) -> pd.DatetimeIndex | None:
    """The times, in UTC, of numbers that are known to be stamps; None if their size is wrong."""
    present = np.isfinite(values)
    if not present.any():
        return None
    # Some exchanges have changed the unit in the middle of a series.
    units = _ticks_per_second(values)
    if np.isnan(units[present]).any():
        # Near 1970 a stamp is small in any unit, and before it negative.
        units[:] = _ticks_per_second(np.abs(values[present]).max(keepdims=True))
        if np.isnan(units).any() or not _are_on_a_clock(values[present] / units[present]):
            return None
    # A float holds a time to the microsecond only as a whole number.
    microseconds = np.where(units == 1, np.rint(values * 1e3) * 1e3, np.rint(values * 1e6 / units))
    times = np.where(present, microseconds, 0).astype(np.int64).astype("datetime64[us]")
    return pd.DatetimeIndex(np.where(present, times, np.datetime64("NaT", "us")))


def plausible_stamps(values: Floats) -> pd.DatetimeIndex | None:
    """The times of numbers that behave as stamps do, where no name says that they are.

    Volumes and market values can be as large, but they keep to no clock, and move both ways.
    """
    times = from_stamps(values)
    if times is None:
        return None
    seconds = times.dropna().to_numpy("datetime64[us]").astype(np.int64) / 1e6
    return times if _are_on_a_clock(seconds) or _pass_as_time_does(seconds) else None


def _ticks_per_second(values: Floats) -> Floats:
    """NaN for a value that is a stamp in no unit."""
    units = np.full(len(values), np.nan)
    for ticks in _TICKS_PER_SECOND:
        units[(values > FEWEST_SECONDS * ticks) & (values < _MOST_SECONDS * ticks)] = ticks
    return units


def _are_on_a_clock(seconds: Floats) -> bool:
    """Whether nearly all steps are whole minutes, as those of bars and daily prices are."""
    steps = np.diff(np.unique(seconds)).round(3)
    return bool(len(steps) >= 4 and np.mean(steps % 60 == 0) > 0.9)


def _pass_as_time_does(seconds: Floats) -> bool:
    """Whether uneven stamps move one way, within a span that is short beside their size."""
    if len(np.unique(seconds)) < _FEWEST_UNEVEN_STAMPS:
        return False
    steps = np.diff(seconds)
    move_one_way = (steps >= 0).all() or (steps <= 0).all()
    since_1995 = seconds.min() > 8e8
    return bool(move_one_way and since_1995 and seconds.max() < 1.5 * seconds.min())

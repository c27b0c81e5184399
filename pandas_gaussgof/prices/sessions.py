"""The breaks between trading sessions, and the option ``overnight`` of `returns`."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from .._errors import counted
from .._types import Bools, Ints
from ..display.names import row_text
from ..inputs.columns import Columns
from ..inputs.dates import days_between
from .record import PriceLog

_MINUTES_A_DAY = 1440
_MINUTE = 1 / _MINUTES_A_DAY
_HOUR = 1 / 24
#: Rows further apart than this many days are daily, whatever summer time does to them.
_LONGEST_BAR = 20 * _HOUR


def session_numbers(prices: Columns) -> Ints:
    """For each row, how many breaks came before it. Rows without times of day have none."""
    numbers = np.zeros(len(prices.index), dtype=np.intp)
    if prices.dates is not None and are_intraday(prices.dates):
        numbers[1:] = np.cumsum(_follow_a_break(prices.dates))
    return numbers


def are_intraday(dates: pd.DatetimeIndex) -> bool:
    if _bar_length(dates) >= _LONGEST_BAR:
        return False
    # One row a day is no intraday data, however its time varies.
    return len(dates) > 1.2 * dates.tz_localize(None).normalize().nunique()


def _bar_length(dates: pd.DatetimeIndex) -> float:
    """In days. With two bars a day, half the steps are nights."""
    return float(np.quantile(days_between(dates[:-1], dates[1:]), 0.25))


def _follow_a_break(dates: pd.DatetimeIndex) -> Bools:
    """For each row but the first. A quiet spell is short, and ends at no fixed time of day."""
    steps = days_between(dates[:-1], dates[1:])
    bar = _bar_length(dates)
    is_long = steps >= min(max(6 * _HOUR, 4 * bar), max(30 * _MINUTE, 100 * bar), 1 + bar)

    is_pause = steps > max(1.25 * bar, 14 * _MINUTE)
    minute_of_day = np.asarray(60 * dates.hour + dates.minute)[1:]
    pauses = np.bincount(minute_of_day, weights=is_pause, minlength=_MINUTES_A_DAY)
    rows = np.bincount(minute_of_day, minlength=_MINUTES_A_DAY)
    is_opening = (pauses >= rows.clip(2, 3)) & (2 * pauses >= rows)
    # Summer time moves an opening by an hour in any other zone.
    is_opening |= np.roll(is_opening, 60) | np.roll(is_opening, -60)
    return np.asarray(is_long | (is_pause & is_opening[minute_of_day]))


def returns_to_keep(prices: Columns, sessions: Ints, overnight: bool, log: PriceLog) -> Bools:
    """``sessions`` has the number of each row's session."""
    spans_a_break = np.diff(sessions) > 0
    keep_all = np.ones_like(spans_a_break)
    if prices.dates is None or not are_intraday(prices.dates):
        if not overnight:
            log.warnings.append(
                "overnight=False left nothing out, as the rows are not times within a day."
            )
        return keep_all
    n_breaks = int(spans_a_break.sum())
    if not n_breaks:
        return keep_all

    if overnight:
        # A market that never closes has an outage now and then. Any other rests once a week.
        if n_breaks >= (prices.dates[-1] - prices.dates[0]).days / 10:
            log.warnings.append(_spanned_breaks_note(n_breaks, prices.dates[1:][spans_a_break][0]))
        return keep_all
    if spans_a_break.all():
        raise ValueError(
            "overnight=False leaves nothing, as every return spans a break between sessions. "
            "Choose a shorter period, or leave overnight out."
        )
    log.harmless.append(f"Left out {counted(n_breaks, 'return')} across a break between sessions.")
    return ~spans_a_break


def _spanned_breaks_note(rows: int, first_row: Hashable) -> str:
    return (
        f"The rows are intraday, with {counted(rows, 'break')} between sessions, the first "
        f"before {row_text(first_row)}. The return across a break is larger than the others "
        "in every column at once, which makes the tests reject. overnight=False leaves them out."
    )

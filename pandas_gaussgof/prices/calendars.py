"""Markets that open on different days of the week, and the option ``calendar`` of `returns`."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Literal

import numpy as np

from .._errors import counted
from .._notes import Note, note_about
from .._types import Bools, Floats, Ints
from ..inputs.columns import Columns
from .record import PriceLog

Calendar = Literal["all", "shared"]

#: The chance at which a day of the week without new prices is put down to a closed market.
_FALSE_CLOSURE = 1e-6
_FEWEST_OPEN_WEEKDAYS = 4
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def new_prices(values: Floats) -> Bools:
    """The prices that are not a gap, and not the same as in the row before."""
    is_new = ~np.isnan(values)
    is_new[:, 1:] &= values[:, 1:] != values[:, :-1]
    return np.asarray(is_new)


def on_shared_dates(prices: Columns, log: PriceLog) -> Columns:
    """The rows in which every column has a price, other than one carried over its weekend."""
    has_price = ~np.isnan(prices.values)
    if prices.dates is not None:
        weekdays = prices.dates.day_of_week.to_numpy(np.intp)
        is_closed = _closed_weekdays(prices)[:, weekdays]
        has_price &= new_prices(prices.values) | ~is_closed
    is_shared = np.asarray(has_price.all(axis=0))
    n_shared = int(is_shared.sum())
    if n_shared < 2:
        sparsest = has_price.sum(axis=1).argmin()
        raise ValueError(
            f'calendar="shared" leaves {counted(n_shared, "row")}, as the columns seldom have '
            f"prices together. {prices.label(sparsest)!r} has the fewest, "
            f"{has_price[sparsest].sum():,}. Choose others with columns=, or leave calendar out."
        )
    if not is_shared.all():
        log.harmless.append(
            f"Kept the {n_shared:,} of {len(is_shared):,} rows in which every column has a price."
        )
    return prices.take_rows(is_shared)


def check_weeks(
    prices: Columns, last_rows: Ints | slice = slice(None), days_spanned: float = 0
) -> Iterator[str]:
    """With a period, the returns span so many days each, and end only in ``last_rows``."""
    is_closed = _closed_weekdays(prices)
    if prices.dates is None or not is_closed.any():
        return
    weekdays = np.flatnonzero(is_closed.any(axis=0)).tolist()
    # A weekend's lag is much of a week, and little of a month.
    ends_on_a_closed_day = np.isin(prices.dates.day_of_week[last_rows], weekdays)
    if ends_on_a_closed_day.mean() > 0.02 * days_spanned:
        yield _different_weeks_note(
            prices.labels_where(np.asarray(is_closed.any(axis=1))), weekdays
        )


def _different_weeks_note(labels: Sequence[Hashable], weekdays: Sequence[int]) -> Note:
    days = " or ".join(f"{_WEEKDAYS[day]}s" for day in weekdays)
    return note_about(
        labels,
        f"There are no new prices on {days} in {{}}, though there are in other columns. So the "
        'return after each such day is lost, or covers other days than theirs. calendar="shared" '
        "keeps the dates that all the columns have.",
    )


def _closed_weekdays(prices: Columns) -> Bools:
    """For each column (k, 7), the days of the week on which only other columns have new prices."""
    from scipy.special import bdtr

    is_new = new_prices(prices.values)
    if prices.dates is None or is_new.all():
        return np.zeros((len(is_new), 7), dtype=bool)
    has_begun = np.logical_or.accumulate(is_new, axis=1)
    goes_on = np.logical_or.accumulate(is_new[:, ::-1], axis=1)[:, ::-1]
    weekdays = prices.dates.day_of_week.to_numpy(np.intp)
    rows = _count_by_weekday(has_begun & goes_on & is_new.any(axis=0), weekdays)
    new = _count_by_weekday(is_new, weekdays)

    shares = new / np.maximum(rows, 1)
    # Any market has some holidays, however few of them a short table shows.
    usual_share = np.minimum(np.sort(shares, axis=1)[:, [-_FEWEST_OPEN_WEEKDAYS]], 0.97)
    is_rare = shares <= 0.1 * usual_share
    trades_daily = usual_share > 0.5 * shares.max(axis=1, keepdims=True)
    return np.asarray(trades_daily & is_rare & (bdtr(new, rows, usual_share) < _FALSE_CLOSURE))


def _count_by_weekday(flags: Bools, weekdays: Ints) -> Ints:
    return np.stack([flags[:, weekdays == day].sum(axis=1) for day in range(7)], axis=1)

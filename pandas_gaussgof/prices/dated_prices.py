"""The door for a table of prices as it was saved: dated rows in order, and columns of numbers."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from .._errors import counted, listing
from ..inputs.columns import Columns
from ..inputs.date_parsing import named_as_dates
from ..inputs.dates import Dates
from ..inputs.dtypes import is_real_dtype, plain_numbers
from ..inputs.file_layout import is_total, unnamed
from ..inputs.labels import Labels, day, label_list
from ..inputs.long_table import pivot_advice
from ..inputs.reading import Data, as_frame, read, require_shape
from .layout import refuse_spoilt_layout
from .row_dates import dated_rows, row_dates, second_table


def _without_totals(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Without dates, only its label tells a total from a price."""
    labels = frame.index if frame.empty or is_real_dtype(frame.dtypes.iloc[0]) else frame.iloc[:, 0]
    if (
        is_real_dtype(labels.dtype)
        or not (totals := np.array([is_total(cell) for cell in labels])).any()
    ):
        return frame
    notes.append(f"Dropped {counted(int(totals.sum()), 'row')}: {listing(labels[totals], 3)}.")
    return frame.loc[~totals]


def _numbers(body: pd.DataFrame, wanted: list[Hashable] | None, notes: list[str]) -> Columns:
    body = body.copy(deep=False)
    for place, dtype in enumerate(body.dtypes.tolist()):
        # A footnote in a column has made text of its numbers.
        if dtype.kind in "OUS" and (numbers := plain_numbers(body.iloc[:, place])) is not None:
            body.isetitem(place, numbers)
    prices = read(body, wanted, limit=None)
    require_shape(prices, 1, 2)
    notes += prices.notes
    labels, steps = prices.labels.tolist(), np.diff(prices.values[:3])
    empty = np.asarray(np.isnan(prices.values).all(axis=1))
    counter = empty & np.array([unnamed(label) for label in labels])
    for place, own in enumerate(steps):
        if unnamed(labels[place]) or labels[place] == "index":
            counter[place] |= (own % 1 == 0).all()
        counter[place] |= named_as_dates(labels[place]) and (own >= 0).all()
    if wanted is None and counter.any() and not counter.all():
        if (counter & ~empty).any():
            notes.append(f"Left out, as only numbering the rows: {prices.names(counter & ~empty)}.")
        return Columns(prices.values[~counter], prices.labels[~counter], prices.index)
    return replace(prices, notes=())


def _several_series(frame: pd.DataFrame, found: Dates) -> ValueError:
    """The error for a table in which most dates have more than one price."""
    rows = np.flatnonzero(found.dates.notna())
    dates, advice = found.dates[rows], pivot_advice(frame.iloc[rows])
    restart = int(dates.duplicated().argmax())
    if not advice and restart > 0.2 * dates.nunique() > 1:
        return second_table(f"the second {day(dates[restart])}", rows[restart - 1] + 1)
    return ValueError(
        f"The table has {counted(len(dates), 'row')} for {counted(dates.nunique(), 'date')}, as a "
        "long table has. "
        + (
            advice
            or "Use pivot() to give each series a column, or add the times of day to the dates."
        )
    )


def _once_each(prices: Columns, frame: pd.DataFrame, found: Dates, notes: list[str]) -> Columns:
    """One row for each of the sorted dates. A repeat may fill a gap, but not contradict a price."""
    if prices.index.is_unique:
        return prices
    starts = np.flatnonzero(~prices.index.duplicated())
    low, high = (end.reduceat(prices.values, starts, axis=1) for end in (np.fmin, np.fmax))
    if (differ := high - low > 1e-12 * np.abs(high)).any():
        if differ.any(axis=0).mean() > 0.5:
            raise _several_series(frame, found)
        row, column = np.argwhere(differ.T)[0]
        raise ValueError(
            f"Column {prices.labels.tolist()[column]!r} has two prices for "
            f"{day(prices.index[starts[row]])}: {low[column, row]:g} and {high[column, row]:g}. "
            "Remove the wrong row; "
            'drop_duplicates(subset=..., keep="last") keeps the later one.'
        )
    first = day(prices.index[prices.index.duplicated()][0])
    notes.append(
        f"Dropped {counted(len(prices.index) - len(starts), 'repeated row')}, the first on {first}."
    )
    return replace(
        prices,
        values=high,
        index=prices.index[starts],
        dates=pd.DatetimeIndex(prices.index[starts]),
    )


def admit_prices(
    data: Data, date: Hashable | None, dayfirst: bool | None, columns: Labels | None
) -> tuple[Columns, list[str]]:
    """The prices under rising, distinct dates. Their notes say what was dropped.

    Also returns the repairs that lost nothing.
    """
    if not isinstance(dayfirst, bool | np.bool_ | None):
        raise TypeError(f"dayfirst must be True, False or None; got {dayfirst!r}.")
    frame, notes, harmless = as_frame(data), list[str](), list[str]()
    refuse_spoilt_layout(frame)
    wanted = None if columns is None else label_list(frame, columns)
    found = row_dates(frame, date, dayfirst)
    if found is None:
        return _numbers(_without_totals(frame, notes), wanted, notes).noting(*notes), harmless

    dated = dated_rows(frame, found, notes)
    name = None if unnamed(found.cells.name) else found.cells.name
    dates = found.dates[dated].rename(name[0] if isinstance(name, tuple) else name)
    body = frame.iloc[
        np.flatnonzero(dated), np.flatnonzero(np.arange(frame.shape[1]) != found.column)
    ]
    prices = replace(_numbers(body.set_axis(dates), wanted, notes), dates=dates)
    if not dates.is_monotonic_increasing:
        harmless.append("Sorted the rows by date.")
        prices = prices.rows(np.argsort(dates.to_numpy("datetime64[us]"), kind="stable"))
    return _once_each(prices, frame, found, notes).noting(*notes), harmless

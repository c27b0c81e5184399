"""The door for a table of prices as it was saved: dated rows in order, and columns of numbers."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._errors import counted, listing
from .._types import Bools
from .dates import Dates, date_candidates, looks_like_date, named_as_dates, parse_dates
from .dtypes import is_real_dtype, looks_numeric, plain_numbers
from .frame import Columns, Data, Labels, as_frame, day, label_list, locate, read, require_shape
from .tables import is_total, pivot_advice, refuse_spoilt_layout, unnamed


def _named_dates(frame: pd.DataFrame, date: Hashable, dayfirst: bool | None) -> Dates:
    in_index = date in frame.index.names and date not in frame.columns.tolist()
    place = None if in_index else locate(frame.columns, [date], "The date column")[0]
    cells = (
        frame.index.get_level_values(frame.index.names.index(date))
        if place is None
        else frame.iloc[:, place]
    )
    # The name tells the parser that these are dates, even if they are plain numbers.
    named = pd.Index(cells.array, name=date if named_as_dates(date) else f"{date} (date)")
    if (dates := parse_dates(named, dayfirst)) is None:
        raise _not_dates(date, named)
    return Dates(dates, named.rename(date), place)


def _not_dates(label: Hashable, cells: "pd.Index[Any]") -> ValueError:
    return ValueError(
        f"{label!r} must hold dates, such as 2020-12-31 or 31 Dec 2020; got "
        f"{listing(cells[:2].tolist())}. Convert it with pd.to_datetime(..., format=...), or drop "
        "it to take the rows in the order given."
    )


def _find_dates(frame: pd.DataFrame, date: Hashable | None, dayfirst: bool | None) -> Dates | None:
    if date is not None:
        return _named_dates(frame, date, dayfirst)
    found = list(date_candidates(frame, dayfirst))
    if not found:
        # Rows that are dated in a way that is not understood may be in any order.
        first = (
            [pd.Index(frame.iloc[:, 0].array, name=frame.columns[0], tupleize_cols=False)]
            if frame.size
            else []
        )
        for cells in frame.index.get_level_values(0), *first:
            sample = cells[:50].dropna().tolist()
            worded = not is_real_dtype(cells.dtype) and not all(map(looks_numeric, sample))
            if worded and (
                named_as_dates(cells.name) or 2 * sum(map(looks_like_date, sample)) > len(sample)
            ):
                raise _not_dates(cells.name or "The index", cells)
        return None
    rivals = [own for own in found[1:] if not own.dates.equals(found[0].dates)]
    if rivals and found[0].column is not None:
        names = listing(own.cells.name for own in (found[0], *rivals))
        raise ValueError(
            f"Several columns hold dates: {names}. Name the rows' own with date=. If each series "
            "has its own dates, read them apart and join them with pd.concat(..., axis=1)."
        )
    return found[0]


def _dated_rows(frame: pd.DataFrame, found: Dates, notes: list[str]) -> Bools:
    """The rows that have a date. Any other must be a total, a footnote or a blank."""
    undated = np.flatnonzero(found.dates.isna())
    if not undated.size:
        return np.ones(len(frame), dtype=bool)
    body = (
        frame if found.column is None else frame.iloc[:, np.arange(frame.shape[1]) != found.column]
    )
    dated, header, dropped = np.flatnonzero(found.dates.notna()), list(map(str, body.columns)), []
    for row, cells in zip(
        undated.tolist(), body.iloc[undated].astype(object).to_numpy(), strict=True
    ):
        label, filled = found.cells[row], cells[pd.notna(cells)].tolist()
        numbers, unlabelled = sum(map(looks_numeric, filled)), bool(pd.isna(label))
        is_header = list(map(str, cells)) == header
        below = body.iloc[row + 1 : row + 3].to_numpy().ravel()
        if (
            filled
            and not numbers
            and not is_header
            and row > dated[0]
            and any(looks_numeric(c) for c in below if pd.notna(c))
            and (len(filled) > 1 or row < dated[-1])
        ):
            raise ValueError(
                f"A second table seems to begin at the row {[label, *filled][:3]}. Read only the "
                f"first with read_csv(..., nrows={dated[dated < row][-1] + 1}); read_excel takes "
                "the same."
            )
        misspelt = (
            not unlabelled
            and looks_like_date(label)
            and len(str(label)) < 26
            and not is_total(label)
        )
        if numbers and (misspelt or (unlabelled and dated[0] < row < dated[-1])):
            raise ValueError(
                f"Row {row:,} has prices, but its date is {label!r}, which is not a date spelt as "
                f"the others are ({found.cells[dated[0]]!r}). Correct it, or convert the dates "
                "with pd.to_datetime."
            )
        if filled or not unlabelled:
            dropped.append("(no label)" if unlabelled else str(label)[:30])
    if dropped:
        notes.append(
            f"Dropped {counted(len(dropped), 'row')} without a date: {listing(dropped, 3)}."
        )
    return np.asarray(found.dates.notna())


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
    counter = np.array([unnamed(label) or label == "index" for label in prices.labels.tolist()])
    empty = np.asarray(np.isnan(prices.values).all(axis=1))
    counter[counter] = empty[counter] | (np.abs(np.diff(prices.values[counter])) % 1 == 0).all(
        axis=1
    )
    if wanted is None and counter.any() and not counter.all():
        if (counter & ~empty).any():
            notes.append(f"Left out, as only numbering the rows: {prices.names(counter & ~empty)}.")
        return Columns(prices.values[~counter], prices.labels[~counter], prices.index)
    return replace(prices, notes=())


def _once_each(prices: Columns, frame: pd.DataFrame, notes: list[str]) -> Columns:
    """One row for each of the sorted dates. A repeat may fill a gap, but not contradict a price."""
    if prices.index.is_unique:
        return prices
    starts = np.flatnonzero(~prices.index.duplicated())
    low, high = (end.reduceat(prices.values, starts, axis=1) for end in (np.fmin, np.fmax))
    if (differ := high - low > 1e-12 * np.abs(high)).any():
        if differ.any(axis=0).mean() > 0.5:
            raise ValueError(
                f"The table has {counted(len(prices.index), 'row')} for "
                f"{counted(len(starts), 'date')}, as a long table has. {pivot_advice(frame)} If "
                "the rows are times of day, add those to the dates."
            )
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
    found = _find_dates(frame, date, dayfirst)
    if found is None:
        return _numbers(_without_totals(frame, notes), wanted, notes).noting(*notes), harmless

    dated = _dated_rows(frame, found, notes)
    name = None if unnamed(found.cells.name) else found.cells.name
    dates = found.dates[dated].rename(name[0] if isinstance(name, tuple) else name)
    body = frame.iloc[
        np.flatnonzero(dated), np.flatnonzero(np.arange(frame.shape[1]) != found.column)
    ]
    prices = replace(_numbers(body.set_axis(dates), wanted, notes), dates=dates)
    if not dates.is_monotonic_increasing:
        harmless.append("Sorted the rows by date.")
        prices = prices.rows(np.argsort(dates.to_numpy("datetime64[us]"), kind="stable"))
    return _once_each(prices, frame.loc[dated], notes).noting(*notes), harmless

"""Which of a price table's cells date its rows, and what to do with a row that has no date."""

import datetime
import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from .._errors import counted, listing
from .._types import Bools
from ..inputs.date_parsing import looks_like_date, named_as_dates, parse_dates
from ..inputs.dates import Dates, column_cells, date_candidates
from ..inputs.dtypes import is_real_dtype, looks_numeric
from ..inputs.file_layout import is_total
from ..inputs.labels import locate

_APART = "read the series apart, and join them with pd.concat(..., axis=1)"


def _not_dates(label: Hashable, cells: "pd.Index[Any]") -> ValueError:
    return ValueError(
        f"{label!r} must hold dates, such as 2020-12-31 or 31 Dec 2020; got "
        f"{listing(cells[:2].tolist())}. Convert it with pd.to_datetime(..., format=...), or drop "
        "it to take the rows in the order given."
    )


def _named_dates(frame: pd.DataFrame, date: Hashable, dayfirst: bool | None) -> Dates:
    if date in frame.index.names and date not in frame.columns.tolist():
        place, cells = None, frame.index.get_level_values(frame.index.names.index(date))
    else:
        place = locate(frame.columns, [date], "The date column")[0]
        cells = column_cells(frame, place)
    # The name tells the parser that these are dates, even if they are plain numbers.
    named = cells.rename(date if named_as_dates(date) else f"{date} (date)")
    if (dates := parse_dates(named, dayfirst)) is None:
        raise _not_dates(date, cells)
    if f"{date}.1" in frame and not frame[f"{date}.1"].equals(frame[date]):
        raise ValueError(f"Each series seems to have its own {date!r}, and they differ: {_APART}.")
    return Dates(dates, cells, place)


def _refuse_unread_dates(frame: pd.DataFrame) -> None:
    """Rows that are dated in a way that is not understood may be in any order."""
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    for cells in levels[0], *(column_cells(frame, 0) for _ in frame.columns[:1]):
        sample, named = cells[:50].dropna().tolist(), named_as_dates(cells.name)
        if is_real_dtype(cells.dtype) or all(map(looks_numeric, sample)):
            years = (
                cells is levels[0]
                and cells.dtype.kind == "f"
                and all(1700 < year < 2200 for year in sample)
            )
            unread = (named or years) and not (
                frame.index if cells is levels[0] else cells
            ).is_monotonic_increasing
        else:
            unread = named or 2 * sum(map(looks_like_date, sample)) > len(sample)
        if unread and cells.nunique() > 1:
            raise _not_dates(cells.name or "The index", cells)


def row_dates(frame: pd.DataFrame, date: Hashable | None, dayfirst: bool | None) -> Dates | None:
    found = (
        list(date_candidates(frame, dayfirst))
        if date is None
        else [_named_dates(frame, date, dayfirst)]
    )
    if not found:
        _refuse_unread_dates(frame)
        return None
    if found[0].dates.isna().all():
        raise _not_dates(found[0].cells.name or "The index", found[0].cells)
    rivals = [own for own in found[1:] if not own.dates.equals(found[0].dates)]
    if rivals and found[0].column is not None:
        raise ValueError(
            "Several columns hold dates: "
            f"{listing(own.cells.name for own in (found[0], *rivals))}. If each series has its "
            f"own, {_APART}. Otherwise name the rows' own with date=."
        )
    return found[0]


def second_table(start: str, nrows: int) -> ValueError:
    return ValueError(
        f"A second table seems to begin at {start}. Read only the first with "
        f"read_csv(..., nrows={nrows}); read_excel takes the same."
    )


def _unreadable(found: Dates, row: int, example: object) -> ValueError:
    label = found.cells[row]
    fix = "Correct it, or convert the dates with pd.to_datetime(..., format=...)."
    if isinstance(label, datetime.date) != isinstance(example, datetime.date) and pd.notna(label):
        fix = (
            "A spreadsheet has converted only some of them, and has probably swapped their days "
            "and months. Import the original file again, with its dates as text."
        )
    return ValueError(
        f"Row {row:,} has prices, but its date is {label!r}, which is not a date spelt as the "
        f"others are ({example!r}). {fix}"
    )


def dated_rows(frame: pd.DataFrame, found: Dates, notes: list[str]) -> Bools:
    """The rows that have a date. Any other must be a total, a footnote or a blank."""
    has_date = np.asarray(found.dates.notna())
    dated, undated = np.flatnonzero(has_date), np.flatnonzero(~has_date)
    if not undated.size:
        return has_date
    body = frame.iloc[:, np.flatnonzero(np.arange(frame.shape[1]) != found.column)]
    header, dropped = list(map(str, body.columns)), []
    for row, cells in zip(
        undated.tolist(), body.iloc[undated].astype(object).to_numpy(), strict=True
    ):
        label, filled = found.cells[row], cells[pd.notna(cells)].tolist()
        unlabelled, inside = bool(pd.isna(label)), dated[0] < row < dated[-1]
        if any(map(looks_numeric, filled)):
            digits = len(re.findall(r"\d+", str(label)))
            like_a_date = looks_like_date(label) or digits > 1 or (inside and digits)
            if (
                inside
                if unlabelled
                else like_a_date and len(str(label)) < 26 and not is_total(label)
            ):
                raise _unreadable(found, row, found.cells[dated[0]])
        elif filled and row > dated[0] and list(map(str, cells)) != header:
            below = body.iloc[row + 1 : row + 3].to_numpy().ravel()
            if (len(filled) > 1 or inside) and any(map(looks_numeric, below[pd.notna(below)])):
                raise second_table(f"the row {[label, *filled][:3]}", dated[dated < row][-1] + 1)
        if filled or not unlabelled:
            dropped.append("(no label)" if unlabelled else str(label)[:30])
    if dropped:
        notes.append(
            f"Dropped {counted(len(dropped), 'row')} without a date: {listing(dropped, 3)}."
        )
    return has_date

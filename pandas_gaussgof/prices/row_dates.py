"""Which of a price table's cells date its rows, and what to do with a row that has no date."""

import datetime
import re
from collections.abc import Hashable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._errors import as_typed, counted, listing
from .._types import Bools
from ..inputs.date_parsing import (
    FIRST_YEAR,
    LAST_YEAR,
    Cells,
    looks_like_date,
    named_as_dates,
    parse_dates,
)
from ..inputs.dates import DateSource, column_cells, date_sources, days_between, usual_step
from ..inputs.dtypes import is_real_dtype, looks_numeric
from ..inputs.file_layout import is_total
from ..inputs.labels import locate
from .layout import second_table_error
from .record import PriceLog

#: The label of the rows' dates, or a list with that of each series' own.
DateOption: TypeAlias = Hashable | list[Hashable] | None

#: A longer text in the column of dates is a footnote.
_LONGEST_DATE = 25


def find_date_sources(
    frame: pd.DataFrame, date: DateOption, dayfirst: bool | None
) -> list[DateSource]:
    """Whatever holds dates, with what ``date`` names first."""
    if date is None:
        return list(date_sources(frame, dayfirst))
    if isinstance(date, list) and not date:
        raise ValueError("date must name at least one column; got []. Leave it out to find them.")
    labels = date if isinstance(date, list) else [date]
    named = [_named_source(frame, label, dayfirst) for label in labels]
    is_named = {source.column for source in named}
    others = _other_sources(frame, labels, dayfirst)
    if isinstance(date, list):
        others = [source for source in others if source.column is None]
    return named + [source for source in others if source.column not in is_named]


def _other_sources(
    frame: pd.DataFrame, named: list[Hashable], dayfirst: bool | None
) -> list[DateSource]:
    """Dates that cannot be read matter only if they are another series' own."""
    try:
        return list(date_sources(frame, dayfirst))
    except ValueError:
        # This is pandas' name for a second column with the same header.
        if any(f"{label}.1" in frame for label in named):
            raise
        return []


def choose_date_sources(
    frame: pd.DataFrame, sources: list[DateSource], *, first_is_named: bool
) -> list[DateSource]:
    """The rows' own dates, and then any others that date the same rows. There may be none."""
    if not first_is_named:
        sources = [source for source in sources if not source.is_a_side_note]
    if not sources:
        _refuse_unread_dates(frame)
        return []

    chosen, *others = sources if first_is_named else sorted(sources, key=_is_a_bare_count)
    if chosen.dates.isna().all():
        raise _not_dates_error(chosen.cells.name or "The index", chosen.cells)
    rivals = [source.cells.name for source in others if _contradicts(source, chosen)]
    if rivals and chosen.column is not None and not first_is_named:
        labels = [chosen.cells.name, *rivals]
        raise ValueError(
            f"Several columns hold dates: {listing(labels)}. Name the rows' own, as with "
            f"date={as_typed(labels[0])}. If each dates the prices beside it, say date={labels}."
        )
    return [chosen, *[other for other in others if date_the_same_rows(other.dates, chosen.dates)]]


def _is_a_bare_count(source: DateSource) -> bool:
    """Stamps often stand beside the same dates in words, which are in the market's own time."""
    return is_real_dtype(source.cells.dtype) and not named_as_dates(source.cells.name)


def _contradicts(source: DateSource, chosen: DateSource) -> bool:
    if _is_a_bare_count(source) and not _is_a_bare_count(chosen):
        return False
    return not date_the_same_rows(source.dates, chosen.dates)


def date_the_same_rows(dates: pd.DatetimeIndex, others: pd.DatetimeIndex) -> bool:
    """Whether they differ by less than a row, as the times at which a bar opens and closes do."""
    if not np.array_equal(dates.isna(), others.isna()):
        return False
    lags = days_between(dates.dropna(), others.dropna())
    return bool((lags == 0).all() or np.abs(lags).max() < usual_step(dates))


def _named_source(frame: pd.DataFrame, date: Hashable, dayfirst: bool | None) -> DateSource:
    if date in frame.index.names and date not in frame.columns.tolist():
        place = None
        cells = frame.index.get_level_values(frame.index.names.index(date))
    else:
        place = locate(frame.columns, [_in_full(date, frame.columns)], "The date column")[0]
        cells = column_cells(frame, place)
    # The name tells the parser that these are dates, even if they are plain numbers.
    dates = parse_dates(cells.rename(date if named_as_dates(date) else f"{date} (date)"), dayfirst)
    if dates is None:
        raise _not_dates_error(date, cells)
    return DateSource(dates, cells, place)


def _in_full(name: Hashable, header: "pd.Index[Any]") -> Hashable:
    """Under two rows of header, reset_index() labels the dates ("Date", "")."""
    if isinstance(header, pd.MultiIndex):
        return next((label for label in header if name in label), name)
    return name


def years_in(index: Cells) -> "pd.Index[int] | None":
    """The labels as numbers, if each is a different year."""
    if isinstance(index, pd.MultiIndex) or not 0 < len(index) < LAST_YEAR - FIRST_YEAR:
        return None
    numbers = np.asarray(pd.to_numeric(index.to_numpy(dtype=object), errors="coerce"), dtype=float)
    are_years = np.isin(numbers, np.arange(FIRST_YEAR, LAST_YEAR)).all()
    return pd.Index(numbers.astype(int)) if are_years and index.is_unique else None


def _refuse_unread_dates(frame: pd.DataFrame) -> None:
    """Rows that are dated in a way that is not understood may be in any order."""
    if years_in(frame.index) is not None:
        return
    first_level = frame.index.get_level_values(0)
    if _are_unread_dates(first_level, in_order_of=frame.index, may_be_years=True):
        raise _not_dates_error(first_level.name or "The index", first_level)
    if frame.shape[1]:
        first_column = column_cells(frame, 0)
        if _are_unread_dates(first_column, in_order_of=first_column, may_be_years=False):
            raise _not_dates_error(first_column.name or "The index", first_column)


def _are_unread_dates(cells: Cells, *, in_order_of: Cells, may_be_years: bool) -> bool:
    """Numbers that stand for dates do no harm as long as the rows rise by them."""
    sample = cells[:50].dropna().tolist()
    is_named = named_as_dates(cells.name)
    if is_real_dtype(cells.dtype) or all(looks_numeric(cell) for cell in sample):
        are_years = (
            may_be_years
            and cells.dtype.kind == "f"
            and all(FIRST_YEAR < year < LAST_YEAR for year in sample)
        )
        unread = (is_named or are_years) and not in_order_of.is_monotonic_increasing
    else:
        unread = is_named or 2 * sum(looks_like_date(cell) for cell in sample) > len(sample)
    return unread and cells.nunique() > 1


def _not_dates_error(label: Hashable, cells: Cells) -> ValueError:
    return ValueError(
        f"{label!r} must hold dates, such as 2020-12-31 or 31 Dec 2020; got "
        f"{listing(cells[:2].tolist())}. Convert it with pd.to_datetime(..., format=...), or drop "
        "it to take the rows in the order given."
    )


def without_date_columns(frame: pd.DataFrame, sources: list[DateSource]) -> pd.DataFrame:
    places = [source.column for source in sources if source.column is not None]
    return frame.iloc[:, np.delete(np.arange(frame.shape[1]), places)]


def dated_rows(body: pd.DataFrame, source: DateSource, log: PriceLog) -> Bools:
    """The rows that have a date. Any other must be a total, a footnote or a blank."""
    has_date = np.asarray(source.dates.notna())
    if has_date.all():
        return has_date
    dated = np.flatnonzero(has_date)
    undated = np.flatnonzero(~has_date)
    header = [str(label) for label in body.columns]

    dropped: list[Hashable] = []
    undated_cells = body.iloc[undated].astype(object).to_numpy()
    for row, cells in zip(undated.tolist(), undated_cells, strict=True):
        label = source.cells[row]
        if not str(label).strip():
            label = None
        filled = [cell for cell in cells[pd.notna(cells)] if str(cell).strip()]
        is_inside = bool(dated[0] < row < dated[-1])
        if any(looks_numeric(cell) for cell in filled):
            if _should_have_a_date(label, is_inside):
                raise _unreadable_date_error(row, label, example=source.cells[dated[0]])
        elif filled and row > dated[0] and [str(cell) for cell in cells] != header:
            could_be_a_header = len(filled) > 1 or is_inside
            if could_be_a_header and _has_numbers(body.iloc[row + 1 : row + 3]):
                start = f"the row {[label, *filled][:3]}"
                raise second_table_error(start, nrows=dated[dated < row][-1] + 1)
        if pd.notna(label):
            dropped.append(label)
        elif filled:
            dropped.append(None)
    if dropped:
        log.losses.append(_dropped_undated_rows_note(dropped))
    return has_date


def _dropped_undated_rows_note(row_labels: Sequence[Hashable]) -> str:
    names = ["(no label)" if label is None else str(label)[:30] for label in row_labels]
    return f"Dropped {counted(len(names), 'row')} without a date: {listing(names, 3)}."


def _should_have_a_date(label: Any, is_inside: bool) -> bool:
    """Whether a row of numbers with this label is one of prices, and not a total or a footnote."""
    if pd.isna(label):
        return is_inside
    if len(str(label)) > _LONGEST_DATE or is_total(label):
        return False
    numbers_in_label = len(re.findall(r"\d+", str(label)))
    return looks_like_date(label) or numbers_in_label >= (1 if is_inside else 2)


def _has_numbers(rows: pd.DataFrame) -> bool:
    cells = rows.to_numpy().ravel()
    return any(looks_numeric(cell) for cell in cells[pd.notna(cells)])


def _unreadable_date_error(row: int, label: Any, example: object) -> ValueError:
    fix = "Correct it, or convert the dates with pd.to_datetime(..., format=...)."
    if pd.notna(label) and isinstance(label, datetime.date) != isinstance(example, datetime.date):
        fix = (
            "A spreadsheet has converted only some of them, and has probably swapped their days "
            "and months. Import the original file again, with its dates as text."
        )
    return ValueError(
        f"Row {row:,} has prices, but its date is {label!r}, which is not a date spelt as the "
        f"others are ({example!r}). {fix}"
    )

"""From a table of prices as it was saved to columns of numbers, under rising and distinct dates."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .._errors import counted, listing
from ..display.names import row_text
from ..inputs.columns import Columns
from ..inputs.dates import DateSource
from ..inputs.dtypes import is_real_dtype
from ..inputs.file_layout import is_total, is_unnamed
from ..inputs.labels import Labels
from ..inputs.long_table import pivot_call
from .calendar_parts import require_rising_years, with_years_of_panel_as_dates
from .choice import choose_columns
from .layout import refuse_spoilt_layout, second_table_error
from .local_days import on_local_days
from .own_dates import are_separate_series, blocks_in, dates_differ, joined_on_dates
from .price_columns import read_price_columns
from .record import PriceLog
from .row_dates import (
    DateOption,
    choose_date_sources,
    dated_rows,
    find_date_sources,
    without_date_columns,
    years_in,
)
from .times_of_day import with_times_of_day

_SORTED = "Sorted the rows by date."


def read_prices(
    frame: pd.DataFrame,
    date: DateOption,
    dayfirst: bool | None,
    columns: Labels | None,
    log: PriceLog,
) -> Columns:
    """The prices, one row for each date. Without dates, the rows keep the order given."""
    refuse_spoilt_layout(frame)
    frame = with_years_of_panel_as_dates(frame)
    frame, sources = _on_one_set_of_dates(frame, date, dayfirst, log)
    if not sources:
        require_rising_years(frame)
        body = _in_order_of_years(_without_totals(frame, log), log)
        return read_price_columns(body, choose_columns(body, columns), log)

    sources = with_times_of_day(frame, sources)
    source = sources[0]
    body = without_date_columns(frame, sources)
    choice = choose_columns(body, columns)
    has_date = dated_rows(body, source, log)
    dates = source.dates[has_date].rename(_name_for_dates(source))
    body = body.iloc[np.flatnonzero(has_date)]
    prices = replace(read_price_columns(body.set_axis(dates), choice, log), dates=dates)

    if not dates.is_monotonic_increasing:
        log.harmless.append(_SORTED)
        prices = prices.take_rows(np.argsort(dates.to_numpy("datetime64[us]"), kind="stable"))
    if not dates.is_unique:
        prices = _merge_repeated_dates(prices, frame, source, log)
    return on_local_days(prices, log)


def _on_one_set_of_dates(
    frame: pd.DataFrame, date: DateOption, dayfirst: bool | None, log: PriceLog
) -> tuple[pd.DataFrame, list[DateSource]]:
    """The table and its rows' dates, once any series with dates of their own are joined."""
    sources = find_date_sources(frame, date, dayfirst)
    blocks = blocks_in(frame, sources)
    if dates_differ(blocks):
        if isinstance(date, list) or are_separate_series(frame, blocks):
            frame = joined_on_dates(frame, blocks, log)
            return frame, [DateSource(pd.DatetimeIndex(frame.index), frame.index, None)]
        if date is None:
            log.warnings.append(
                _other_dates_note([block.source.cells.name for block in blocks[1:]])
            )
    elif isinstance(date, list) and len(date) > max(len(blocks), 1):
        raise ValueError(
            f"Each column in date={date} must have prices beside it, and dates that seldom "
            "repeat. To date all the columns alike, name just one."
        )
    return frame, choose_date_sources(frame, sources, first_is_named=date is not None)


def _other_dates_note(labels: Sequence[Hashable]) -> str:
    return (
        f"Every price was dated by the index, but other dates stand in {listing(labels)}. If "
        f"they belong to the prices beside them, say date={list(labels)}; if not, drop them."
    )


def _without_totals(frame: pd.DataFrame, log: PriceLog) -> pd.DataFrame:
    """Without dates, only its label tells a total from a price."""
    first_column_labels_rows = not frame.empty and not is_real_dtype(frame.dtypes.iloc[0])
    row_labels = frame.iloc[:, 0] if first_column_labels_rows else frame.index
    if is_real_dtype(row_labels.dtype):
        return frame
    totals = np.array([is_total(label) for label in row_labels])
    if not totals.any():
        return frame
    dropped = list(row_labels[totals])
    log.losses.append(f"Dropped {counted(len(dropped), 'row')}: {listing(dropped, 3)}.")
    return frame.loc[~totals]


def _in_order_of_years(frame: pd.DataFrame, log: PriceLog) -> pd.DataFrame:
    """Years as the index stay the rows' labels, and only put them in order."""
    years = years_in(frame.index)
    if years is None or years.is_monotonic_increasing:
        return frame
    log.harmless.append(_SORTED)
    return frame.iloc[years.argsort()]


def _name_for_dates(source: DateSource) -> Hashable:
    name = source.cells.name
    if is_unnamed(name):
        return None
    return name[0] if isinstance(name, tuple) else name


def _merge_repeated_dates(
    prices: Columns, frame: pd.DataFrame, source: DateSource, log: PriceLog
) -> Columns:
    """One row for each of the sorted dates. A repeat may fill a gap, but not contradict a price."""
    is_repeat = prices.index.duplicated()
    starts = np.flatnonzero(~is_repeat)
    dates = pd.DatetimeIndex(prices.index[starts])
    lowest = np.fmin.reduceat(prices.values, starts, axis=1)
    highest = np.fmax.reduceat(prices.values, starts, axis=1)

    disagree = highest - lowest > 1e-12 * np.abs(highest)
    if disagree.any(axis=0).mean() > 0.5:
        raise _several_series_error(frame, source)
    if disagree.any():
        row, column = np.argwhere(disagree.T)[0]
        raise ValueError(
            f"Column {prices.label(column)!r} has two prices for {row_text(dates[row])}: "
            f"{lowest[column, row]:g} and {highest[column, row]:g}. Remove the wrong row; "
            'drop_duplicates(subset=..., keep="last") keeps the later one.'
        )
    only_fill_gaps = np.isfinite(highest).sum() == np.isfinite(prices.values).sum()
    if only_fill_gaps:
        log.harmless.append(
            f"Merged {counted(int(is_repeat.sum()), 'row')} into others of the same date, to fill "
            "gaps."
        )
    else:
        log.losses.append(_dropped_repeats_note(int(is_repeat.sum()), prices.index[is_repeat][0]))
    return replace(prices, values=highest, index=dates, dates=dates)


def _dropped_repeats_note(rows: int, first_row: Hashable) -> str:
    return f"Dropped {counted(rows, 'repeated row')}, the first on {row_text(first_row)}."


def _several_series_error(frame: pd.DataFrame, source: DateSource) -> ValueError:
    """The error for a table in which most dates have more than one price."""
    rows = np.flatnonzero(source.dates.notna())
    dates = source.dates[rows]
    pivot = pivot_call(frame.iloc[rows])
    if pivot is not None:
        fix = f"Give each series its own column with {pivot}."
    else:
        first_repeat = int(dates.duplicated().argmax())
        if dates.nunique() > 5 and first_repeat > 0.2 * dates.nunique():
            start = f"the second {row_text(dates[first_repeat])}"
            return second_table_error(start, nrows=rows[first_repeat - 1] + 1)
        fix = "Use pivot() to give each series a column, or add the times of day to the dates."
    return ValueError(
        f"The table has {counted(len(dates), 'row')} for {counted(dates.nunique(), 'date')}, as a "
        f"long table has. {fix}"
    )

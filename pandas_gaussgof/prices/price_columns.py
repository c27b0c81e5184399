"""Which of a table's columns hold prices."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._errors import as_typed, listing
from .._types import Bools, Floats
from ..inputs.columns import Columns
from ..inputs.date_parsing import named_as_dates
from ..inputs.dates import days_between
from ..inputs.dtypes import PLAIN_NUMBER, is_real_dtype
from ..inputs.file_layout import is_unnamed
from ..inputs.reading import not_numbers_note, read_columns, require_shape
from ..inputs.stamps import FEWEST_SECONDS, plausible_stamps
from .bars import signs_of_bars
from .calendar_parts import is_calendar_part
from .choice import Choice
from .fields import closes_among_fields
from .record import PriceLog

#: A column that only numbers the rows is looked for among this many leading ones.
_LEADING_COLUMNS = 3


def read_price_columns(body: pd.DataFrame, choice: Choice, log: PriceLog) -> Columns:
    """The wanted columns, or else those of numbers that do more than count the rows."""
    body = _with_texts_as_numbers(body)
    try:
        prices = read_columns(body, choice.wanted, limit=None)
    except ValueError:
        if choice.wanted is None:
            _refuse_unreadable_fields(body)
        raise
    require_shape(prices, min_columns=1, min_rows=2)
    if prices.left_out:
        log.losses.append(not_numbers_note(prices.left_out))
    if choice.wanted is None:
        prices = _without_spare_columns(prices, log)
    elif not isinstance(body.index, pd.DatetimeIndex):
        log.warnings.extend(_stamps_outside(body, choice.wanted))
    if choice.tickers is not None:
        prices = replace(prices, labels=choice.tickers)
    if not choice.is_by_column:
        log.warnings.extend(signs_of_bars(prices))
    return prices


def _refuse_unreadable_fields(body: pd.DataFrame) -> None:
    """A volume such as 1.2M needs no mending, if only the closing prices are wanted."""
    closes = closes_among_fields(list(body.columns))
    if closes is None or body.columns.has_duplicates:
        return
    try:
        read_columns(body, closes.labels, limit=None)
    except ValueError as error:
        raise ValueError(f"{error} {closes.advice}") from None
    raise ValueError(f"Some columns cannot be read as prices. {closes.advice}") from None


def _without_spare_columns(prices: Columns, log: PriceLog) -> Columns:
    is_empty = np.asarray(np.isnan(prices.values).all(axis=1))
    unnamed = np.array([is_unnamed(label) for label in prices.labels.tolist()])
    is_stamps = _look_like_stamps(prices)
    is_counter = (_count_the_rows(prices) | _are_calendar_parts(prices)) & ~is_stamps
    is_spare = is_empty & unnamed  # Trailing separators leave such columns.
    is_price = ~(is_counter | is_stamps | is_spare)
    if is_price.all() or not is_price.any():
        return prices
    if is_counter.any():
        log.losses.append(row_counters_note(prices.labels_where(is_counter)))
    if is_stamps.any():
        rows_have_dates = isinstance(prices.index, pd.DatetimeIndex)
        log.losses.append(_unnamed_stamps_note(prices.labels_where(is_stamps), rows_have_dates))
    return Columns(prices.values[is_price], prices.labels[is_price], prices.index)


def _unnamed_stamps_note(labels: Sequence[Hashable], rows_have_dates: bool) -> str:
    text = f"Left out, as looking like epoch stamps and not prices: {listing(labels)}."
    if rows_have_dates:
        return f"{text} Choose the prices with columns=."
    return (
        f"{text} The rows were taken in the order given, which may be the newest first. If these "
        f"are their times, say date={as_typed(labels[0])}."
    )


def _stamps_outside(body: pd.DataFrame, wanted: list[Hashable]) -> Iterator[str]:
    """Rows without dates may still be in the wrong order, if a column that is left out says so."""
    labels = []
    chosen = set(wanted)
    for place, (label, dtype) in enumerate(body.dtypes.items()):
        if label not in chosen and is_real_dtype(dtype):
            times = plausible_stamps(body.iloc[:, place].to_numpy(dtype=float, na_value=np.nan))
            if times is not None and not times.is_monotonic_increasing:
                labels.append(label)
    if labels:
        yield _unnamed_stamps_note(labels, rows_have_dates=False)


def _with_texts_as_numbers(body: pd.DataFrame) -> pd.DataFrame:
    """A footnote, which has been dropped by now, makes text of the numbers in its column."""
    body = body.copy(deep=False)
    for place, dtype in enumerate(body.dtypes.tolist()):
        if dtype.kind in "OUS":
            numbers = _plain_numbers(body.iloc[:, place])
            if numbers is not None:
                body.isetitem(place, numbers)
    return body


def _plain_numbers(column: "pd.Series[Any]") -> Floats | None:
    """A column of text as floats, if every cell is a number that can be read in only one way."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return None
    texts = column.dropna().astype(str).str.strip()
    for cells in texts.iloc[:9], texts:  # The first few settle it for most columns of text.
        if not cells.str.fullmatch(PLAIN_NUMBER).all():
            return None
    return column.astype(object).where(column.notna(), np.nan).to_numpy(dtype=float)


def _count_the_rows(prices: Columns) -> Bools:
    """Which columns are an index that was saved with the file, or else a count of periods."""
    is_counter = np.zeros(len(prices.labels), dtype=bool)
    for place, steps in enumerate(np.diff(prices.values[:_LEADING_COLUMNS])):
        label = prices.label(place)
        is_saved_index = (is_unnamed(label) or label == "index") and (steps % 1 == 0).all()
        counts_periods = named_as_dates(label) and (steps >= 0).all()
        is_counter[place] = is_saved_index or counts_periods
    return is_counter


def _are_calendar_parts(prices: Columns) -> Bools:
    columns = zip(prices.labels.tolist(), prices.values, strict=True)
    return np.array([is_calendar_part(label, values) for label, values in columns])


def _look_like_stamps(prices: Columns) -> Bools:
    is_stamps = np.zeros(len(prices.labels), dtype=bool)
    for place in np.flatnonzero((prices.values > FEWEST_SECONDS).any(axis=1)):
        times = plausible_stamps(prices.values[place])
        is_stamps[place] = times is not None and _could_date(prices.index, times)
    return is_stamps


def _could_date(rows: "pd.Index[Any]", times: pd.DatetimeIndex) -> bool:
    """A fund's assets may rise as steadily as stamps do, but not in step with the rows' dates."""
    if not isinstance(rows, pd.DatetimeIndex) or (times.dropna().second == 0).all():
        return True
    return bool(np.nanmedian(np.abs(days_between(rows, times))) < 100)


def row_counters_note(labels: Sequence[Hashable]) -> str:
    return f"Left out, as only numbering the rows: {listing(labels)}."

"""Recognising dates in any usual spelling, in a frame's index or in one of its columns."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .date_parsing import AmbiguousDatesError, named_as_dates, parse_dates
from .dtypes import is_real_dtype

_FREQUENCIES = (
    (0.7, "intraday"),
    (4, "daily"),
    (10, "weekly"),
    (45, "monthly"),
    (135, "quarterly"),
)


class Dates(NamedTuple):
    """A frame's dates, with NaT for a row without one. ``column`` is None for the index."""

    dates: pd.DatetimeIndex
    cells: "pd.Index[Any]"
    column: int | None


def _is_small(cell: Any) -> bool:
    """Whether a number is under any year, which spares most columns a closer look."""
    return bool(pd.notna(cell) and cell < 1700)


def column_cells(frame: pd.DataFrame, place: int) -> "pd.Index[Any]":
    column = frame.iloc[:, place]
    cells = column.astype(float) if column.dtype == np.float16 else column
    return pd.Index(cells.array, name=frame.columns[place], tupleize_cols=False)


def date_candidates(frame: pd.DataFrame, dayfirst: bool | None = None) -> Iterator[Dates]:
    """The index or its levels, and then the columns, that hold dates."""
    for level in range(frame.index.nlevels):
        cells = frame.index.get_level_values(level)
        if (dates := parse_dates(cells, dayfirst)) is not None:
            yield Dates(dates, cells, None)
    dtypes, labels = frame.dtypes.tolist(), frame.columns.tolist()
    real = {dtype: is_real_dtype(dtype) for dtype in set(dtypes)}
    for place, (dtype, label) in enumerate(zip(dtypes, labels, strict=True)):
        if real[dtype] and place > 1 and dtype.kind == "f" and not named_as_dates(label):
            continue
        if real[dtype] and len(frame) and _is_small(frame.iat[0, place]):
            continue
        cells = column_cells(frame, place)
        # One date for all the rows, such as that of a download, does not order them.
        if cells[:: max(len(cells) // 500, 1)].nunique() <= 1 < len(cells):
            continue
        if (dates := parse_dates(cells, dayfirst)) is not None:
            yield Dates(dates, cells, place)


def find_dates(frame: pd.DataFrame) -> pd.DatetimeIndex | None:
    """The rows' dates, if the frame plainly has any."""
    try:
        return next((found.dates for found in date_candidates(frame)), None)
    except AmbiguousDatesError as error:
        # The evener reading is the likelier, and here the dates only describe the rows.
        return min(
            error.readings, key=lambda dates: np.std(np.diff(_instants(dates)).tolist() or [0])
        )
    except (ValueError, TypeError, OverflowError):
        return None


def _instants(dates: pd.DatetimeIndex) -> np.ndarray:
    """The distinct dates in days, sorted."""
    seconds = dates.dropna().to_numpy("datetime64[us]").astype(np.int64)
    return np.unique(seconds) / 86_400e6


def spacing(dates: pd.DatetimeIndex) -> float:
    """The usual step from one date to the next, in days; zero for a single date."""
    steps = np.diff(_instants(dates))
    return float(np.median(steps)) if steps.size else 0.0


def frequency(days: float) -> str:
    return next((name for longest, name in _FREQUENCIES if days <= longest), "yearly")

"""Finding a frame's dates, in its index or in one of its columns, and their usual step."""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._types import Floats
from .date_parsing import (
    FIRST_YEAR,
    AmbiguousDatesError,
    Cells,
    named_as_dates,
    parse_dates,
    unnamed_stamps,
)
from .dtypes import is_real_dtype
from .file_layout import is_unnamed
from .stamps import named_as_stamps

#: Each frequency, and the longest usual step in days that counts as it.
_FREQUENCIES = {"intraday": 0.7, "daily": 4, "weekly": 10, "monthly": 45, "quarterly": 135}
RESAMPLE_ADVICE = "Resample the prices to one frequency before taking returns."


class DateSource(NamedTuple):
    """A column, or a level of the index, that holds dates."""

    #: NaT for a row without one.
    dates: pd.DatetimeIndex
    cells: Cells
    #: The column's position; None for the index.
    column: int | None

    @property
    def is_a_side_note(self) -> bool:
        """Whether it is a column of text that has no date for most rows."""
        is_text = self.column is not None and self.cells.dtype.kind in "OUS"
        return is_text and 2 * len(self.dates.dropna()) < len(self.dates)


def column_cells(frame: pd.DataFrame, place: int) -> Cells:
    column = frame.iloc[:, place]
    if column.dtype == np.float16:  # An index cannot hold these.
        column = column.astype(float)
    cells: Cells = pd.Index(column.array, name=frame.columns[place], tupleize_cols=False)
    return cells


def date_sources(frame: pd.DataFrame, dayfirst: bool | None = None) -> Iterator[DateSource]:
    """The index or its levels, and then the columns, that hold dates."""
    for level in range(frame.index.nlevels):
        cells = frame.index.get_level_values(level)
        dates = parse_dates(cells, dayfirst)
        if dates is None:
            dates = unnamed_stamps(cells)
        if dates is not None:
            yield DateSource(dates, cells, None)

    for place in _columns_worth_parsing(frame):
        cells = column_cells(frame, place)
        # One date for all the rows, such as that of a download, does not order them.
        if len(cells) > 1 and cells[:: max(len(cells) // 500, 1)].nunique() <= 1:
            continue
        dates = parse_dates(cells, dayfirst)
        if dates is not None:
            yield DateSource(dates, cells, place)


def _columns_worth_parsing(frame: pd.DataFrame) -> Iterator[int]:
    """Quick checks spare most columns of a wide frame a closer look."""
    dtypes = frame.dtypes.tolist()
    real_dtypes = {dtype for dtype in set(dtypes) if is_real_dtype(dtype)}
    for place, label in enumerate(frame.columns.tolist()):
        if dtypes[place] in real_dtypes and not named_as_stamps(label):
            if place > 1 and dtypes[place].kind == "f" and not _may_head_dates(label):
                continue
            if len(frame) and _is_under_any_year(frame.iat[0, place]):
                continue
        yield place


def _may_head_dates(label: Hashable) -> bool:
    return named_as_dates(label) or is_unnamed(label)


def _is_under_any_year(number: Any) -> bool:
    return bool(pd.notna(number) and number < FIRST_YEAR)


def dates_written_as_numbers(frame: pd.DataFrame) -> list[int]:
    """The places of the columns whose names and numbers, such as 20201231, show dates."""
    places = []
    for place, label in enumerate(frame.columns.tolist()):
        if named_as_dates(label) or named_as_stamps(label):
            column = frame.iloc[:, [place]].reset_index(drop=True)
            if is_real_dtype(column.dtypes.iloc[0]) and find_dates(column) is not None:
                places.append(place)
    return places


def find_dates(frame: pd.DataFrame) -> pd.DatetimeIndex | None:
    """The rows' dates, if the frame plainly has any."""
    try:
        source = next((one for one in date_sources(frame) if not one.is_a_side_note), None)
    except AmbiguousDatesError as error:
        # The evener reading is the likelier, and here the dates only describe the rows.
        return min(error.readings, key=_unevenness)
    except (ValueError, TypeError, OverflowError):
        return None
    return None if source is None else source.dates


def are_in_utc(dates: pd.DatetimeIndex) -> bool:
    """The clocks decide, as UTC goes by many names."""
    return dates.tz is not None and dates.tz_localize(None).equals(dates.tz_convert(None))


def days_between(earlier: pd.DatetimeIndex, later: pd.DatetimeIndex) -> Floats:
    """Row by row, and NaN where either has no date. Times without a zone count as UTC."""
    lags = later.to_numpy("datetime64[us]") - earlier.to_numpy("datetime64[us]")
    return np.asarray(lags / np.timedelta64(1, "D"))


def _steps_in_days(dates: pd.DatetimeIndex) -> Floats:
    """From each distinct date to the next."""
    microseconds = dates.dropna().to_numpy("datetime64[us]").astype(np.int64)
    return np.asarray(np.diff(np.unique(microseconds)) / 86_400e6, dtype=float)


def _unevenness(dates: pd.DatetimeIndex) -> float:
    steps = _steps_in_days(dates)
    return float(steps.std()) if steps.size else 0.0


def usual_step(dates: pd.DatetimeIndex) -> float:
    """The median step from one date to the next, in days; zero for a single date."""
    steps = _steps_in_days(dates)
    return float(np.median(steps)) if steps.size else 0.0


def frequency_name(step_in_days: float) -> str:
    for name, longest_step in _FREQUENCIES.items():
        if step_in_days <= longest_step:
            return name
    return "yearly"

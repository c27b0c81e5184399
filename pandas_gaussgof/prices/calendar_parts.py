"""Dates that are given in parts, such as a year and a month. They label rows, and are no prices."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from .._errors import listing
from .._types import Floats
from ..inputs.date_parsing import FIRST_YEAR, LAST_YEAR, Cells
from ..inputs.dates import column_cells, find_dates
from ..inputs.dtypes import is_real_dtype

_YEAR = re.compile(r"(?i)\s*(f?year|yr)\s*")
_WITHIN_YEAR = re.compile(
    r"(?i)\s*(half|quarter|qtr|season|period|month|mon?|week|weekday|day|hour|minute)\s*"
)
#: What a panel may call its series.
_ENTITY = re.compile(r"(?i)firm|compan|country|state|entity|ticker|symbol|permno|gvkey|(\b|_)id$")
_DAYS_IN_YEAR = 366
#: A panel's years and series are looked for in its index, and in so many of its columns.
_LEADING_COLUMNS = 6


def is_calendar_part(label: Hashable, values: Floats) -> bool:
    if _YEAR.fullmatch(str(label)):
        return _are_whole_between(values, FIRST_YEAR, LAST_YEAR)
    return bool(_WITHIN_YEAR.fullmatch(str(label))) and _are_whole_between(values, 0, _DAYS_IN_YEAR)


def _are_whole_between(values: Floats, least: int, most: int) -> bool:
    present = values[~np.isnan(values)]
    return present.size > 0 and bool(np.isin(present, np.arange(least, most + 1)).all())


def require_rising_years(frame: pd.DataFrame) -> None:
    """For rows without dates, which are otherwise taken in the order given."""
    for place, label in enumerate(frame.columns.tolist()):
        if _YEAR.fullmatch(str(label)):
            years = column_cells(frame, place).dropna()
            if _are_years(years) and not years.is_monotonic_increasing:
                raise ValueError(
                    f"The years in {label!r} do not rise: {listing(years.unique().tolist(), 3)}. "
                    "Put the rows in the order of time, with sort_values()."
                )


def _are_years(cells: Cells) -> bool:
    if not is_real_dtype(cells.dtype):
        return False
    return _are_whole_between(cells.to_numpy(dtype=float, na_value=np.nan), FIRST_YEAR, LAST_YEAR)


def with_years_of_panel_as_dates(frame: pd.DataFrame) -> pd.DataFrame:
    """If the table has a row for each series and year, the same with dates for its years."""
    has_row_labels = frame.index.nlevels > 1 or frame.index.name is not None
    nlevels = frame.index.nlevels if has_row_labels else 0
    keys = [frame.index.get_level_values(level) for level in range(nlevels)]
    keys += [column_cells(frame, place) for place in range(min(frame.shape[1], _LEADING_COLUMNS))]
    for place, years in enumerate(keys):
        may_be_years = place < nlevels or _YEAR.fullmatch(str(years.name))
        if not (may_be_years and _are_years(years) and years.has_duplicates):
            continue
        is_panel = any(_names_the_series(key, years) for key in keys if key is not years)
        if is_panel and find_dates(frame) is None:
            table = frame.reset_index(allow_duplicates=True, drop=not has_row_labels)
            dates = pd.to_datetime(years.astype("Int64").astype(str), format="%Y", errors="coerce")
            table.isetitem(place, dates.to_numpy())
            return table.set_index(list(table.columns[:nlevels])) if has_row_labels else table
    return frame


def _names_the_series(key: Cells, years: Cells) -> bool:
    """Whether it tells each year's rows apart, and is no month or other part of the year."""
    tells_rows_apart = pd.MultiIndex.from_arrays([key, years]).duplicated().mean() < 0.1
    if 2 * key.nunique() > len(key) or not tells_rows_apart:
        return False
    if years.is_monotonic_increasing or years.is_monotonic_decreasing:
        # Only its name tells a firm from a season, which may be spelt in any way.
        return bool(_ENTITY.search(str(key.name)))
    return not _WITHIN_YEAR.fullmatch(str(key.name))

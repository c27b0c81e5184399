"""Dates that are given in parts, such as a year and a month. They label rows, and are no prices."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from .._errors import listing
from .._types import Floats
from ..inputs.date_parsing import FIRST_YEAR, LAST_YEAR, Cells
from ..inputs.dates import column_cells
from ..inputs.dtypes import is_real_dtype

_YEAR = re.compile("f?year|yr", re.IGNORECASE)
_WITHIN_YEAR = re.compile("half|quarter|qtr|month|week|weekday|day|hour|minute", re.IGNORECASE)
_DAYS_IN_YEAR = 366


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

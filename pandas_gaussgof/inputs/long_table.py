"""Long tables, which have a row for each date and series."""

import re
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from .dates import date_sources
from .dtypes import is_real_dtype

_COLUMNS_INSPECTED = 20


def pivot_call(frame: pd.DataFrame) -> str | None:
    """The code that gives each series its own column; None if no column names the series."""
    if frame.index.nlevels == 1 and frame.index.name is None:
        table = frame
        code = "frame"
    else:
        table = frame.reset_index(allow_duplicates=True)
        code = "frame.reset_index()"
    date_place = _place_of_dates(table)
    dates = np.asarray(table.index if date_place is None else table.iloc[:, date_place])
    others = [place for place in range(table.shape[1]) if place != date_place][:_COLUMNS_INSPECTED]
    numeric = [place for place in others if is_real_dtype(table.dtypes.iloc[place])]
    distinct = {place: table.iloc[:, place].nunique() for place in others}

    # The series' names are the column with the fewest values that tells a date's rows apart.
    for name_place in sorted(others, key=lambda place: distinct[place]):
        value_labels = [table.columns[place] for place in numeric if place != name_place]
        if not value_labels or not 1 < distinct[name_place] <= len(table) / 3:
            continue
        keys = pd.DataFrame({"date": dates, "name": table.iloc[:, name_place].to_numpy()})
        if keys.duplicated().any():
            continue
        arguments = f"columns={table.columns[name_place]!r}, values={_likeliest(value_labels)!r}"
        if date_place is not None:
            arguments = f"index={table.columns[date_place]!r}, {arguments}"
        return f"{code}.pivot({arguments})"
    return None


def _place_of_dates(table: pd.DataFrame) -> int | None:
    try:
        source = next(date_sources(table), None)
    except ValueError:  # Dates that could be read in two ways are still the first column of text.
        texts = [place for place, dtype in enumerate(table.dtypes) if not is_real_dtype(dtype)]
        return texts[0] if texts else None
    return None if source is None else source.column


def _likeliest(labels: Sequence[Hashable]) -> Hashable:
    """The last column that is named as prices or returns, or else the first."""
    for label in reversed(labels):
        if re.search("close|price|prc|ret", str(label), re.IGNORECASE):
            return label
    return labels[0]

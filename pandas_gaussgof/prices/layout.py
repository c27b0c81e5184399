"""Refusing a table of prices that was not read as it was meant."""

import re

import pandas as pd

from .._errors import either_reader
from ..inputs.date_parsing import Cells, looks_like_date
from ..inputs.dates import column_cells, find_dates
from ..inputs.dtypes import is_real_dtype, looks_numeric
from ..inputs.file_layout import header_options, is_plain_date, separator_options, top_rows


def refuse_spoilt_layout(frame: pd.DataFrame) -> None:
    """Refuse a table whose fields, orientation or header were misread, with what mends it."""
    read_options = separator_options(frame)
    if read_options:
        raise ValueError(
            f"The file's fields were not split. Read it with read_csv(..., {read_options}). In a "
            "spreadsheet, split them with Text to Columns."
        )
    if _dates_run_across(frame):
        raise ValueError(
            "The dates run across the columns. Read the file with index_col=0, and transpose the "
            "frame with .T."
        )

    rows = top_rows(frame)
    read_options = header_options(rows)
    if read_options:
        extra_row = next(row for row in rows[1:] if row)
        # Under two rows of header, pandas saves the index's name in a row of its own.
        if frame.columns.nlevels > 1 and len(extra_row) == 1:
            read_options = f"header={list(range(frame.columns.nlevels))}, index_col=0"
        raise ValueError(
            f"The table has a title or more than one row of header, so {extra_row[:3]} was read as "
            f"data. Read the file with {either_reader(read_options)} "
            "(For a title, skiprows with its number of lines does too.)"
        )
    header = rows[0]
    if len(header) > 1 and all(map(looks_numeric, header[1:])) and _a_date_heads_the_dates(frame):
        raise ValueError(
            f"The first row of prices, {header[:3]}, was read as the header. Read the file with "
            + either_reader("header=None")
        )


def _a_date_heads_the_dates(frame: pd.DataFrame) -> bool:
    """Tickers of digits look like a row of data too, but they stand over prices."""
    first_cells = frame.index
    if frame.shape[1] and is_real_dtype(first_cells.dtype) and first_cells.name is None:
        first_cells = column_cells(frame, 0)
    return is_plain_date(first_cells.name) and _are_dates(first_cells[:50])


def _dates_run_across(frame: pd.DataFrame) -> bool:
    is_wide = frame.shape[1] > max(len(frame), 10)
    return is_wide and _are_dates(frame.columns[:50]) and find_dates(frame) is None


def _are_dates(cells: Cells) -> bool:
    """A run of digits may be a security's code, so it counts only if it can be read as a date."""
    like_dates = [cell for cell in cells if looks_like_date(cell) and not isinstance(cell, float)]
    if 2 * len(like_dates) <= len(cells):
        return False
    if not all(re.search(r"\d{5}", str(cell)) for cell in like_dates):
        return True
    return find_dates(pd.DataFrame(index=like_dates)) is not None


def second_table_error(start: str, nrows: int) -> ValueError:
    """For a file in which another table follows the first ``nrows`` rows."""
    return ValueError(
        f"A second table seems to begin at {start}. Read only the first with "
        + either_reader(f"nrows={nrows}")
    )

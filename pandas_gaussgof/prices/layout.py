"""Refusing a table of prices that was not read as it was meant."""

import pandas as pd

from ..inputs.date_parsing import looks_like_date
from ..inputs.dtypes import looks_numeric
from ..inputs.file_layout import header_options, is_plain_date, separator_options, top_rows


def refuse_spoilt_layout(frame: pd.DataFrame) -> None:
    """Refuse a table whose fields, orientation or header were misread, with what mends it."""
    read_options = separator_options(frame)
    if read_options:
        raise ValueError(
            f"The file's fields were not split. Read it with read_csv(..., {read_options})."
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
        raise ValueError(
            f"The table has a title or more than one row of header, so {extra_row[:3]} was read as "
            f"data. Read the file with read_csv(..., {read_options}); read_excel takes the same. "
            "(For a title, skiprows with its number of lines does too.)"
        )
    header = rows[0]
    if len(header) > 1 and is_plain_date(header[0]) and all(map(looks_numeric, header[1:])):
        raise ValueError(
            f"The first row of prices, {header[:3]}, was read as the header. Read the file with "
            "read_csv(..., header=None)."
        )


def _dates_run_across(frame: pd.DataFrame) -> bool:
    labels = frame.columns[:50]
    dates = sum(looks_like_date(label) and not isinstance(label, float) for label in labels)
    return frame.shape[1] > max(len(frame), 10) and 2 * dates > len(labels)


def second_table_error(start: str, nrows: int) -> ValueError:
    """For a file in which another table follows the first ``nrows`` rows."""
    return ValueError(
        f"A second table seems to begin at {start}. Read only the first with "
        f"read_csv(..., nrows={nrows}); read_excel takes the same."
    )

"""Refusing a table of prices that was not read as it was meant."""

import pandas as pd

from ..inputs.date_parsing import looks_like_date
from ..inputs.dtypes import looks_numeric
from ..inputs.file_layout import _header_fix, _is_dated, _top_rows, separator_fix


def refuse_spoilt_layout(frame: pd.DataFrame) -> None:
    """Refuse a table whose fields, header or orientation were not read as they were meant."""
    if fix := separator_fix(frame):
        raise ValueError(f"The file's fields were not split. Read it with read_csv(..., {fix}).")
    labels = frame.columns
    dates = sum(looks_like_date(label) and not isinstance(label, float) for label in labels[:50])
    if len(labels) > max(len(frame), 10) and 2 * dates > len(labels[:50]):
        raise ValueError(
            "The dates run across the columns. Read the file with index_col=0, and transpose the "
            "frame with .T."
        )
    rows = _top_rows(frame)
    if fix := _header_fix(rows):
        extra = next(row for row in rows[1:] if row)
        raise ValueError(
            f"The table has a title or more than one row of header, so {extra[:3]} was read as "
            f"data. Read the file with read_csv(..., {fix}); read_excel takes the same. (For a "
            "title, skiprows with its number of lines does too.)"
        )
    header = rows[0]
    if _is_dated(header[:1]) and len(header) > 1 and all(map(looks_numeric, header[1:])):
        raise ValueError(
            f"The first row of prices, {header[:3]}, was read as the header. Read the file with "
            "read_csv(..., header=None)."
        )

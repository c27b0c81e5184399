"""Tables that a file's layout has spoilt, and the option of ``read_csv`` that mends each."""

import re
from collections.abc import Hashable
from typing import Any

import pandas as pd

from .date_parsing import looks_like_date
from .dtypes import is_real_dtype, looks_numeric, number_format_options

_SEPARATORS = {";": '";"', "\t": r'"\t"', "|": '"|"', ",": '","'}
_ROWS_INSPECTED = 40
_FRACTION = re.compile(r"[-+]?[\d.,]*\d[.,]\d{1,3}|[-+]?\d+[.,]\d+")
_WORDY = re.compile(
    r"[a-z]{10}|^(?!mon|tue|wed|thu|fri|sat|sun|jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"\W*(grand |sub)?(totals?|sum|average|avg|mean)\b", re.IGNORECASE)


def unnamed(label: Hashable) -> bool:
    return str(label).startswith("Unnamed: ")


def is_total(cell: object) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.match(cell))


def _top_rows(frame: pd.DataFrame) -> list[list[Any]]:
    """The header and the first rows as lists of cells, with whatever pandas took for an index."""
    top, index = frame.iloc[:_ROWS_INSPECTED], frame.index[:_ROWS_INSPECTED]
    rows = [list(row) for row in top.astype(object).itertuples(index=False, name=None)]
    header: list[Any] = [None if unnamed(label) else label for label in frame.columns]
    if index.nlevels > 1 or not is_real_dtype(index.dtype):
        keys = index if index.nlevels > 1 else zip(index, strict=True)
        rows = [[*key, *row] for key, row in zip(keys, rows, strict=True)]
        header = [*index.names, *header]
    return [[cell for cell in row if _filled(cell)] for row in (header, *rows)]


def _filled(cell: Any) -> bool:
    return not (pd.api.types.is_scalar(cell) and pd.isna(cell))


def _is_dated(row: list[Any]) -> bool:
    """Whether a row has a date near its start, and not just a title that mentions one."""
    return any(
        looks_like_date(cell)
        and not (
            isinstance(cell, float) or _FRACTION.fullmatch(str(cell)) or _WORDY.search(str(cell))
        )
        for cell in row[: 1 if row and str(row[0]).endswith(":") else 2]
    )


def _is_data(row: list[Any]) -> bool:
    return _is_dated(row) or 2 * sum(map(looks_numeric, row)) > len(row)


def _header_fix(rows: list[list[Any]]) -> str:
    """The option that skips a title or extra rows of header; empty if there are none."""
    if len(rows) < 2:
        return ""
    dated = 2 * sum(map(_is_dated, rows)) > len(rows)
    begins = (n for n in range(1, len(rows)) if (_is_dated if dated else _is_data)(rows[n]))
    start = next(begins, 1)
    # Under a header that names its columns, a total or an undated row of prices is no title.
    extra = [row for row in rows[1:start] if row]
    if len(rows[0]) + 1 >= len(rows[start]) and all(
        is_total(row[0]) or all(map(looks_numeric, row)) for row in extra
    ):
        return ""
    above = [len(row) for row in rows[:start]]
    if not any(above[1:]):
        return ""
    width = max(above)
    header = next(
        n for n, cells in enumerate(above) if cells >= width - 1 and (cells > 1 or cells == width)
    )
    if above[header] < width and above[header] <= 2:
        header = above.index(width)
    if not any(above[header + 1 :]):
        return f"header={header}"
    names = [re.sub(r"\.\d+$", "", str(cell)) for cell in rows[header]]
    if len(set(names)) < len(names):
        return f"header=[{header}, {header + 1}], index_col=0"
    if header:
        return f"header={list(range(header, start))}, index_col=0"
    return f"skiprows={list(range(1, start))}"


def separator_fix(frame: pd.DataFrame) -> str:
    """The options that split fields which were read as one; empty if they were split."""
    if frame.empty or sum(map(is_real_dtype, frame.dtypes)) > frame.shape[1] - 1 > 0:
        return ""
    rows = _top_rows(frame)
    # Commas were taken for separators, so put them back.
    lines = [
        ",".join(f"{c:.0f}" if isinstance(c, float) and c % 1 == 0 else str(c) for c in row)
        for row in rows
    ]
    hint = re.fullmatch(r"sep=(.?)", lines[0])
    for mark, shown in (*_SEPARATORS.items(), (" ", r'r"\s+"')):
        unsplit = sum(mark in str(cell) for row in rows[1:] for cell in row[:1])
        if 2 * unsplit <= len(rows) or (mark in ", " and max(map(len, rows)) > 1):
            continue
        split = [[c.strip('" ') for c in line.split(mark) if c.strip('" ')] for line in lines]
        if not _is_data(split[-1]) or not any(map(looks_numeric, split[-1][1:])):
            continue
        cells = [cell for row in split[1:] for cell in row[1:] if looks_numeric(cell)]
        options = [f"sep={shown}", *number_format_options(cells, commas_are_decimal=True)]
        # Dotted dates would lose their dots too, and pass for numbers.
        options += ["dtype={0: 'str'}"] * ("thousands='.'" in options and "." in split[-1][0])
        return ", ".join(filter(None, [*options, "skiprows=1" if hint else _header_fix(split)]))
    return "skiprows=1" if hint else ""

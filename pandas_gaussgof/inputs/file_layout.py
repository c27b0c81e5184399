"""Tables that a file's layout has spoilt, and the options of ``read_csv`` that mend each."""

import re
from collections.abc import Hashable
from typing import Any, TypeAlias

import pandas as pd

from .date_parsing import looks_like_date
from .dtypes import is_real_dtype, looks_numeric, number_format_options

#: The filled cells of one line of a file.
Row: TypeAlias = list[Any]

#: Each separator, and how it is written as an argument.
_SEPARATORS = {";": '";"', "\t": r'"\t"', "|": '"|"', ",": '","', " ": r'r"\s+"'}
_ROWS_INSPECTED = 40
_FRACTION = re.compile(r"[-+]?[\d.,]*\d[.,]\d{1,3}|[-+]?\d+[.,]\d+")
#: A long word, or a text that begins with a word that is no day or month.
_PROSE = re.compile(
    r"[a-z]{10}|^(?!mon|tue|wed|thu|fri|sat|sun|jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"\W*(grand |sub)?(totals?|sum|average|avg|mean)\b", re.IGNORECASE)


def is_unnamed(label: Hashable) -> bool:
    """Whether pandas made this label up, for an empty cell of the header."""
    return str(label).startswith("Unnamed: ")


def is_total(cell: object) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.match(cell))


def top_rows(frame: pd.DataFrame) -> list[Row]:
    """The header and the first rows, with whatever pandas took for an index."""
    top = frame.iloc[:_ROWS_INSPECTED]
    header: list[Any] = [None if is_unnamed(label) else label for label in frame.columns]
    rows = [list(row) for row in top.astype(object).itertuples(index=False, name=None)]
    if top.index.nlevels > 1:
        header = [*top.index.names, *header]
        rows = [[*labels, *row] for labels, row in zip(top.index, rows, strict=True)]
    elif not is_real_dtype(top.index.dtype):
        header = [top.index.name, *header]
        rows = [[label, *row] for label, row in zip(top.index, rows, strict=True)]
    return [_filled_cells(row) for row in [header, *rows]]


def _filled_cells(cells: list[Any]) -> Row:
    return [cell for cell in cells if not (pd.api.types.is_scalar(cell) and pd.isna(cell))]


def is_plain_date(cell: object) -> bool:
    """Whether a cell is a date, and not a fraction or a title that mentions one."""
    if isinstance(cell, float) or _FRACTION.fullmatch(str(cell)) or _PROSE.search(str(cell)):
        return False
    return looks_like_date(cell)


def _is_dated(row: Row) -> bool:
    # After a caption such as "As of:", a date belongs to the title.
    starts_with_caption = bool(row) and str(row[0]).endswith(":")
    leading_cells = row[:1] if starts_with_caption else row[:2]
    return any(is_plain_date(cell) for cell in leading_cells)


def _is_data(row: Row) -> bool:
    return _is_dated(row) or 2 * sum(looks_numeric(cell) for cell in row) > len(row)


def _first_row_of_data(rows: list[Row]) -> int:
    mostly_dated = 2 * sum(_is_dated(row) for row in rows) > len(rows)
    is_data = _is_dated if mostly_dated else _is_data
    for number in range(1, len(rows)):
        if is_data(rows[number]):
            return number
    return 1


def _is_total_or_prices(row: Row) -> bool:
    return is_total(row[0]) or all(looks_numeric(cell) for cell in row)


def _header_row(widths: list[int]) -> int:
    """Which of the rows above the data names the columns, from how many cells each has."""
    widest = max(widths)
    # The header may lack the first column's name, but a title can have as many as two cells.
    least = widest - 1 if widest > 3 else widest
    return next(number for number, width in enumerate(widths) if width >= least)


def header_options(rows: list[Row]) -> str:
    """The options that skip a title or extra rows of header; empty if there are none."""
    if len(rows) < 2:
        return ""
    start = _first_row_of_data(rows)
    extra_rows = [row for row in rows[1:start] if row]
    if not extra_rows:
        return ""
    # Under a header that names its columns, a total or an undated row of prices is no title.
    names_its_columns = len(rows[0]) + 1 >= len(rows[start])
    if names_its_columns and all(_is_total_or_prices(row) for row in extra_rows):
        return ""

    header = _header_row([len(row) for row in rows[:start]])
    if not any(rows[header + 1 : start]):
        return f"header={header}"
    # A spreadsheet merges the cells of an upper header, and gives the index's name its own row.
    has_merged_header = header > 0 and len(rows[header - 1]) > 1
    if has_merged_header and [len(row) for row in rows[header + 1 : start]] == [1]:
        return f"header=[{header - 1}, {header}], index_col=0"
    # pandas tells repeated names apart as Close, Close.1 and so on.
    names = [re.sub(r"\.\d+$", "", str(cell)) for cell in rows[header]]
    if len(set(names)) < len(names):
        return f"header=[{header}, {header + 1}], index_col=0"
    if header > 0:
        return f"header={list(range(header, start))}, index_col=0"
    return f"skiprows={list(range(1, start))}"


def separator_options(frame: pd.DataFrame) -> str:
    """The options that split fields which were read as one; empty if they were split."""
    all_numbers = all(is_real_dtype(dtype) for dtype in frame.dtypes)
    if frame.empty or (all_numbers and frame.shape[1] > 1):
        return ""
    rows = top_rows(frame)
    lines = [_as_line(row) for row in rows]
    names_its_separator = bool(re.fullmatch(r"sep=(.?)", lines[0]))

    for separator, argument in _SEPARATORS.items():
        if not _is_left_in_the_cells(separator, rows):
            continue
        split_rows = [_split_line(line, separator) for line in lines]
        last_row = split_rows[-1]
        if not _is_data(last_row) or not any(looks_numeric(cell) for cell in last_row[1:]):
            continue
        options = [f"sep={argument}", *_number_options(split_rows)]
        skipping = "skiprows=1" if names_its_separator else header_options(split_rows)
        if skipping:
            options.append(skipping)
        return ", ".join(options)
    return "skiprows=1" if names_its_separator else ""


def _as_line(row: Row) -> str:
    """Commas were taken for separators, so this puts them back."""
    texts = []
    for cell in row:
        is_whole = isinstance(cell, float) and cell % 1 == 0
        texts.append(f"{cell:.0f}" if is_whole else str(cell))
    return ",".join(texts)


def _is_left_in_the_cells(separator: str, rows: list[Row]) -> bool:
    # Commas and spaces stand in dates too, so they count only if nothing at all was split.
    if separator in (",", " ") and any(len(row) > 1 for row in rows):
        return False
    unsplit = sum(separator in str(row[0]) for row in rows[1:] if row)
    return 2 * unsplit > len(rows)


def _split_line(line: str, separator: str) -> Row:
    cells = [cell.strip('" ') for cell in line.split(separator)]
    return [cell for cell in cells if cell]


def _number_options(rows: list[Row]) -> list[str]:
    numbers = []
    for row in rows[1:]:
        numbers += [cell for cell in row[1:] if looks_numeric(cell)]
    options = number_format_options(numbers, commas_are_decimal=True)
    # Dotted dates would lose their dots too, and pass for numbers.
    if "thousands='.'" in options and "." in rows[-1][0]:
        options.append("dtype={0: 'str'}")
    return options

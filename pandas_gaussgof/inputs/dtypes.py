"""Deciding whether a column holds numbers, and recognising numbers that were read as text."""

import re
import unicodedata
from collections.abc import Hashable
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from .._errors import either_reader
from .._types import Floats

#: A number that Python's ``float`` reads.
PLAIN_NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
_GROUPED_DIGITS = r"\d{1,3}([,.'\u2019\s]\d{3})+([.,]\d+)?"
#: A number as people write it: with a currency, a per cent sign, brackets or grouped digits.
_DRESSED_NUMBER = re.compile(
    rf"['(]?[-+\u2212\u2013]?\s*(?:[$€£¥]|USD|EUR|GBP)?\s*-?"
    rf"({_GROUPED_DIGITS}|(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?)"
    r"\s*(?:[%$€£¥]|USD|EUR|GBP|bps?)?[)-]?"
    # Without a decimal point, "3M" may well be a name or a tenor.
    r"|-?\d+\.\d+\s*[KMB]"
)
#: A comma that cannot group thousands, as it has not three digits after it or is out of place.
_DECIMAL_COMMA = r",(\d{1,2}|\d{4,})([eE].*)?$|^[-+]?(0|\d{4,})?,|\d[.'\u2019\s]\d{3},"
_THOUSANDS_MARKS = (".", " ", "\xa0", "\u202f", "'", "\u2019")
_MOST_VALUES_INSPECTED = 2000


def is_real_dtype(dtype: Any) -> bool:
    """Integers, floats and decimals in any storage; not booleans, durations or complex numbers."""
    return types.is_numeric_dtype(dtype) and not (
        types.is_bool_dtype(dtype) or types.is_complex_dtype(dtype)
    )


def _is_real(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool | np.timedelta64)


def looks_numeric(value: object) -> bool:
    if isinstance(value, str):
        return bool(_DRESSED_NUMBER.fullmatch(value.strip()))
    return _is_real(value)


def to_floats(column: "pd.Series[Any]", label: Hashable) -> Floats | None:
    """The column as float64 with NaN, or None if it is not a column of numbers."""
    if is_real_dtype(column.dtype):
        return column.to_numpy(dtype=float, na_value=np.nan)
    if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype.kind not in "OUS":
        return None
    present = column.notna().to_numpy()
    values = column.to_numpy(dtype=object)[present]
    if all(_is_real(value) for value in values):
        floats = np.full(len(column), np.nan)
        floats[present] = values.astype(float)
        return floats
    _refuse_numbers_as_text(values.tolist(), label)
    return None


def _refuse_numbers_as_text(values: list[object], label: Hashable) -> None:
    """Leaving such a column out would hide a mistake in reading the file."""
    # Distinct values, so that a long run of one marker such as "ND" counts once.
    distinct = list({str(value): value for value in values}.values())
    sample = distinct[:: len(distinct) // _MOST_VALUES_INSPECTED + 1]
    if 2 * sum(looks_numeric(value) for value in sample) <= len(sample):
        return

    texts = [value for value in distinct if not _is_real(value)]
    unreadable = [text for text in texts if not re.fullmatch(PLAIN_NUMBER, str(text).strip())]
    example = unreadable[0] if unreadable else texts[0]
    if not unreadable:
        fix = "Read the file without dtype=str, or convert the column with .astype(float)."
    elif not any(str(text).strip() for text in unreadable):
        fix = (
            f"To make gaps of blanks, read the file with {either_reader(f'na_values={unreadable}')}"
        )
    elif re.fullmatch(PLAIN_NUMBER, unicodedata.normalize("NFKC", str(example))):
        number = "float(unicodedata.normalize('NFKC', cell) or 'nan')"
        fix = f"For such wide digits, import unicodedata and use {_with_converter(label, number)}"
    elif looks_numeric(example):
        dressed = [str(text) for text in unreadable if looks_numeric(text)]
        fix = _fix_for_dressed_numbers(dressed, label)
    else:
        words = [text for text in unreadable if not looks_numeric(text)]
        fix = _fix_for_words(words, values, label)
    raise ValueError(
        f"Column {label!r} holds numbers that were read as text, such as {example!r}. {fix}"
    )


def _fix_for_words(words: list[object], values: list[object], label: Hashable) -> str:
    """A word that stands once at either end is a header or a footer. A marker for gaps recurs."""
    fix = f"If that marks a gap, read the file with {either_reader(f'na_values={words[:4]}')}"
    stands_once = values.count(words[0]) == 1
    if (stands_once and words[0] in values[:5]) or str(label).startswith("Unnamed"):
        return (
            "If that is the header, under a title, or a row of units, skip the extra rows with "
            f"the reader's skiprows= or header=. {fix}"
        )
    if stands_once and words[0] in values[-3:]:
        return f"{fix} If it is a footer, use skipfooter=."
    return fix


def _any_matches(texts: list[str], pattern: str) -> bool:
    return any(re.search(pattern, text.strip()) for text in texts)


def _fix_for_dressed_numbers(texts: list[str], label: Hashable) -> str:
    if _any_matches(texts, "%"):
        number = "float(cell.strip('% ') or 'nan') / 100"
        return f"Strip the sign with {_with_converter(label, number)}"
    if _any_matches(texts, r"[^-+\d.,eE'\u2019\s]|-$|^'"):
        # Dropping the symbols would lose a factor, a sign or a decimal comma.
        if _any_matches(texts, r"[KMB(]|,\d\d?\D*$|-$|[\u2212\u2013]"):
            return "Leave it out with columns=, or parse it with the reader's converters=."
        number = "float(''.join(c for c in cell if c in '-.0123456789') or 'nan')"
        return f"Remove the symbols with {_with_converter(label, number)}"
    options = number_format_options(texts)
    if options:
        return f"Read the file with {either_reader(', '.join(options))}"
    return 'Read the file with decimal="," or thousands=",", whichever it uses.'


def _with_converter(label: Hashable, number: str) -> str:
    """A spreadsheet hands the converter numbers too, where only some of its cells are text."""
    converter = f"lambda cell: {number} if isinstance(cell, str) else cell"
    option = f"converters={{{label!r}: {converter}}}"
    return f"{either_reader(option)} Do likewise for other such columns."


def number_format_options(texts: list[str], *, commas_are_decimal: bool = False) -> list[str]:
    """The ``decimal`` and ``thousands`` of ``read_csv`` that these numbers plainly need."""
    commas_group = _any_matches(texts, r",\d{3}[.,]")
    has_decimal_comma = _any_matches(texts, _DECIMAL_COMMA)
    if commas_are_decimal and not commas_group:
        has_decimal_comma |= _any_matches(texts, ",")

    options = ['decimal=","'] if has_decimal_comma else []
    for mark in _THOUSANDS_MARKS:
        if mark == "." and not has_decimal_comma:
            continue
        if _any_matches(texts, rf"\d{re.escape(mark)}\d{{3}}"):
            options.append(f"thousands={mark!r}")
            if not mark.isascii():  # pandas' usual parser takes only a mark of one byte.
                options.append('engine="python"')
    if commas_group and not options:
        options.append("thousands=','")
    return options

"""Deciding whether a column holds numbers, and recognising numbers that were read as text."""

import re
from collections.abc import Hashable
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from .._types import Floats

_PLAIN = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
_GROUPED = r"\d{1,3}([,.'\u2019\s]\d{3})+([.,]\d+)?"
_DRESSED = re.compile(
    rf"['(]?[-+\u2212\u2013]?\s*(?:[$€£¥]|USD|EUR|GBP)?\s*-?"
    rf"({_GROUPED}|(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?)\s*(?:[%$€£¥]|USD|EUR|GBP|bps?)?[)-]?"
    # Without a decimal point, "3M" may well be a name or a tenor.
    r"|-?\d+\.\d+\s*[KMB]"
)
_MOST_VALUES_INSPECTED = 2000


def is_real_dtype(dtype: Any) -> bool:
    """Integers, floats and decimals in any storage; not booleans, durations or complex numbers."""
    return types.is_numeric_dtype(dtype) and not (
        types.is_bool_dtype(dtype) or types.is_complex_dtype(dtype)
    )


def _is_real(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool | np.timedelta64)


def to_floats(column: "pd.Series[Any]", label: Hashable) -> Floats | None:
    """The column as float64 with NaN, or None if it is not a column of numbers."""
    if is_real_dtype(column.dtype):
        return column.to_numpy(dtype=float, na_value=np.nan)
    if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype.kind not in "OUS":
        return None
    cells, present = column.to_numpy(dtype=object), column.notna().to_numpy()
    values = cells[present]
    if all(map(_is_real, values)):
        floats = np.full(len(cells), np.nan)
        floats[present] = values.astype(float)
        return floats
    _refuse_numbers_as_text(values.tolist(), label)
    return None


def plain_numbers(column: "pd.Series[Any]") -> Floats | None:
    """A column of text as floats, if every cell is a number that can be read in only one way."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return None
    texts = column.dropna().astype(str).str.strip()
    if not texts.iloc[:9].str.fullmatch(_PLAIN).all() or not texts.str.fullmatch(_PLAIN).all():
        return None
    return column.astype(object).where(column.notna(), np.nan).to_numpy(dtype=float)


def looks_numeric(value: object) -> bool:
    return _is_real(value) or (isinstance(value, str) and bool(_DRESSED.fullmatch(value.strip())))


def _refuse_numbers_as_text(values: list[object], label: Hashable) -> None:
    """Leaving such a column out would hide a mistake in reading the file."""
    # Distinct values, so that a long run of one marker such as "ND" counts once.
    distinct = list({str(value): value for value in values}.values())
    sample = distinct[:: len(distinct) // _MOST_VALUES_INSPECTED + 1]
    if 2 * sum(map(looks_numeric, sample)) <= len(sample):
        return
    texts = [value for value in distinct if not _is_real(value)]
    odd = [text for text in texts if not re.fullmatch(_PLAIN, str(text).strip())]
    example = (odd or texts)[0]
    # A word that stands once at the top is a header; a marker for gaps recurs or has no letters.
    on_top = example in values[:5] and values.count(example) == 1
    dressed = [str(text) for text in odd if looks_numeric(text)]
    if odd and not any(str(text).strip() for text in odd):
        fix = "Read the file with read_csv(..., skipinitialspace=True), so that blanks are gaps."
    elif not odd:
        fix = "Read the file without dtype=str, or convert the column with .astype(float)."
    elif looks_numeric(example):
        fix = _number_format_fix(dressed, label)
    else:
        markers = [text for text in odd if not looks_numeric(text)][:4]
        fix = f"If that marks a gap, read the file with read_csv(..., na_values={markers!r})."
        if on_top or str(label).startswith("Unnamed"):
            fix = (
                "If that is the header, under a title, or a row of units, skip the extra rows with "
                f"read_csv(..., skiprows=...) or header=. {fix}"
            )
        elif example in values[-3:] and values.count(example) == 1:
            fix += " If it is a footer, use skipfooter=."
    raise ValueError(
        f"Column {label!r} holds numbers that were read as text, such as {example!r}. {fix}"
    )


def _any_like(texts: list[str], pattern: str) -> bool:
    return any(re.search(pattern, text.strip()) for text in texts)


def _number_format_fix(texts: list[str], label: Hashable) -> str:
    if _any_like(texts, "%"):
        return (
            f"Strip the sign with read_csv(..., converters={{{label!r}: lambda text: "
            "float(text.strip('% ') or 'nan') / 100})."
        )
    if _any_like(texts, r"[^-+\d.,eE'\u2019\s]|-$|^'"):
        digits = "''.join(c for c in text if c in '-.0123456789')"
        if _any_like(texts, r"[KMB(]|,\d\d?\D*$|-$|[\u2212\u2013]"):
            return "Leave it out with columns=, or parse it with read_csv's converters=."
        return (
            f"Remove the symbols with read_csv(..., converters={{{label!r}: lambda text: "
            f"float({digits} or 'nan')}}), and likewise for other such columns."
        )
    if options := number_format_options(texts):
        return f"Read the file with read_csv(..., {', '.join(options)})."
    return 'Read the file with read_csv(..., decimal=",") or thousands=",", whichever it uses.'


def number_format_options(texts: list[str], *, commas_are_decimal: bool = False) -> list[str]:
    """The ``decimal`` and ``thousands`` that these numbers plainly need."""
    options = []
    decimal = r",(\d{1,2}|\d{4,})([eE].*)?$|^[-+]?(0|\d{4,})?,|\d[.'\u2019\s]\d{3},"
    grouped = _any_like(texts, r",\d{3}[.,]")
    if _any_like(texts, decimal) or (commas_are_decimal and _any_like(texts, ",") and not grouped):
        options.append('decimal=","')
    for mark in ".", " ", "\xa0", "\u202f", "'", "\u2019":
        if _any_like(texts, rf"\d{re.escape(mark)}\d{{3}}") and (mark != "." or options):
            # pandas' usual parser takes only a mark of one byte.
            options.append(f"thousands={mark!r}" + ', engine="python"' * (not mark.isascii()))
    return options or ["thousands=','"] * grouped

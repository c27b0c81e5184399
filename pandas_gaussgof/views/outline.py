"""The content of a summary, apart from any format."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .names import printable

#: A table lists at most this many pairs or columns, unless the user asks for more.
MOST_ROWS = 50


class Number(str):
    """A formatted number: right-aligned, and never taken for a spreadsheet formula."""

    __slots__ = ()


class Name(str):
    """A column's label, which formats with a fixed width may shorten."""

    __slots__ = ()


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


class MethodLine(NamedTuple):
    label: str
    text: str


@dataclass(frozen=True)
class Outline:
    """A summary's parts, in the order in which they are printed."""

    title: str
    #: The verdict, its size and its direction, in sentences that make one paragraph.
    answer: Sequence[str]
    data: str = ""
    doubts: Sequence[str] = ()
    tables: Sequence[Table] = ()
    #: What the tables' words and symbols mean, and what they leave out.
    key: Sequence[str] = ()
    method: Sequence[tuple[str, str]] = ()


def name(label: object) -> Name:
    return Name(printable(label))


def count(value: int) -> Number:
    return Number(f"{value:,}")


def decimal(value: float, digits: int = 3) -> Number:
    if math.isnan(value):
        return Number("")
    return Number(f"{value:z.{digits}f}" if abs(value) < 1e5 else f"{value:.1e}")


def significant(value: float) -> Number:
    """For statistics and covariances, whose scale is not known in advance."""
    if math.isnan(value) or value == 0 or abs(value) >= 0.1:
        return decimal(value, 2 if abs(value) >= 1 else 3)
    return Number(f"{value:#.3g}" if abs(value) >= 0.001 else f"{value:.1e}")


def starred(text: Number, marked: bool) -> Number:
    return Number(text + ("*" if marked else " ") * bool(text))


def pvalue(value: float, rejected: bool | None = None) -> Number:
    """A p-value, with a star or a space if a verdict is given. The smallest cannot be ranked."""
    text = Number("<0.0001") if value < 1e-4 else decimal(value, 4 if value < 0.001 else 3)
    return text if rejected is None else starred(text, rejected)


def ratio(value: float) -> Number:
    return decimal(value, 2 if value < 10 else 1)


def degrees(nu: float) -> Number:
    """Degrees of freedom. The tables end at 2, and a Gaussian copula has infinitely many."""
    if nu <= 2 or nu >= 1000:
        return Number("<2" if nu <= 2 else "inf" if math.isinf(nu) else ">999")
    return decimal(nu, 1 if nu < 10 else 0)


def interval(low: str, high: str) -> Number:
    return Number(low if low == high else f"{low}-{high}")


def left_out(shown: int, total: int, which: str, where: str = "to_frame()") -> list[str]:
    """The sentence under a table that lists only some of its rows."""
    return [f"Shown: the {shown:,} {which}. The other {total - shown:,} are in {where}."] * (
        shown < total
    )

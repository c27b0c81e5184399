"""The content of a summary, apart from any format."""

import math
from collections.abc import Sequence
from dataclasses import dataclass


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


@dataclass(frozen=True)
class Report:
    title: str
    facts: Sequence[tuple[str, str]]
    tables: Sequence[Table]
    paragraphs: Sequence[str]


def printable(text: object) -> str:
    """Text with its line breaks and other control characters spelt out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def name(label: object) -> Name:
    return Name(printable(label))


def short_names(names: Sequence[str], width: int) -> dict[str, str]:
    """Fit names into a width. Those that must be cut are numbered, so that all stay distinct."""
    long = [text for text in dict.fromkeys(names) if len(text) > width]
    return {
        text: f"[{number}] {text}"[: width - 2].rstrip() + ".."
        for number, text in enumerate(long, 1)
    }


def count(value: int) -> Number:
    return Number(f"{value:,}")


def decimal(value: float, digits: int = 3) -> Number:
    if math.isnan(value):
        return Number("")
    return Number(f"{value:.{digits}f}" if abs(value) < 1e5 else f"{value:.1e}")


def significant(value: float) -> Number:
    """For statistics and covariances, whose scale is not known in advance."""
    if math.isnan(value) or value == 0 or abs(value) >= 0.1:
        return decimal(value, 2 if abs(value) >= 1 else 3)
    return Number(f"{value:.4f}" if abs(value) >= 0.001 else f"{value:.1e}")


def pvalue(value: float, rejected: bool | None = None) -> Number:
    """A p-value that never reads as zero, with a star or a space if a verdict is given."""
    if math.isnan(value):
        return Number("")
    text = "<1e-16" if value < 1e-16 else f"{value:.1e}" if value < 0.001 else f"{value:.3f}"
    return Number(text + {None: "", True: "*", False: " "}[rejected])

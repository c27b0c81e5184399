"""The pieces that a page's sections are made of."""

import base64
import io
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import matplotlib.pyplot as plt

from ..outline import Number, Table

_DOTS_PER_INCH = 125


class Figure(NamedTuple):
    """A plot as a PNG, in which no label can be anything but a picture of text."""

    png: str
    width: int
    height: int
    caption: str


class Grid(NamedTuple):
    """A table, each of whose cells is its text and the number to sort it by, if any."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[tuple[str, float | None]]]
    numeric: Sequence[bool]
    sortable: bool = False


class Section(NamedTuple):
    heading: str
    #: Which data it uses.
    basis: str = ""
    #: Why it could not be computed.
    failure: str = ""
    answer: str = ""
    figures: Sequence[Figure] = ()
    grids: Sequence[Grid] = ()
    #: Small plots that stand side by side, after the tables.
    gallery: Sequence[Figure] = ()
    key: Sequence[str] = ()


def figure(plot: Callable[[], Any], caption: str) -> Figure:
    """Draw a result's plot, whatever the user's own style is, and without showing it."""
    buffer = io.BytesIO()
    with plt.ioff(), plt.style.context("default"):
        drawn = plot().figure
        try:
            drawn.savefig(buffer, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
        finally:
            plt.close(drawn)
    width, height = (round(96 * inches) for inches in drawn.get_size_inches())
    return Figure(base64.b64encode(buffer.getvalue()).decode(), width, height, caption)


def grid(
    table: Table, most: int | None = None, keys: Sequence[Sequence[float | None]] | None = None
) -> Grid:
    """A summary's table, or its first rows. With ``keys`` for its cells, it can be sorted."""
    rows = table.rows[:most]
    numeric = [
        any(isinstance(row[place], Number) for row in rows) for place in range(len(table.header))
    ]
    cells = [
        [
            (text, None if key is None or math.isnan(key) else min(key, 1e300))
            for text, key in zip(row, own, strict=True)
        ]
        for row, own in zip(rows, keys or [[None] * len(numeric)] * len(rows), strict=True)
    ]
    part = f" (the first {len(rows):,})" * (len(rows) < len(table.rows))
    return Grid(table.caption + part, table.header, cells, numeric, keys is not None)

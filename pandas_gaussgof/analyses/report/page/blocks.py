"""The pieces that a page's sections are made of. ``page.html`` has a macro for each kind."""

import base64
import io
import math
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import matplotlib.pyplot as plt

from ....display.formats.document import numeric_columns
from ....display.names import printable
from ....display.outline import MethodLine, Table

_DOTS_PER_INCH = 125
_CSS_PIXELS_PER_INCH = 96
#: In inches. The printed page has a little over seven.
_WIDEST = 8.5


class Paragraph(NamedTuple):
    text: str
    #: "basis" says which data a section uses, and "key" explains its words.
    style: Literal["plain", "basis", "key", "failure"] = "plain"


class Subheading(NamedTuple):
    text: str


class Bullets(NamedTuple):
    texts: Sequence[str]


class Definitions(NamedTuple):
    lines: Sequence[MethodLine]


class Picture(NamedTuple):
    """A plot as a PNG, in which no label can be anything but a picture of text."""

    png: str
    width: int
    height: int
    caption: str


class Cell(NamedTuple):
    text: str
    #: The number by which its column is sorted, if that is not its text.
    sort_value: float | None = None


class Grid(NamedTuple):
    """A table on the page."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    numeric: Sequence[bool]
    sortable: bool = False


Block: TypeAlias = Paragraph | Subheading | Bullets | Definitions | Picture | Grid


class Section(NamedTuple):
    #: The name by which links find it.
    anchor: str
    heading: str
    blocks: Sequence[Block]


def basis(data: str) -> Paragraph:
    return Paragraph(f"Uses {data}.", "basis")


def not_computed(reason: str) -> Paragraph:
    return Paragraph(f"Not computed. {reason}", "failure")


def key_of(paragraphs: Sequence[str]) -> list[Block]:
    return [Paragraph(text, "key") for text in paragraphs if text]


def picture_of(plot: Callable[[], Any], caption: str) -> Picture:
    """Draw a plot, whatever the user's own style is, and without showing it."""
    buffer = io.BytesIO()
    with plt.ioff(), plt.style.context("default"):
        figure = plot().figure
        try:
            # A wider figure would be shrunk to the page, and its type with it.
            figure.set_size_inches(
                figure.get_size_inches() * min(_WIDEST / figure.get_figwidth(), 1)
            )
            # Left with a layout engine, savefig would draw everything twice.
            figure.set_dpi(_DOTS_PER_INCH)
            figure.get_layout_engine().execute(figure)
            figure.set_layout_engine(None)
            figure.savefig(buffer, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
        finally:
            plt.close(figure)
    width, height = [round(_CSS_PIXELS_PER_INCH * inches) for inches in figure.get_size_inches()]
    png = base64.b64encode(buffer.getvalue()).decode()
    return Picture(png, width, height, printable(caption))


def grid_of(table: Table, most_rows: int | None = None) -> Grid:
    """A summary's table, or its first rows."""
    shown = Table(table.caption, table.header, table.rows[:most_rows])
    caption = table.caption
    if len(shown.rows) < len(table.rows):
        caption += f" (the first {len(shown.rows):,})"
    rows = [list(map(Cell, row)) for row in shown.rows]
    return Grid(caption, table.header, rows, numeric_columns(shown))


def sortable_grid(caption: str, header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> Grid:
    texts = []
    for row in rows:
        texts.append([cell.text for cell in row])
    return Grid(
        caption, header, rows, numeric_columns(Table(caption, header, texts)), sortable=True
    )


def number_cell(text: str, value: float) -> Cell:
    """The page's script reads neither NaN nor infinity."""
    return Cell(text, None if math.isnan(value) else min(value, 1e300))

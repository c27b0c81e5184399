"""P-values and conditional matrices in LaTeX, laid out as the paper prints them."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .._options import Options
from .._types import Bools, Floats, Ints
from ..analyses.method_lines import MARGINS
from ..core.conditional import MatrixKind
from ..display.cells import Number, format_decimal, format_significant
from ..display.formats.latex_tables import (
    Bold,
    Symbol,
    TotalRow,
    check_caption_and_label,
    escape,
    float_lines,
)
from ..display.model_names import model_object
from ..display.names import printable, short_forms
from ..display.outline import Table
from ..display.phrases import percent
from ..null.adjustment import describe_level, rejects
from .summaries.conditional import ConditionalView, region_titles

_SYMBOLS = {
    "T": "T_n",
    "L": "L_n",
    "R": "R_n",
    "T_tilde": r"\tilde T_n",
    "L_tilde": r"\tilde L_n",
    "R_tilde": r"\tilde R_n",
}
_NAME_WIDTH = 12
_NAMES_IN_FOOTNOTE = 10
#: A matrix's columns are numbered if a name is longer.
_WIDEST_HEADING = 6
#: In points: the text of the standard article, and a digit, a capital and a gap in small type.
_LINE = 345
_DIGIT = 4.2
_CAPITAL = 6.0
_GAP = 4


class PValuesView(NamedTuple):
    """The last axis of each array is the pair, and the first of a 2-D one is the test."""

    data: str
    options: Options
    labels: Sequence[Hashable]
    first: Ints
    second: Ints
    tests: Sequence[str]
    is_adjusted: bool
    pvalues: Floats
    #: After adjustment.
    rejected: Bools


class _Names(NamedTuple):
    shown: list[str]
    #: A sentence for each name that was cut.
    key: list[str]


def _names_of(labels: Sequence[Hashable]) -> _Names:
    names = [printable(label) for label in labels]
    short = short_forms(names, _NAME_WIDTH)
    key = [f"{text} is {name}." for name, text in short.items()]
    return _Names([short.get(name, name) for name in names], key)


def _points_wide(cell: str) -> float:
    if isinstance(cell, Symbol):
        return 2 * _CAPITAL
    return len(cell) * (_DIGIT if isinstance(cell, Number) else _CAPITAL)


def _cut_to_line(table: Table, n_names: int) -> list[Table]:
    """Blocks of columns that fit a line. Each repeats the first columns, which hold the names."""
    columns = zip(table.header, *table.rows, strict=True)
    widths = [_GAP + max(map(_points_wide, column)) for column in columns]
    blocks: list[list[int]] = []
    room = 0.0
    for place in range(n_names, len(widths)):
        if widths[place] > room:
            blocks.append(list(range(n_names)))
            room = _LINE - sum(widths[:n_names])
        blocks[-1].append(place)
        room -= widths[place]

    tables = []
    for block in blocks:
        rows = []
        for row in table.rows:
            cells = [row[place] for place in block]
            rows.append(TotalRow(cells) if isinstance(row, TotalRow) else cells)
        tables.append(Table(table.caption, [table.header[place] for place in block], rows))
    return tables


def _square(title: str, names: Sequence[str], cell_at: Callable[[int, int], str]) -> list[Table]:
    places = range(len(names))
    headings = list(names)
    stubs = list(names)
    if max(len(name) for name in names) > _WIDEST_HEADING:
        headings = [Number(f"({place + 1})") for place in places]
        stubs = [f"{heading} {name}" for heading, name in zip(headings, names, strict=True)]
    rows = []
    for row in places:
        rows.append([stubs[row], *[cell_at(row, column) for column in places]])
    return _cut_to_line(Table(title, ["", *headings], rows), n_names=1)


def _pvalue_cell(view: PValuesView, test: int, pair: int) -> Number:
    pvalue = view.pvalues[test, pair]
    text = Number("<0.001") if pvalue < 0.001 else format_decimal(pvalue, 3)
    return Bold(text) if view.rejected[test, pair] else text


def _share_of_small(pvalues: Floats, alpha: float) -> Number:
    tested = pvalues[~np.isnan(pvalues)]
    return Number(f"{rejects(tested, alpha).mean():.0%}" if tested.size else "")


def _pairs_by_tests(view: PValuesView, names: Sequence[str]) -> list[Table]:
    rows: list[Sequence[str]] = []
    for pair, (x, y) in enumerate(zip(view.first.tolist(), view.second.tolist(), strict=True)):
        cells = [_pvalue_cell(view, test, pair) for test in range(len(view.tests))]
        rows.append([names[x], names[y], *cells])
    shares = [_share_of_small(pvalues, view.options.alpha) for pvalues in view.pvalues]
    rows.append(TotalRow(["Share", "", *shares]))
    headings = [Symbol(_SYMBOLS[test]) if test in _SYMBOLS else test for test in view.tests]
    return _cut_to_line(Table("", ["Pair", "", *headings], rows), n_names=2)


def _matrix_of_test(view: PValuesView, test: int, names: Sequence[str]) -> list[Table]:
    in_order = list(zip(view.first.tolist(), view.second.tolist(), strict=True))
    pair_at = {(y, x): pair for pair, (x, y) in enumerate(in_order)}
    pair_at |= {cell: pair for pair, cell in enumerate(in_order)}

    def cell_at(row: int, column: int) -> Number:
        pair = pair_at.get((row, column))
        return Number("") if pair is None else _pvalue_cell(view, test, pair)

    return _square("", names, cell_at)


def pvalues_as_latex(
    view: PValuesView, test: int | None, caption: str | None, label: str | None
) -> str:
    """A row for each pair and a column for each test, or else the square matrix of one test."""
    check_caption_and_label(caption, label)
    options = view.options
    names = _names_of(view.labels)
    which = "each test" if test is None else f"the {view.tests[test]} test"
    kind = "Adjusted" if view.is_adjusted and options.adjust else "Unadjusted"
    footnotes = [
        f"{kind} p-values of {which}.",
        f"Bold: rejected ({describe_level(options.adjust, options.alpha)}).",
    ]
    if test is None:
        panels = _pairs_by_tests(view, names.shown)
        footnotes.append(
            f"Share: of the p-values shown, those of {percent(options.alpha)} or less."
        )
    else:
        panels = _matrix_of_test(view, test, names.shown)
    if np.isnan(view.pvalues).any():
        footnotes.append("A pair that could not be tested is blank.")
    if caption is None:
        caption = f"Tests of {model_object(options)}, for each pair of columns"
    return _as_latex(panels, caption, label, [*footnotes, *_data(view.data)], names)


def _as_latex(
    panels: Sequence[Table], caption: str, label: str | None, footnotes: list[str], names: _Names
) -> str:
    if len(names.key) <= _NAMES_IN_FOOTNOTE:
        return "\n".join(float_lines(panels, caption, label, [*footnotes, *names.key]))
    # A float cannot break across pages, so a long key stands in the text.
    key = rf"{{\scriptsize\raggedright {escape(' '.join(names.key))}\par}}"
    return "\n".join([*float_lines(panels, caption, label, footnotes), key])


def _data(data: str) -> list[str]:
    return [f"Data: {data}."] if data else []


def matrices_as_latex(view: ConditionalView, caption: str | None, label: str | None) -> str:
    """The three regions' matrices, from the lower."""
    check_caption_and_label(caption, label)
    names = _names_of(view.labels)
    panels = []
    for title, matrix in zip(region_titles(view.splits), view.observed, strict=True):
        panels += _square(title, names.shown, partial(_entry, matrix, view.kind))
    if caption is None:
        caption = f"Conditional {view.kind}s in the three regions of the benchmark"
    footnotes = [
        f"The rows are split by {view.benchmark}.",
        f"Margins: {MARGINS[view.options.margins]}.",
    ]
    return _as_latex(panels, caption, label, [*footnotes, *_data(view.data)], names)


def _entry(matrix: Floats, kind: MatrixKind, row: int, column: int) -> Number:
    value = matrix[row, column]
    return format_decimal(value, 2) if kind == "correlation" else format_significant(value)

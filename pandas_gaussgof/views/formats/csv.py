"""A summary as quoted CSV."""

import csv
import io
from collections.abc import Sequence

from ..cells import Number
from .document import Document


def as_csv(document: Document) -> str:
    rows: list[Sequence[str]] = [[document.title]]
    rows += [[paragraph] for paragraph in document.opening]
    for table in document.tables:
        rows += [[], [table.caption], table.header, *table.rows]
    rows.append([])
    rows += [[paragraph] for paragraph in document.closing]
    rows += document.method

    output = io.StringIO()
    writer = csv.writer(output, quoting=csv.QUOTE_ALL, lineterminator="\n")
    for row in rows:
        writer.writerow([_inert(cell) for cell in row])
    return output.getvalue()


def _inert(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    is_formula = not isinstance(cell, Number) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell.rstrip()

"""A statsmodels Summary whose four formats keep users' text as text.

statsmodels' own renderers escape little or nothing, so each is replaced by one in `formats`.
"""

from collections.abc import Sequence

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from .._notes import Remark
from .cells import Number
from .formats.csv import as_csv
from .formats.document import Document
from .formats.html import as_html
from .formats.latex import as_latex
from .formats.text import as_text
from .names import printable
from .outline import MethodLine, Outline, Table


class OutlineSummary(Summary):  # type: ignore[misc]
    """A summary with ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.

    All four show any edit to ``tables``, or to ``extra_txt``, the paragraphs under them.
    """

    def __init__(self, outline: Outline, notes: Sequence[str], version: str) -> None:
        """Doubts stand before the tables, and mere remarks after them."""
        super().__init__()
        opening = [outline.answer]
        if outline.data:
            opening.append(f"Data: {outline.data}.")
        closing = [outline.left_out, *outline.key] if outline.left_out else list(outline.key)
        for note in notes:
            paragraphs = closing if isinstance(note, Remark) else opening
            paragraphs.append(f"Note: {note}")

        self._title = printable(outline.title)
        self._opening = [printable(text) for text in opening]
        self._method = [*outline.method, MethodLine("Version", f"pandas_gaussgof {version}")]
        self.tables = [_to_statsmodels(table) for table in outline.tables]
        self.extra_txt = "\n".join(printable(text) for text in closing)

    def __repr__(self) -> str:
        return self.as_text()

    def add_extra_txt(self, etext: Sequence[str]) -> None:
        """Add paragraphs after those under the tables."""
        self.extra_txt = "\n".join([self.extra_txt or "", *etext])

    def _document(self) -> Document:
        """The summary as it is now, with any edits that the user has made to it."""
        return Document(
            title=self._title,
            opening=self._opening,
            tables=[_from_statsmodels(table) for table in self.tables],
            closing=[text for text in (self.extra_txt or "").splitlines() if text],
            method=self._method,
        )

    def as_text(self) -> str:
        """Plain text, at most 100 characters wide."""
        return as_text(self._document())

    def as_html(self) -> str:
        """An HTML fragment."""
        return as_html(self._document())

    def as_latex(self, *, caption: str | None = None, label: str | None = None) -> str:
        """A LaTeX fragment that needs no package.

        With a ``caption`` or a ``label``, each table is a numbered float, and the first takes
        them. The others keep their own captions, and add "-2", "-3" and so on to the label. The
        caption is text, and is escaped.
        """
        return as_latex(self._document(), caption, label)

    def as_csv(self) -> str:
        """Quoted CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
        return as_csv(self._document())


def _to_statsmodels(table: Table) -> SimpleTable:
    return SimpleTable([list(row) for row in table.rows], list(table.header), title=table.caption)


def _from_statsmodels(table: SimpleTable) -> Table:
    width = max(len(row) for row in table)
    rows = []
    for row in table:
        cells = [cell.data if isinstance(cell.data, str) else Number(cell.data) for cell in row]
        rows.append(cells + [""] * (width - len(cells)))
    return Table(table.title or "", header=rows[0], rows=rows[1:])

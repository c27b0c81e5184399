"""A statsmodels Summary whose four formats keep users' text as text.

statsmodels' own renderers escape little or nothing, so each is replaced.
"""

import csv
import html
import io
import textwrap
from collections.abc import Iterator, Sequence

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from .._batches import chunks
from .names import printable, short_names
from .outline import Name, Number, Outline, Table

WIDTH = 100
_NARROWEST_NAME = 9
_LATEX_ROWS_PER_TABLE = 45
#: The characters that fit an A4 page's text in small type, if many are capitals.
_LATEX_WIDTH = 84
_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "'": r"\textquotesingle{}",
    '"': r"\texttt{\char34}",
    # After a row's closing \\, a bracket or a star would be read as its argument.
    "[": "{[}",
    "*": "{*}",
    "-": "-{}",
}
_LATEX_NUMBERS = _LATEX | {"<": "$<$", ">": "$>$", "-": "$-$", " ": r"\phantom{*}"}


def _columns(table: Table) -> list[tuple[str, ...]]:
    return list(zip(table.header, *table.rows, strict=True))


def _is_numeric(column: Sequence[str]) -> bool:
    return any(isinstance(cell, Number) for cell in column)


def _lines(table: Table) -> list[str]:
    padded = []
    for column in _columns(table):
        width, pad = max(map(len, column)), str.rjust if _is_numeric(column) else str.ljust
        padded.append([pad(cell, width) for cell in column])
    return ["  ".join(row) for row in zip(*padded, strict=True)]


def _renamed(table: Table, short: dict[str, str]) -> Table:
    header, *rows = (
        [short.get(cell, cell) if isinstance(cell, Name) else cell for cell in row]
        for row in (table.header, *table.rows)
    )
    return Table(table.caption, header, rows)


def _fitted(tables: Sequence[Table], most: int) -> tuple[list[Table], list[str]]:
    """The tables with names cut until every row fits a width, and a key to the cut names."""
    cells = (cell for table in tables for row in (table.header, *table.rows) for cell in row)
    names = [cell for cell in cells if isinstance(cell, Name)]
    for width in range(40, _NARROWEST_NAME - 1, -1):
        short = short_names(names, width)
        fitted = [_renamed(table, short) for table in tables]
        if all(len(_lines(table)[0]) <= most for table in fitted):
            break
    return fitted, [f"{text} is {name}" for name, text in short.items()]


def _wrap(text: str, lead: str = "") -> list[str]:
    indent = " " * len(lead)
    return textwrap.wrap(
        printable(text),
        WIDTH,
        initial_indent=lead,
        subsequent_indent=indent,
        break_on_hyphens=False,
    )


def _latex(text: str) -> str:
    spelling = _LATEX_NUMBERS if isinstance(text, Number) else _LATEX
    return "".join(spelling.get(character, character) for character in printable(text))


def _html(text: str) -> str:
    # Notebooks typeset whatever lies between two dollar signs of one element.
    return html.escape(text).replace("$", "<span>$</span>")


def _inert(text: str) -> str:
    is_formula = not isinstance(text, Number) and text.lstrip().startswith(tuple("=+-@"))
    return "'" + text if is_formula else text.rstrip()


def _read(table: SimpleTable) -> Table:
    """A table as it is now, with any edits that the user has made to it."""
    rows = [[c.data if isinstance(c.data, str) else Number(c.data) for c in row] for row in table]
    width = max(map(len, rows))
    header, *body = ([*row, *[""] * (width - len(row))] for row in rows)
    return Table(table.title or "", header, body)


def _html_table(table: Table) -> Iterator[str]:
    right = [_is_numeric(column) for column in _columns(table)]
    yield f'<p>{_html(table.caption)}</p>\n<table class="simpletable">'
    for tag, row in ("th", table.header), *(("td", row) for row in table.rows):
        yield f"<tr>{''.join(_html_cell(tag, *c) for c in zip(row, right, strict=True))}</tr>"
    yield "</table>"


def _html_cell(tag: str, text: str, right: bool = False) -> str:
    align = "right;white-space:pre" if right else "left"
    return f'<{tag} style="text-align:{align};padding:2px 8px">{_html(text)}</{tag}>'


class OutlineSummary(Summary):  # type: ignore[misc]
    """A summary with ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.

    All four show any edit to ``tables``, or to ``extra_txt``, the paragraphs under them.
    """

    def __init__(self, outline: Outline) -> None:
        super().__init__()
        self._title, self._method = printable(outline.title), outline.method
        data = [f"Data: {outline.data}."] * bool(outline.data)
        self._opening = [
            printable(text) for text in (" ".join(outline.answer), *data, *outline.doubts)
        ]
        self.tables = [
            SimpleTable([list(row) for row in table.rows], list(table.header), title=table.caption)
            for table in outline.tables
        ]
        self.extra_txt = "\n".join(map(printable, outline.key))

    def __repr__(self) -> str:
        return self.as_text()

    def add_extra_txt(self, etext: Sequence[str]) -> None:
        """Add paragraphs after those under the tables."""
        self.extra_txt = "\n".join([self.extra_txt or "", *etext])

    @property
    def _tables(self) -> list[Table]:
        return [_read(table) for table in self.tables]

    @property
    def _closing(self) -> list[str]:
        return list(filter(None, (self.extra_txt or "").splitlines()))

    def as_text(self) -> str:
        """Plain text, at most 100 characters wide."""
        tables, names = _fitted(self._tables, WIDTH)
        lines = [*_wrap(self._title), "=" * WIDTH]
        lines += [line for text in self._opening for line in ("", *_wrap(text))][1:]
        for table in tables:
            header, *rows = _lines(table)
            rule = "-" * len(header)
            lines += ["", *_wrap(table.caption), rule, header, rule, *rows, rule]
        lines += [line for entry in names for line in _wrap(entry)]
        lines += [line for text in self._closing for line in ("", *_wrap(text))]
        lead = max(len(label) for label, _ in self._method) + 2
        lines += [
            "",
            *(
                line
                for label, text in self._method
                for line in _wrap(text, f"{label}:".ljust(lead))
            ),
        ]
        return "\n".join(line.rstrip() for line in lines)

    def as_html(self) -> str:
        """An HTML fragment."""
        return "\n".join(self._html_lines())

    def _html_lines(self) -> Iterator[str]:
        yield '<div class="gaussgof tex2jax_ignore mathjax_ignore">'
        yield f"<h4>{_html(self._title)}</h4>"
        yield from (f"<p>{_html(text)}</p>" for text in self._opening)
        yield from (line for table in self._tables for line in _html_table(table))
        yield from (f"<p>{_html(text)}</p>" for text in self._closing)
        yield "<table>"
        for label, text in self._method:
            yield f"<tr>{_html_cell('th', label)}{_html_cell('td', printable(text))}</tr>"
        yield "</table>\n</div>"

    def as_latex(self) -> str:
        """A LaTeX fragment that needs no package."""
        return "\n".join(self._latex_lines())

    def _latex_lines(self) -> Iterator[str]:
        def paragraph(text: str) -> str:
            return rf"\par\smallskip\noindent {text}"

        tables, names = _fitted(self._tables, _LATEX_WIDTH)
        yield r"\begingroup\raggedright"
        yield paragraph(rf"\textbf{{{_latex(self._title)}}}")
        yield from (paragraph(_latex(text)) for text in self._opening)
        for table in tables:
            layout = "".join("r" if _is_numeric(column) else "l" for column in _columns(table))
            yield rf"\par\medskip\noindent {_latex(table.caption)}\par\nopagebreak"
            # A tabular cannot break across pages.
            for part in chunks(len(table.rows), _LATEX_ROWS_PER_TABLE):
                header, *rows = (
                    " & ".join(map(_latex, row)) + r" \\"
                    for row in (table.header, *table.rows[part])
                )
                yield paragraph(r"{\scriptsize\setlength{\tabcolsep}{2pt}%")
                yield from (rf"\begin{{tabular}}{{{layout}}}", r"\hline", header, r"\hline", *rows)
                yield from (r"\hline", r"\end{tabular}}")
        yield from (paragraph(_latex(text)) for text in (*names, *self._closing))
        for label, text in self._method:
            yield paragraph(rf"\textit{{{_latex(label)}:}} {_latex(text)}")
        yield r"\par\endgroup"

    def as_csv(self) -> str:
        """Quoted CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
        rows: list[Sequence[str]] = [[text] for text in (self._title, *self._opening)]
        for table in self._tables:
            rows += [[], [table.caption], table.header, *table.rows]
        rows += [[], *([text] for text in self._closing), *self._method]
        output = io.StringIO()
        writer = csv.writer(output, quoting=csv.QUOTE_ALL, lineterminator="\n")
        writer.writerows([_inert(cell) for cell in row] for row in rows)
        return output.getvalue()

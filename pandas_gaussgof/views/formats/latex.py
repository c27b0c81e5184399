"""A summary as a LaTeX fragment that needs no package."""

from collections.abc import Sequence

from ..._batches import chunks
from ..cells import Number
from ..names import printable
from ..outline import Table
from .document import Document, fit_to_width, numeric_columns

#: A tabular cannot break across pages, so a longer table is cut into several.
_ROWS_PER_TABULAR = 45
#: The characters that fit an A4 page's text in small type, if many are capitals.
_WIDTH = 84
_IN_TEXT = {character: "\\" + character for character in "&%$#_{}"} | {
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
_IN_NUMBERS = _IN_TEXT | {"<": "$<$", ">": "$>$", "-": "$-$", " ": r"\phantom{*}"}


def as_latex(document: Document) -> str:
    tables, key_to_names = fit_to_width(document.tables, _WIDTH)
    lines = [r"\begingroup\raggedright", _paragraph(rf"\textbf{{{_escape(document.title)}}}")]
    lines += [_paragraph(_escape(text)) for text in document.opening]
    for table in tables:
        lines += _table_lines(table)
    lines += [_paragraph(_escape(text)) for text in [*key_to_names, *document.closing]]
    for label, text in document.method:
        lines.append(_paragraph(rf"\textit{{{_escape(label)}:}} {_escape(text)}"))
    lines.append(r"\par\endgroup")
    return "\n".join(lines)


def _escape(text: str) -> str:
    spellings = _IN_NUMBERS if isinstance(text, Number) else _IN_TEXT
    return "".join(spellings.get(character, character) for character in printable(text))


def _paragraph(latex: str) -> str:
    return rf"\par\smallskip\noindent {latex}"


def _row_line(row: Sequence[str]) -> str:
    return " & ".join(_escape(cell) for cell in row) + r" \\"


def _table_lines(table: Table) -> list[str]:
    alignments = "".join("r" if is_numeric else "l" for is_numeric in numeric_columns(table))
    lines = [rf"\par\medskip\noindent {_escape(table.caption)}\par\nopagebreak"]
    for chunk in chunks(len(table.rows), _ROWS_PER_TABULAR):
        lines += [
            _paragraph(r"{\scriptsize\setlength{\tabcolsep}{2pt}%"),
            rf"\begin{{tabular}}{{{alignments}}}",
            r"\hline",
            _row_line(table.header),
            r"\hline",
            *[_row_line(row) for row in table.rows[chunk]],
            r"\hline",
            r"\end{tabular}}",
        ]
    return lines

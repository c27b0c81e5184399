"""The fifth question: are the data sound?"""

from collections.abc import Hashable, Sequence

from ...._errors import counted, first_few
from ...._notes import Note
from ....display.cells import format_name, format_ratio, format_significant
from ....display.names import row_text, shortened
from ....display.outline import Table
from ...volatility.result import VolatilityResults
from ..contents import Contents
from ..lone_moves import LoneMove
from .blocks import Block, Paragraph, key_of
from .caveats import Caveats, remarks_in
from .overflow import Overflow
from .question import Answer, Question, caution_about

QUESTION = "Are the data sound?"
_COLUMNS_NAMED = 3
_LINES_OF_CAVEATS = 10
_LINES_OF_REPAIRS = 4
_MOVES_SHOWN = 8


def question(contents: Contents, caveats: Caveats, overflow: Overflow) -> Question:
    repairs = [] if contents.record is None else contents.record["repairs"]
    sentences = [_on_repairs(contents)]
    if isinstance(contents.volatility, VolatilityResults):
        sentences.append(f"The filter {contents.volatility._headline()}.")
    if not caveats.on_soundness:
        sentences.append("The checks of the data raise no doubt.")
    blocks = [
        Paragraph(" ".join([*sentences, *remarks_in(contents.notes)])),
        *overflow.bullets("Doubts about the data", caveats.on_soundness, _LINES_OF_CAVEATS),
        *overflow.bullets("How the prices were prepared", repairs, _LINES_OF_REPAIRS),
        *_lone_moves(contents, overflow),
    ]
    return Question("data", QUESTION, _answer(contents, caveats), blocks)


def _on_repairs(contents: Contents) -> str:
    if contents.record is None:
        return "The returns were given ready-made, so no repair of their prices is on record."
    count = len(contents.record["repairs"])
    if not count:
        return "The prices needed no repair."
    # Not all are repairs: the user may have asked for one price a month.
    return f"The prices were prepared in {counted(count, 'step')}."


def _columns_in(caveats: Sequence[str], contents: Contents) -> str:
    concerned: list[Hashable] = []
    for caveat in caveats:
        if isinstance(caveat, Note) and caveat.details is not None:
            concerned += caveat.details
    return first_few(contents.short_names_of(dict.fromkeys(concerned)), _COLUMNS_NAMED)


def _answer(contents: Contents, caveats: Caveats) -> Answer:
    sentences = []
    by_subject = {
        "the values": caveats.about_data,
        "the volatility, or its filter": caveats.about_filter,
        "single returns in the backtest": caveats.about_single_returns,
    }
    for subject, notes in by_subject.items():
        if notes:
            columns = _columns_in(notes, contents)
            where = f" ({columns})" if columns else ""
            sentences.append(
                f"The checks raise {counted(len(notes), 'doubt')} about {subject}{where}."
            )
    verdict = "There is doubt." if sentences else "No check finds a fault."
    sentences.append(caution_about(caveats.on_soundness))
    if contents.lone_moves:
        sentences.append(_largest_lone_move(contents.lone_moves[0], contents))
    return Answer(verdict, sentences)


def _largest_lone_move(move: LoneMove, contents: Contents) -> str:
    columns = contents.columns
    when = row_text(columns.times[move.row])
    return (
        "The largest move that the other columns do not share is "
        f"{format_significant(columns.values[move.column, move.row])}, in "
        f"{contents.short_names_of([columns.label(move.column)])[0]} "
        f"{'at row' if columns.dates is None else 'at'} {shortened([when], 30)[0]}."
    )


def _lone_moves(contents: Contents, overflow: Overflow) -> list[Block]:
    if not contents.lone_moves:
        return []
    columns = contents.columns
    rows = []
    for move in contents.lone_moves:
        rows.append(
            [
                format_name(row_text(columns.times[move.row])),
                format_name(columns.label(move.column)),
                format_significant(columns.values[move.column, move.row]),
                format_ratio(move.times_usual),
            ]
        )
    when = "row" if columns.dates is None else "date"
    header = [when, "column", "return", "times its median move"]
    table = Table("The largest moves that the other columns do not share", header, rows)
    return [
        overflow.table(table, _MOVES_SHOWN),
        *key_of(
            [
                "Any data have some. But the roll of a futures contract, or a special dividend in "
                "unadjusted prices, looks just like a true move, and no check can tell them "
                f"apart. Look up these {when}s."
            ]
        ),
    ]

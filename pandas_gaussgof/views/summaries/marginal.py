"""The summary of each column's normality test."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..._errors import counted
from ..._options import Options
from ...analyses.method_lines import sources_line
from ...display.cells import format_count, format_name, format_pvalue, format_significant, starred
from ...display.names import shortened
from ...display.outline import MOST_ROWS, MethodLine, Outline, Table, rows_left_out
from ...null.adjustment import Tally, describe_level, describe_tally
from ...null.base import SOURCE_NAMES, Code
from ..untested import why_column_is_untested

_WORST_NAMED = 3


class ColumnRow(NamedTuple):
    #: Its place among the labels.
    place: int
    nobs: int
    statistic: float
    pvalue: float
    adjusted: float
    rejected: bool
    source: Code


@dataclass(frozen=True, kw_only=True)
class MarginalView:
    data: str
    options: Options
    labels: Sequence[Hashable]
    sources: Sequence[Code]
    tally: Tally
    #: Every column, from the largest departure for each of its values.
    rows: Sequence[ColumnRow]


def verdict(tally: Tally) -> str:
    return describe_tally("Normality", tally, "column")


def headline(tally: Tally, options: Options) -> str:
    return f"{verdict(tally)} ({describe_level(options.adjust, options.alpha)})"


def outline(view: MarginalView) -> Outline:
    shown = view.rows[:MOST_ROWS]
    table = Table(
        f"* is rejected ({describe_level(view.options.adjust, view.options.alpha)})",
        ["column", "rows", "statistic", "p-value", "adjusted", "method"],
        [_cells_of(row, view.labels[row.place]) for row in shown],
    )
    return Outline(
        title=f"Normality by the 20/60/20 rule: {counted(len(view.labels), 'column')}",
        answer=_answer(view),
        data=view.data,
        tables=[table],
        left_out=rows_left_out(len(shown), len(view.rows), "columns that depart the most"),
        key=[
            "The statistic is positive for heavy tails, and is not built to detect skewness. "
            'Margins that are not normal do not affect the tests with margins="ranks".'
        ],
        method=[
            MethodLine("Null", "each column is normal; rows are independent"),
            MethodLine("Alternative", view.options.alternative),
            sources_line(view.sources, view.options),
        ],
    )


def _answer(view: MarginalView) -> str:
    opening = headline(view.tally, view.options)
    rejected = [row for row in view.rows if row.rejected]
    if not rejected:
        return f"{opening}. Not rejecting does not show that a column is normal."
    n_heavy = sum(row.statistic > 0 for row in rejected)
    names = shortened(view.labels)
    worst = [f"{names[row.place]} ({row.statistic:.1f})" for row in rejected[:_WORST_NAMED]]
    return (
        f"{opening}: {n_heavy:,} with heavy tails and {len(rejected) - n_heavy:,} with light ones. "
        f"Furthest off, in standard deviations: {', '.join(worst)}."
    )


def _cells_of(row: ColumnRow, label: Hashable) -> list[str]:
    if row.source == Code.UNTESTED:
        method = f"not tested: {why_column_is_untested(row.nobs)}"
    else:
        method = SOURCE_NAMES[row.source]
    return [
        format_name(label),
        format_count(row.nobs),
        format_significant(row.statistic),
        format_pvalue(row.pvalue),
        starred(format_pvalue(row.adjusted), row.rejected),
        method,
    ]

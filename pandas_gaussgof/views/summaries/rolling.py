"""The summary of pairs over moving windows. It speaks of the first test only."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._errors import counted
from ..._options import Options
from ..._types import Bools, Floats, Ints
from ...analyses.method_lines import not_proof, null_line, options_line, sources_line, tests_key
from ...display.cells import format_count, format_name, format_pvalue, starred
from ...display.model_names import model_subject
from ...display.names import row_text, shortened
from ...display.outline import Outline, Table, rows_left_out
from ...null.adjustment import describe_level
from ...null.base import Code
from ...null.departure import Departure
from ..departures import departure_key, describe_departure


class RollingRow(NamedTuple):
    """One pair, with an entry in each array for every window."""

    #: The places of its columns among the labels.
    first: int
    second: int
    pvalues: Floats
    rejected: Bools
    usual_departure: Departure


@dataclass(frozen=True, kw_only=True)
class RollingView:
    data: str
    options: Options
    labels: Sequence[Hashable]
    sources: Sequence[Code]
    window: int | pd.Timedelta
    step: int | pd.Timedelta
    npairs: int
    #: The label of each window's last row, and how many pairs it tests and rejects.
    ends: Sequence[Hashable]
    tested_pairs: Ints
    rejected_pairs: Ints
    #: The pairs to list, from the one that is rejected most often.
    listed: Sequence[RollingRow]


def describe_span(span: int | pd.Timedelta) -> str:
    if isinstance(span, int):
        return counted(span, "row")
    return counted(span.days, "day") if span == pd.Timedelta(days=span.days) else str(span)


def headline(npairs: int, nwindows: int, window: int | pd.Timedelta) -> str:
    return f"{counted(npairs, 'pair')}, {counted(nwindows, 'window')} of {describe_span(window)}"


def outline(view: RollingView) -> Outline:
    tests = view.options.tests[:1]
    table = Table(
        f"The {tests[0]} test, from the pair that is rejected most often",
        ["x", "y", "windows", "rejected", "departure", "worst ends", "latest p"],
        [_cells_of(row, view) for row in view.listed],
    )
    extent = headline(view.npairs, len(view.ends), view.window)
    return Outline(
        title=f"Rolling 20/60/20 tests: {extent}, step {describe_span(view.step)}",
        answer=_answer(view),
        data=view.data,
        tables=[table],
        left_out=rows_left_out(len(view.listed), view.npairs, "pairs rejected most often"),
        key=[
            "worst ends: the last row of the window with the least p-value. latest p: the last "
            "window's, unadjusted; * is rejected after adjustment.",
            *departure_key((row.usual_departure for row in view.listed), view.options),
            tests_key(tests),
        ],
        method=[
            null_line("in each window, each pair", view.options),
            options_line(tests, view.options),
            sources_line(view.sources, view.options),
        ],
    )


def _answer(view: RollingView) -> str:
    tested_windows = int(np.count_nonzero(view.tested_pairs))
    failing_windows = int(np.count_nonzero(view.rejected_pairs))
    sentences = [
        f"{model_subject(view.options)} is rejected for at least one pair in "
        f"{failing_windows:,} of {counted(tested_windows, 'window')} "
        f"({describe_level(view.options.adjust, view.options.alpha)}, within each window)."
    ]
    if tested_windows < len(view.ends):
        untested = counted(len(view.ends) - tested_windows, "more window")
        sentences.append(f"No pair could be tested in {untested}.")
    if failing_windows:
        sentences.append(_course(view, failing_windows / tested_windows))
        sentences.append(_rejected_most_often(view))
    else:
        sentences.append(not_proof(view.options))
    return " ".join(sentences)


def _course(view: RollingView, share_of_windows: float) -> str:
    """The worst, the calmest and the latest of the windows that could be tested."""
    rejected = view.rejected_pairs[view.tested_pairs > 0]
    worst = int(view.rejected_pairs.argmax())
    latest = "latest" if view.tested_pairs[-1] else "latest that could be tested"
    return (
        f"So the departure {_steadiness(share_of_windows)}: {rejected.max():,} of "
        f"{counted(int(view.tested_pairs[worst]), 'pair')} fail in the window ending "
        f"{row_text(view.ends[worst])}, {rejected.min():,} in the calmest and "
        f"{rejected[-1]:,} in the {latest}."
    )


def _rejected_most_often(view: RollingView) -> str:
    worst = view.listed[0]
    names = shortened(view.labels)
    sentence = (
        f"Rejected most often: {names[worst.first]} and {names[worst.second]}, in "
        f"{counted(int(worst.rejected.sum()), 'window')}"
    )
    if worst.usual_departure:
        sentence += f" ({describe_departure(worst.usual_departure)})"
    return f"{sentence}."


def _steadiness(share_of_windows: float) -> str:
    if share_of_windows >= 0.9:
        return "is a lasting one"
    if share_of_windows > 0.25:
        return "comes and goes, or is too slight for some windows to show"
    return "is brief, and may be chance"


def _cells_of(row: RollingRow, view: RollingView) -> list[str]:
    tested_windows = int(np.isfinite(row.pvalues).sum())
    worst_end = row_text(view.ends[int(np.nanargmin(row.pvalues))]) if tested_windows else ""
    return [
        format_name(view.labels[row.first]),
        format_name(view.labels[row.second]),
        format_count(tested_windows),
        format_count(int(row.rejected.sum())),
        describe_departure(row.usual_departure),
        format_name(worst_end),
        starred(format_pvalue(row.pvalues[-1]), row.rejected[-1]),
    ]

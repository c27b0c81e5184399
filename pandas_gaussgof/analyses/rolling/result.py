"""The results for pairs over moving windows. Their summary speaks of the first test only."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._docstrings import documented
from ..._errors import counted, require_matplotlib
from ..._stored import Fields
from ..._types import Bools, Floats, Ints
from ...display.cells import format_count, format_name, format_pvalue, starred
from ...display.model_names import model_subject
from ...display.names import NAME_WIDTH, row_text, shortened
from ...display.outline import MOST_ROWS, Outline, Slim, Table, rows_left_out
from ...null.adjustment import describe_level, rejects
from ...null.base import codes_used
from ...null.departure import Departure, commonest
from ..base import InferenceResult
from ..method_lines import credit_line, not_proof, null_line, options_line, sources_line, tests_key
from ..pairwise.departures_in_words import departure_key, describe_departure
from ..pairwise.findings import Findings, lift_findings_from_format_1
from .windows import most_often_rejected

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RollingResults(InferenceResult):
    """Tests of pairs over moving windows, from `rolling`.

    Attributes
    ----------
    window : int or Timedelta
        The number of rows in a window, or its span of time.
    step : int or Timedelta
        The rows, or the time, from one window to the next.
    $notes $seed

    See Also
    --------
    rolling : The function that gives this result.

    Examples
    --------
    >>> rows = np.random.default_rng(0).normal(size=(500, 3))
    >>> gg.rolling(rows, 400, step=50).to_frame()["end"].unique().tolist()
    [399, 449, 499]
    """

    window: int | pd.Timedelta
    step: int | pd.Timedelta
    #: Every pair of the first window, then of the second, and so on.
    _findings: Findings
    _ends: "pd.Index[Any]"
    #: Pointwise critical values, shape (tests, 2, windows * pairs).
    _band: Floats
    #: The ends as they are printed, if they are quarters or months.
    _periods: pd.PeriodIndex | None = None

    def _from_format_1(self, fields: Fields) -> Fields:
        return super()._from_format_1(lift_findings_from_format_1(fields))

    def to_frame(self) -> pd.DataFrame:
        """The table of `PairwiseResults.to_frame`, with ``end``, the window's last row label."""
        frame = self._findings.to_frame(self.alpha)
        frame["end"] = self._ends.to_flat_index().repeat(len(frame) // len(self._ends))
        return frame

    def plot(
        self,
        pair: tuple[Hashable, Hashable] | None = None,
        test: str | None = None,
        *,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw a statistic over time, marking the windows that the summary counts as rejected.

        Parameters
        ----------
        pair : (label, label), optional
            By default, the pair that is rejected in the most windows.
        test : str, optional
            The first test by default.
        ax : matplotlib Axes, optional
        """
        require_matplotlib()
        from .plot import draw_timeline

        findings = self._findings
        row = findings.row_of(test)
        place = int(self._worst_first(row)[0]) if pair is None else findings.find(pair)
        entries = self._entries_of(place)
        # Only the first test's direction is stored.
        departures = findings.departures(entries, self.alpha) if row == 0 else [()] * len(entries)
        ax = draw_timeline(
            self._ends,
            findings.statistics[row, entries],
            self._band[row][:, entries],
            self._rejected(row)[:, place],
            departures,
            self._options,
            title=self._names_of(place, 34),
            ax=ax,
        )
        ax.set_xlabel(f"end of window ({_describe_span(self.window)})")
        ax.set_ylabel(f"{findings.tests[row]} statistic")
        return ax

    @property
    def _npairs(self) -> int:
        return len(self._findings) // len(self._ends)

    def _entries_of(self, pair: int) -> Ints:
        """A pair's place among the findings in each window."""
        return np.arange(pair, len(self._findings), self._npairs)

    def _rejected(self, test_row: int) -> Bools:
        """Shape (windows, pairs)."""
        return rejects(self._findings.adjusted[test_row], self.alpha).reshape(-1, self._npairs)

    def _worst_first(self, test_row: int) -> Ints:
        pvalues = self._findings.pvalues[test_row].reshape(-1, self._npairs)
        return most_often_rejected(self._rejected(test_row), pvalues)

    @cached_property
    def _tested_pairs(self) -> Ints:
        """How many each window tests."""
        return np.asarray(
            np.isfinite(self._findings.pvalues[0]).reshape(-1, self._npairs).sum(axis=1)
        )

    @cached_property
    def _rejected_pairs(self) -> Ints:
        """How many each window rejects."""
        return np.asarray(self._rejected(0).sum(axis=1))

    def _usual_departure(self, pair: int) -> Departure:
        return commonest(self._findings.departures(self._entries_of(pair), self.alpha))

    def _end_of(self, window: int) -> str:
        ends = self._ends if self._periods is None else self._periods
        return row_text(ends[window : window + 1].to_flat_index().tolist()[0])

    def _names_of(self, pair: int, width: int) -> str:
        names = shortened(self._findings.labels.tolist(), width)
        return f"{names[self._findings.first[pair]]} and {names[self._findings.second[pair]]}"

    def _headline(self) -> str:
        windows = f"{counted(len(self._ends), 'window')} of {_describe_span(self.window)}"
        return f"{counted(self._npairs, 'pair')}, {windows}"

    def _outline(self) -> Outline:
        tests = self._options.tests[:1]
        listed = self._worst_first(0)[:MOST_ROWS].tolist()
        table = Table(
            f"The {tests[0]} test, from the pair that is rejected most often",
            ["x", "y", "windows", "rejected", "departure", "worst ends", "latest p"],
            [_cells_of(pair, self) for pair in listed],
        )
        title = f"Rolling 20/60/20 tests: {self._headline()}, step {_describe_span(self.step)}"
        answer = _answer(self)
        left_out = rows_left_out(len(listed), self._npairs, "pairs rejected most often")
        return Outline(
            title=title,
            answer=answer,
            data=self._data,
            tables=[table],
            left_out=left_out,
            key=[
                "worst ends: the last row of the window with the least p-value. latest p: the last "
                "window's, unadjusted; * is rejected after adjustment.",
                *departure_key(map(self._usual_departure, listed), self._options),
                tests_key(tests),
            ],
            method=[
                null_line("in each window, each pair", self._options),
                options_line(tests, self._options),
                sources_line(codes_used(self._findings.codes[0]), self._options),
                credit_line(tests),
            ],
            slim=Slim(f"{title}. {answer}", [table], [left_out]),
        )


def _describe_span(span: int | pd.Timedelta) -> str:
    if isinstance(span, int):
        return counted(span, "row")
    return counted(span.days, "day") if span == pd.Timedelta(days=span.days) else str(span)


def _answer(result: RollingResults) -> str:
    tested_windows = int(np.count_nonzero(result._tested_pairs))
    failing_windows = int(np.count_nonzero(result._rejected_pairs))
    sentences = [
        f"{model_subject(result._options)} is rejected for at least one pair in "
        f"{failing_windows:,} of {counted(tested_windows, 'window')} "
        f"({describe_level(result._options.adjust, result._options.alpha)}, within each window)."
    ]
    if tested_windows < len(result._ends):
        untested = counted(len(result._ends) - tested_windows, "more window")
        sentences.append(f"No pair could be tested in {untested}.")
    if failing_windows:
        sentences.append(_course(result, failing_windows / tested_windows))
        sentences.append(_rejected_most_often(result))
    else:
        sentences.append(not_proof(result._options))
    return " ".join(sentences)


def _course(result: RollingResults, share_of_windows: float) -> str:
    """The worst, the calmest and the latest of the windows that could be tested."""
    rejected = result._rejected_pairs[result._tested_pairs > 0]
    worst = int(result._rejected_pairs.argmax())
    latest = "latest" if result._tested_pairs[-1] else "latest that could be tested"
    return (
        f"So the departure {_steadiness(share_of_windows)}: {rejected.max():,} of "
        f"{counted(int(result._tested_pairs[worst]), 'pair')} fail in the window ending "
        f"{result._end_of(worst)}, {rejected.min():,} in the calmest and "
        f"{rejected[-1]:,} in the {latest}."
    )


def _rejected_most_often(result: RollingResults) -> str:
    worst = int(result._worst_first(0)[0])
    windows = counted(int(result._rejected(0)[:, worst].sum()), "window")
    sentence = f"Rejected most often: {result._names_of(worst, NAME_WIDTH)}, in {windows}"
    departure = result._usual_departure(worst)
    if departure:
        sentence += f" ({describe_departure(departure)})"
    return f"{sentence}."


def _steadiness(share_of_windows: float) -> str:
    if share_of_windows >= 0.9:
        return "is a lasting one"
    if share_of_windows > 0.25:
        return "comes and goes, or is too slight for some windows to show"
    return "is brief, and may be chance"


def _cells_of(pair: int, result: RollingResults) -> list[str]:
    findings = result._findings
    entries = result._entries_of(pair)
    pvalues = findings.pvalues[0, entries]
    rejected = rejects(findings.adjusted[0, entries], result.alpha)
    tested_windows = int(np.isfinite(pvalues).sum())
    worst_end = result._end_of(int(np.nanargmin(pvalues))) if tested_windows else ""
    return [
        *map(format_name, findings.labels_of(pair)),
        format_count(tested_windows),
        format_count(int(rejected.sum())),
        describe_departure(result._usual_departure(pair)),
        format_name(worst_end),
        starred(format_pvalue(pvalues[-1]), rejected[-1]),
    ]

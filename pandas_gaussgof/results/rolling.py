"""Results for pairs over moving windows."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._errors import counted
from .._options import Options
from .._types import Bools, Floats, Ints
from ..core.observed import Observed
from ..core.panel import Panel
from ..estimates.windows import Windows
from ..inputs.columns import Columns
from ..inputs.labels import row_text
from ..null.adjustment import rejects
from ..null.base import seed_if_used
from ..null.calibrate import PValues
from ..null.departure import Departure
from ..views import outline, wording
from ..views.departures import departure_key, describe_departure
from ..views.methods import NOT_PROOF, null_model_name, tests_key
from ..views.names import shortened
from ..views.outline import MOST_ROWS, Outline, Table
from ..views.phrases import describe_level
from .base import InferenceResult
from .findings import Findings, findings_from_format_1

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _length(span: int | pd.Timedelta) -> str:
    if isinstance(span, int):
        return counted(span, "row")
    return counted(span.days, "day") if span == pd.Timedelta(days=span.days) else str(span)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RollingResults(InferenceResult):
    """Tests of pairs over moving windows, from `rolling`."""

    #: The number of rows in a window, or its span of time.
    window: int | pd.Timedelta
    #: The rows, or the time, from one window to the next.
    step: int | pd.Timedelta
    #: Every pair of the first window, then of the second, and so on.
    _findings: Findings
    _ends: "pd.Index[Any]"
    #: Pointwise critical values, shape (tests, 2, windows * pairs).
    _band: Floats

    @classmethod
    def _of(
        cls,
        columns: Columns,
        panel: Panel,
        observed: Observed,
        found: PValues,
        options: Options,
        windows: Windows,
    ) -> "RollingResults":
        by_time = not isinstance(windows.length, int) or not isinstance(windows.step, int)
        rows = columns.dates if by_time and columns.dates is not None else columns.index
        return cls(
            notes=columns.notes,
            seed=seed_if_used(found.codes, options),
            window=windows.length,
            step=windows.step,
            _options=options,
            _data=columns.describe(),
            _findings=Findings.of(columns.labels, panel, observed, found, options),
            _ends=rows[windows.stops - 1],
            _band=found.band,
        )

    def _from_format_1(self, fields: dict[str, Any]) -> dict[str, Any]:
        return super()._from_format_1(findings_from_format_1(fields))

    @property
    def _npairs(self) -> int:
        return len(self._findings.nobs) // len(self._ends)

    def _by_window(self, values: Floats) -> Floats:
        return values.reshape(*values.shape[:-1], len(self._ends), self._npairs)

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
        from ..views.plots import lines

        table, row = self._findings, self._findings.row_of(test)
        place = int(self._ranking(row)[0] if pair is None else table.matches(pair).argmax())
        own, names = (
            np.arange(place, len(table.nobs), self._npairs),
            shortened(table.labels.tolist(), 34),
        )
        return lines.draw_rolling(
            self._ends,
            table.statistics[row, own],
            self._band[row][:, own],
            self._rejected(row)[:, place],
            table.departures(own, self.alpha) if row == 0 else [""] * len(own),
            title=f"{names[table.first[place]]} and {names[table.second[place]]}",
            window=_length(self.window),
            test=table.tests[row],
            options=self._options,
            ax=ax,
        )

    def _rejected(self, row: int = 0) -> Bools:
        """Shape (windows, pairs)."""
        return rejects(self._by_window(self._findings.adjusted[row]), self.alpha)

    def _ranking(self, row: int) -> Ints:
        """Pairs from the most often rejected to the least, then by their smallest p-value."""
        smallest = np.fmin.reduce(self._by_window(self._findings.pvalues[row]), axis=0)
        return np.lexsort([smallest, -self._rejected(row).sum(axis=0)])

    def _headline(self) -> str:
        windows = f"{counted(len(self._ends), 'window')} of {_length(self.window)}"
        return f"{counted(self._npairs, 'pair')}, {windows}"

    def _end(self, window: int) -> str:
        return row_text(self._ends.to_flat_index()[window : window + 1].tolist()[0])

    def _usual_departure(self, pair: int) -> str:
        return describe_departure(self._usual_readings(pair))

    def _usual_readings(self, pair: int) -> Departure:
        own = np.arange(pair, len(self._findings.nobs), self._npairs)
        found = Counter(filter(None, self._findings.readings(own, self.alpha)))
        return found.most_common(1)[0][0] if found else ()

    def _answer(self) -> str:
        rejected, table = self._rejected(), self._findings
        by_window, level = rejected.sum(axis=1), describe_level(self._options.adjust, self.alpha)
        answer = (
            f"{null_model_name(self._options.margins)} is rejected for at least one pair in "
            f"{np.count_nonzero(by_window):,} of {counted(len(by_window), 'window')} ({level}, "
            "within each window)."
        )
        if not rejected.any():
            return f"{answer} {NOT_PROOF}"
        worst, names = (
            int(self._ranking(0)[0]),
            shortened(table.labels.tolist(), wording.NAME_WIDTH),
        )
        usually = self._usual_departure(worst)
        share = np.count_nonzero(by_window) / len(by_window)
        steadiness = "comes and goes, or is too slight for some windows to show"
        if not 0.25 < share < 0.9:
            steadiness = "is a lasting one" if share > 0.5 else "is brief, and may be chance"
        return (
            f"{answer} So the departure {steadiness}: {by_window.max():,} of "
            f"{counted(self._npairs, 'pair')} fail in the window ending "
            f"{self._end(int(by_window.argmax()))}, {by_window.min():,} in the calmest and "
            f"{by_window[-1]:,} in the latest. Rejected most often: {names[table.first[worst]]} "
            f"and {names[table.second[worst]]}, in "
            f"{counted(int(rejected[:, worst].sum()), 'window')}{f' ({usually})' * bool(usually)}."
        )

    def _outline(self) -> Outline:
        table, rejected, shown = self._findings, self._rejected(), self._ranking(0)[:MOST_ROWS]
        rows = []
        for pair in shown.tolist():
            pvalues = self._by_window(table.pvalues[0])[:, pair]
            tested = int(np.isfinite(pvalues).sum())
            rows.append(
                [
                    *map(outline.name, table.pair_labels(pair)),
                    outline.count(tested),
                    outline.count(int(rejected[:, pair].sum())),
                    self._usual_departure(pair),
                    outline.name(self._end(int(np.nanargmin(pvalues))) if tested else ""),
                    outline.pvalue(pvalues[-1], bool(rejected[-1, pair])),
                ]
            )
        header = ["x", "y", "windows", "rejected", "departure", "worst ends", "latest p"]
        shown_options = replace(self._options, tests=table.tests[:1])
        return Outline(
            f"Rolling 20/60/20 tests: {self._headline()}, step {_length(self.step)}",
            [self._answer()],
            tables=[
                Table(
                    f"The {table.tests[0]} test, from the pair that is rejected most often",
                    header,
                    rows,
                )
            ],
            key=[
                *outline.left_out(len(shown), self._npairs, "pairs rejected most often"),
                "worst ends: the last row of the window with the least p-value. latest p: the last "
                "window's, unadjusted; * is rejected after adjustment.",
                *departure_key(self._usual_readings(pair) for pair in shown.tolist()),
                tests_key(table.tests[:1]),
            ],
            method=wording.pair_method("in each window, each pair", table.codes[0], shown_options),
        )

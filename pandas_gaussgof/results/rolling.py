"""Results for pairs over moving windows."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._options import Options
from .._stored import Fields
from .._types import Bools, Floats, Ints
from ..analyses.base import InferenceResult
from ..display.outline import MOST_ROWS, Outline
from ..estimates.windows import Windows, most_often_rejected
from ..inputs.columns import Columns, describe_rows
from ..null.adjustment import rejects
from ..null.base import codes_used, seed_if_used
from ..null.departure import commonest
from ..views.page.contents import RollingViews
from ..views.plot_views import TimelineView
from ..views.summaries.rolling import RollingRow, RollingView, headline, outline
from .findings import Findings, lift_findings_from_format_1

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
        from ..views.plots.timeline import draw_timeline

        return draw_timeline(_timeline_view(self, pair, test), ax)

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

    def _headline(self) -> str:
        return headline(self._npairs, len(self._ends), self.window)

    def _outline(self) -> Outline:
        return outline(_summary_view(self))


def build_rolling_results(
    columns: Columns,
    windows: Windows,
    findings: Findings,
    band: Floats,
    options: Options,
    notes: tuple[str, ...],
) -> RollingResults:
    row_labels = columns.dates_or_index if windows.are_by_time else columns.index
    return RollingResults(
        notes=notes,
        seed=seed_if_used(findings.codes, options),
        window=windows.length,
        step=windows.step,
        _options=options,
        _data=describe_rows(columns),
        _findings=findings,
        _ends=row_labels[windows.stops - 1],
        _band=band,
    )


def rolling_views(result: RollingResults) -> RollingViews:
    """All that the report's page shows of the windows."""
    return RollingViews(_summary_view(result), _timeline_view(result, pair=None, test=None))


def _summary_view(result: RollingResults) -> RollingView:
    findings = result._findings
    rejected = result._rejected(0)
    listed = []
    for pair in result._worst_first(0)[:MOST_ROWS].tolist():
        entries = result._entries_of(pair)
        row = RollingRow(
            first=int(findings.first[pair]),
            second=int(findings.second[pair]),
            pvalues=findings.pvalues[0, entries],
            rejected=rejected[:, pair],
            usual_departure=commonest(findings.departures(entries, result.alpha)),
        )
        listed.append(row)
    return RollingView(
        data=result._data,
        options=result._options,
        labels=findings.labels.tolist(),
        sources=codes_used(findings.codes[0]),
        window=result.window,
        step=result.step,
        npairs=result._npairs,
        ends=result._ends.to_flat_index().tolist(),
        tested_pairs=np.isfinite(findings.pvalues[0]).reshape(rejected.shape).sum(axis=1),
        rejected_pairs=rejected.sum(axis=1),
        listed=listed,
    )


def _timeline_view(
    result: RollingResults, pair: tuple[Hashable, Hashable] | None, test: str | None
) -> TimelineView:
    findings = result._findings
    test_row = findings.row_of(test)
    place = int(result._worst_first(test_row)[0]) if pair is None else findings.find(pair)
    entries = result._entries_of(place)
    # Only the first test's direction is stored.
    departures = (
        findings.departures(entries, result.alpha) if test_row == 0 else [()] * len(entries)
    )
    return TimelineView(
        options=result._options,
        test=findings.tests[test_row],
        labels=findings.labels.tolist(),
        first=int(findings.first[place]),
        second=int(findings.second[place]),
        window=result.window,
        ends=result._ends,
        statistics=findings.statistics[test_row, entries],
        band=result._band[test_row][:, entries],
        rejected=result._rejected(test_row)[:, place],
        departures=departures,
    )

"""Results for pairs over moving windows."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._errors import counted
from .._types import Floats
from ..null.adjustment import describe, rejects
from . import report, wording
from .base import TestResult
from .pair_table import PairTable
from .report import Report, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_PAIRS = 50


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RollingResults(TestResult):
    """Tests of pairs over moving windows, from `rolling`."""

    #: The number of rows in a window.
    window: int
    #: The number of rows from one window to the next.
    step: int
    #: Every pair of the first window, then of the second, and so on.
    _table: PairTable
    _ends: "pd.Index[Any]"
    #: Pointwise critical values, shape (tests, 2, windows * pairs).
    _band: Floats

    @property
    def _npairs(self) -> int:
        return len(self._table.nobs) // len(self._ends)

    def _by_window(self, values: Floats) -> Floats:
        return values.reshape(*values.shape[:-1], len(self._ends), self._npairs)

    def to_frame(self) -> pd.DataFrame:
        """The table of `PairwiseResults.to_frame`, with ``end``, the window's last row label."""
        frame = self._table.to_frame(self.alpha)
        frame["end"] = self._ends.to_flat_index().repeat(len(frame) // len(self._ends))
        return frame

    def plot(
        self,
        pair: tuple[Hashable, Hashable] | None = None,
        test: str | None = None,
        *,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw a statistic over time, with its unadjusted critical band.

        Parameters
        ----------
        pair : (label, label), optional
            By default, the pair that is rejected in the most windows.
        test : str, optional
            The first test by default.
        ax : matplotlib Axes, optional
        """
        from .plots import lines

        table, row = self._table, self._table.row_of(test)
        place = int(self._ranking(row)[0] if pair is None else table.matches(pair).argmax())
        return lines.draw_rolling(
            self._ends,
            self._by_window(table.statistics[row])[:, place],
            self._by_window(self._band[row])[..., place],
            labels=table.pair_labels(place),
            window=self.window,
            test=table.tests[row],
            alpha=self.alpha,
            ax=ax,
        )

    def _ranking(self, row: int) -> np.ndarray:
        """Pairs from the most often rejected to the least, then by their smallest p-value."""
        rejected = self._by_window(rejects(self._table.adjusted[row], self.alpha).astype(float))
        smallest = np.fmin.reduce(self._by_window(self._table.pvalues[row]), axis=0)
        return np.lexsort([smallest, -rejected.sum(axis=0)])

    def _headline(self) -> str:
        windows = f"{counted(len(self._ends), 'window')} of {self.window:,} rows"
        return f"{counted(self._npairs, 'pair')}, {windows}"

    def _pair_row(self, pair: int) -> list[str]:
        pvalues = self._by_window(self._table.pvalues[0])[:, pair]
        adjusted = self._by_window(self._table.adjusted[0])[:, pair]
        tested = int(np.isfinite(pvalues).sum())
        end = self._ends.to_flat_index().astype(str)[int(np.nanargmin(pvalues))] if tested else ""
        return [
            *map(report.name, self._table.pair_labels(pair)),
            report.count(tested),
            report.count(int(rejects(adjusted, self.alpha).sum())),
            report.pvalue(np.fmin.reduce(pvalues)),
            report.name(end),
            report.pvalue(pvalues[-1], bool(rejects(adjusted[-1], self.alpha))),
        ]

    def _report(self) -> Report:
        table, settings = self._table, self._settings
        hit = self._by_window(rejects(table.adjusted[0], self.alpha).astype(float)).any(axis=1)
        level = describe(settings.adjust, self.alpha)
        paragraphs = [
            f"Conclusion: {wording.model(settings.margins)} is rejected for at least one pair in "
            f"{hit.sum():,} of {counted(hit.size, 'window')} ({level}, within each window)."
        ]
        shown = np.arange(self._npairs)
        if self._npairs > _MAX_PAIRS:
            shown = self._ranking(0)[:_MAX_PAIRS]
            paragraphs.append(
                f"Shown: the {_MAX_PAIRS} pairs rejected most often. The other "
                f"{self._npairs - _MAX_PAIRS:,} are in to_frame()."
            )
        header = ["x", "y", "windows", "rejected", "least p", "window ending", "latest p"]
        subject = "in each window, each pair"
        return Report(
            f"Rolling 20/60/20 tests: {self._headline()}, step {self.step:,}",
            wording.pair_facts(subject, table.tests, table.loadings, table.routes, settings),
            [
                Table(
                    f"The {table.tests[0]} test; p-values are unadjusted, and * is rejected",
                    header,
                    [self._pair_row(pair) for pair in shown.tolist()],
                )
            ],
            paragraphs,
        )

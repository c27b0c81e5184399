"""The results of a power study."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._errors import counted
from .._tasks import chunks
from .._types import Floats
from . import report, wording
from .base import TestResult
from .report import Report, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TESTS_PER_TABLE = 8


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PowerResults(TestResult):
    """Simulated rejection rates, from `power_study`."""

    #: The number of samples behind each rate.
    n_simulations: int
    _copulas: tuple[Hashable, ...]
    _nobs: tuple[int, ...]
    _tests: tuple[str, ...]
    #: Shape (copulas, sizes, tests).
    _power: Floats

    @property
    def _stderr(self) -> Floats:
        return np.sqrt(self._power * (1 - self._power) / self.n_simulations)

    def to_frame(self) -> pd.DataFrame:
        """One row for each cell, with the columns copula, nobs, test, power and stderr."""
        cells = [(c, n, test) for c in self._copulas for n in self._nobs for test in self._tests]
        frame = pd.DataFrame(cells, columns=["copula", "nobs", "test"])
        return frame.assign(power=self._power.flatten(), stderr=self._stderr.flatten())

    def plot(self, *, ax: "Axes | None" = None) -> "Axes | Figure":
        """Draw power against sample size: an Axes for one copula, or a Figure with one for each."""
        from .plots import lines

        return lines.draw_power(
            self._copulas, self._nobs, self._tests, self._power, self._stderr, self.alpha, ax
        )

    def _headline(self) -> str:
        counts = (self._copulas, "copula"), (self._nobs, "size"), (self._tests, "test")
        return ", ".join(counted(len(items), noun) for items, noun in counts)

    def _report(self) -> Report:
        settings = self._settings
        tables = [
            Table(
                f"Share of samples rejected at the {100 * self.alpha:g}% level",
                ["copula", "rows", *self._tests[part]],
                [
                    [report.name(name), report.count(nobs), *map(report.decimal, rates[part])]
                    for name, by_size in zip(self._copulas, self._power, strict=True)
                    for nobs, rates in zip(self._nobs, by_size, strict=True)
                ],
            )
            for part in chunks(len(self._tests), _TESTS_PER_TABLE)
        ]
        source = "as pairwise() gives them"
        if settings.margins == "none":
            source = f"from {settings.n_resamples:,} independent normal samples, as in the paper"
        return Report(
            f"Power study: {self._headline()}",
            [
                ("Margins", wording.MARGINS[settings.margins]),
                ("P-values", f"{source}; signed tests: {settings.alternative}"),
                ("Samples", f"{self.n_simulations:,} a cell, repeatable with rng={self.seed}"),
            ],
            tables,
            [f"Standard errors are at most {self._stderr.max():.3f}; each is in to_frame()."],
        )

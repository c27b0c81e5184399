"""The results of a power study."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._batches import chunks
from .._errors import counted
from .._types import Floats
from ..views import outline, wording
from ..views.methods import MARGINS, tests_key
from ..views.names import shortened
from ..views.outline import Outline, Table
from .base import InferenceResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TESTS_PER_TABLE = 8


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PowerResults(InferenceResult):
    """Simulated rejection rates, from `power_study`."""

    #: The number of samples behind each rate.
    n_simulations: int
    _copulas: tuple[Hashable, ...]
    _nobs: tuple[int, ...]
    #: Shape (copulas, sizes, tests).
    _power: Floats

    def _from_format_1(self, fields: dict[str, Any]) -> dict[str, Any]:
        fields |= fields.pop("_settings").as_fields(tests=fields.pop("_tests"))
        return super()._from_format_1(fields)

    @property
    def _stderr(self) -> Floats:
        return np.sqrt(self._power * (1 - self._power) / self.n_simulations)

    def to_frame(self) -> pd.DataFrame:
        """One row for each cell, with the columns copula, nobs, test, power and stderr."""
        cells = [
            (c, n, test) for c in self._copulas for n in self._nobs for test in self._options.tests
        ]
        frame = pd.DataFrame(cells, columns=["copula", "nobs", "test"])
        return frame.assign(power=self._power.flatten(), stderr=self._stderr.flatten())

    def plot(self, *, ax: "Axes | None" = None) -> "Axes | Figure":
        """Draw power against sample size: an Axes for one copula, or a Figure with one for each."""
        from ..views.plots import lines

        return lines.draw_power(
            self._copulas,
            self._nobs,
            self._options.tests,
            self._power,
            self._stderr,
            self.alpha,
            ax,
        )

    def _headline(self) -> str:
        counts = (self._copulas, "copula"), (self._nobs, "size"), (self._options.tests, "test")
        return ", ".join(counted(len(items), noun) for items, noun in counts)

    def _answer(self) -> str:
        tests, largest = self._options.tests, int(np.argmax(self._nobs))
        rates, names = self._power[:, largest], shortened(self._copulas, wording.NAME_WIDTH)
        least, most, best = rates[:, 0].argmin(), rates[:, 0].argmax(), rates.mean(axis=0).argmax()
        answer = (
            f"With {self._nobs[largest]:,} rows, the {tests[0]} test rejects {rates[least, 0]:.0%} "
            f"of the samples from {names[least]}"
        )
        answer += (
            f", and {rates[most, 0]:.0%} of those from {names[most]}." if least != most else "."
        )
        strongest = (
            f" The most powerful test there is {tests[best]}, with {rates[:, best].mean():.0%} on "
            "average."
        )
        return answer + strongest * (len(tests) > 1)

    def _outline(self) -> Outline:
        settings = self._options
        tables = [
            Table(
                f"Share of samples rejected at the {100 * self.alpha:g}% level",
                ["copula", "rows", *self._options.tests[part]],
                [
                    [outline.name(name), outline.count(nobs), *map(outline.decimal, rates[part])]
                    for name, by_size in zip(self._copulas, self._power, strict=True)
                    for nobs, rates in zip(self._nobs, by_size, strict=True)
                ],
            )
            for part in chunks(len(self._options.tests), _TESTS_PER_TABLE)
        ]
        source = "as pairwise() gives them"
        if settings.margins == "none":
            source = f"from {settings.n_resamples:,} independent normal samples, as in the paper"
        return Outline(
            f"Power study: {self._headline()}",
            [self._answer()],
            tables=tables,
            key=[
                f"Standard errors are at most {self._stderr.max():.3f}; each is in to_frame().",
                tests_key(settings.tests),
            ],
            method=[
                ("Margins", MARGINS[settings.margins]),
                ("P-values", f"{source}; signed tests: {settings.alternative}"),
                ("Samples", f"{self.n_simulations:,} a cell, repeatable with rng={self.seed}"),
            ],
        )

"""The rejection rates of a power study, and their summary."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..._batches import chunks
from ..._docstrings import documented
from ..._errors import counted, require_matplotlib
from ..._stored import Fields
from ..._types import Floats
from ...display.cells import format_count, format_decimal, format_name
from ...display.names import shortened
from ...display.outline import MethodLine, Outline, Table
from ...display.phrases import percent
from ..base import InferenceResult
from ..method_lines import MARGINS, credit_line, tests_key

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TESTS_PER_TABLE = 8


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PowerResults(InferenceResult):
    """Simulated rejection rates, from `power_study`.

    Attributes
    ----------
    n_simulations : int
        The number of samples behind each rate.
    $notes $seed

    See Also
    --------
    power_study : The function that gives this result.

    Examples
    --------
    >>> study = gg.power_study(gg.copulas.Joe(3), 250, tests="omnibus", n_simulations=100, rng=0)
    >>> study.to_frame()["power"].tolist()
    [1.0]
    """

    n_simulations: int
    _copulas: tuple[Hashable, ...]
    _nobs: tuple[int, ...]
    #: Shape (copulas, sample sizes, tests).
    _power: Floats

    def _from_format_1(self, fields: Fields) -> Fields:
        fields |= fields.pop("_settings").as_fields(tests=fields.pop("_tests"))
        return super()._from_format_1(fields)

    def to_frame(self) -> pd.DataFrame:
        """One row for each cell, with the columns copula, nobs, test, power and stderr."""
        cells = list(product(self._copulas, self._nobs, self._options.tests))
        frame = pd.DataFrame(cells, columns=["copula", "nobs", "test"])
        return frame.assign(power=self._power.flatten(), stderr=self._stderr.flatten())

    def plot(self, *, ax: "Axes | None" = None) -> "Axes | Figure":
        """Draw power against sample size: an Axes for one copula, or a Figure with one for each."""
        require_matplotlib()
        from .plot import draw_power

        return draw_power(self._copulas, self._nobs, self._power, self._stderr, self._options, ax)

    @property
    def _stderr(self) -> Floats:
        """It counts the samples, and not the smaller error of a simulated null."""
        return np.sqrt(self._power * (1 - self._power) / self.n_simulations)

    def _headline(self) -> str:
        return (
            f"{counted(len(self._copulas), 'copula')}, {counted(len(self._nobs), 'size')}, "
            f"{counted(len(self._options.tests), 'test')}"
        )

    def _outline(self) -> Outline:
        options = self._options
        if options.margins == "none":
            source = f"from {options.n_resamples:,} independent normal samples, as in the paper"
        else:
            source = "as pairwise() gives them"
        return Outline(
            title=f"Power study: {self._headline()}",
            answer=_answer(self),
            tables=[
                _table_of(self, chunk) for chunk in chunks(len(options.tests), _TESTS_PER_TABLE)
            ],
            key=[
                f"Standard errors are at most {self._stderr.max():.3f}; each is in to_frame().",
                tests_key(options.tests),
            ],
            method=[
                MethodLine("Margins", MARGINS[options.margins]),
                MethodLine("P-values", f"{source}; signed tests: {options.alternative}"),
                MethodLine(
                    "Samples", f"{self.n_simulations:,} a cell, repeatable with rng={options.seed}"
                ),
                credit_line(options.tests),
            ],
        )


def _answer(result: PowerResults) -> str:
    """It speaks of the largest samples."""
    tests = result._options.tests
    power = result._power[:, np.argmax(result._nobs)]
    names = shortened(result._copulas)
    hardest = power[:, 0].argmin()
    easiest = power[:, 0].argmax()

    text = (
        f"With {max(result._nobs):,} rows, the {tests[0]} test rejects "
        f"{power[hardest, 0]:.0%} of the samples from {names[hardest]}"
    )
    if easiest != hardest:
        text += f", and {power[easiest, 0]:.0%} of those from {names[easiest]}"
    if len(tests) == 1:
        return f"{text}."
    strongest = power.mean(axis=0).argmax()
    return (
        f"{text}. The most powerful test there is {tests[strongest]}, with "
        f"{power[:, strongest].mean():.0%} on average."
    )


def _table_of(result: PowerResults, tests: slice) -> Table:
    rows = []
    for name, by_sample_size in zip(result._copulas, result._power, strict=True):
        for nobs, rates in zip(result._nobs, by_sample_size, strict=True):
            cells = [format_decimal(rate) for rate in rates[tests]]
            rows.append([format_name(name), format_count(nobs), *cells])
    return Table(
        f"Share of samples rejected at the {percent(result._options.alpha)} level",
        ["copula", "rows", *result._options.tests[tests]],
        rows,
    )

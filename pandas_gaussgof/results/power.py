"""The results of a power study."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING

import pandas as pd

from .._options import Options
from .._stored import Fields
from .._types import Floats
from ..analyses.base import InferenceResult
from ..display.outline import Outline
from ..estimates.power import standard_errors
from ..views.summaries.power import PowerView, headline, outline

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PowerResults(InferenceResult):
    """Simulated rejection rates, from `power_study`."""

    #: The number of samples behind each rate.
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
        power = self._power.flatten()
        frame = pd.DataFrame(cells, columns=["copula", "nobs", "test"])
        return frame.assign(power=power, stderr=standard_errors(power, self.n_simulations))

    def plot(self, *, ax: "Axes | None" = None) -> "Axes | Figure":
        """Draw power against sample size: an Axes for one copula, or a Figure with one for each."""
        from ..views.plots.power import draw_power

        return draw_power(_power_view(self), ax)

    def _headline(self) -> str:
        return headline(_power_view(self))

    def _outline(self) -> Outline:
        return outline(_power_view(self))


def build_power_results(
    copula_names: tuple[Hashable, ...],
    sample_sizes: tuple[int, ...],
    n_simulations: int,
    power: Floats,
    options: Options,
    notes: tuple[str, ...],
) -> PowerResults:
    return PowerResults(
        notes=notes,
        seed=options.seed,
        n_simulations=n_simulations,
        _options=options,
        _copulas=copula_names,
        _nobs=sample_sizes,
        _power=power,
    )


def _power_view(result: PowerResults) -> PowerView:
    return PowerView(
        options=result._options,
        n_simulations=result.n_simulations,
        copulas=result._copulas,
        sample_sizes=result._nobs,
        power=result._power,
        stderr=standard_errors(result._power, result.n_simulations),
    )

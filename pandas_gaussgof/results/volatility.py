"""Each column's volatility model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._options import Options
from .._stored import Fields
from .._types import Floats, Ints
from ..analyses.base import Result, detached
from ..display.outline import Outline
from ..inputs.columns import Columns, describe_rows
from ..inputs.labels import Labels, label_list, locate
from ..inputs.reading import RESIDUALS_KEY, with_numbers
from ..models.garch import Garch, GarchFit
from ..models.garch_checks import Diagnosis, Flaw, describe_flaws
from ..views.summaries.volatility import VolatilityView, describe_garch, headline, outline

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: Format 2 stored each column's flaws in words. These are all that it used, and never change.
_FLAWS_IN_FORMAT_2 = {
    "not fitted": Flaw.NOT_FITTED,
    "deviation far from 1": Flaw.BADLY_SCALED,
    "still clustered": Flaw.CLUSTERED,
    "still autocorrelated": Flaw.AUTOCORRELATED,
    "coarsely rounded": Flaw.COARSE,
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VolatilityResults(Result):
    """Each column's AR-GARCH fit, from `volatility`."""

    _model: str
    _labels: "pd.Index[Any]"
    _residuals: pd.DataFrame
    _dates: "pd.Index[Any]"
    #: Shape (k, n).
    _returns: Floats
    _volatility: Floats
    _nobs: Ints
    _parameters: dict[str, Floats]
    #: As in `Diagnosis`, with each flaw's value in its place.
    _deviation: Floats
    _autocorrelation: Floats
    _clustering: Floats
    _flaws: list[list[str]]
    _failures: list[str]

    def _from_format_2(self, fields: Fields) -> Fields:
        table = dict(fields.pop("_fits"))
        fields["_flaws"] = []
        fields["_failures"] = []
        for note in table.pop("note"):
            flaws, _, failure = note.partition(": ")
            phrases = flaws.split("; ") if flaws else []
            fields["_flaws"].append([_FLAWS_IN_FORMAT_2[phrase].value for phrase in phrases])
            fields["_failures"].append(failure)
        fields["_nobs"] = table.pop("nobs")
        fields["_deviation"] = table.pop("deviation")
        fields["_autocorrelation"] = table.pop("autocorrelation")
        fields["_clustering"] = table.pop("size_autocorrelation")
        fields["_parameters"] = table
        return fields

    @property
    def residuals(self) -> pd.DataFrame:
        """The frame with each column of numbers replaced by its standardised residuals."""
        return detached(self._residuals.copy())

    def to_frame(self) -> pd.DataFrame:
        """One row for each column.

        After column and nobs come the parameters, in the data's units: const, ar[1], omega,
        alpha[1], beta[1] and so on. Then the residuals' deviation, the autocorrelation of their
        normal scores, size_autocorrelation (that of the scores' sizes, over five lags), and note.
        """
        diagnosis = self._diagnosis()
        notes = [
            describe_flaws(flaws, failure)
            for flaws, failure in zip(diagnosis.flaws, diagnosis.failures, strict=True)
        ]
        return pd.DataFrame(
            {
                "column": self._labels.to_flat_index(),
                "nobs": self._nobs,
                **self._parameters,
                "deviation": diagnosis.deviation,
                "autocorrelation": diagnosis.autocorrelation,
                "size_autocorrelation": diagnosis.clustering,
                "note": notes,
            },
            copy=True,
        )

    def plot(self, columns: Labels | None = None, *, ax: "Axes | None" = None) -> "Axes | Figure":
        """Draw returns inside twice their fitted volatility: an Axes for one column, else a Figure.

        Parameters
        ----------
        columns : label or list of labels, optional
            By default the six with the poorest fits, or the poorest alone if ``ax`` is given.
        ax : matplotlib Axes, optional
        """
        from ..views.plots.volatility import draw_volatility

        places = None
        if columns is not None:
            places = locate(self._labels, label_list(self._residuals, columns))
        return draw_volatility(volatility_view(self), places, ax)

    def _diagnosis(self) -> Diagnosis:
        flaws = [list(map(Flaw, values)) for values in self._flaws]
        return Diagnosis(
            self._deviation, self._autocorrelation, self._clustering, flaws, self._failures
        )

    def _headline(self) -> str:
        return headline(volatility_view(self))

    def _outline(self) -> Outline:
        return outline(volatility_view(self))


def build_volatility_results(
    frame: pd.DataFrame,
    columns: Columns,
    garch: Garch,
    fits: Sequence[GarchFit],
    diagnosis: Diagnosis,
    options: Options,
    notes: tuple[str, ...],
) -> VolatilityResults:
    parameters = {}
    for name in next(fit.parameters for fit in fits if not fit.failure):
        parameters[name] = np.array([fit.parameters.get(name, np.nan) for fit in fits])
    residuals = with_numbers(frame, columns, np.array([fit.residuals for fit in fits]))
    residuals.attrs[RESIDUALS_KEY] = True
    return VolatilityResults(
        notes=notes,
        _options=options,
        _data=describe_rows(columns),
        _model=describe_garch(garch),
        _labels=columns.labels,
        _residuals=residuals,
        _dates=columns.dates_or_index,
        _returns=columns.values,
        _volatility=np.array([fit.volatility for fit in fits]),
        _nobs=columns.ranking.counts,
        _parameters=parameters,
        _deviation=diagnosis.deviation,
        _autocorrelation=diagnosis.autocorrelation,
        _clustering=diagnosis.clustering,
        _flaws=[list(map(str, flaws)) for flaws in diagnosis.flaws],
        _failures=diagnosis.failures,
    )


def volatility_view(result: VolatilityResults) -> VolatilityView:
    return VolatilityView(
        data=result._data,
        model=result._model,
        labels=result._labels.tolist(),
        nobs=result._nobs,
        parameters=result._parameters,
        diagnosis=result._diagnosis(),
        dates=result._dates,
        returns=result._returns,
        volatility=result._volatility,
    )

"""Each column's volatility model, and the summary of its fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._batches import chunks
from ..._docstrings import documented
from ..._errors import counted, first_few, require_matplotlib
from ..._stored import Fields
from ..._types import Floats, Ints
from ...display.cells import format_count, format_decimal, format_name, format_significant
from ...display.names import shortened
from ...display.outline import MOST_ROWS, MethodLine, Outline, Table, rows_left_out
from ...inputs.labels import Labels, label_list, locate
from ..base import Result, detached
from .diagnosis import Diagnosis, Flaw, describe_flaws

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
_PARAMETERS_PER_TABLE = 7
_POOR_FITS_NAMED = 4
_MOST_PANELS = 6
_LONGEST_FLAWS = 50
_TERMS_OF_VARIANCE = {
    "omega": "omega",
    "alpha": "alpha times the last squared shock",
    "gamma": "gamma times that shock's square if it was a fall",
    "beta": "beta times the last variance",
}


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VolatilityResults(Result):
    """Each column's AR-GARCH fit, from `volatility`.

    Attributes
    ----------
    $notes

    See Also
    --------
    volatility : The function that gives this result.

    Examples
    --------
    >>> from arch.data import sp500
    >>> fits = gg.volatility(gg.returns(sp500.load()[["Close"]]))
    >>> fits.to_frame()["beta[1]"].round(1).tolist()
    [0.9]
    """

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
        diagnosis = self._diagnosis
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
        require_matplotlib()
        from .plot import draw_volatility

        if columns is None:
            places = self._poorest_first()[: _MOST_PANELS if ax is None else 1]
        else:
            places = locate(self._labels, label_list(self._residuals, columns))
        titles = [self._title_of(place) for place in places]
        return draw_volatility(
            self._dates, self._returns[places], self._volatility[places], titles, ax
        )

    def _title_of(self, place: int) -> str:
        name = shortened(self._labels.tolist(), 40)[place]
        flaws = describe_flaws(self._diagnosis.flaws[place], self._failures[place])
        return f"{name}: {flaws[:_LONGEST_FLAWS]}" if flaws else name

    @cached_property
    def _diagnosis(self) -> Diagnosis:
        flaws = [list(map(Flaw, values)) for values in self._flaws]
        return Diagnosis(
            self._deviation, self._autocorrelation, self._clustering, flaws, self._failures
        )

    def _poorest_first(self) -> list[int]:
        is_sound = np.array([not flaws for flaws in self._flaws])
        return list(np.lexsort([-self._clustering, is_sound]).tolist())

    def _headline(self) -> str:
        sound = sum(not flaws for flaws in self._diagnosis.flaws)
        return f"{self._model} fits {sound:,} of {counted(len(self._labels), 'column')} well"

    def _outline(self) -> Outline:
        shown = self._poorest_first()[:MOST_ROWS]
        return Outline(
            title=f"Volatility fits: {counted(len(self._labels), 'column')}",
            answer=_answer(self),
            data=self._data,
            tables=[_residuals_table(self, shown), *_parameter_tables(self, shown)],
            left_out=rows_left_out(len(shown), len(self._labels), "poorest fits"),
            key=[
                "deviation: the residuals', which should be near 1. autocorr.: their ranks', at "
                "lag 1. clustering: the autocorrelation of their absolute values, over five lags. "
                "Both should be near 0.",
                _key_to_parameters(self),
            ],
            method=[MethodLine("Model", f"{self._model}, fitted to each column by arch")],
        )


def _key_to_parameters(result: VolatilityResults) -> str:
    """Of those that the model has."""
    names = {name.partition("[")[0] for name in result._parameters}
    mean = "const and ar give the mean." if "ar" in names else "const is the mean."
    terms = [text for name, text in _TERMS_OF_VARIANCE.items() if name in names]
    return f"{mean} The variance is {', plus '.join(terms)}."


def _answer(result: VolatilityResults) -> str:
    names = shortened(result._labels.tolist())
    flaws = result._diagnosis.flaws
    poor = [
        f"{names[place]} ({describe_flaws(flaws[place])})"
        for place in result._poorest_first()
        if flaws[place]
    ]
    if not poor:
        return (
            f"{result._headline()}: the residuals have a deviation near 1, and no clustering is "
            "left that chance would not explain."
        )
    named = first_few(poor, _POOR_FITS_NAMED)
    return f"{result._headline()}. Distrust the tests of pairs with {named}."


def _residuals_table(result: VolatilityResults, places: Sequence[int]) -> Table:
    labels = result._labels.tolist()
    diagnosis = result._diagnosis
    rows = [
        [
            format_name(labels[place]),
            format_count(result._nobs[place]),
            format_decimal(diagnosis.deviation[place], 2),
            format_decimal(diagnosis.autocorrelation[place], 2),
            format_decimal(diagnosis.clustering[place], 2),
            describe_flaws(diagnosis.flaws[place]),
        ]
        for place in places
    ]
    return Table(
        "What is left in the residuals, from the poorest fit",
        ["column", "rows", "deviation", "autocorr.", "clustering", "note"],
        rows,
    )


def _parameter_tables(result: VolatilityResults, places: Sequence[int]) -> list[Table]:
    labels = result._labels.tolist()
    names = list(result._parameters)
    tables = []
    for chunk in chunks(len(names), _PARAMETERS_PER_TABLE):
        rows = []
        for place in places:
            cells = [format_significant(result._parameters[name][place]) for name in names[chunk]]
            rows.append([format_name(labels[place]), *cells])
        tables.append(Table("Parameters, in the data's units", ["column", *names[chunk]], rows))
    return tables

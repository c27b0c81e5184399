"""Each column's volatility model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._batches import chunks
from .._errors import counted
from .._options import Options
from .._types import Floats, Ints
from ..inputs.columns import Columns
from ..inputs.labels import Labels, label_list, locate
from ..inputs.reading import with_numbers
from ..models.garch import Garch, GarchFit
from ..models.garch_checks import Diagnosis
from ..views import outline, wording
from ..views.names import shortened
from ..views.notes.about_fits import describe_flaws
from ..views.outline import MOST_ROWS, Outline, Table
from .base import Result, detached

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 6
_DIAGNOSTICS = ("deviation", "autocorrelation", "size_autocorrelation")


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
    #: The columns of `to_frame` after the first.
    _fits: dict[str, Any]

    @classmethod
    def _of(
        cls,
        frame: pd.DataFrame,
        columns: Columns,
        fits: Sequence[GarchFit],
        diagnosis: Diagnosis,
        model: Garch,
        options: Options,
    ) -> "VolatilityResults":
        names = next(fit.parameters for fit in fits if fit.parameters)
        variance = (
            f"GJR-GARCH({model.p}, {model.o}, {model.q})"
            if model.o
            else f"GARCH({model.p}, {model.q})"
        )
        return cls(
            notes=columns.notes,
            _options=options,
            _data=columns.describe(),
            _model=f"AR({model.lags})-{variance}"
            + f" with {model.dist} shocks" * (model.dist != "normal"),
            _labels=columns.labels,
            _residuals=with_numbers(frame, columns, np.array([fit.residuals for fit in fits])),
            _dates=columns.index if columns.dates is None else columns.dates,
            _returns=columns.values,
            _volatility=np.array([fit.volatility for fit in fits]),
            _fits={
                "nobs": columns.ranking.counts,
                **{
                    name: np.array([fit.parameters.get(name, np.nan) for fit in fits])
                    for name in names
                },
                **dict(zip(_DIAGNOSTICS, diagnosis[:3], strict=True)),
                "note": tuple(map(describe_flaws, diagnosis.flaws, [fit.failure for fit in fits])),
            },
        )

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
        return pd.DataFrame({"column": self._labels.to_flat_index(), **self._fits}, copy=True)

    @property
    def _coarse(self) -> list[int]:
        """The columns that are better tested unfiltered."""
        return [
            place for place, note in enumerate(self._fits["note"]) if "coarsely rounded" in note
        ]

    def _worst_first(self) -> Ints:
        sound = np.array([not note for note in self._fits["note"]])
        return np.lexsort([-self._fits["size_autocorrelation"], sound])

    def plot(self, columns: Labels | None = None, *, ax: "Axes | None" = None) -> "Axes | Figure":
        """Draw returns inside twice their fitted volatility: an Axes for one column, else a Figure.

        Parameters
        ----------
        columns : label or list of labels, optional
            By default the six with the poorest fits, or the poorest alone if ``ax`` is given.
        ax : matplotlib Axes, optional
        """
        from ..views.plots import volatility

        shown = self._worst_first()[: _MOST_PANELS if ax is None else 1].tolist()
        if columns is not None:
            shown = locate(self._labels, label_list(self._residuals, columns))
        names, notes = shortened(self._labels.tolist(), 40), self._fits["note"]
        titles = [names[i] + f": {notes[i][:50]}" * bool(notes[i]) for i in shown]
        return volatility.draw(
            self._dates, self._returns[shown], self._volatility[shown], titles, ax
        )

    def _headline(self) -> str:
        sound = sum(not note for note in self._fits["note"])
        return f"{self._model} fits {sound:,} of {counted(len(self._labels), 'column')} well"

    def _answer(self) -> str:
        names, notes = shortened(self._labels.tolist(), wording.NAME_WIDTH), self._fits["note"]
        poor = [
            f"{names[i]} ({notes[i].partition(':')[0]})" for i in self._worst_first() if notes[i]
        ]
        if not poor:
            return (
                f"{self._headline()}: the residuals have a deviation near 1, and no clustering is "
                "left that chance would not explain."
            )
        rest = f" and {len(poor) - 4:,} more" * (len(poor) > 4)
        return f"{self._headline()}. Distrust the tests of pairs with {', '.join(poor[:4])}{rest}."

    def _outline(self) -> Outline:
        fits, labels, shown = (
            self._fits,
            self._labels.tolist(),
            self._worst_first()[:MOST_ROWS].tolist(),
        )
        parameters = [name for name in fits if name not in ("nobs", "note", *_DIAGNOSTICS)]
        checks = [
            [
                outline.name(labels[i]),
                outline.count(fits["nobs"][i]),
                *(outline.decimal(fits[name][i], 2) for name in _DIAGNOSTICS),
                fits["note"][i].partition(":")[0],
            ]
            for i in shown
        ]
        tables = [
            Table(
                "What is left in the residuals, from the poorest fit",
                ["column", "rows", "deviation", "autocorr.", "clustering", "note"],
                checks,
            )
        ]
        for part in chunks(len(parameters), 7):
            rows = [
                [
                    outline.name(labels[i]),
                    *(outline.significant(fits[name][i]) for name in parameters[part]),
                ]
                for i in shown
            ]
            tables.append(
                Table("Parameters, in the data's units", ["column", *parameters[part]], rows)
            )
        return Outline(
            f"Volatility fits: {counted(len(labels), 'column')}",
            [self._answer()],
            tables=tables,
            key=[
                *outline.left_out(len(shown), len(labels), "poorest fits"),
                "deviation: the residuals', which should be near 1. autocorr.: their ranks', at "
                "lag 1. clustering: the autocorrelation of their sizes, over five lags. Both "
                "should be near 0.",
                "const and ar give the mean. The variance is omega, plus alpha times the last "
                "squared shock (and gamma more after a fall), plus beta times the last variance.",
            ],
            method=[("Model", f"{self._model}, fitted to each column by arch")],
        )

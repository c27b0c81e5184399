"""A portfolio's risk beside that of its twins under a model."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._options import Options
from .._types import Floats
from ..analyses.base import ModelResult, detached
from ..display.outline import Outline
from ..estimates.contributions import Contributions
from ..estimates.risk import RiskComparison
from ..estimates.risk_measures import place_of_level
from ..inputs.columns import Columns
from ..views.summaries.tail_risk import TailRiskView, describe_portfolio, headline, outline

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TailRiskResults(ModelResult):
    """A portfolio's VaR and expected shortfall beside its twins', from `tail_risk`."""

    #: The number of complete rows.
    nobs: int
    _labels: "pd.Index[Any]"
    _weights: Floats
    _levels: Floats
    #: As in `RiskComparison`.
    _observed: Floats
    _gaussian: Floats
    _spread: Floats
    _block: int
    #: None in a result of release 0.2.0.
    _by_holding: Floats | None = None

    @property
    def weights(self) -> "pd.Series[float]":
        """The weight of each holding."""
        return detached(pd.Series(self._weights.copy(), self._labels, name="weight"))

    def to_frame(self) -> pd.DataFrame:
        """One row for each level and measure, with losses positive.

        The columns are level, measure ("VaR" or "ES"), observed, gaussian, ratio (the first over
        the second), and its interval ratio_low and ratio_high. Under another model, the column
        gaussian is named model.
        """
        frame = pd.DataFrame(tail_risk_view(self).rows)
        return frame.rename(columns={"under_model": self._model_column})

    def contributions(self, level: float = 0.975) -> pd.DataFrame:
        """Split the expected shortfall by holding, in the data and under the model.

        Parameters
        ----------
        level : float
            One of the ``levels`` that `tail_risk` was given.

        Returns
        -------
        DataFrame
            A row for each holding, and these columns. Losses are positive, so a holding that gains
            in the portfolio's worst rows, as a hedge does, has a negative part.

            observed
                Its mean weighted loss in the rows that make up the ES. These add up to the ES.
            gaussian
                The same, averaged over the twins. Under another model it is named model.
            gap
                The first less the second. It is positive where the model understates the loss.
        """
        if self._by_holding is None:
            raise ValueError(
                f"This result was stored by release {self._version}, which kept nothing by "
                "holding. Run tail_risk() again."
            )
        place = place_of_level(level, self._levels, self.nobs)
        parts = Contributions(*self._by_holding[place])
        columns = {
            "observed": parts.observed,
            self._model_column: parts.under_model,
            "gap": parts.gaps,
        }
        return detached(pd.DataFrame(columns, self._labels, copy=True))

    @property
    def _model_column(self) -> str:
        return "gaussian" if self._options.model is None else "model"

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw both measures' ratios over the levels, with their intervals."""
        from ..views.plots.risk import draw_risk

        return draw_risk(tail_risk_view(self), ax)

    def _headline(self) -> str:
        return headline(tail_risk_view(self))

    def _outline(self) -> Outline:
        return outline(tail_risk_view(self))


def build_tail_risk_results(
    columns: Columns,
    weights: Floats,
    risk: RiskComparison,
    options: Options,
    notes: tuple[str, ...],
) -> TailRiskResults:
    return TailRiskResults(
        notes=notes,
        seed=options.seed,
        nobs=len(columns.index),
        _options=options,
        _data=describe_portfolio(columns, weights),
        _labels=columns.labels,
        _weights=weights,
        _levels=risk.levels,
        _observed=risk.observed,
        _gaussian=risk.under_model,
        _spread=risk.spread,
        _block=risk.block_length,
        _by_holding=risk.by_holding,
    )


def tail_risk_view(result: TailRiskResults) -> TailRiskView:
    risk = RiskComparison(
        levels=result._levels,
        observed=result._observed,
        under_model=result._gaussian,
        spread=result._spread,
        block_length=result._block,
        by_holding=result._by_holding,
    )
    return TailRiskView(
        data=result._data,
        options=result._options,
        nobs=result.nobs,
        levels=risk.by_level(),
        block_length=risk.block_length,
        labels=result._labels.tolist(),
        weights=result._weights,
        by_holding=risk.by_holding,
    )

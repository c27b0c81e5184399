"""A portfolio's risk beside that of its Gaussian twins."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._options import Options
from .._types import Floats
from ..estimates.risk import RiskComparison
from ..estimates.risk_measures import MEASURES
from ..inputs.columns import Columns
from ..views import outline
from ..views.outline import Outline, Table
from ..views.phrases import describe_weights, percent
from .base import InferenceResult, detached

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The level of the conclusion, or the nearest to it: the one that banks' regulators use for ES.
_HEADLINE_LEVEL = 0.975


def _is_clear(low: Any, high: Any) -> Any:
    """Whether an interval leaves out 1, by more than rounding."""
    return (low > 1 + 1e-9) | (high < 1 - 1e-9)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TailRiskResults(InferenceResult):
    """A portfolio's VaR and expected shortfall beside its Gaussian twins', from `tail_risk`."""

    #: The number of complete rows.
    nobs: int
    _labels: "pd.Index[Any]"
    _weights: Floats
    _levels: Floats
    #: Shape (levels, 2 measures).
    _observed: Floats
    _gaussian: Floats
    #: The interval runs from the ratio over this factor to the ratio times it.
    _spread: Floats
    _block: int

    @classmethod
    def _of(
        cls,
        columns: Columns,
        weights: Floats,
        levels: Floats,
        risk: RiskComparison,
        options: Options,
    ) -> "TailRiskResults":
        return cls(
            notes=columns.notes,
            seed=options.seed,
            nobs=len(columns.index),
            _options=options,
            _data=(
                f"{columns.describe()}; weights: "
                f"{describe_weights(columns.labels.tolist(), weights)}"
            ),
            _labels=columns.labels,
            _weights=weights,
            _levels=levels,
            _observed=risk.observed,
            _gaussian=risk.under_model,
            _spread=np.exp(risk.margin_of_error),
            _block=risk.block_length,
        )

    @property
    def weights(self) -> "pd.Series[float]":
        """The weight of each holding."""
        return detached(pd.Series(self._weights.copy(), self._labels, name="weight"))

    def to_frame(self) -> pd.DataFrame:
        """One row for each level and measure, with losses positive.

        The columns are level, measure ("VaR" or "ES"), observed, gaussian, ratio (the first over
        the second), and its interval ratio_low and ratio_high.
        """
        observed, gaussian = self._observed.flatten(), self._gaussian.flatten()
        ratio = observed / np.where((observed > 0) & (gaussian > 0), gaussian, np.nan)
        spread = self._spread.ravel()
        return pd.DataFrame(
            {
                "level": self._levels.repeat(len(MEASURES)),
                "measure": MEASURES * len(self._levels),
                "observed": observed,
                "gaussian": gaussian,
                "ratio": ratio,
                "ratio_low": ratio / spread,
                "ratio_high": ratio * spread,
            }
        )

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw both measures' ratios over the levels, with their intervals."""
        from ..views.plots import lines

        table = self.to_frame()
        return lines.draw_risk(
            table.assign(clear=_is_clear(table["ratio_low"], table["ratio_high"])), self.alpha, ax
        )

    def _at_headline_level(self) -> list[Any]:
        """The rows of VaR and ES, or none if no level has both."""
        table = self.to_frame().dropna(subset="ratio_low")
        whole = table[table.duplicated("level", keep=False)]
        nearest = (whole["level"] - _HEADLINE_LEVEL).abs().sort_values(kind="stable").index[:2]
        return list(whole.loc[nearest].itertuples())

    def _headline(self) -> str:
        if not (rows := self._at_headline_level()):
            return "no level has enough losses beyond it to compare"
        return f"the {percent(rows[1].level)} ES is {rows[1].ratio:.2f} times its Gaussian value"

    def _answer(self) -> str:
        if not (rows := self._at_headline_level()):
            return (
                "No level has enough losses beyond it to compare the portfolio with its Gaussian "
                "twins."
            )
        value, shortfall = rows
        elsewhere = ""
        figure = f"the portfolio's {percent(shortfall.level)} expected shortfall"
        if _is_clear(shortfall.ratio_low, shortfall.ratio_high):
            error = 1 / shortfall.ratio - 1
            finding = (
                f"Gaussian dependence {'overstates' if error > 0 else 'understates'} {figure} by "
                f"{abs(error):.0%}"
            )
        else:
            finding = f"Gaussian dependence makes no clear difference to {figure}"
            every: list[Any] = list(self.to_frame().itertuples())
            for row in every:
                if _is_clear(row.ratio_low, row.ratio_high):
                    elsewhere = (
                        f"; the {percent(row.level)} {row.measure} does differ, at {row.ratio:.2f} "
                        "times"
                    )
        return (
            f"{finding}: the observed value is {shortfall.ratio:.2f} times the Gaussian one "
            f"({percent(1 - self.alpha)} interval {shortfall.ratio_low:.2f} to "
            f"{shortfall.ratio_high:.2f}), and the VaR {value.ratio:.2f} times "
            f"({value.ratio_low:.2f} to {value.ratio_high:.2f}){elsewhere}."
        )

    def _outline(self) -> Outline:
        rows = [
            [
                outline.Number(percent(level)),
                measure,
                *map(outline.significant, (observed, gaussian)),
                outline.starred(outline.ratio(ratio), _is_clear(low, high)),
                outline.interval(outline.ratio(low), outline.ratio(high)),
            ]
            for level, measure, observed, gaussian, ratio, low, high in self.to_frame().itertuples(
                index=False
            )
        ]
        header = [
            "level",
            "measure",
            "observed",
            "Gaussian",
            "ratio",
            f"{percent(1 - self.alpha)} interval",
        ]
        unit = "single rows, which assumes independent rows"
        if self._block > 1:
            unit = f"blocks of {self._block:,} rows, as the rows are not independent"
        return Outline(
            "Tail risk against Gaussian dependence",
            [self._answer()],
            tables=[
                Table(
                    "Losses over one row, in the data's units; * marks an interval that leaves "
                    "out 1",
                    header,
                    rows,
                )
            ],
            key=[
                "VaR: the loss that is exceeded in the rows beyond the level. ES: the expected "
                "shortfall, or mean loss in those rows. Gaussian: the mean over twins, which have "
                "the columns' own values and correlations but a Gaussian copula. ratio: observed "
                "over Gaussian."
            ],
            method=[
                ("Twins", f"{self._options.n_resamples:,}, repeatable with rng={self.seed}"),
                ("Intervals", f"{self._options.n_resamples:,} bootstrap samples of {unit}"),
            ],
        )

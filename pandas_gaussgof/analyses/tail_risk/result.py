"""A portfolio's risk beside that of its twins under a model, and its summary."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..._docstrings import documented
from ..._errors import require_matplotlib
from ..._notes import of_kind
from ..._types import Floats
from ...display.cells import Number, format_interval, format_loss, format_ratio, starred
from ...display.model_names import brings_margins, model_object, model_subject, reference_name
from ...display.outline import MethodLine, Outline, Slim, Table
from ...display.phrases import percent
from ..base import ModelResult, detached
from ..method_lines import model_lines
from .contributions import Contributions
from .gap import Gap, holdings_left_out, holdings_table, who_carries
from .measures import place_of_level
from .risk import LevelRisk, RiskRatio, ratios_by_level
from .verdict import TOLERANCE, Verdict, verdict_on

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The level of the conclusion, or the nearest to it: the one that banks' regulators use for ES.
_HEADLINE_LEVEL = 0.975


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TailRiskResults(ModelResult):
    """A portfolio's VaR and expected shortfall beside its twins', from `tail_risk`.

    Attributes
    ----------
    nobs : int
        The number of complete rows.
    $notes $seed

    See Also
    --------
    tail_risk : The function that gives this result.

    Examples
    --------
    >>> rows = np.random.default_rng(0).normal(size=(500, 3))
    >>> risk = gg.tail_risk(rows, levels=0.95, n_resamples=49, rng=0)
    >>> risk.contributions(0.95).columns.tolist()
    ['observed', 'gaussian', 'gap']
    """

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
    #: None before format 4, when there were as many as resamples.
    _ntwins: int | None = None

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
        frame = pd.DataFrame(self._rows)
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

    def verdict(self, tolerance: float = TOLERANCE) -> Verdict:
        """Whether the model understates the expected shortfall by more than a tolerance.

        It rests on the level that the summary leads with: 97.5%, or else the nearest.

        Parameters
        ----------
        tolerance : float
            The share by which the observed shortfall may exceed the model's.

        Returns
        -------
        str
            "material" if the ratio's whole interval lies above ``1 + tolerance``, "immaterial" if
            it lies below, and otherwise "undecided". A hedge too tight for its ranks to show its
            tails is never "immaterial".
        """
        level = headline_level(self)
        if level is None:
            return verdict_on(math.nan, math.nan, tolerance)
        high = math.inf if of_kind(self.notes, "hedge too close") else level.shortfall.ratio_high
        return verdict_on(level.shortfall.ratio_low, high, tolerance)

    @cached_property
    def _by_level(self) -> list[LevelRisk]:
        """In the order of the levels that were asked for."""
        return ratios_by_level(self._levels, self._observed, self._gaussian, self._spread)

    @property
    def _rows(self) -> list[RiskRatio]:
        return list(chain.from_iterable(self._by_level))

    @property
    def _model_column(self) -> str:
        return "gaussian" if self._options.model.is_default else "model"

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw both measures' ratios over the levels, with their intervals."""
        require_matplotlib()
        from .plot import draw_risk

        return draw_risk(self._by_level, self._options, ax)

    def _headline(self) -> str:
        level = headline_level(self)
        if level is None:
            return "no level has enough losses beyond it to compare"
        shortfall = level.shortfall
        value = "Gaussian value"
        if not self._options.model.is_default:
            value = f"value under {model_object(self._options)}"
        return f"the {percent(shortfall.level)} ES is {shortfall.ratio:.2f} times its {value}"

    def _outline(self) -> Outline:
        options = self._options
        reference = reference_name(options)
        ntwins = self._ntwins or options.n_resamples
        if options.model.is_default:
            twins = "the columns' own values and correlations but a Gaussian copula"
        else:
            twins = "the columns' own values but the model's copula"
        table = Table(
            "Losses over one row, as weight times return; * marks an interval that leaves out 1",
            [
                "level",
                "measure",
                "observed",
                reference,
                "ratio",
                f"{percent(1 - options.alpha)} interval",
            ],
            [_cells_of(row) for row in self._rows],
        )
        gap = clear_gap(self)
        sentences = [risk_in_words(self)]
        if brings_margins(options.model):
            sentences.append(
                "The model's figures join its copula to the data's own margins, so they are not "
                "those that the model itself would report."
            )
        if gap is not None:
            sentences.append(who_carries(gap))
        answer = " ".join(sentences)
        return Outline(
            title=f"Tail risk against {model_object(options)}",
            answer=answer,
            data=self._data,
            tables=[table] if gap is None else [table, holdings_table(gap)],
            left_out="" if gap is None else holdings_left_out(gap),
            key=[
                "VaR: the loss that is exceeded in the rows beyond the level. ES: the expected "
                f"shortfall, or mean loss in those rows. {reference}: the mean over twins, which "
                f"have {twins}. ratio: observed over {reference}.",
                *_caution_about_stars(self),
            ],
            method=[
                *model_lines(options),
                MethodLine("Twins", f"{ntwins:,}, repeatable with rng={options.seed}"),
                MethodLine("Intervals", describe_bootstrap(self)),
            ],
            slim=Slim(answer, [table], _caution_about_stars(self)),
        )


def _has_intervals(level: LevelRisk) -> bool:
    return not any(math.isnan(row.ratio_low) for row in level)


def headline_level(result: TailRiskResults) -> LevelRisk | None:
    usable = [level for level in result._by_level if _has_intervals(level)]
    return min(usable, key=lambda level: abs(level.shortfall.level - _HEADLINE_LEVEL), default=None)


def clear_gap(result: TailRiskResults) -> Gap | None:
    level = headline_level(result)
    if level is None or not level.shortfall.is_clear:
        return None
    if result._by_holding is None or len(result._labels) == 1:
        return None
    parts = Contributions(*result._by_holding[result._by_level.index(level)])
    return Gap(
        result._options, level.shortfall.level, result._labels.tolist(), result._weights, parts
    )


def risk_in_words(result: TailRiskResults, *, in_percent: bool = True) -> str:
    level = headline_level(result)
    if level is None:
        twins = "Gaussian twins" if result._options.model.is_default else "twins"
        return f"No level has enough losses beyond it to compare the portfolio with its {twins}."
    value_at_risk, shortfall = level
    subject = f"the portfolio's {percent(shortfall.level)} expected shortfall"
    model = model_subject(result._options)
    theirs = "Gaussian one" if result._options.model.is_default else "model's"
    figures = (
        f"the observed value is {shortfall.ratio:.2f} times the {theirs} "
        f"({percent(1 - result._options.alpha)} interval {shortfall.ratio_low:.2f} to "
        f"{shortfall.ratio_high:.2f}), and the VaR {value_at_risk.ratio:.2f} times "
        f"({value_at_risk.ratio_low:.2f} to {value_at_risk.ratio_high:.2f})"
    )
    if shortfall.is_clear:
        error = 1 / shortfall.ratio - 1
        direction = "overstates" if error > 0 else "understates"
        amount = f" by {abs(error):.0%}" if in_percent else ""
        return f"{model} {direction} {subject}{amount}: {figures}."
    return f"{model} makes no clear difference to {subject}: {figures}."


def _caution_about_stars(result: TailRiskResults) -> list[str]:
    """Among several intervals, one leaves out 1 by chance far more often than ``alpha``."""
    level = headline_level(result)
    if level is None or level.shortfall.is_clear or not any(row.is_clear for row in result._rows):
        return []
    return [
        f"The verdict rests on the {percent(level.shortfall.level)} ES alone. The intervals are "
        "not adjusted for their number, so a * elsewhere may be chance."
    ]


def describe_bootstrap(result: TailRiskResults) -> str:
    if result._block > 1:
        unit = f"blocks of {result._block:,} rows, as the rows are not independent"
    else:
        unit = "single rows, which assumes independent rows"
    return f"{result._options.n_resamples:,} bootstrap samples of {unit}"


def _cells_of(row: RiskRatio) -> list[str]:
    return [
        Number(percent(row.level)),
        row.measure,
        format_loss(row.observed),
        format_loss(row.under_model),
        starred(format_ratio(row.ratio), row.is_clear),
        format_interval(format_ratio(row.ratio_low), format_ratio(row.ratio_high)),
    ]

"""The summary of a portfolio's risk beside that of its twins."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import chain

from ..._options import Options
from ..._types import Floats
from ...analyses.method_lines import model_lines
from ...display.cells import Number, format_interval, format_loss, format_ratio, starred
from ...display.model_names import brings_margins, model_object, model_subject, reference_name
from ...display.outline import MethodLine, Outline, Table
from ...display.phrases import describe_weights, percent
from ...estimates.contributions import Contributions
from ...estimates.risk import LevelRisk, RiskRatio
from ...inputs.columns import Columns, describe_rows
from .holdings import GapView, holdings_left_out, holdings_table, who_carries

#: The level of the conclusion, or the nearest to it: the one that banks' regulators use for ES.
_HEADLINE_LEVEL = 0.975


@dataclass(frozen=True, kw_only=True)
class TailRiskView:
    data: str
    options: Options
    nobs: int
    #: In the order of the levels that were asked for.
    levels: Sequence[LevelRisk]
    block_length: int
    labels: Sequence[Hashable]
    weights: Floats
    #: As in `RiskComparison`.
    by_holding: Floats | None

    @property
    def rows(self) -> list[RiskRatio]:
        return list(chain.from_iterable(self.levels))


def describe_portfolio(columns: Columns, weights: Floats) -> str:
    return (
        f"{describe_rows(columns)}; weights: {describe_weights(columns.labels.tolist(), weights)}"
    )


def _has_intervals(level: LevelRisk) -> bool:
    return not any(math.isnan(row.ratio_low) for row in level)


def headline_level(view: TailRiskView) -> LevelRisk | None:
    usable = [level for level in view.levels if _has_intervals(level)]
    return min(usable, key=lambda level: abs(level.shortfall.level - _HEADLINE_LEVEL), default=None)


def clear_gap(view: TailRiskView) -> GapView | None:
    level = headline_level(view)
    if level is None or not level.shortfall.is_clear:
        return None
    if view.by_holding is None or len(view.labels) == 1:
        return None
    parts = Contributions(*view.by_holding[view.levels.index(level)])
    return GapView(view.options, level.shortfall.level, view.labels, view.weights, parts)


def headline(view: TailRiskView) -> str:
    level = headline_level(view)
    if level is None:
        return "no level has enough losses beyond it to compare"
    shortfall = level.shortfall
    value = "Gaussian value"
    if view.options.model is not None:
        value = f"value under {model_object(view.options)}"
    return f"the {percent(shortfall.level)} ES is {shortfall.ratio:.2f} times its {value}"


def outline(view: TailRiskView) -> Outline:
    options = view.options
    reference = reference_name(options)
    if options.model is None:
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
        [_cells_of(row) for row in view.rows],
    )
    gap = clear_gap(view)
    sentences = [answer(view)]
    if brings_margins(options.model):
        sentences.append(
            "The model's figures join its copula to the data's own margins, so they are not those "
            "that the model itself would report."
        )
    if gap is not None:
        sentences.append(who_carries(gap))
    return Outline(
        title=f"Tail risk against {model_object(options)}",
        answer=" ".join(sentences),
        data=view.data,
        tables=[table] if gap is None else [table, holdings_table(gap)],
        left_out="" if gap is None else holdings_left_out(gap),
        key=[
            "VaR: the loss that is exceeded in the rows beyond the level. ES: the expected "
            f"shortfall, or mean loss in those rows. {reference}: the mean over twins, which have "
            f"{twins}. ratio: observed over {reference}.",
            *_caution_about_stars(view),
        ],
        method=[
            *model_lines(options),
            MethodLine("Twins", f"{options.n_resamples:,}, repeatable with rng={options.seed}"),
            MethodLine("Intervals", describe_bootstrap(view)),
        ],
    )


def answer(view: TailRiskView, *, in_percent: bool = True) -> str:
    level = headline_level(view)
    if level is None:
        twins = "Gaussian twins" if view.options.model is None else "twins"
        return f"No level has enough losses beyond it to compare the portfolio with its {twins}."
    value_at_risk, shortfall = level
    subject = f"the portfolio's {percent(shortfall.level)} expected shortfall"
    model = model_subject(view.options)
    theirs = "Gaussian one" if view.options.model is None else "model's"
    figures = (
        f"the observed value is {shortfall.ratio:.2f} times the {theirs} "
        f"({percent(1 - view.options.alpha)} interval {shortfall.ratio_low:.2f} to "
        f"{shortfall.ratio_high:.2f}), and the VaR {value_at_risk.ratio:.2f} times "
        f"({value_at_risk.ratio_low:.2f} to {value_at_risk.ratio_high:.2f})"
    )
    if shortfall.is_clear:
        error = 1 / shortfall.ratio - 1
        direction = "overstates" if error > 0 else "understates"
        amount = f" by {abs(error):.0%}" if in_percent else ""
        return f"{model} {direction} {subject}{amount}: {figures}."
    return f"{model} makes no clear difference to {subject}: {figures}."


def _caution_about_stars(view: TailRiskView) -> list[str]:
    """Among several intervals, one leaves out 1 by chance far more often than ``alpha``."""
    level = headline_level(view)
    if level is None or level.shortfall.is_clear or not any(row.is_clear for row in view.rows):
        return []
    return [
        f"The verdict rests on the {percent(level.shortfall.level)} ES alone. The intervals are "
        "not adjusted for their number, so a * elsewhere may be chance."
    ]


def describe_bootstrap(view: TailRiskView) -> str:
    if view.block_length > 1:
        unit = f"blocks of {view.block_length:,} rows, as the rows are not independent"
    else:
        unit = "single rows, which assumes independent rows"
    return f"{view.options.n_resamples:,} bootstrap samples of {unit}"


def _cells_of(row: RiskRatio) -> list[str]:
    return [
        Number(percent(row.level)),
        row.measure,
        format_loss(row.observed),
        format_loss(row.under_model),
        starred(format_ratio(row.ratio), row.is_clear),
        format_interval(format_ratio(row.ratio_low), format_ratio(row.ratio_high)),
    ]

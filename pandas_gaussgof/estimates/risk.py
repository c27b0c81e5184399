"""A portfolio's risk beside that of its twins under a model, with an interval for their ratio."""

import math
from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .._batches import chunks
from .._budget import warn_of_cost
from .._notes import Notebook
from .._options import Options
from .._tasks import simulate, threads_or_processes
from .._types import Floats
from ..core.panel import weighted_sum
from ..core.ranks import column_scores, standardize
from ..core.serial import ScoreSeries
from ..inputs.columns import Columns
from ..models.base import Match, Model, Template
from ..models.twins import Twins
from .bootstrap import half_width, resampled_rows
from .contributions import mean_tail_losses, noise_of_split
from .facts import NoClearLoss
from .risk_measures import FEWEST_BEYOND, MEASURES, risk_measures, rows_beyond

_TWINS_PER_RESAMPLE = 3
_CELLS_PER_BATCH = 100_000


def leaves_out_one(low: float, high: float) -> bool:
    """Whether a ratio's interval does so by more than rounding."""
    return low > 1 + 1e-9 or high < 1 - 1e-9


class RiskRatio(NamedTuple):
    """One measure at one level: a row of `TailRiskResults.to_frame`."""

    level: float
    measure: str
    observed: float
    under_model: float
    ratio: float
    ratio_low: float
    ratio_high: float

    @property
    def is_clear(self) -> bool:
        return leaves_out_one(self.ratio_low, self.ratio_high)


class LevelRisk(NamedTuple):
    value_at_risk: RiskRatio
    shortfall: RiskRatio


class RiskComparison(NamedTuple):
    levels: Floats
    #: This and the next two have shape (levels, 2 measures). A level with too few rows is NaN.
    observed: Floats
    #: The mean over the twins.
    under_model: Floats
    #: The interval runs from their ratio over this factor to their ratio times it.
    spread: Floats
    #: The rows in a block of the bootstrap.
    block_length: int
    #: Shape (levels, the fields of `Contributions`, holdings). Older results lack it.
    by_holding: Floats | None

    def by_level(self) -> list[LevelRisk]:
        return [
            LevelRisk(self._ratio(place, "VaR"), self._ratio(place, "ES"))
            for place in range(len(self.levels))
        ]

    def _ratio(self, place: int, measure: str) -> RiskRatio:
        cell = (place, MEASURES.index(measure))
        observed = float(self.observed[cell])
        under_model = float(self.under_model[cell])
        spread = float(self.spread[cell])
        ratio = observed / under_model if observed > 0 and under_model > 0 else math.nan
        level = float(self.levels[place])
        return RiskRatio(
            level, measure, observed, under_model, ratio, ratio / spread, ratio * spread
        )


class _Book(NamedTuple):
    """The holdings' complete returns (k, n), and how much of each is held."""

    returns: Floats
    labels: Sequence[Hashable]
    weights: Floats

    def risk(self, levels: Floats) -> Floats:
        return risk_measures(weighted_sum(self.weights, self.returns), levels)

    def split(self, levels: Floats, under_model: Floats) -> Floats:
        """`RiskComparison.by_holding`, given the twins' mean tail losses."""
        held = self.returns * self.weights[:, None]
        portfolio = weighted_sum(self.weights, self.returns)
        observed = mean_tail_losses(held, portfolio, levels)
        return np.stack([observed, under_model, noise_of_split(held, portfolio, levels)], axis=1)

    def twins(self, model: Model, match: Match) -> Twins:
        """Twins of the weighted returns, whose sum is the portfolio's."""
        scores = standardize(column_scores(self.returns)).columns
        template = Template(
            scores, self.labels, is_ranked=True, n_together=len(scores), match=match
        )
        return Twins(model.sampler(template), np.sort(self.returns) * self.weights[:, None])


def compare_risk(
    columns: Columns,
    weights: Floats,
    levels: Floats,
    model: Model,
    options: Options,
    notebook: Notebook,
) -> RiskComparison:
    book = _Book(columns.values, columns.labels.tolist(), weights)
    ncols, nobs = book.returns.shape
    cells = book.returns.size
    seconds_per_frame = cells * (2.5e-8 + 2e-10 * min(ncols, nobs))
    seconds = options.n_resamples * (_TWINS_PER_RESAMPLE + 3) * seconds_per_frame
    fix = "lower n_resamples, to 99 for instance"
    warn_of_cost(seconds, "Comparing with twins", fix, options)
    where = threads_or_processes(ncols, seconds)

    twins = book.twins(model, Match.CLOSE)
    draw_twins = partial(_risk_of_twins, twins=twins, levels=levels, by_holding=True)
    of_twins = simulate(draw_twins, cells, options, "Drawing twins", where).mean(axis=-1)
    under_model, tail_losses = np.split(of_twins, [len(MEASURES)], axis=1)

    block_length = _block_length(columns)
    resample = partial(
        _resampled_log_ratios, book=book, model=model, levels=levels, block_length=block_length
    )
    cells_per_resample = (_TWINS_PER_RESAMPLE + 1) * cells
    log_ratios, twin_noise = simulate(resample, cells_per_resample, options, "Resampling", where)
    # The mean of all the twins is all but exact, so the noise of a resample's few is taken out.
    total_variance = log_ratios.var(axis=-1, ddof=1)
    variance = np.maximum(total_variance - twin_noise.mean(axis=-1), total_variance / 2)
    if model.info is not None:  # Scenarios are a sample too.
        variance *= 1 + nobs / model.info.nrows
    # ES is a mean of the few rows beyond the level, and VaR is not.
    beyond = rows_beyond(nobs, levels)
    deciding_rows = np.column_stack([np.full(len(levels), np.inf), beyond.clip(1)])
    margin_of_error = half_width(np.sqrt(variance), options, deciding_rows)

    enough_rows = (beyond >= FEWEST_BEYOND)[:, None]
    if (enough_rows & np.isnan(margin_of_error)).any():
        notebook.add(NoClearLoss())
    return RiskComparison(
        levels=levels,
        observed=np.where(enough_rows, book.risk(levels), np.nan),
        under_model=np.where(enough_rows, under_model, np.nan),
        spread=np.exp(np.where(enough_rows, margin_of_error, np.nan)),
        block_length=block_length,
        by_holding=book.split(levels, tail_losses),
    )


def _block_length(columns: Columns) -> int:
    """Single rows if they look independent; else blocks that keep calm and stormy spells whole."""
    series = ScoreSeries(columns.ranking.scores)
    if series.clustered().any() or series.persistent(0.2).any():
        return math.ceil(math.sqrt(len(columns.index)))
    return 1


def _risk_of_twins(
    rng: np.random.Generator, ntwins: int, *, twins: Twins, levels: Floats, by_holding: bool = False
) -> Floats:
    """Shape (levels, 2 measures, twins). Each holding's part of the ES may follow the measures."""
    risks = []
    for chunk in chunks(ntwins, _CELLS_PER_BATCH // twins.sorted_values.size):
        held = twins.draw(rng, chunk.stop - chunk.start)
        portfolios = held.sum(axis=1)
        risk = risk_measures(portfolios, levels)
        if by_holding:
            risk = np.concatenate([risk, mean_tail_losses(held, portfolios, levels)], axis=-1)
        risks.append(risk)
    return np.moveaxis(np.concatenate(risks), 0, -1)


def _resampled_log_ratios(
    rng: np.random.Generator,
    count: int,
    *,
    book: _Book,
    model: Model,
    levels: Floats,
    block_length: int,
) -> Floats:
    """Each resample's log ratio, and the variance that its few twins add: (2, levels, 2, count)."""
    by_resample = []
    for _ in range(count):
        rows = resampled_rows(rng, book.returns.shape[1], block_length)
        resample = book._replace(returns=book.returns[:, rows])
        # Only the spread of these ratios is used, so a common bias does not matter.
        twins = resample.twins(model, Match.ROUGH)
        under_model = _risk_of_twins(rng, _TWINS_PER_RESAMPLE, twins=twins, levels=levels)
        observed = resample.risk(levels)[..., None]
        both_are_losses = (observed > 0) & (under_model > 0)
        logs = np.log(np.where(both_are_losses, observed, np.nan) / under_model)
        by_resample.append([logs.mean(axis=-1), logs.var(axis=-1, ddof=1) / _TWINS_PER_RESAMPLE])
    return np.moveaxis(np.array(by_resample), 0, -1)

"""A portfolio's risk beside that of its twins under a model, with an interval for their ratio."""

import math
from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._budget import warn_of_cost
from .._notes import Notebook
from .._options import Options
from .._tasks import Block, Where, simulate, threads_or_processes
from .._types import Floats, Ints
from ..core.attenuation import fidelity
from ..core.panel import weighted_sum
from ..core.ranks import sorting_order, standardize, unsort
from ..core.serial import ScoreSeries
from ..inputs.columns import Columns
from ..models.base import Match, Model, Sampler, Template
from ..models.twins import Twins, totals_in_order
from .bootstrap import half_width, resampled_rows
from .contributions import mean_tail_losses, pvalues_of_shares
from .facts import NoClearLoss
from .risk_measures import FEWEST_BEYOND, MEASURES, risk_measures, rows_beyond, shortfall_weights

_RESAMPLES_PER_GROUP = 10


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
    """A portfolio, and its holdings' complete returns (k, n), ranked once for all resamples."""

    labels: Sequence[Hashable]
    portfolio: Floats
    scores: Floats
    fidelities: Floats
    #: Each holding's returns from the lowest to the highest, times its weight.
    sorted_held: Floats
    #: Where each return is in the flattened ``sorted_held``.
    places: NDArray[np.unsignedinteger]

    @classmethod
    def of(cls, columns: Columns, weights: Floats) -> "_Book":
        order = columns.ranking.order
        cells = np.arange(order.size, dtype=np.min_scalar_type(order.size)).reshape(order.shape)
        return cls(
            labels=columns.labels.tolist(),
            portfolio=weighted_sum(weights, columns.values),
            scores=columns.ranking.scores,
            fidelities=fidelity(np.sort(columns.ranking.scores)),
            sorted_held=np.sort(columns.values) * weights[:, None],
            places=unsort(cells, order),
        )

    def dependence(self, rows: Ints, model: Model, match: Match) -> Sampler:
        """A resample is not ranked again, which would hardly change its correlations."""
        scores = standardize(self.scores.take(rows, axis=1)).columns
        template = Template(
            scores,
            self.labels,
            is_ranked=True,
            n_together=len(scores),
            match=match,
            fidelities=self.fidelities,
        )
        return model.sampler(template)

    def sorted_held_in(self, rows: Ints) -> Floats:
        places = self.places.take(rows, axis=1)
        places.sort()
        return self.sorted_held.take(places)


def compare_risk(
    columns: Columns,
    weights: Floats,
    levels: Floats,
    model: Model,
    options: Options,
    notebook: Notebook,
) -> RiskComparison:
    book = _Book.of(columns, weights)
    ncols, nobs = columns.values.shape
    cells = columns.values.size
    seconds = options.n_resamples * cells * (7e-8 + 1e-10 * min(ncols, nobs))
    fix = "lower n_resamples, to 99 for instance"
    warn_of_cost(seconds, "Comparing with twins", fix, options)
    where = threads_or_processes(ncols, seconds)

    twins = Twins(book.dependence(np.arange(nobs), model, Match.CLOSE), book.sorted_held)
    draw_twins = partial(_risk_of_twins, twins=twins, levels=levels)
    of_twins = simulate(draw_twins, cells, options, "Drawing twins", where).mean(axis=-1)
    under_model, tail_losses = np.split(of_twins, [len(MEASURES)], axis=1)

    block_length = _block_length(columns)
    variance = _variance_of_log_ratio(book, model, levels, block_length, options, where)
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
        observed=np.where(enough_rows, risk_measures(book.portfolio, levels), np.nan),
        under_model=np.where(enough_rows, under_model, np.nan),
        spread=np.exp(np.where(enough_rows, margin_of_error, np.nan)),
        block_length=block_length,
        by_holding=_by_holding(
            columns.values * weights[:, None], book.portfolio, levels, tail_losses
        ),
    )


def _by_holding(held: Floats, portfolio: Floats, levels: Floats, under_model: Floats) -> Floats:
    """`RiskComparison.by_holding`, given the twins' mean tail losses."""
    observed = mean_tail_losses(held, portfolio, levels)
    pvalues = [
        pvalues_of_shares(-held[:, weights > 0], weights[weights > 0], expected)
        for weights, expected in zip(shortfall_weights(portfolio, levels), under_model, strict=True)
    ]
    return np.stack([observed, under_model, np.array(pvalues)], axis=1)


def _block_length(columns: Columns) -> int:
    """Single rows if they look independent; else blocks that keep calm and stormy spells whole."""
    series = ScoreSeries(columns.ranking.scores)
    if series.clustered().any() or series.persistent(0.2).any():
        return math.ceil(math.sqrt(len(columns.index)))
    return 1


def _risk_of_twins(
    rng: np.random.Generator, ntwins: int, *, twins: Twins, levels: Floats
) -> Floats:
    """Shape (levels, the 2 measures and then each holding's part of the ES, twins)."""
    held = twins.draw(rng, ntwins)
    portfolios = held.sum(axis=1)
    risks = [risk_measures(portfolios, levels), mean_tail_losses(held, portfolios, levels)]
    return np.moveaxis(np.concatenate(risks, axis=-1), 0, -1)


def _variance_of_log_ratio(
    book: _Book, model: Model, levels: Floats, block_length: int, options: Options, where: Where
) -> Floats:
    """Over resamples of the rows: shape (levels, 2 measures)."""
    resample = partial(
        _resampled_log_ratios, book=book, model=model, levels=levels, block_length=block_length
    )
    ngroups = math.ceil(options.n_resamples / _RESAMPLES_PER_GROUP)
    groups = np.array_split(np.arange(options.n_resamples), ngroups)
    blocks = [Block(number, len(group)) for number, group in enumerate(groups)]
    # Any size but a single twin's gives the resamples random streams of their own.
    first, second = simulate(resample, 2 * book.scores.size, options, "Resampling", where, blocks)
    # The mean of all the twins is all but exact, so the noise of a resample's own must not count.
    # The two ratios' covariance is free of it, but is itself noisy where the resamples are few.
    covariance = (first * second).mean(axis=-1)
    variance_of_their_mean = (((first + second) / 2) ** 2).mean(axis=-1)
    return np.asarray(np.maximum(covariance, variance_of_their_mean / 2))


def _resampled_log_ratios(
    rng: np.random.Generator,
    count: int,
    *,
    book: _Book,
    model: Model,
    levels: Floats,
    block_length: int,
) -> Floats:
    """A group of resamples' log ratios to two twins each, centred: (2, levels, 2 measures, count).

    The group's twins come from the same random numbers, so centring removes most of their noise.
    """
    resamples = [resampled_rows(rng, len(book.portfolio), block_length) for _ in range(count)]
    # Only the spread of these ratios is used, so a common bias does not matter.
    samplers = [book.dependence(rows, model, Match.ROUGH) for rows in resamples]
    log_ratios = []
    for rows, draws in zip(resamples, samplers[0].draw_alike(samplers, rng, 2), strict=True):
        portfolios = totals_in_order(book.sorted_held_in(rows), sorting_order(draws))
        under_model = risk_measures(portfolios, levels)
        observed = risk_measures(book.portfolio[rows], levels)
        both_are_losses = (observed > 0) & (under_model > 0)
        log_ratios.append(np.log(np.where(both_are_losses, observed, np.nan) / under_model))
    centred = (log_ratios - np.mean(log_ratios, axis=0)) * math.sqrt(count / (count - 1))
    return np.asarray(np.moveaxis(centred, 0, -1))

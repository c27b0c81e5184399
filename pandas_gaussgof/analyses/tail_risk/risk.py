"""A portfolio's risk beside that of its twins under a model, with an interval for their ratio."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._batches import inner, mix, row_dots
from ..._budget import Clock
from ..._notes import CAVEAT, Note, Notes, Remark
from ..._options import Options
from ..._tasks import Block, Where, cut_into_blocks, simulate, threads_or_processes
from ..._types import Floats, Ints
from ...core.attenuation import fidelity
from ...core.panel import weighted_sum
from ...core.ranks import sorting_order, standardize, unsort
from ...core.resolution import (
    are_too_close,
    has_heavy_ties,
    is_tight_hedge,
    smoothed,
    squared_steps,
)
from ...inputs.columns import Columns
from ...models.base import Match, Model, Sampler, Template
from ...models.normals import SMALL_FRAME
from ...models.twins import Twins, totals_in_order
from ...null.bootstrap import half_width, resampled_rows, rows_per_block
from ...null.conditioning import condition
from ...null.whole_frames import WholeFrames
from .contributions import mean_tail_losses, pvalues_of_shares
from .measures import FEWEST_BEYOND, MEASURES, risk_measures, rows_beyond, shortfall_weights

_RESAMPLES_PER_GROUP = 10
#: The twins from which a variance is taken.
_MOST_TWINS_FOR_VARIANCE = 199

#: For each of a group of resamples, the portfolios (2, n) of two twins from shared random numbers.
_TwinsOfResamples = Callable[[Sequence[Ints], np.random.Generator], Iterator[Floats]]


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
    #: Shape (levels, the fields of `Contributions`, holdings).
    by_holding: Floats


def ratios_by_level(
    levels: Floats, observed: Floats, under_model: Floats, spread: Floats
) -> list[LevelRisk]:
    """From the arrays of a `RiskComparison`."""

    def ratio_at(place: int, measure: str) -> RiskRatio:
        cell = (place, MEASURES.index(measure))
        in_data = float(observed[cell])
        in_twins = float(under_model[cell])
        ratio = in_data / in_twins if in_data > 0 and in_twins > 0 else math.nan
        factor = float(spread[cell])
        level = float(levels[place])
        return RiskRatio(level, measure, in_data, in_twins, ratio, ratio / factor, ratio * factor)

    return [
        LevelRisk(ratio_at(place, "VaR"), ratio_at(place, "ES")) for place in range(len(levels))
    ]


@dataclass(frozen=True)
class _Book:
    """A portfolio, and its holdings' complete returns (k, n), ranked once for all resamples."""

    labels: Sequence[Hashable]
    #: Each holding's returns times its weight. Those of a tight hedge are `smoothed`.
    held: Floats
    portfolio: Floats
    is_smoothed: bool
    scores: Floats
    fidelities: Floats
    #: Each holding's returns from the lowest to the highest, times its weight.
    sorted_held: Floats
    #: Where each return is in the flattened ``sorted_held``.
    places: NDArray[np.unsignedinteger]

    @classmethod
    def of(cls, columns: Columns, weights: Floats) -> "_Book":
        values = columns.values
        is_smoothed = is_tight_hedge(values * weights[:, None])
        if is_smoothed:
            values = smoothed(values, columns.ranking.scores)
        order = columns.ranking.order
        cells = np.arange(order.size, dtype=np.min_scalar_type(order.size)).reshape(order.shape)
        return cls(
            labels=columns.labels.tolist(),
            held=values * weights[:, None],
            portfolio=weighted_sum(weights, values),
            is_smoothed=is_smoothed,
            scores=columns.ranking.scores,
            fidelities=fidelity(np.sort(columns.ranking.scores)),
            sorted_held=np.take_along_axis(values, order, axis=1) * weights[:, None],
            places=unsort(cells, order),
        )

    @property
    def match(self) -> Match:
        """A hedge's risk turns on the last digits of its correlations."""
        return Match.TUNED if self.is_smoothed else Match.CLOSE

    @cached_property
    def exposures(self) -> Floats:
        """Each weighted holding's slope on its normal scores, with the steepest at 1."""
        slopes = (self.held * standardize(self.scores).columns).mean(axis=1)
        return np.asarray(slopes / np.abs(slopes).max().clip(1e-300))

    @property
    def share_left(self) -> float:
        """Of its exposures' variance. For two equal legs it is one less their correlation."""
        exposures = self.exposures
        return float((exposures @ standardize(self.scores).columns).var() / (exposures @ exposures))

    @property
    def follows_its_deviation(self) -> bool:
        """Whether a change in its correlations may be taken to scale its risk, and no more."""
        is_large = self.scores.size > SMALL_FRAME
        return is_large and not self.is_smoothed and not has_heavy_ties(self.scores)

    def is_too_close(self) -> bool:
        corr = np.array(max(1 - self.share_left, 0))
        return bool(are_too_close(corr, np.array(len(self.portfolio))))

    def error_from_ties(self) -> float:
        """In the log of its twins' risk, under a model that brings its own correlations."""
        steps = np.average(squared_steps(self.scores), weights=self.exposures**2)
        return float(steps / (steps + 2 * len(self.portfolio) * self.share_left + 1e-12))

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

    def deviation_in(self, resamples: Sequence[Ints]) -> Floats:
        """That of its exposures under each resample's correlations, over that under the data's."""
        scores = standardize(self.scores).columns
        nobs = scores.shape[1]
        shares = np.array([np.bincount(rows, minlength=nobs) for rows in resamples]) / nobs
        variances = inner(shares, scores**2) - inner(shares, scores) ** 2
        books = mix(self.exposures / np.sqrt(variances.clip(1e-12)), scores)
        in_resamples = row_dots(shares, books**2) - row_dots(shares, books) ** 2
        return np.asarray(np.sqrt(in_resamples / weighted_sum(self.exposures, scores).var()))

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
    notes: Notes,
) -> RiskComparison:
    book = _Book.of(columns, weights)
    ncols, nobs = columns.values.shape
    cells = columns.values.size
    # Each twin is drawn once, and each resample has two twins of its own.
    clock = Clock("Comparing with twins", "lower n_resamples, to 99 for instance", runs=[1, 2])
    where = threads_or_processes(ncols, 2 * cells * options.n_resamples)

    twins = Twins(book.dependence(np.arange(nobs), model, book.match), book.sorted_held)
    draw_twins = twins.measured_by(partial(_risk_of_twins, levels=levels))
    together = model.frames_together if book.is_smoothed else 1
    blocks = cut_into_blocks(options.n_resamples, cells, together)
    of_twins = simulate(draw_twins, cells, options, "Drawing twins", where, blocks, clock)
    under_model, tail_losses = np.split(of_twins.mean(axis=-1), [len(MEASURES)], axis=1)
    pvalues = _pvalues_of_holdings(book, levels, tail_losses)

    portfolio = weighted_sum(weights, columns.values)
    observed = risk_measures(portfolio, levels)
    if book.is_smoothed:
        notes.add(_hedge_smoothed_note(is_too_close=book.is_too_close()))
        to_true_scale = _ratio_of_losses(observed, risk_measures(book.portfolio, levels))
        added = (under_model * (to_true_scale - 1))[:, MEASURES.index("ES")]
        under_model = under_model * to_true_scale
        # The parts still add up to the ES, and cash keeps its own.
        exposures = np.abs(book.exposures)
        tail_losses = tail_losses + np.outer(added, exposures / exposures.sum())
    by_holding = mean_tail_losses(columns.values * weights[:, None], portfolio, levels)

    block_length = rows_per_block(columns.ranking.scores)
    variance = _variance_of_log_ratio(book, model, levels, block_length, options, where, clock)
    variance = _allowing_for_model(variance, book, model, levels, options, where)
    variance *= 1 + nobs / model.info.nrows  # Scenarios are a sample too.
    # ES is a mean of the few rows beyond the level, and VaR is not.
    beyond = rows_beyond(nobs, levels)
    deciding_rows = np.column_stack([np.full(len(levels), np.inf), beyond.clip(1)])
    margin_of_error = half_width(np.sqrt(variance), options, deciding_rows)

    enough_rows = (beyond >= FEWEST_BEYOND)[:, None]
    if (enough_rows & np.isnan(margin_of_error)).any():
        notes.add(
            "Some ratios or intervals are NaN, as the portfolio makes no clear loss at that level. "
            "If the columns hold losses as positive numbers, negate the weights."
        )
    return RiskComparison(
        levels=levels,
        observed=np.where(enough_rows, observed, np.nan),
        under_model=np.where(enough_rows, under_model, np.nan),
        spread=np.exp(np.where(enough_rows, margin_of_error, np.nan)),
        block_length=block_length,
        by_holding=np.stack([by_holding, tail_losses, pvalues], axis=1),
    )


def _hedge_smoothed_note(is_too_close: bool) -> str:
    text = (
        "The holdings largely offset each other, so the portfolio's ratios are taken with each "
        "column's values smoothed, in the data and in the twins alike."
    )
    if is_too_close:
        return Note(
            f"{text} This hedge is so tight that its ranks show little of its tails, so a ratio "
            "near 1 does not clear the model. "
            "Test the portfolio's own returns with marginal().",
            kind="hedge too close",
        )
    caveat = "Ranks blur a hedge, so a true gap may be larger than it shows here."
    return Remark(f"{text} {caveat}", kind=CAVEAT)


def _ratio_of_losses(true: Floats, on_smooth_margins: Floats) -> Floats:
    """1 where either is no loss, and so gives no ratio."""
    both_are_losses = (true > 0) & (on_smooth_margins > 0)
    return np.divide(true, on_smooth_margins, out=np.ones_like(true), where=both_are_losses)


def _pvalues_of_holdings(book: _Book, levels: Floats, under_model: Floats) -> Floats:
    """Shape (levels, holdings), given the twins' mean tail losses."""
    row_weights = shortfall_weights(book.portfolio, levels)
    pvalues = [
        pvalues_of_shares(-book.held[:, weights > 0], weights[weights > 0], expected)
        for weights, expected in zip(row_weights, under_model, strict=True)
    ]
    return np.array(pvalues)


def _risk_of_twins(held: Floats, *, levels: Floats) -> Floats:
    """Shape (levels, the 2 measures and then each holding's part of the ES, twins)."""
    portfolios = held.sum(axis=1)
    risks = [risk_measures(portfolios, levels), mean_tail_losses(held, portfolios, levels)]
    return np.moveaxis(np.concatenate(risks, axis=-1), 0, -1)


def _allowing_for_model(
    variance: Floats, book: _Book, model: Model, levels: Floats, options: Options, where: Where
) -> Floats:
    """The resamples' variance of the log ratio, corrected by how the risk varies among twins."""
    if not (model.has_fitted_shape or book.is_smoothed):
        return variance
    scores = standardize(book.scores).columns
    template = Template(
        scores, book.labels, is_ranked=True, n_together=len(scores), match=book.match
    )
    log_risks = partial(_log_risks, sorted_held=book.sorted_held, levels=levels)
    frames = WholeFrames(template, log_risks, book.exposures, model)
    ntwins = min(options.n_resamples, _MOST_TWINS_FOR_VARIANCE)
    blocks = cut_into_blocks(ntwins, scores.size, model.frames_together)
    draws = simulate(frames.drawing(model), scores.size, options, "Drawing twins", where, blocks)
    values, steps, matching = frames.measured(draws, options)
    in_twins = np.square(condition(values, steps, matching).of_data.sd).reshape(variance.shape)

    if model.has_fitted_shape and matching is not None:
        # A fit follows the data's tails, but the resamples kept its shape, and so vary too much.
        unfitted = condition(values, steps[:, :0], matching.without_moments()).of_data.sd
        variance = variance * np.fmin(in_twins / np.square(unfitted).reshape(variance.shape), 1)
    if book.is_smoothed:
        # A few rows make a hedge's tail. The resamples vary too little where those are mild.
        variance = np.where(in_twins > variance, in_twins, variance)
    if book.is_smoothed and not model.is_fitted:
        variance = variance + book.error_from_ties() ** 2
    return variance


def _log_risks(frames: Floats, *, sorted_held: Floats, levels: Floats) -> Floats:
    """Shape (each measure at each level, frames); NaN where there is no loss."""
    risks = risk_measures(totals_in_order(sorted_held, sorting_order(frames.copy())), levels)
    return np.log(np.where(risks > 0, risks, np.nan)).reshape(len(frames), -1).T


def _variance_of_log_ratio(
    book: _Book,
    model: Model,
    levels: Floats,
    block_length: int,
    options: Options,
    where: Where,
    clock: Clock,
) -> Floats:
    """Over resamples of the rows: shape (levels, 2 measures)."""
    twins_of: _TwinsOfResamples = partial(_twins_of_their_own, book=book, model=model)
    if not model.is_fitted or book.follows_its_deviation:
        dependence = book.dependence(np.arange(len(book.portfolio)), model, Match.CLOSE)
        twins_of = partial(
            _twins_in_one_order, book=book, dependence=dependence, is_fitted=model.is_fitted
        )
    resample = partial(
        _resampled_log_ratios,
        book=book,
        twins_of=twins_of,
        levels=levels,
        block_length=block_length,
    )
    ngroups = math.ceil(options.n_resamples / _RESAMPLES_PER_GROUP)
    groups = np.array_split(np.arange(options.n_resamples), ngroups)
    blocks = [Block(number, len(group)) for number, group in enumerate(groups)]
    # Any size but a single twin's gives the resamples random streams of their own.
    first, second = simulate(
        resample, 2 * book.scores.size, options, "Resampling", where, blocks, clock
    )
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
    twins_of: _TwinsOfResamples,
    levels: Floats,
    block_length: int,
) -> Floats:
    """A group of resamples' log ratios to two twins each, centred: (2, levels, 2 measures, count).

    The group's twins come from the same random numbers, so centring removes most of their noise.
    """
    resamples = [resampled_rows(rng, len(book.portfolio), block_length) for _ in range(count)]
    log_ratios = []
    for rows, portfolios in zip(resamples, twins_of(resamples, rng), strict=True):
        under_model = risk_measures(portfolios, levels)
        observed = risk_measures(book.portfolio[rows], levels)
        both_are_losses = (observed > 0) & (under_model > 0)
        log_ratios.append(np.log(np.where(both_are_losses, observed, np.nan) / under_model))
    centred = (log_ratios - np.mean(log_ratios, axis=0)) * math.sqrt(count / (count - 1))
    return np.asarray(np.moveaxis(centred, 0, -1))


def _twins_of_their_own(
    resamples: Sequence[Ints], rng: np.random.Generator, *, book: _Book, model: Model
) -> Iterator[Floats]:
    # Only the spread of the ratios is used, so a common bias does not matter.
    samplers = [book.dependence(rows, model, Match.ROUGH) for rows in resamples]
    for rows, draws in zip(resamples, samplers[0].draw_alike(samplers, rng, 2), strict=True):
        yield totals_in_order(book.sorted_held_in(rows), sorting_order(draws))


def _twins_in_one_order(
    resamples: Sequence[Ints],
    rng: np.random.Generator,
    *,
    book: _Book,
    dependence: Sampler,
    is_fitted: bool,
) -> Iterator[Floats]:
    """Each resample's values take the same ranks, which saves half of a large book's time.

    A fitted model would have taken the resample's correlations, so the twins are scaled to those.
    """
    order = sorting_order(dependence.draw(rng, 2))
    scales = book.deviation_in(resamples) if is_fitted else np.ones(len(resamples))
    for rows, scale in zip(resamples, scales, strict=True):
        portfolios = totals_in_order(book.sorted_held_in(rows), order)
        means = portfolios.mean(axis=1, keepdims=True)
        yield means + scale * (portfolios - means)

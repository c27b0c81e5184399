"""A portfolio's risk beside that of its twins under a model, with an interval for their ratio."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._budget import Clock
from ..._notes import CAVEAT, Note, Notes, Remark
from ..._options import Options
from ..._tasks import Where, cut_into_blocks, simulate, threads_or_processes
from ..._types import Floats
from ...core.panel import weighted_sum
from ...core.ranks import sorting_order, standardize
from ...inputs.columns import Columns
from ...models.base import Model, Template
from ...models.normals import SMALL_FRAME
from ...models.twins import Twins, totals_in_order
from ...null.bootstrap import half_width, rows_per_block
from ...null.conditioning import condition
from ...null.whole_frames import WholeFrames
from .book import Book
from .contributions import mean_tail_losses, pvalues_of_shares
from .measures import FEWEST_BEYOND, MEASURES, risk_measures, rows_beyond, shortfall_weights
from .resamples import variance_of_log_ratio

#: The twins from which a variance is taken.
_MOST_TWINS_FOR_VARIANCE = 199
_TWINS_PER_RESAMPLE_IF_LARGE = 0.4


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
    ntwins: int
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


def compare_risk(
    columns: Columns,
    weights: Floats,
    levels: Floats,
    model: Model,
    options: Options,
    notes: Notes,
) -> RiskComparison:
    book = Book.of(columns, weights)
    ncols, nobs = columns.values.shape
    cells = columns.values.size
    # Each twin is drawn once, and each resample has two twins of its own.
    clock = Clock("Comparing with twins", "lower n_resamples, to 99 for instance", runs=[1, 2])
    where = threads_or_processes(ncols, 2 * cells * options.n_resamples)

    twins = Twins(book.dependence(np.arange(nobs), model, book.match), book.sorted_held)
    draw_twins = twins.measured_by(partial(_risk_of_twins, levels=levels))
    together = model.frames_together if book.is_smoothed else 1
    ntwins = _number_of_twins(cells, options)
    blocks = cut_into_blocks(ntwins, cells, together)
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
    variance = variance_of_log_ratio(book, model, levels, block_length, options, where, clock)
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
        ntwins=ntwins,
        by_holding=np.stack([by_holding, tail_losses, pvalues], axis=1),
    )


def _number_of_twins(cells: int, options: Options) -> int:
    """A large book has fewer than resamples, which saves a quarter of its time.

    The mean of 199 twins adds only a two-hundredth to the variance of a ratio.
    """
    if cells <= SMALL_FRAME:
        return options.n_resamples
    fewer = int(_TWINS_PER_RESAMPLE_IF_LARGE * options.n_resamples)
    return min(options.n_resamples, max(fewer, _MOST_TWINS_FOR_VARIANCE))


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


def _pvalues_of_holdings(book: Book, levels: Floats, under_model: Floats) -> Floats:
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
    variance: Floats, book: Book, model: Model, levels: Floats, options: Options, where: Where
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

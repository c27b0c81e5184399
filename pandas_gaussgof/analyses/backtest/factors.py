"""The portfolio's shortfall over the model's, as a product of four factors.

Each figure is kept as a log, with each row's influence on it. The influences give the variance that
resampling the rows would give, without drawing new twins for every resample.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._budget import affordable
from ..._notes import Notes, Remark
from ..._options import Options
from ..._tasks import run_tasks, serial_if_small, task_rng
from ..._types import Bools, Floats, Ints
from ...core.ranks import Ranking, sorting_order, unsort
from ...core.resolution import TIGHT_HEDGE, smoothed
from ...models.twins import totals_in_order
from ...null.bootstrap import rows_per_block
from ..tail_risk.measures import rows_beyond, shortfall_weights
from ..tail_risk.risk import leaves_out_one
from .forecasts import Forecasts
from .standardized import Standardized

FACTORS = ("volatility", "correlation", "margins", "copula", "total")

#: The shortfall needs so many rows beyond its level. A year has six at 97.5%.
_FEWEST_BEYOND = 5
#: All the twins are drawn in one pass over the forecasts, and so are held together.
_CELLS_OF_TWINS = 25_000_000
_FEWEST_TWINS = 19


@dataclass(frozen=True)
class _Log:
    """The log of a figure, and what each row adds to it."""

    value: float
    influence: Floats
    #: The variance that comes from drawing only so many twins.
    noise: float = 0.0

    def __sub__(self, other: "_Log") -> "_Log":
        return _Log(
            self.value - other.value, self.influence - other.influence, self.noise + other.noise
        )


class Factor(NamedTuple):
    """A row of `BacktestResults.to_frame`."""

    factor: str
    ratio: float
    ratio_low: float
    ratio_high: float

    @property
    def is_clear(self) -> bool:
        return leaves_out_one(self.ratio_low, self.ratio_high)


def as_factors(ratios: Floats, spreads: Floats) -> list[Factor]:
    return [
        Factor(name, ratio, ratio / spread, ratio * spread)
        for name, ratio, spread in zip(FACTORS, ratios.tolist(), spreads.tolist(), strict=True)
    ]


class Split(NamedTuple):
    """Each array is in the order of `FACTORS`."""

    ratios: Floats
    #: The standard error of each ratio's log, and its degrees of freedom.
    errors: Floats
    degrees_of_freedom: Floats
    ntwins: int
    block_length: int

    def spreads(self, alpha: float) -> Floats:
        """An interval runs from the ratio over its spread to the ratio times it."""
        from scipy.special import stdtrit

        return np.asarray(np.exp(self.errors * stdtrit(self.degrees_of_freedom, 1 - alpha / 2)))


def split_shortfall(
    data: Standardized, forecasts: Forecasts, level: float, options: Options, notes: Notes
) -> Split:
    # What a column did while it was not held has no bearing on the portfolio.
    data = data._replace(z=np.where(data.exposures != 0, data.z, np.nan))
    nobs = len(data.rows)
    ntwins = affordable(_CELLS_OF_TWINS, data.z.size, _FEWEST_TWINS, options.n_resamples)
    scales = np.sqrt(np.nansum(data.z**2, axis=1) / np.isfinite(data.z).sum(axis=1).clip(1))
    draws, covariances = _pass_over_forecasts(data, forecasts, scales, ntwins, options.seed)
    ranking = Ranking.of(data.z)

    size = _root_mean_square(data.u)
    volatility = _volatility(data, scales, covariances)
    total = _shortfall(data.u, level) - _normal_shortfall(nobs, level)
    if rows_beyond(nobs, np.array([level]))[0] < _FEWEST_BEYOND:
        total = _Log(np.nan, np.full(nobs, np.nan))
    copula = _copula(data, ranking, draws, level, options, notes)
    margins = total - size - copula
    if np.isnan(total.value):
        copula = total
        notes.add(
            f"The shortfall and its last two factors are NaN. They need {_FEWEST_BEYOND} rows "
            "beyond es_level, and a loss in those. Use more rows, or a lower es_level."
        )

    logs = [volatility, size - volatility, margins, copula, total]
    length = rows_per_block(ranking.scores)
    errors, degrees_of_freedom = np.array([_error_of(log, length) for log in logs]).T
    ratios = np.exp([log.value for log in logs])
    return Split(ratios, errors, degrees_of_freedom, ntwins, length)


def _pass_over_forecasts(
    data: Standardized, forecasts: Forecasts, scales: Floats, ntwins: int, seed: int
) -> tuple[Floats, Floats]:
    """All that needs each row's correlations.

    That is normal draws (n, twins, k), and the covariance (k, n) of each z with the portfolio whose
    volatilities are corrected by ``scales``.
    """
    ncols, nobs = data.z.shape
    rng = task_rng(seed)
    draws: np.ndarray = np.empty((nobs, ntwins, ncols), dtype=np.float32)
    covariances = np.empty((ncols, nobs))
    for chunk, matrices in forecasts.batches(data.rows):
        exposures = data.exposures[:, chunk].T
        corr = _correlations_of_holdings(matrices, exposures)
        covariances[:, chunk] = np.einsum("tij,tj->it", corr, scales * exposures)
        noise = rng.standard_normal((len(corr), ntwins, ncols))
        draws[chunk] = noise @ _roots_of(corr).swapaxes(1, 2)
    return draws, covariances


def _correlations_of_holdings(matrices: Floats, exposures: Floats) -> Floats:
    """A column that is not held does not matter, and may have no forecast. It is independent."""
    deviations = np.sqrt(np.where(exposures != 0, matrices.diagonal(axis1=1, axis2=2), np.nan))
    corr = matrices / (deviations[:, :, None] * deviations[:, None, :])
    return np.where(np.isnan(corr), np.eye(exposures.shape[1]), corr)


def _roots_of(corr: Floats) -> Floats:
    """An indefinite matrix loses its negative directions."""
    try:
        # The ridge lets a singular one through.
        return np.asarray(np.linalg.cholesky(corr + 1e-12 * np.eye(corr.shape[1])), dtype=float)
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(corr)
        roots = vectors * np.sqrt(values.clip(0))[:, None, :] @ vectors.swapaxes(1, 2)
        return np.asarray(roots / np.linalg.norm(roots, axis=2, keepdims=True))


def _log_of(value: float, influence: Floats) -> _Log:
    if not value > 0:
        return _Log(np.nan, np.full(len(influence), np.nan))
    return _Log(float(np.log(value)), influence / value)


def _root_mean_square(u: Floats) -> _Log:
    size = float(np.sqrt(np.mean(u**2)))
    return _log_of(size, u**2 / (2 * len(u) * max(size, 1e-300)))


def _volatility(data: Standardized, scales: Floats, covariances: Floats) -> _Log:
    """The size of u if each column's forecasts were off by its scale, and all else were right."""
    by_row = (scales[:, None] * data.exposures * covariances).sum(axis=0)
    size = float(np.sqrt(max(by_row.mean(), 0)))
    counts = np.isfinite(data.z).sum(axis=1).clip(1)
    on_scales = np.nan_to_num(data.z**2 - scales[:, None] ** 2)
    on_scales /= (2 * counts * scales.clip(1e-300))[:, None]
    slopes = (data.exposures * covariances).mean(axis=1)
    return _log_of(size, (by_row / (2 * len(by_row)) + slopes @ on_scales) / max(size, 1e-300))


def _shortfall(u: Floats, level: float) -> _Log:
    """A row's influence is its loss beyond the worst one that does not count."""
    weights = shortfall_weights(u, np.array([level]))[0]
    next_worst = np.sort(u)[min(int(np.count_nonzero(weights)), len(u) - 1)]
    return _log_of(float(-u @ weights), weights * (next_worst - u))


def _normal_shortfall(nobs: int, level: float) -> _Log:
    """What so many normal rows give on average. For 250 that is 3% under the law's own."""
    from scipy.special import bdtr, ndtr

    count = np.count_nonzero(shortfall_weights(np.arange(float(nobs)), np.array([level])))
    losses = np.linspace(-8, 8, 16_001)
    # A loss counts if fewer than ``count`` of the other rows exceed it.
    density = np.exp(-(losses**2) / 2) * bdtr(count - 1, nobs - 1, ndtr(-losses))
    return _log_of(np.average(losses, weights=density), np.zeros(nobs))


def _shape(u: Floats, level: float) -> _Log:
    return _shortfall(u, level) - _root_mean_square(u)


def _copula(
    data: Standardized,
    ranking: Ranking,
    draws: Floats,
    level: float,
    options: Options,
    notes: Notes,
) -> _Log:
    """The shape of u over that of its twins."""
    z = data.z
    u = data.u
    # The twins' jumps grow with how far the forecasts, and not the data, offset the holdings.
    if (data.exposures**2).sum(axis=0).mean() > TIGHT_HEDGE:
        z = smoothed(z, ranking.scores)
        u = np.nansum(data.exposures * z, axis=0)
        notes.add(
            Remark(
                "The holdings largely offset each other, so copula is taken with each column's "
                "values smoothed. Ranks blur a hedge, so some of a copula's fault may show in "
                "margins.",
                kind="hedge smoothed",
            )
        )
    sorted_z = np.take_along_axis(z, ranking.order, axis=1)
    tasks = [
        (draws[:, twin].T, sorted_z, np.isnan(z), data.exposures, level)
        for twin in range(draws.shape[1])
    ]
    workers = serial_if_small(options, is_small=z.size < 100_000)
    shapes = []
    slopes = np.zeros(z.shape)
    for twin in run_tasks(_measure_twin, tasks, workers, "Drawing twins", "shared"):
        shapes.append(twin.shape)
        slopes += twin.slopes / len(tasks)

    mean_shape = float(np.mean(shapes))
    in_twins = _log_of(mean_shape, _influence_by_margins(slopes, sorted_z, ranking.order))
    noise = float(np.var(shapes, ddof=1)) / len(shapes) / max(mean_shape**2, 1e-300)
    return _shape(u, level) - _Log(in_twins.value, in_twins.influence, noise)


class _Twin(NamedTuple):
    shape: float
    #: How the shape moves with each of the sorted z, (k, n).
    slopes: Floats


def _measure_twin(
    draws: Floats, sorted_z: Floats, is_gap: Bools, exposures: Floats, level: float
) -> _Twin:
    keys = np.array(draws, dtype=float, order="C")
    keys[is_gap] = np.finfo(float).max  # They then sort last, as the sorted z have them.
    order = sorting_order(keys)
    exposures_in_order = np.take_along_axis(exposures, order, axis=1)
    held = exposures_in_order * np.where(np.isnan(sorted_z), 0, sorted_z)
    u = totals_in_order(held, order[None])[0]

    weights = shortfall_weights(u, np.array([level]))[0]
    size = max(float(np.sqrt(np.mean(u**2))), 1e-100)
    shape = float(-u @ weights) / size
    slopes_on_u = -weights / size - shape * u / (len(u) * size**2)
    return _Twin(shape, exposures_in_order * slopes_on_u[order])


def _influence_by_margins(slopes: Floats, sorted_z: Floats, order: Ints) -> Floats:
    """Each row's influence on a figure that has these slopes on the sorted z.

    More weight on a row moves every value above it one place up, so each of those places gets the
    next lower value.
    """
    steps = np.nan_to_num(np.diff(sorted_z, axis=1)) * (slopes[:, 1:] + slopes[:, :-1]) / 2
    by_place = np.cumsum(np.pad(steps, [(0, 0), (1, 0)]), axis=1)
    is_present = ~np.isnan(sorted_z)
    means = (by_place * is_present).sum(axis=1) / is_present.sum(axis=1).clip(1)
    return np.asarray(unsort((by_place - means[:, None]) * is_present, order).sum(axis=0))


def _error_of(log: _Log, length: int) -> tuple[float, float]:
    """The standard error, and its degrees of freedom, which are few if a few rows make it."""
    centred = log.influence - log.influence.mean()
    squares = np.add.reduceat(centred, np.arange(0, len(centred), length)) ** 2
    variance = squares.sum() * len(squares) / (len(squares) - 1) + log.noise
    unevenness = max(len(squares) * squares.var(), 1e-300)
    return float(np.sqrt(variance)), float(np.clip(2 * variance**2 / unevenness, 2, len(squares)))

"""The portfolio's shortfall over the model's, as a product of four factors."""

from typing import NamedTuple

import numpy as np

from ..._budget import affordable
from ..._notes import Notes
from ..._options import Options
from ..._tasks import task_rng
from ..._types import Floats
from ...core.ranks import Ranking
from ...null.bootstrap import error_from_influence, rows_per_block
from ..tail_risk.measures import rows_beyond
from ..tail_risk.risk import leaves_out_one
from .forecasts import Forecasts
from .influence import Log, log_of, normal_shortfall, root_mean_square, shortfall
from .standardized import Standardized
from .twins import copula_factor

FACTORS = ("volatility", "correlation", "margins", "copula", "total")

#: The shortfall needs so many rows beyond its level. A year has six at 97.5%.
FEWEST_BEYOND_ES_LEVEL = 5
#: All the twins are drawn in one pass over the forecasts, and so are held together.
_CELLS_OF_TWINS = 25_000_000
_FEWEST_TWINS = 19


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


class Decomposition(NamedTuple):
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
) -> Decomposition:
    # What a column did while it was not held has no bearing on the portfolio.
    data = data._replace(z=np.where(data.exposures != 0, data.z, np.nan))
    nobs = len(data.rows)
    ntwins = affordable(_CELLS_OF_TWINS, data.z.size, _FEWEST_TWINS, options.n_resamples)
    scales = np.sqrt(np.nansum(data.z**2, axis=1) / np.isfinite(data.z).sum(axis=1).clip(1))
    draws, covariances = _pass_over_forecasts(data, forecasts, scales, ntwins, options.seed)
    ranking = Ranking.of(data.z)

    size = root_mean_square(data.u)
    volatility = _volatility(data, scales, covariances)
    total = shortfall(data.u, level) - normal_shortfall(nobs, level)
    if rows_beyond(nobs, np.array([level]))[0] < FEWEST_BEYOND_ES_LEVEL:
        total = Log(np.nan, np.full(nobs, np.nan))
    copula = copula_factor(data, ranking, draws, level, options, notes)
    margins = total - size - copula
    if np.isnan(total.value):
        copula = total
        notes.add(
            "The shortfall and its last two factors are NaN. They need "
            f"{FEWEST_BEYOND_ES_LEVEL} rows beyond es_level, and a loss in those. Use more rows, "
            "or a lower es_level."
        )

    logs = [volatility, size - volatility, margins, copula, total]
    length = rows_per_block(ranking.scores)
    estimates = [error_from_influence(log.influence, length, log.noise) for log in logs]
    errors, degrees_of_freedom = np.array(estimates).T
    ratios = np.exp([log.value for log in logs])
    return Decomposition(ratios, errors, degrees_of_freedom, ntwins, length)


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


def _volatility(data: Standardized, scales: Floats, covariances: Floats) -> Log:
    """The size of u if each column's forecasts were off by its scale, and all else were right."""
    by_row = (scales[:, None] * data.exposures * covariances).sum(axis=0)
    size = float(np.sqrt(max(by_row.mean(), 0)))
    counts = np.isfinite(data.z).sum(axis=1).clip(1)
    on_scales = np.nan_to_num(data.z**2 - scales[:, None] ** 2)
    on_scales /= (2 * counts * scales.clip(1e-300))[:, None]
    slopes = (data.exposures * covariances).mean(axis=1)
    return log_of(size, (by_row / (2 * len(by_row)) + slopes @ on_scales) / max(size, 1e-300))

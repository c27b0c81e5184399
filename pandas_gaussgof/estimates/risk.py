"""A portfolio's risk beside its Gaussian twins', with a bootstrap interval for their ratio."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from .._budget import warn_of_cost
from .._options import Options
from .._tasks import simulate, threads_or_processes
from .._types import Floats
from ..core.panel import weighted_sum
from ..core.ranks import column_scores
from ..core.serial import ScoreSeries
from ..models.gaussian import latent_root
from .bootstrap import half_width, resampled_rows
from .risk_measures import FEWEST_BEYOND, risk_measures, rows_beyond, twins_risk

_TWINS_PER_RESAMPLE = 3


class Risk(NamedTuple):
    """Each array has shape (levels, 2 measures)."""

    observed: Floats
    gaussian: Floats
    #: The half-width of the interval for the log of their ratio.
    margin_of_error: Floats
    #: The rows in a block of the bootstrap.
    block: int


def _twins(
    values: Floats, weights: Floats, levels: Floats, *, roughly: bool = False
) -> partial[Floats]:
    root = latent_root(column_scores(values), roughly=roughly)
    return partial(twins_risk, root=root, ordered=np.sort(values), weights=weights, levels=levels)


def _log_ratios(
    rng: np.random.Generator,
    size: int,
    *,
    values: Floats,
    weights: Floats,
    levels: Floats,
    block: int,
) -> Floats:
    """Each resample's log ratio, and the variance that its few twins add: (2, levels, 2, size)."""
    found = []
    for _ in range(size):
        sample = values[:, resampled_rows(rng, values.shape[1], block)]
        # Only the spread of these ratios is used, so a common bias does not matter.
        twins = _twins(sample, weights, levels, roughly=True)(rng, _TWINS_PER_RESAMPLE)
        observed = risk_measures(weighted_sum(weights, sample), levels)[..., None]
        logs = np.log(np.where((observed > 0) & (twins > 0), observed, np.nan) / twins)
        found.append([logs.mean(axis=-1), logs.var(axis=-1, ddof=1) / _TWINS_PER_RESAMPLE])
    return np.moveaxis(np.array(found), 0, -1)


def _block_length(scores: Floats) -> int:
    """Single rows if they look independent; else blocks that keep calm and stormy spells whole."""
    series = ScoreSeries(scores)
    dependent = series.clustered().any() or series.persistent(0.2).any()
    return math.ceil(scores.shape[1] ** 0.5) if dependent else 1


def compare_with_twins(values: Floats, weights: Floats, levels: Floats, options: Options) -> Risk:
    """For complete columns (k, n). A level with too few rows beyond it is NaN."""
    ncols, nobs = values.shape
    each = values.size * (2.5e-8 + 2e-10 * min(ncols, nobs))
    seconds = options.n_resamples * (_TWINS_PER_RESAMPLE + 3) * each
    warn_of_cost(
        seconds, "Comparing with Gaussian twins", "lower n_resamples, to 99 for instance", options
    )
    where = threads_or_processes(ncols, seconds)
    twins = simulate(_twins(values, weights, levels), values.size, options, "Drawing twins", where)

    block = _block_length(column_scores(values))
    draw = partial(_log_ratios, values=values, weights=weights, levels=levels, block=block)
    logs, noise = simulate(
        draw, (_TWINS_PER_RESAMPLE + 1) * values.size, options, "Resampling", where
    )
    # The mean of all the twins is all but exact, so the noise of a resample's few is taken out.
    total = logs.var(axis=-1, ddof=1)
    variance = np.maximum(total - noise.mean(axis=-1), total / 2)
    # ES is a mean of the few rows beyond the level.
    beyond = rows_beyond(nobs, levels)
    found = (
        risk_measures(weighted_sum(weights, values), levels),
        twins.mean(axis=-1),
        half_width(np.sqrt(variance), options, np.outer(beyond.clip(1), [np.inf, 1])),
    )
    enough = (beyond >= FEWEST_BEYOND)[:, None]
    observed, gaussian, margin = (np.where(enough, own, np.nan) for own in found)
    return Risk(observed, gaussian, margin, block)

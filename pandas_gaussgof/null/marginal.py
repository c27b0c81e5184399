"""P-values of the test of one column alone."""

from functools import partial

import numpy as np

from .._batches import group_by
from .._budget import warn_of_cost
from .._options import Options
from .._tasks import simulate
from .._types import Floats, Ints
from ..core.constants import MIN_ROWS
from ..core.multivariate import marginal_statistic
from .adjustment import warn_if_coarse, warn_if_slow
from .base import Code, Codes, pvalues_of
from .counted import simulated_tails
from .limits import ASYMPTOTIC_ROWS, Limit


def _draw(rng: np.random.Generator, size: int, *, nobs: int) -> Floats:
    return marginal_statistic(rng.standard_normal((size, nobs)).T)


def marginal_pvalues(
    statistics: Floats, nobs: Ints, options: Options
) -> tuple[Floats, Codes, tuple[str, ...]]:
    """Each column's p-value and its source, and notes on them."""
    tested, side = np.isfinite(statistics), options.alternative
    if not tested.any():
        raise ValueError(
            f"No column can be tested: each is constant or has fewer than {MIN_ROWS} values."
        )
    large = (options.method == "auto") & (nobs >= ASYMPTOTIC_ROWS)
    simulated = tested & ~large & (options.method != "asymptotic")
    limit = Limit(nobs.clip(1) if options.method == "auto" else None)
    pvalues = pvalues_of(*limit.normal_tails(statistics), side)
    codes = np.where(simulated, Code.SIMULATION, limit.codes(pvalues, side)).astype(np.int8)

    warn_if_slow(options, len(nobs), 1)
    notes = warn_if_coarse([(pvalues, simulated, side)], options)
    seconds = 6e-8 * options.n_resamples * np.unique(nobs[simulated]).sum()
    warn_of_cost(seconds, "Simulating the nulls", "lower n_resamples", options)
    for same in group_by(nobs[simulated]):
        own = np.flatnonzero(simulated)[same]
        draws = simulate(partial(_draw, nobs=int(nobs[own[0]])), int(nobs[own[0]]), options)
        pvalues[own] = pvalues_of(*simulated_tails(draws, statistics[own]), side)
    return pvalues, codes, notes

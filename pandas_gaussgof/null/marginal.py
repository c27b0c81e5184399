"""P-values of the test of one column alone."""

from functools import partial
from typing import NamedTuple

import numpy as np

from .._budget import warn_of_cost
from .._notes import Notes
from .._options import Options
from .._tasks import simulate
from .._types import Floats, Ints
from ..core.constants import MIN_ROWS
from ..core.multivariate import marginal_statistic
from ..models.base import Sampler
from ..models.normals import IndependentNormals
from .adjustment import Family, adjusted, warn_if_adjusting_is_slow, warn_if_too_few_resamples
from .base import Code, Codes
from .counted import counted_tails
from .limits import ASYMPTOTIC_ROWS, Limit


class MarginalPValues(NamedTuple):
    pvalues: Floats
    adjusted: Floats
    codes: Codes


def marginal_pvalues(
    statistics: Floats, nobs: Ints, options: Options, notes: Notes
) -> MarginalPValues:
    tested = np.isfinite(statistics)
    if not tested.any():
        raise ValueError(
            f"No column can be tested: each is constant or has fewer than {MIN_ROWS} values."
        )
    limit = Limit.for_method(options.method, nobs.clip(1))
    pvalues = limit.normal_tails(statistics).pvalues(options.alternative)
    codes = limit.codes(pvalues, options.alternative)

    if options.method == "auto":
        simulated = tested & (nobs < ASYMPTOTIC_ROWS)
    else:
        simulated = tested & (options.method == "simulation")
    lengths = np.unique(nobs[simulated]).tolist()
    warn_if_adjusting_is_slow(options, family_size=len(nobs), nfamilies=1)
    warn_if_too_few_resamples([Family(pvalues, simulated, options.alternative)], options, notes)
    seconds = 6e-8 * options.n_resamples * sum(lengths)
    warn_of_cost(seconds, "Simulating the nulls", "lower n_resamples", options)

    for length in lengths:
        draw = partial(_draw_and_measure, sampler=IndependentNormals(ncols=1, nobs=length))
        columns = simulated & (nobs == length)
        tails = counted_tails(simulate(draw, length, options), statistics[columns])
        pvalues[columns] = tails.pvalues(options.alternative)
        codes[columns] = Code.SIMULATION
    return MarginalPValues(pvalues, adjusted(pvalues, options), codes)


def _draw_and_measure(rng: np.random.Generator, nframes: int, *, sampler: Sampler) -> Floats:
    return marginal_statistic(sampler.draw(rng, nframes)[:, 0].T)


def furthest_from_normal(statistics: Floats, nobs: Ints) -> Ints:
    """The columns from the largest departure for each of their values to the smallest."""
    return np.argsort(-np.abs(statistics) / np.sqrt(nobs.clip(1)), kind="stable")

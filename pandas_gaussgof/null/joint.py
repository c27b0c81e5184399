"""P-values of the tests of all columns at once."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .._budget import warn_of_cost
from .._notes import Notebook
from .._options import Options
from .._tasks import cut_into_blocks, simulate, threads_or_processes
from .._types import Floats, Ints, JointTest
from ..core.constants import TAIL_SHARE
from ..core.multivariate import SINGULAR, degrees_of_freedom, joint_parts, scaled_loadings
from ..core.ranks import standardize
from ..core.registry import NullMoments
from ..models.base import Match, Model, Sampler, Template
from ..models.twins import frames_like
from .adjustment import Family, warn_if_too_few_resamples
from .base import SMALLEST_PVALUE, Code
from .choice import note_caveats
from .counted import counted_tails, is_far_above, moments_of, moments_of_the_others
from .limits import ASYMPTOTIC_ROWS

#: Each test's terms and their total, with the place of each in the arrays of `JointPValues`.
JOINT_TERMS: Mapping[JointTest, Mapping[str, int]] = {
    "Q": {"benchmark": 0, "mixed": 1, "residual": 2, "total": 3},
    "omnibus": {"radius": 4, "skewness": 5, "total": 6},
}
#: The first so many of `joint_parts` are Q's terms, and the rest are the omnibus test's parts.
_Q_TERMS = 3
_ROWS_PER_COLUMN_FOR_LIMIT = 50
_FRAMES_IN_FIRST_LOOK = 999
#: A smaller simulation takes about a second, and is always run to its end.
_CELLS_WORTH_A_LOOK = 50_000_000


class JointPValues(NamedTuple):
    statistics: Floats
    pvalues: Floats
    #: The omnibus test's two parts, in null standard deviations from the null's mean.
    zscores: Floats
    code: Code
    #: The frames that were simulated, which may be fewer than ``n_resamples``.
    n_drawn: int = 0


def joint_degrees_of_freedom(ncols: int) -> Ints:
    """Those of the limit with normal margins, laid out as `JointPValues.statistics`."""
    return np.append(degrees_of_freedom(ncols), [1, 1, 2])


def joint_pvalues(
    parts: Floats,
    values: Floats,
    labels: Sequence[Hashable],
    loadings: Floats,
    test: JointTest,
    model: Model,
    options: Options,
    notebook: Notebook,
) -> JointPValues:
    """Both tests' p-values, from the `joint_parts` of the transformed columns ``values``.

    ``test`` gives the verdict, and so decides whether a simulation may stop early.
    """
    ncols, nobs = values.shape
    note_caveats(options, None, notebook)
    limit_holds = (
        model.has_table
        and options.margins != "ranks"
        and nobs >= max(ASYMPTOTIC_ROWS, _ROWS_PER_COLUMN_FOR_LIMIT * ncols)
    )
    if options.method == "asymptotic" or (options.method == "auto" and limit_holds):
        return _by_limits(parts, ncols, nobs)

    warn_if_too_few_resamples([Family.of_one("greater")], options, notebook)
    code = Code.SURROGATE if options.method == "surrogate" else Code.SIMULATION
    is_settled = partial(_is_settled, parts=parts, test=test)
    draws = _simulate_parts(values, labels, loadings, model, options, is_settled)
    if model.info is not None and np.isnan(draws).mean() > 0.5:
        raise ValueError(
            "The model's rows are singular: some column is a function of the others, which in the "
            "data none is. Correct the model, or leave that column out."
        )
    return _by_counting(parts, draws, code, options.n_resamples)


def _zscores(parts: Floats, moments: Sequence[NullMoments]) -> Floats:
    pairs = zip(parts[_Q_TERMS:], moments, strict=True)
    return np.array([null.standardize(part) for part, null in pairs])


def _statistics(parts: Floats, moments: Sequence[NullMoments]) -> Floats:
    q_terms = parts[:_Q_TERMS]
    squares = _zscores(parts, moments) ** 2
    return np.array([*q_terms, q_terms.sum(axis=0), *squares, squares.sum(axis=0)])


def _by_limits(parts: Floats, ncols: int, nobs: int) -> JointPValues:
    from scipy.special import chdtrc

    moments = [_limit_of_radii(ncols, nobs), NullMoments(0.0, np.sqrt(6 / (nobs + 6)))]
    statistics = _statistics(parts, moments)
    pvalues = np.maximum(chdtrc(joint_degrees_of_freedom(ncols), statistics), SMALLEST_PVALUE)
    return JointPValues(statistics, pvalues, _zscores(parts, moments), Code.ASYMPTOTIC)


def _limit_of_radii(ncols: int, nobs: int) -> NullMoments:
    """The moments of the radii's spread for normal columns, by its influence function."""
    from scipy.special import betaincinv

    shares = (np.arange(4000) + 0.5) / 4000
    # The squared radii of a whitened normal sample have this law, and a fixed sum.
    radii = (nobs - 1) * betaincinv(ncols / 2, (nobs - ncols - 1) / 2, shares)
    tail = np.floor(nobs * TAIL_SHARE) / nobs
    low, high = np.interp([tail, 1 - tail], shares, radii)
    excess = (np.maximum(radii - high, 0) + np.maximum(low - radii, 0)) / tail
    unexplained = excess - np.polyval(np.polyfit(radii, excess, 1), radii)
    return NullMoments(mean=high - low + excess.mean(), sd=unexplained.std() / np.sqrt(nobs))


def _counted_statistics(parts: Floats, draws: Floats) -> tuple[Floats, Floats]:
    """The data's statistics, and those of the draws."""
    moments = [moments_of(part) for part in draws[_Q_TERMS:]]
    moments_of_draws = [moments_of_the_others(part) for part in draws[_Q_TERMS:]]
    return _statistics(parts, moments), _statistics(draws, moments_of_draws)


def _by_counting(parts: Floats, draws: Floats, code: Code, n_resamples: int) -> JointPValues:
    """The resamples that were not drawn count as falling short of a statistic far above these."""
    statistics, simulated = _counted_statistics(parts, draws)
    n_drawn = draws.shape[1]
    pvalues = []
    for null, statistic in zip(simulated, statistics, strict=True):
        if n_drawn < n_resamples and is_far_above(null, statistic):
            pvalues.append(1 / (1 + n_resamples * np.isfinite(null).mean()))
        else:
            pvalues.append(counted_tails(null, statistic).above)
    zscores = _zscores(parts, [moments_of(part) for part in draws[_Q_TERMS:]])
    return JointPValues(statistics, np.array(pvalues), zscores, code, n_drawn)


def _is_settled(draws: Floats, *, parts: Floats, test: JointTest) -> bool:
    """Whether further draws could not change the test's p-value."""
    statistics, simulated = _counted_statistics(parts, draws)
    total = JOINT_TERMS[test]["total"]
    return is_far_above(simulated[total], statistics[total])


def _frames_for(
    values: Floats, labels: Sequence[Hashable], model: Model, options: Options
) -> Sampler:
    is_ranked = options.margins == "ranks"
    # Unranked, the statistics are affine invariant.
    match = Match.TUNED if is_ranked else Match.NONE
    columns = standardize(values).columns
    return frames_like(Template(columns, labels, is_ranked, len(values), match), model)


def _simulate_parts(
    values: Floats,
    labels: Sequence[Hashable],
    loadings: Floats,
    model: Model,
    options: Options,
    is_settled: Callable[[Floats], bool],
) -> Floats:
    """Shape (parts, resamples drawn). A slow job stops after its first look if that settles it."""
    ncols = len(values)
    seconds_per_frame = values.size * (3.3e-8 + 1.5e-10 * ncols)
    blocks = cut_into_blocks(options.n_resamples, values.size, model.frames_together)
    stages = [blocks]
    if options.n_resamples * values.size > _CELLS_WORTH_A_LOOK:
        first_look = math.ceil(_FRAMES_IN_FIRST_LOOK / blocks[0].samples)
        stages = [blocks[:first_look], blocks[first_look:]]

    draw = partial(
        _draw_and_measure,
        sampler=_frames_for(values, labels, model, options),
        weights=scaled_loadings(loadings, standardize(values).scales),
    )
    drawn: list[Floats] = []
    for stage in stages:
        if not stage or (drawn and is_settled(drawn[0])):
            break
        seconds = seconds_per_frame * sum(block.samples for block in stage)
        fix = "lower n_resamples, to 999 or 199 for instance"
        warn_of_cost(seconds, "Simulating the null", fix, options)
        where = threads_or_processes(ncols, seconds)
        drawn.append(simulate(draw, values.size, options, where=where, blocks=stage))
    return np.concatenate(drawn, axis=-1)


def _draw_and_measure(
    rng: np.random.Generator, nframes: int, *, sampler: Sampler, weights: Floats
) -> Floats:
    # Two columns can rank alike, and such a frame would have been refused as data.
    return joint_parts(sampler.draw(rng, nframes), weights, singular_below=SINGULAR).T

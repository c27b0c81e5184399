"""P-values of the tests of all columns at once."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._budget import Clock
from ..._errors import UntestableError
from ..._notes import Notes
from ..._options import Options
from ..._tasks import cut_into_blocks, simulate, threads_or_processes
from ..._types import Floats, Ints, JointTest
from ...core.constants import TAIL_SHARE
from ...core.multivariate import SINGULAR, degrees_of_freedom, joint_parts, scaled_loadings
from ...core.ranks import standardize
from ...core.registry import NullMoments
from ...models.base import Match, Model, Template
from ...null.adjustment import Family, warn_if_too_few_resamples
from ...null.base import SMALLEST_PVALUE, MethodCode
from ...null.choice import note_caveats
from ...null.conditioning import condition
from ...null.counted import counted_tails, is_far_above, moments_of, moments_of_the_others
from ...null.limits import ASYMPTOTIC_ROWS
from ...null.whole_frames import Measured, WholeFrames

#: Each test's terms and their total, with the place of each in the arrays of `JointPValues`.
JOINT_TERMS: Mapping[JointTest, Mapping[str, int]] = {
    "Q": {"benchmark": 0, "mixed": 1, "residual": 2, "total": 3},
    "omnibus": {"radius": 4, "skewness": 5, "total": 6},
}
#: The first so many of `joint_parts` are Q's terms, and the rest are the omnibus test's parts.
_Q_TERMS = 3
_ROWS_PER_COLUMN_FOR_LIMIT = 50
#: A slow job may stop after so many frames. At the first look, none may have reached either test.
_FRAMES_IN_LOOKS = (399, 999)
#: A smaller simulation takes about a second, and is always run to its end.
_CELLS_WORTH_A_LOOK = 50_000_000
#: Of a part that a fit has used up, the frames keep a remainder which the data lack. No deviation
#: is under this share of the part's own, so that such a remainder counts for nothing.
_LEAST_SHARE_LEFT = 0.5


class JointPValues(NamedTuple):
    statistics: Floats
    pvalues: Floats
    #: The omnibus test's two parts, in null standard deviations from the null's mean.
    zscores: Floats
    code: MethodCode
    #: The frames that were simulated, which may be fewer than ``n_resamples``.
    n_drawn: int = 0


class _Null(NamedTuple):
    #: Shape (parts, resamples drawn).
    draws: Floats
    #: What scales the omnibus test's two parts: in the data, and in each of the draws.
    moments: Sequence[NullMoments]
    moments_of_draws: Sequence[NullMoments]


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
    notes: Notes,
) -> JointPValues:
    """Both tests' p-values, from the `joint_parts` of the transformed columns ``values``.

    ``test`` gives the verdict, and so decides whether a simulation may stop early.
    """
    ncols, nobs = values.shape
    note_caveats(options, None, notes)
    limit_holds = (
        model.info.is_default
        and options.margins != "ranks"
        and nobs >= max(ASYMPTOTIC_ROWS, _ROWS_PER_COLUMN_FOR_LIMIT * ncols)
    )
    if options.method == "asymptotic" or (options.method == "auto" and limit_holds):
        return _by_limits(parts, ncols, nobs)

    warn_if_too_few_resamples([Family.of_one("greater")], options, notes)
    code = MethodCode.SURROGATE if options.method == "surrogate" else MethodCode.SIMULATION
    is_settled = partial(_is_settled, parts=parts, test=test)
    null = _simulate_null(values, labels, loadings, model, options, is_settled)
    if not model.info.is_default and np.isnan(null.draws).mean() > 0.5:
        raise UntestableError(
            "The model's rows are singular: some column is a function of the others, which in the "
            "data none is. Correct the model, or leave that column out. If its matrix was rounded, "
            "keep more digits."
        )
    return _by_counting(parts, null, code, options.n_resamples)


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
    return JointPValues(statistics, pvalues, _zscores(parts, moments), MethodCode.ASYMPTOTIC)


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


def _by_counting(parts: Floats, null: _Null, code: MethodCode, n_resamples: int) -> JointPValues:
    """The resamples that were not drawn count as falling short of a statistic far above these."""
    statistics = _statistics(parts, null.moments)
    simulated = _statistics(null.draws, null.moments_of_draws)
    n_drawn = null.draws.shape[1]
    pvalues = []
    for draws, statistic in zip(simulated, statistics, strict=True):
        if n_drawn < n_resamples and is_far_above(draws, statistic):
            pvalues.append(1 / (1 + n_resamples * np.isfinite(draws).mean()))
        else:
            pvalues.append(counted_tails(draws, statistic).above)
    return JointPValues(statistics, np.array(pvalues), _zscores(parts, null.moments), code, n_drawn)


def _is_settled(null: _Null, *, parts: Floats, test: JointTest) -> bool:
    """Whether further draws could not change the test's p-value."""
    simulated = _statistics(null.draws, null.moments_of_draws)
    statistics = _statistics(parts, null.moments)
    if null.draws.shape[1] < _FRAMES_IN_LOOKS[-1]:
        totals = [terms["total"] for terms in JOINT_TERMS.values()]
        if (simulated[totals] >= statistics[totals, None]).any():
            return False
    total = JOINT_TERMS[test]["total"]
    return is_far_above(simulated[total], statistics[total])


def _template_of(values: Floats, labels: Sequence[Hashable], options: Options) -> Template:
    is_ranked = options.margins == "ranks"
    # Unranked, the statistics are affine invariant.
    match = Match.TUNED if is_ranked else Match.NONE
    return Template(standardize(values).columns, labels, is_ranked, len(values), match)


def _simulate_null(
    values: Floats,
    labels: Sequence[Hashable],
    loadings: Floats,
    model: Model,
    options: Options,
    is_settled: Callable[[_Null], bool],
) -> _Null:
    """A slow job stops after a look if that settles it."""
    ncols = len(values)
    weights = scaled_loadings(loadings, standardize(values).scales)
    template = _template_of(values, labels, options)
    frames = WholeFrames(template, partial(_parts_of_frames, weights=weights), weights, model)
    blocks = cut_into_blocks(options.n_resamples, values.size, model.frames_together)
    stages = [blocks]
    if options.n_resamples * values.size > _CELLS_WORTH_A_LOOK:
        cuts = [math.ceil(nframes / blocks[0].samples) for nframes in _FRAMES_IN_LOOKS]
        stages = [blocks[start:stop] for start, stop in pairwise([0, *cuts, len(blocks)])]
        stages = [stage for stage in stages if stage]

    draw = frames.drawing(model)
    drawn: list[Floats] = []
    for stage in stages:
        where = threads_or_processes(ncols, values.size * sum(block.samples for block in stage))
        clock = Clock("Simulating the null", "lower n_resamples, to 999 or 199 for instance")
        drawn.append(simulate(draw, values.size, options, where=where, blocks=stage, clock=clock))
        measured = frames.measured(np.concatenate(drawn, axis=-1), options)
        null = _null_of(measured, has_fitted_shape=model.has_fitted_shape)
        if stage is stages[-1] or is_settled(null):
            break
    return null


def _null_of(measured: Measured, *, has_fitted_shape: bool) -> _Null:
    """A fit of nu and the skew uses up much of the omnibus test's parts, but little of Q."""
    draws = measured.values
    if not has_fitted_shape:
        moments = [moments_of(part) for part in draws[_Q_TERMS:]]
        return _Null(draws, moments, [moments_of_the_others(part) for part in draws[_Q_TERMS:]])
    of_data, of_frames = condition(draws, measured.steps, measured.matching, _LEAST_SHARE_LEFT)
    parts = range(_Q_TERMS, len(draws))
    return _Null(
        draws=draws,
        moments=[NullMoments(*np.array(of_data)[:, part]) for part in parts],
        moments_of_draws=[NullMoments(*np.array(of_frames)[:, part]) for part in parts],
    )


def _parts_of_frames(frames: Floats, *, weights: Floats) -> Floats:
    # Two columns can rank alike, and such a frame would have been refused as data.
    return joint_parts(frames, weights, singular_below=SINGULAR).T

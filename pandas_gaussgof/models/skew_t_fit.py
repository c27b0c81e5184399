"""Fitting nu and the skew, by matching two moments of the normal scores, pooled over the pairs.

The table gives the moments that each shape implies. A simulation with the data's own gaps and ties
corrects those, and gives their covariance. This follows Oh and Patton (2013).
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from .._budget import affordable, require_memory
from .._errors import UntestableError, counted
from .._notes import Note
from .._options import Options
from .._tasks import simulate
from .._types import Bools, Floats, Ints
from ..core.constants import MIN_ROWS
from ..core.correlation import matrix_root
from ..core.observed import Reason
from ..core.panel import Panel, columns_used
from ..core.resolution import has_heavy_ties
from ..measure import Stack, measure, with_engine_for
from .pooling import MOMENT_TESTS, Matched, Pool, Weighting, some_pairs, turned_moments
from .skew_t import Shape, SkewTSampler
from .skew_t_correlation import (
    as_matrix,
    following_close_partners,
    latent_matrix,
    made_valid,
    without_ties,
)
from .skew_t_table import INVERSE_NUS, SKEWS, SkewTTable
from .twins import Twins

#: The values that are tried. Those of the skew are closest near zero, and hold zero itself.
INVERSE_NU_GRID = np.linspace(0, INVERSE_NUS[-1], 1001)
SKEW_GRID = SKEWS[-1] * np.sinh(np.arange(-250, 251) / 100) / np.sinh(2.5)
#: 95% of a chi-squared law with one degree of freedom lies below this.
PLAUSIBLE_DISTANCE = 3.8415

_FIRST_GUESS = Shape(inverse_nu=0.1, skew=0.0)
#: A simulation has as many frames as have this many cells, within these bounds.
_CELLS = 2_000_000
_FEWEST_FRAMES = 100
_MOST_FRAMES = 400
_MOST_SIMULATIONS = 6
#: Ties flatten the moments' slopes. Under the first of these, the estimates are mostly noise.
_RELIABLE_SLOPE = 0.1
_LEAST_SLOPE = 0.001
#: A fit that misses a moment by this many standard deviations has reached the end of its family.
_CLEAR_MISFIT = 3.0
_ROUGH_ROUNDS = 3
_ROUGH_STEP = 5


#: Why a fitted shape cannot be relied on, if it cannot.
Problem = Literal["", "hidden", "out of reach"]
_NOTABLE_MOVE = 0.02


class Family(NamedTuple):
    name: str
    #: None if it is to be fitted.
    inverse_nu: float | None
    has_skew: bool

    @property
    def moments_used(self) -> list[int]:
        """One moment for each free parameter."""
        is_free = [self.inverse_nu is None, self.has_skew]
        return [place for place in range(2) if is_free[place]]


#: Every model that a user can ask for by name, from the simplest on.
FAMILIES = {
    "gaussian": Family("gaussian", inverse_nu=0.0, has_skew=False),
    "t": Family("t", inverse_nu=None, has_skew=False),
    "skew-t": Family("skew-t", inverse_nu=None, has_skew=True),
}


class Estimate(NamedTuple):
    shape: Shape
    #: For each value on a parameter's grid, the least squared distance from the data's moments
    #: that it allows, beyond that of the estimate. Empty for a parameter that is not free.
    nu_profile: Floats
    skew_profile: Floats
    #: How far the data's two moments are from the fitted copula's, in standard deviations.
    misfit: Floats
    #: Not so if the ranks hide the shape, or the search did not settle.
    is_reliable: bool = True

    @property
    def problem(self) -> Problem:
        if not self.is_reliable:
            return "hidden"
        return "out of reach" if np.abs(self.misfit).max() > _CLEAR_MISFIT else ""


class MeasuredPairs:
    """All pairs of the columns, each column turned by its sign."""

    def __init__(
        self, scores: Floats, labels: Sequence[Hashable], signs: Ints, options: Options
    ) -> None:
        ncols = len(scores)
        require_memory(200 * ncols**2, f"Fitting {ncols:,} columns", "Name fewer columns.")
        self.scores = scores
        self.labels = labels
        self.signs = signs
        first, second = np.triu_indices(ncols, 1)
        orientation = signs[first] * signs[second]
        panel = replace(Panel.of(scores, first, second), orientation=orientation)
        observed = measure(panel, replace(options, tests=MOMENT_TESTS, margins="ranks"))
        usable = observed.reason == Reason.TESTED
        if not usable.any():
            raise UntestableError(
                f"No copula can be fitted. That takes two columns that share {MIN_ROWS} rows, of "
                "which neither is constant, nor a monotone function of the other."
            )

        corr = orientation * observed.corr
        corr[usable] = without_ties(corr[usable], scores, first[usable], second[usable])
        has_corr = np.isfinite(corr)
        self.n_unknown = int((~has_corr).sum())
        self.nobs = np.zeros((ncols, ncols), dtype=np.intp)
        self.nobs[first, second] = observed.nobs.clip(MIN_ROWS)
        is_close = observed.are_too_close()
        #: Pairs of places among the columns.
        self.too_close = list(zip(first[is_close].tolist(), second[is_close].tolist(), strict=True))

        by_pair = as_matrix(corr[has_corr], first[has_corr], second[has_corr], ncols)
        by_pair = following_close_partners(by_pair, panel.ranking.counts, self.too_close)
        self.corr = made_valid(by_pair, self.nobs)
        self.note_on_repair = _note_on_largest_move(
            panel, labels, observed.nobs, orientation * corr, orientation * self.corr[first, second]
        )

        self.show_shape = bool((usable & ~is_close).any())
        if self.show_shape:
            usable &= ~is_close
        self.first = first[usable]
        self.second = second[usable]
        self.moments = turned_moments(observed, signs[first])[:, usable]
        self.table = SkewTTable(observed.nobs[usable], corr[usable])
        self.pooled_pairs = some_pairs(self.first, self.second, ncols)

    def latent_corr(self, shape: Shape) -> Floats:
        return latent_matrix(self.corr, self.nobs, self.signs, shape)

    def weighting(self, shape: Shape) -> Weighting:
        return Weighting(self.table.means(shape), self.table.precisions(shape))

    def pool(self, weighting: Weighting) -> Pool:
        """The pairs that are simulated. Those of a wide frame stand in for all."""
        first = self.first[self.pooled_pairs]
        second = self.second[self.pooled_pairs]
        orientation = self.signs[first] * self.signs[second]
        return Pool(
            first, second, self.signs[first], orientation, weighting.take(self.pooled_pairs)
        )

    def matched(self, family: Family, shape: Shape) -> Matched:
        weighting = self.weighting(shape)
        pool = self.pool(weighting)
        # What the pool would show, if it were as far from the table as all the pairs are.
        observed = pool.weighting.expected() + weighting.pooled(self.moments) - weighting.expected()
        in_pool = pool.weighting.pooled(self.moments[:, self.pooled_pairs])
        return Matched(self.scores, self.labels, pool, observed, in_pool, family.moments_used)


def _note_on_largest_move(
    panel: Panel, labels: Sequence[Hashable], nobs: Ints, before: Floats, after: Floats
) -> Note | None:
    """None if no correlation had to move by much."""
    moves = np.nan_to_num(np.abs(after - before))
    pair = moves.argmax()
    if moves[pair] <= _NOTABLE_MOVE:
        return None
    x = labels[panel.first[pair]]
    y = labels[panel.second[pair]]
    rows = counted(int(nobs[pair]), "row")
    return Note(
        "The pairs' correlations come from different rows, and form no valid matrix. They were "
        "moved to one, those with the fewest rows the most. The largest move is "
        f"{moves[pair]:.2f}, from {before[pair]:.2f} to {after[pair]:.2f}, for {x!r} and {y!r} "
        f'({rows}). With missing="listwise" no repair is needed.',
        kind="correlation moved",
    )


class _Noise(NamedTuple):
    """How the pooled moments of frames like the data behave near one shape."""

    shape: Shape
    weighting: Weighting
    #: What the data's gaps and ties add to the table's moments at that shape.
    bias: Floats
    cov: Floats
    #: The share of the table's change with the shape that is left once the data's ties are in.
    slopes: Floats


def estimate_shape(pairs: MeasuredPairs, family: Family, options: Options) -> Estimate:
    used = family.moments_used
    if not used:
        assert family.inverse_nu is not None
        return Estimate(Shape(family.inverse_nu, 0.0), np.empty(0), np.empty(0), np.zeros(2))

    if not pairs.show_shape:
        return _without_intervals(Shape(family.inverse_nu or 0.0, 0.0), family)

    # The weights depend on the shape, so the table alone first finds that roughly.
    shape = _FIRST_GUESS
    for _ in range(_ROUGH_ROUNDS):
        weighting = pairs.weighting(shape)
        cov = np.diag(1 / weighting.precisions.mean(axis=1))
        noise = _Noise(shape, weighting, bias=np.zeros(2), cov=cov, slopes=np.ones(2))
        shape = _nearest_shape(pairs, family, noise, step=_ROUGH_STEP).shape

    for _ in range(_MOST_SIMULATIONS):
        noise = _simulate_noise(pairs, family, shape, options)
        estimate = _nearest_shape(pairs, family, noise)
        before = _expected_in_pool(pairs, noise.weighting, shape)
        shape = estimate.shape
        moved = noise.slopes * np.abs(_expected_in_pool(pairs, noise.weighting, shape) - before)
        if (moved <= 2 * np.sqrt(np.diag(noise.cov)))[used].all():
            is_reliable = noise.slopes.min() >= _RELIABLE_SLOPE
            return estimate if is_reliable else _without_intervals(shape, family)
    return _without_intervals(shape, family)


def _without_intervals(shape: Shape, family: Family) -> Estimate:
    """No value of a free parameter is ruled out."""
    return Estimate(
        shape=shape,
        nu_profile=np.zeros(len(INVERSE_NU_GRID) if family.inverse_nu is None else 0),
        skew_profile=np.zeros(len(SKEW_GRID) if family.has_skew else 0),
        misfit=np.zeros(2),
        is_reliable=False,
    )


def _expected_in_pool(pairs: MeasuredPairs, weighting: Weighting, shape: Shape) -> Floats:
    """By the table, under any shape but with these weights."""
    return weighting._replace(means=pairs.table.means(shape)).take(pairs.pooled_pairs).expected()


def _simulate_noise(pairs: MeasuredPairs, family: Family, shape: Shape, options: Options) -> _Noise:
    weighting = pairs.weighting(shape)
    pool = pairs.pool(weighting)
    draws = _simulate_moments(pairs, shape, pool, options)
    bias = draws.mean(axis=1) - pool.weighting.expected()

    slopes = np.ones(2)
    if has_heavy_ties(pairs.scores):
        # The skew has an effect only where nu is finite.
        centre = shape._replace(inverse_nu=max(shape.inverse_nu, _FIRST_GUESS.inverse_nu))
        for moment in family.moments_used:
            simulated = []
            by_table = []
            for neighbour in centre.neighbours(moment):
                simulated.append(_simulate_moments(pairs, neighbour, pool, options)[moment].mean())
                by_table.append(_expected_in_pool(pairs, weighting, neighbour)[moment])
            slopes[moment] = np.diff(simulated)[0] / np.diff(by_table)[0]
    return _Noise(shape, weighting, bias, np.cov(draws), slopes.clip(_LEAST_SLOPE))


def _simulate_moments(pairs: MeasuredPairs, shape: Shape, pool: Pool, options: Options) -> Floats:
    """Shape (2 moments, frames)."""
    used = columns_used(pool.first, pool.second)
    scores = pairs.scores[used.columns]
    root = matrix_root(pairs.latent_corr(shape)[np.ix_(used.columns, used.columns)])
    sampler = SkewTSampler(shape, root, pairs.signs[used.columns], scores.shape[1])
    in_twins = pool._replace(first=used.first, second=used.second)
    nframes = affordable(_CELLS, scores.size, _FEWEST_FRAMES, _MOST_FRAMES)
    for_moments = with_engine_for(0, Options(engine=options.engine))
    moments = partial(_pooled_moments, pool=in_twins, options=for_moments)
    draw = Twins.of(sampler, scores).measured_by(moments)
    return simulate(draw, scores.size, replace(options, n_resamples=nframes), "Fitting the copula")


def _pooled_moments(twins: Floats, *, pool: Pool, options: Options) -> Floats:
    return pool.moments_in(Stack(twins, are_scores=True), options)


def _nearest_shape(pairs: MeasuredPairs, family: Family, noise: _Noise, step: int = 1) -> Estimate:
    """Try every so many values on the grids."""
    inverse_nus = INVERSE_NU_GRID[::step]
    if family.inverse_nu is not None:
        inverse_nus = np.array([family.inverse_nu])
    skews = SKEW_GRID[::step] if family.has_skew else np.zeros(1)
    used = family.moments_used
    excess = _excess(pairs, noise, inverse_nus, skews)[used]
    cov = noise.cov[np.ix_(used, used)]
    is_reachable = _is_reachable(pairs, inverse_nus, skews)

    def squared_distance(gaps: Floats) -> Floats:
        squares = (np.tensordot(np.linalg.pinv(cov), gaps, axes=1) * gaps).sum(axis=0)
        return np.where(is_reachable, squares, np.inf)

    # The estimate has the least miss on one scale, or it would flee to the noisiest shape.
    miss = squared_distance(excess)
    row, column = np.unravel_index(miss.argmin(), miss.shape)
    excess = excess * _relative_precision(pairs, noise, inverse_nus, skews)[used]
    distance = squared_distance(excess)
    distance = (distance - distance[row, column]).clip(0)

    no_skew = len(skews) // 2
    if step == 1 and inverse_nus[0] == 0 and distance[0, no_skew] <= PLAUSIBLE_DISTANCE:
        # At an infinite nu every skew is the same copula, so an estimate would be noise.
        row = miss[:, no_skew].argmin()
        column = np.intp(no_skew)

    misfit = np.zeros(2)
    misfit[used] = excess[:, row, column] / np.sqrt(np.diag(cov)).clip(1e-12)
    return Estimate(
        shape=Shape(float(inverse_nus[row]), float(skews[column])),
        nu_profile=distance.min(axis=1) if family.inverse_nu is None else np.empty(0),
        skew_profile=distance.min(axis=0) if family.has_skew else np.empty(0),
        misfit=misfit,
    )


def _excess(pairs: MeasuredPairs, noise: _Noise, inverse_nus: Floats, skews: Floats) -> Floats:
    """The data's moments less each shape's: (2, 1 / nu, skew)."""
    weights = noise.weighting.precisions
    at_shape = noise.weighting.expected()[:, None, None]
    change = pairs.table.pooled_means(weights, inverse_nus, skews) - at_shape
    observed = noise.weighting.pooled(pairs.moments) - noise.bias
    return np.asarray(observed[:, None, None] - at_shape - noise.slopes[:, None, None] * change)


def _relative_precision(
    pairs: MeasuredPairs, noise: _Noise, inverse_nus: Floats, skews: Floats
) -> Floats:
    """Under heavier tails the moments vary more, so the same `_excess` counts for less."""
    weights = noise.weighting.precisions
    simulated = pairs.table.pooled_deviations(weights, *np.array(noise.shape)[:, None])
    return simulated / pairs.table.pooled_deviations(weights, inverse_nus, skews)


def _is_reachable(pairs: MeasuredPairs, inverse_nus: Floats, skews: Floats) -> Bools:
    """A skew makes all columns move together, and Z can undo only so much of that."""
    least_possible = max(-1 / (len(pairs.signs) - 1), -0.9)
    mean_corr = pairs.table.mean_latent_corr(inverse_nus, skews)
    without_skew = mean_corr[:, [len(skews) // 2]]
    return np.asarray(mean_corr >= np.minimum(least_possible, without_skew) - 0.01)

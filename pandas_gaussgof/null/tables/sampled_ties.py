"""The table, corrected for any ties by measuring their effect on the pair's own law.

The same Gaussian samples, from a fixed seed, are scored with and without the ties. Their statistics
differ little, so a few dozen samples measure the change as well as thousands of fresh ones would.

Wide ties would take hundreds. Where they leave the statistics smooth, the change in spread is the
same at any length, so short samples measure it, and a lattice at full length measures the shift.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..._batches import chunks
from ..._budget import Clock
from ..._options import Options
from ..._tasks import FIXED_SEED, Block, cut_into_blocks, run_tasks, task_rng, threads_or_processes
from ..._types import Bools, Floats, Ints
from ...core.observed import Observed
from ...core.registry import parts_of
from ...core.ties import NO_TIES, Pattern
from ...measure import with_engine_for
from ...models.gaussian_pair import GaussianPair, Orientation
from ...models.pair_samples import Shocks
from ..base import MethodCode, Nulls, Request, Source
from .lookup import Correction, Residuals, TableNull, coupling_of, residuals_of
from .wide_ties import has_smooth_ties

#: Under this distortion, ties leave the null's shape alone however few the rows.
MILD_DISTORTION = 0.1
#: With many rows they do so up to this one, unless the columns are nearly discrete.
HEAVY_DISTORTION = 2.5
_MANY_ROWS = 1000
_FEWEST_VALUES = 20
#: The most that the two columns' largest ties may hold together, as a multiple of the rows,
#: unless they are known to leave the statistics smooth.
_MOST_IN_TWO_TIES = 1.25
_MOST_SAMPLES = 1000
_SHORT_ROWS = 500
_LATTICE_SAMPLES = 64
_FEWEST_DEFINED = 10
#: These three only divide the work.
_BLOCKS_PER_PIECE = 4
_MOST_BLOCKS_KEPT = 8
_ROWS_PER_TASK = 40_000
_PAIRS_PER_LOOKUP = 4096
#: The two versions of a sample, along the second axis of `with_and_without_ties`.
TIED, UNTIED = range(2)


def has_measurable_ties(observed: Observed, options: Options) -> Bools:
    """Which pairs' nulls keep the table's shape, and are not as quick to simulate in full."""
    distortion = observed.distortion()
    measurable = distortion < MILD_DISTORTION
    if options.n_resamples <= 2 * _MOST_SAMPLES:
        return measurable
    in_largest_ties = (observed.ties["stop"] - observed.ties["start"]).sum(axis=0)
    heavy_but_long = (
        ~measurable
        & (distortion < HEAVY_DISTORTION)
        & (observed.nobs >= _MANY_ROWS)
        & ((in_largest_ties <= _MOST_IN_TWO_TIES * observed.nobs) | has_smooth_ties(observed))
    )
    for pair in np.flatnonzero(heavy_but_long).tolist():
        x_pattern, y_pattern = observed.ties["pattern"][:, pair]
        measurable[pair] = _has_many_values(x_pattern) and _has_many_values(y_pattern)
    return measurable


def _has_many_values(pattern: Pattern) -> bool:
    return pattern == NO_TIES or int.from_bytes(pattern).bit_count() >= _FEWEST_VALUES


class _Plan(NamedTuple):
    """How a law's correction is measured."""

    random_samples: int
    #: Their length. If the law's own is greater, samples on a lattice measure the shift.
    rows: int

    def rows_in_all(self, nobs: int) -> int:
        on_lattice = _LATTICE_SAMPLES * nobs if nobs > self.rows else 0
        return 2 * (self.random_samples * self.rows + on_lattice)


class TableWithSampledTies(Source):
    def nulls(self, request: Request) -> Nulls:
        pairs = request.pairs
        laws = [GaussianPair.of(request.observed, pair, request.options) for pair in pairs.tolist()]
        plans = dict(zip(laws, _plans(request.observed.take(pairs)), strict=True))

        rows = _rows_to_draw(request)
        options = with_engine_for(rows, request.options)
        work = sorted(plans.items(), key=lambda item: item[0].nobs)
        laws_per_task = _ROWS_PER_TASK // max(work[-1][0].nobs, _MANY_ROWS)
        tasks = [(work[chunk], options) for chunk in chunks(len(work), laws_per_task)]
        where = threads_or_processes(ncols=2, cells=rows)
        clock = Clock(
            f"Allowing for the ties of {len(pairs):,} pairs", "name fewer columns or tests"
        )
        pieces = run_tasks(_measure_corrections, tasks, options, "Allowing for ties", where, clock)
        corrections = dict(zip(dict(work), chain.from_iterable(pieces), strict=True))

        for chunk in chunks(len(pairs), _PAIRS_PER_LOOKUP):
            correction = _side_by_side([corrections[law] for law in laws[chunk]])
            yield (
                pairs[chunk],
                TableNull(request, pairs[chunk], MethodCode.TABLE_WITH_TIES, correction),
            )


def _plans(observed: Observed) -> list[_Plan]:
    """With enough samples to keep the shift's standard error near 0.03 of the null's deviation."""
    distortion = observed.distortion()
    samples = 50 + 2000 * np.minimum(distortion, 0.05) + 350 * distortion
    samples = np.minimum(samples.round(-1), _MOST_SAMPLES).astype(int)
    short_will_do = (distortion >= MILD_DISTORTION) & has_smooth_ties(observed)
    # In round numbers, short samples come in few sizes, whose shocks are shared.
    samples = np.where(short_will_do, (samples + 40).round(-2), samples)
    rows = np.where(short_will_do, _SHORT_ROWS, observed.nobs)
    return list(map(_Plan, samples.tolist(), rows.tolist()))


def _rows_to_draw(request: Request) -> float:
    observed = request.observed.take(request.pairs)
    return float(sum(map(_Plan.rows_in_all, _plans(observed), observed.nobs.tolist())))


def _side_by_side(corrections: Sequence[Correction]) -> Correction:
    """Single pairs' corrections as one, with the pair on the last axis."""
    return Correction(*[np.stack(arrays, axis=-1) for arrays in zip(*corrections, strict=True)])


def with_and_without_ties(orientation: Orientation, order: Ints, options: Options) -> Floats:
    """`PairSamples.corr_and_parts` of the same samples, of shape (1 + parts, 2, samples)."""
    tied = orientation.samples(order).corr_and_parts(options)
    untied = orientation.without_ties().samples(order).corr_and_parts(options)
    return np.stack([tied, untied], axis=1)


def _random_shocks(block: Block, nobs: int) -> Shocks:
    return Shocks.draw(task_rng(FIXED_SEED, nobs, block.number), block.samples, nobs)


def _lattice_shocks(block: Block, nobs: int) -> Shocks:
    first = block.number * cut_into_blocks(_LATTICE_SAMPLES, nobs)[0].samples
    return Shocks.on_lattice(range(first, first + block.samples), _LATTICE_SAMPLES, nobs)


def _measure_corrections(
    work: list[tuple[GaussianPair, _Plan]], options: Options
) -> list[Correction]:
    """Shocks depend on nothing but their size, so the laws of a task share them."""
    blocks_kept = min(len(work) - 1, _MOST_BLOCKS_KEPT)
    at_random = lru_cache(blocks_kept)(_random_shocks)
    on_lattice = lru_cache(blocks_kept)(_lattice_shocks)

    corrections = []
    for law, plan in work:
        orientation = Orientation.of(law)
        measure = partial(_residuals, latent_z=law.latent_z(), options=options)
        if plan.rows < law.nobs:
            for_spread = measure(orientation.shortened(plan.rows), at_random, plan.random_samples)
            for_mean = measure(orientation, on_lattice, _LATTICE_SAMPLES)
        else:
            for_spread = measure(orientation, at_random, plan.random_samples)
            for_mean = for_spread
        corrections.append(_correction(law, for_mean, for_spread, options))
    return corrections


def _residuals(
    orientation: Orientation,
    shocks_of: Callable[[Block, int], Shocks],
    samples: int,
    *,
    latent_z: float,
    options: Options,
) -> Residuals:
    """Shape (parts, 2 versions, the samples whose statistics are all defined)."""
    nobs = len(orientation.lead)
    blocks = cut_into_blocks(samples, nobs)
    pieces = []
    for chunk in chunks(len(blocks), _BLOCKS_PER_PIECE):
        order = np.vstack([shocks_of(block, nobs).order(latent_z) for block in blocks[chunk]])
        pieces.append(with_and_without_ties(orientation, order, options))
    draws = np.concatenate(pieces, axis=-1)
    return residuals_of(draws[..., np.isfinite(draws).all(axis=(0, 1))], nobs, options)


def _correction(
    law: GaussianPair, for_mean: Residuals, for_spread: Residuals, options: Options
) -> Correction:
    parts = parts_of(options.tests)
    if min(for_spread.distance.shape[-1], for_mean.distance.shape[-1]) < _FEWEST_DEFINED:
        undefined = np.full(len(parts), np.nan)
        return Correction(undefined, undefined, np.eye(len(parts)))
    shift = _shift(for_mean)
    centred_parts = law.centred_parts(options.tests)
    shift[[part in centred_parts for part in parts]] = 0
    return Correction(shift, *_stretch_and_coupling(for_spread))


def _shift(residuals: Residuals) -> Floats:
    return np.asarray((residuals.distance[:, TIED] - residuals.distance[:, UNTIED]).mean(axis=-1))


def _stretch_and_coupling(residuals: Residuals) -> tuple[Floats, Floats]:
    distance, sd = residuals
    tied = (distance[:, TIED] - _shift(residuals)[:, None]) / sd[:, TIED]
    untied = distance[:, UNTIED] / sd[:, UNTIED]

    # Mild ties hardly stretch a null, so an estimate within its own noise is pulled towards none.
    log_stretch = np.log(tied.std(axis=-1) / untied.std(axis=-1))
    noise = (tied - untied).var(axis=-1) / tied.var(axis=-1) / tied.shape[-1]
    log_stretch *= log_stretch**2 / (log_stretch**2 + noise + 1e-300)
    return np.exp(log_stretch), coupling_of(tied) - coupling_of(untied)

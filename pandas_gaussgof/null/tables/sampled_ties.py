"""The table, corrected for any ties by measuring their effect on the pair's own law.

The same Gaussian samples, from a fixed seed, are scored with and without the ties. Their statistics
differ little, so a few dozen samples measure the change as well as thousands of fresh ones would.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from ..._batches import chunks
from ..._options import Options
from ..._tasks import FIXED_SEED, cut_into_blocks, draw_blocks, run_tasks, threads_or_processes
from ..._types import Bools, Floats, Ints
from ...core.observed import Observed
from ...core.registry import parts_of, seconds_per_row
from ...core.ties import NO_TIES, Pattern
from ...measure import with_engine_for
from ...models.gaussian_pair import GaussianPair, Orientation
from ...models.pair_samples import Shocks
from ..base import Code, Nulls, Request, Source
from .lookup import Correction, TableNull, coupling_of, residuals_of

#: Under this distortion, ties leave the null's shape alone however few the rows.
MILD_DISTORTION = 0.1
#: With many rows they do so up to this one, unless the columns are nearly discrete.
HEAVY_DISTORTION = 2.5
_MANY_ROWS = 1000
_FEWEST_VALUES = 20
#: The most that the two columns' largest ties may hold together, as a multiple of the rows.
_MOST_IN_TWO_TIES = 1.25
_MOST_SAMPLES = 1000
_LAWS_PER_TASK = 4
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
        & (in_largest_ties <= _MOST_IN_TWO_TIES * observed.nobs)
    )
    for pair in np.flatnonzero(heavy_but_long).tolist():
        x_pattern, y_pattern = observed.ties["pattern"][:, pair]
        measurable[pair] = _has_many_values(x_pattern) and _has_many_values(y_pattern)
    return measurable


def _has_many_values(pattern: Pattern) -> bool:
    return pattern == NO_TIES or int.from_bytes(pattern).bit_count() >= _FEWEST_VALUES


class TableWithSampledTies(Source):
    def nulls(self, request: Request) -> Nulls:
        pairs = request.pairs
        laws = [GaussianPair.of(request.observed, pair, request.options) for pair in pairs.tolist()]
        samples_needed = _samples_needed(request.observed.take(pairs)).tolist()
        samples_by_law = dict(zip(laws, samples_needed, strict=True))

        options = with_engine_for(_rows_to_draw(request), request.options)
        work = list(samples_by_law.items())
        tasks = [(work[chunk], options) for chunk in chunks(len(work), _LAWS_PER_TASK)]
        where = threads_or_processes(ncols=2, seconds=self.seconds(request))
        pieces = run_tasks(_measure_corrections, tasks, options, "Allowing for ties", where)
        corrections = dict(zip(samples_by_law, chain.from_iterable(pieces), strict=True))

        for chunk in chunks(len(pairs), _PAIRS_PER_LOOKUP):
            correction = _side_by_side([corrections[law] for law in laws[chunk]])
            yield pairs[chunk], TableNull(request, pairs[chunk], Code.TABLE_WITH_TIES, correction)

    def seconds(self, request: Request) -> float:
        rows = _rows_to_draw(request)
        options = with_engine_for(rows, request.options)
        return rows * seconds_per_row(options.tests, options.engine)


def _samples_needed(observed: Observed) -> Ints:
    """Enough samples to keep the shift's standard error near 0.03 of the null's deviation."""
    distortion = observed.distortion()
    samples = 50 + 2000 * np.minimum(distortion, 0.05) + 350 * distortion
    return np.asarray(np.minimum(samples.round(-1), _MOST_SAMPLES), dtype=np.intp)


def _rows_to_draw(request: Request) -> float:
    observed = request.observed.take(request.pairs)
    return 2 * float(_samples_needed(observed) @ observed.nobs)


def _side_by_side(corrections: Sequence[Correction]) -> Correction:
    """Single pairs' corrections as one, with the pair on the last axis."""
    return Correction(*[np.stack(arrays, axis=-1) for arrays in zip(*corrections, strict=True)])


def with_and_without_ties(orientation: Orientation, order: Ints, options: Options) -> Floats:
    """`PairSamples.corr_and_parts` of the same samples, of shape (1 + parts, 2, samples)."""
    tied = orientation.samples(order).corr_and_parts(options)
    untied = orientation.without_ties().samples(order).corr_and_parts(options)
    return np.stack([tied, untied], axis=1)


def _measure_corrections(
    work: list[tuple[GaussianPair, int]], options: Options
) -> list[Correction]:
    return [_measure_correction(law, samples, options) for law, samples in work]


def _measure_correction(law: GaussianPair, samples: int, options: Options) -> Correction:
    orientation = Orientation.of(law)
    latent_z = law.latent_z()

    def draw(rng: np.random.Generator, count: int) -> Floats:
        order = Shocks.draw(rng, count, law.nobs).order(latent_z)
        return with_and_without_ties(orientation, order, options)

    draws = draw_blocks(draw, FIXED_SEED, law.nobs, cut_into_blocks(samples, law.nobs))
    draws = draws[..., np.isfinite(draws).all(axis=(0, 1))]
    parts = parts_of(options.tests)
    if draws.shape[-1] < 10:
        undefined = np.full(len(parts), np.nan)
        return Correction(undefined, undefined, np.eye(len(parts)))

    distance, sd = residuals_of(draws, law.nobs, options)
    shift = (distance[:, TIED] - distance[:, UNTIED]).mean(axis=-1)
    centred_parts = law.centred_parts(options.tests)
    shift[[part in centred_parts for part in parts]] = 0
    tied = (distance[:, TIED] - shift[:, None]) / sd[:, TIED]
    untied = distance[:, UNTIED] / sd[:, UNTIED]

    # Mild ties hardly stretch a null, so an estimate within its own noise is pulled towards none.
    log_stretch = np.log(tied.std(axis=-1) / untied.std(axis=-1))
    noise = (tied - untied).var(axis=-1) / tied.var(axis=-1) / draws.shape[-1]
    log_stretch *= log_stretch**2 / (log_stretch**2 + noise + 1e-300)
    return Correction(shift, np.exp(log_stretch), coupling_of(tied) - coupling_of(untied))

"""The table, corrected for any ties by measuring their effect on the pair's own model.

The same Gaussian samples, from a fixed seed, are scored with and without the ties. Their statistics
differ little, so a few dozen samples measure the change as well as thousands of fresh ones would.
"""

from itertools import chain
from typing import Any

import numpy as np

from ..._batches import chunks
from ..._options import Options
from ..._tasks import FIXED_SEED, cut_into_blocks, draw_blocks, run_tasks, threads_or_processes
from ..._types import Bools, Floats, Ints
from ...core.observed import Observed
from ...core.ranks import sorting_order
from ...core.registry import parts_of, seconds_per_row
from ...measure import with_engine_for
from ...models.gaussian_pair import Orientation, PairModel
from ...models.pair_samples import Shocks
from ..base import Code, Nulls, Request, Source
from .lookup import Correction, TableNull, coupling_of, residuals

#: Under this distortion, ties leave the null's shape alone however few the rows.
MILD_DISTORTION = 0.1
#: With this many rows they do so up to a far greater one, unless the columns are nearly discrete.
_MANY_ROWS, HEAVY_DISTORTION, _FEWEST_VALUES, _MOST_IN_TWO_TIES = 1000, 2.5, 20, 1.25
_MOST_SAMPLES = 1000
_MODELS_PER_TASK = 4


def _sample_counts(observed: Observed) -> Ints:
    """Enough samples to keep the shift's standard error near 0.03 of the null's deviation."""
    counts = 50 + 2000 * np.minimum(observed.distortion(), 0.05) + 350 * observed.distortion()
    return np.asarray(np.minimum(counts.round(-1), _MOST_SAMPLES), dtype=np.intp)


def serves(observed: Observed, options: Options) -> Bools:
    """Which pairs' nulls keep the table's shape, and are not as quick to simulate in full."""
    distortion, ties = observed.distortion(), observed.ties
    heavy = np.flatnonzero(
        (distortion >= MILD_DISTORTION)
        & (distortion < HEAVY_DISTORTION)
        & (observed.nobs >= _MANY_ROWS)
        & ((ties["stop"] - ties["start"]).sum(axis=0) <= _MOST_IN_TWO_TIES * observed.nobs)
        & (options.n_resamples > 2 * _MOST_SAMPLES)
    )
    served = distortion < MILD_DISTORTION
    served[heavy] = [
        all(not own or int.from_bytes(own).bit_count() >= _FEWEST_VALUES for own in patterns)
        for patterns in ties["pattern"][:, heavy].T
    ]
    return served


def paired_draws(facing: Orientation, order: Ints, options: Options) -> Floats:
    """`PairSamples.draws` with and without the ties: shape (1 + parts, 2, samples)."""
    both = facing.samples(order), facing.without_ties().samples(order)
    return np.stack([samples.draws(options) for samples in both], axis=1)


def _correction(model: PairModel, count: int, options: Options) -> Correction:
    facing, latent, nobs = Orientation.of(model), model.latent_z(), model.nobs

    def draw(rng: np.random.Generator, size: int) -> Floats:
        order = sorting_order(Shocks.draw(rng, size, nobs).follower(latent))
        return paired_draws(facing, order, options)

    draws = draw_blocks(draw, FIXED_SEED, nobs, cut_into_blocks(count, nobs))
    draws = draws[..., np.isfinite(draws).all(axis=(0, 1))]
    if draws.shape[-1] < 10:
        undefined = np.full(len(draws) - 1, np.nan)
        return Correction(undefined, undefined, np.eye(len(undefined)))
    distance, sd = residuals(draws, nobs, options)
    shift = (distance[:, 0] - distance[:, 1]).mean(axis=-1)
    centred = model.centred_parts(options.tests)
    shift[[part in centred for part in parts_of(options.tests)]] = 0
    tied, untied = (distance[:, 0] - shift[:, None]) / sd[:, 0], distance[:, 1] / sd[:, 1]
    # Mild ties hardly stretch a null, so an estimate within its own noise is pulled towards none.
    log_stretch = np.log(tied.std(axis=-1) / untied.std(axis=-1))
    noise = (tied - untied).var(axis=-1) / tied.var(axis=-1) / draws.shape[-1]
    log_stretch *= log_stretch**2 / (log_stretch**2 + noise + 1e-300)
    return Correction(shift, np.exp(log_stretch), coupling_of(tied) - coupling_of(untied))


def _corrections(models: list[tuple[PairModel, int]], options: Options) -> list[Correction]:
    return [_correction(model, count, options) for model, count in models]


def _rows(request: Request) -> float:
    own = request.observed.take(request.pairs)
    return 2 * float(_sample_counts(own) @ own.nobs)


def _nulls(request: Request) -> Nulls:
    observed, pairs, options, _ = request
    models = [PairModel.of(observed, pair, options) for pair in pairs.tolist()]
    distinct = list(
        dict(zip(models, _sample_counts(observed.take(pairs)).tolist(), strict=True)).items()
    )
    options = with_engine_for(_rows(request), options)
    tasks = [(distinct[part], options) for part in chunks(len(distinct), _MODELS_PER_TASK)]
    found = chain.from_iterable(
        run_tasks(
            _corrections,
            tasks,
            options,
            "Allowing for ties",
            threads_or_processes(2, _seconds(request)),
        )
    )
    by_model = {model: correction for (model, _), correction in zip(distinct, found, strict=True)}
    for part in chunks(len(pairs), 4096):
        fields: Any = zip(*(by_model[model] for model in models[part]), strict=True)
        correction = Correction(*(np.stack(field, axis=-1) for field in fields))
        piece = request._replace(pairs=pairs[part])
        yield piece.pairs, TableNull(piece, Code.TABLE_WITH_TIES, correction)


def _seconds(request: Request) -> float:
    rows = _rows(request)
    return rows * seconds_per_row(
        request.options.tests, with_engine_for(rows, request.options).engine
    )


TIE_SAMPLES = Source(Code.TABLE_WITH_TIES, _nulls, _seconds)

"""Nulls that count draws, and their simplest source: Gaussian samples of each pair's own model."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import islice

import numpy as np

from .._batches import chunks, group_by
from .._options import Options
from .._tasks import Block, cut_into_blocks, draw_blocks, run_tasks, threads_or_processes
from .._types import Floats
from ..core.registry import seconds_per_row
from ..measure import with_engine_for
from ..models.gaussian_pair import PairModel
from ..models.pair_samples import Shocks
from .base import Code, Nulls, Request, Source
from .counted import CountedNull

_BLOCKS_PER_TASK = 16
_MODELS_PER_TASK = 8


def _sharing(request: Request) -> dict[PairModel, list[int]]:
    sharing = defaultdict(list)
    for pair in request.pairs.tolist():
        sharing[PairModel.of(request.observed, pair, request.options)].append(pair)
    return sharing


def _latent_correlations(models: Sequence[PairModel]) -> list[float]:
    return [model.latent_z() for model in models]


def _draw_models(
    models: Sequence[tuple[PairModel, float]], options: Options, own: Sequence[Block]
) -> Floats:
    """Draws of shape (models, parts, samples). Models of one size share their shocks."""
    nobs = models[0][0].nobs

    def draw(rng: np.random.Generator, size: int) -> Floats:
        shocks = Shocks.draw(rng, size, nobs)
        return np.array([m.samples(shocks, latent).parts(options) for m, latent in models])

    return draw_blocks(draw, options.seed, nobs, own)


def _nulls(request: Request) -> Nulls:
    """A model's null depends on the seed and the model, and not on the other models."""
    sharing = _sharing(request)
    models, sizes = list(sharing), np.array([model.nobs for model in sharing])
    options = with_engine_for(request.options.n_resamples * float(sizes.sum()), request.options)
    groups = [
        [models[place] for place in same[part]]
        for same in group_by(sizes)
        for part in chunks(len(same), _MODELS_PER_TASK)
    ]
    latents = run_tasks(
        _latent_correlations, [(group,) for group in groups], options, "Fitting the null"
    )
    tasks, counts = [], []
    for group, latent in zip(groups, latents, strict=True):
        every, tuned = (
            cut_into_blocks(options.n_resamples, group[0].nobs),
            list(zip(group, latent, strict=True)),
        )
        parts = chunks(len(every), _BLOCKS_PER_TASK // len(group))
        tasks += [(tuned, options, every[part]) for part in parts]
        counts.append(len(parts))

    results = run_tasks(
        _draw_models,
        tasks,
        options,
        "Simulating the null",
        threads_or_processes(2, _seconds(request)),
    )
    for group, count in zip(groups, counts, strict=True):
        draws = np.concatenate(list(islice(results, count)), axis=-1)
        for model, own in zip(group, draws, strict=True):
            null = CountedNull(own, options.tests, centred=model.centred_parts(options.tests))
            yield np.array(sharing[model]), null
    # Running the generator to its end lets joblib and the progress bar close in good order.
    next(results, None)


def _seconds(request: Request) -> float:
    rows = request.options.n_resamples * float(sum(model.nobs for model in _sharing(request)))
    return rows * seconds_per_row(
        request.options.tests, with_engine_for(rows, request.options).engine
    )


SIMULATION = Source(Code.SIMULATION, _nulls, _seconds)

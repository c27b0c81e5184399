"""Simulating pairs' nulls, in bounded and seeded tasks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, islice

import numpy as np

from .._tasks import Runner, chunks, task_rng
from .._types import Floats
from ..core.moments import choose_engine
from ..core.observed import Recipe
from ..core.registry import parts_of
from .laws import SimulatedLaw
from .models import PairModel
from .samples import Shocks

# The block size decides which draws a seed gives; the other two only divide the work.
_ROWS_PER_BLOCK = 100_000
_BLOCKS_PER_TASK = 16
_MODELS_PER_TASK = 8

Block = tuple[int, int]


def blocks(total: int, rows_each: int) -> list[Block]:
    """The number and size of each block of samples that is drawn at once."""
    parts = chunks(total, _ROWS_PER_BLOCK // rows_each)
    return [(number, part.stop - part.start) for number, part in enumerate(parts)]


def _draw_blocks(
    draw: Callable[[np.random.Generator, int], Floats], seed: int, key: int, own: Sequence[Block]
) -> Floats:
    return np.concatenate([draw(task_rng(seed, key, n), size) for n, size in own], axis=-1)


def simulate(
    draw: Callable[[np.random.Generator, int], Floats],
    total: int,
    rows_each: int,
    seed: int,
    runner: Runner,
) -> Floats:
    """Join ``draw(rng, size)`` along its last axis, until there are ``total`` draws."""
    every = blocks(total, rows_each)
    tasks = [(draw, seed, rows_each, every[part]) for part in chunks(len(every), 4)]
    return np.concatenate(list(runner.map(_draw_blocks, tasks, "Simulating the null")), axis=-1)


def _latent_correlations(models: Sequence[PairModel]) -> list[float]:
    return [model.latent_z() for model in models]


def _draw_models(
    models: Sequence[tuple[PairModel, float]], recipe: Recipe, seed: int, own: Sequence[Block]
) -> Floats:
    """Draws of shape (models, parts, samples). Models of one size share their shocks."""
    nobs = models[0][0].nobs

    def draw(rng: np.random.Generator, size: int) -> Floats:
        shocks = Shocks.draw(rng, size, nobs)
        return np.array([m.samples(shocks, latent).parts(recipe) for m, latent in models])

    return _draw_blocks(draw, seed, nobs, own)


def by_size(models: Sequence[PairModel]) -> list[list[PairModel]]:
    """Small groups of models with equal row counts."""
    ordered = sorted(models, key=lambda model: model.nobs)
    sizes = (list(same) for _, same in groupby(ordered, key=lambda model: model.nobs))
    return [same[part] for same in sizes for part in chunks(len(same), _MODELS_PER_TASK)]


def simulate_laws(
    models: Sequence[PairModel], recipe: Recipe, n_resamples: int, seed: int, runner: Runner
) -> Iterator[tuple[PairModel, SimulatedLaw]]:
    """Yield each model's law. It depends on the seed and the model, and not on the other models."""
    rows = n_resamples * sum(model.nobs for model in models)
    recipe = replace(recipe, engine=choose_engine(recipe.engine, rows))
    groups = by_size(models)
    latents = runner.map(_latent_correlations, [(group,) for group in groups], "Fitting the null")
    tasks, counts = [], []
    for group, latent in zip(groups, latents, strict=True):
        every, tuned = blocks(n_resamples, group[0].nobs), list(zip(group, latent, strict=True))
        parts = chunks(len(every), _BLOCKS_PER_TASK // len(group))
        tasks += [(tuned, recipe, seed, every[part]) for part in parts]
        counts.append(len(parts))

    results = runner.map(_draw_models, tasks, "Simulating the null")
    for group, count in zip(groups, counts, strict=True):
        draws = np.concatenate(list(islice(results, count)), axis=-1)
        for model, own in zip(group, draws, strict=True):
            named = dict(zip(parts_of(recipe.tests), own, strict=True))
            yield model, SimulatedLaw(named, model.centred_parts(recipe.tests))
    # Running the generator to its end lets joblib and the progress bar close in good order.
    next(results, None)

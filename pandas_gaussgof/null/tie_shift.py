"""How far mild ties move a tabulated null.

The same Gaussian samples are scored with and without the pair's ties. Their statistics differ
little, so a few hundred samples measure the change as well as thousands of fresh ones would.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._tasks import Runner, task_rng
from .._types import Bools, Floats, Ints
from ..core.moments import choose_engine
from ..core.observed import Recipe
from ..core.registry import parts_of
from .models import FIXED_SEED, Orientation, PairModel
from .samples import Shocks, sorting_order
from .simulation import blocks, by_size

#: Ties are ignored while the bound on their effect is under this many standard deviations.
_NEGLIGIBLE_SHIFT = 0.1
#: Beyond this distortion ties change the null's shape, and only a full simulation is valid.
_MILD_DISTORTION = 0.1
_MOST_SAMPLES = 1000


def are_negligible(distortion: Floats, nobs: Ints) -> Bools:
    return distortion * np.sqrt(nobs) < _NEGLIGIBLE_SHIFT


def are_mild(distortion: Floats) -> Bools:
    return distortion < _MILD_DISTORTION


def sample_count(distortion: float) -> int:
    """Enough samples to keep the shift's standard error near 0.02 standard deviations."""
    return min(50 * int(2 + 400 * distortion), _MOST_SAMPLES)


class TieShift(NamedTuple):
    """What ties add to atanh(r) and to each part's mean, and their factor on its deviation."""

    fisher_z: float
    shifts: Floats
    stretches: Floats


def _measure(counts: Mapping[PairModel, int], recipe: Recipe) -> dict[PairModel, TieShift]:
    nobs = next(iter(counts)).nobs
    latents = {model: model.latent_z() for model in counts}
    tied = {model: Orientation.of(model) for model in counts}
    draws: dict[PairModel, list[Floats]] = {model: [] for model in counts}
    # The size depends on the rows alone, so a model meets the same draws in any company.
    done, (_, size) = 0, blocks(_MOST_SAMPLES, nobs)[0]
    while done < max(counts.values()):
        shocks = Shocks.draw(task_rng(FIXED_SEED, nobs, done), size, nobs)
        for model, count in counts.items():
            if done < count:
                order = sorting_order(shocks.follower(latents[model])[: count - done])
                both = tied[model].samples(order), tied[model].without_ties().samples(order)
                draws[model].append(np.array([[s.corr, *s.parts(recipe)] for s in both]))
        done += size
    return {
        model: _compare(model, np.concatenate(draws[model], axis=-1), recipe.tests)
        for model in counts
    }


def _compare(model: PairModel, draws: Floats, tests: Sequence[str]) -> TieShift:
    """``draws`` has shape (with and without ties, correlation and parts, samples)."""
    usable = draws[..., np.isfinite(draws).all(axis=(0, 1))]
    if usable.shape[-1] < 10:
        undefined = np.full(draws.shape[1] - 1, np.nan)
        return TieShift(0.0, undefined, undefined)
    (tied, untied), (tied_sd, untied_sd) = usable.mean(axis=-1), usable.std(axis=-1)
    centred = model.centred_parts(tests)
    shifts = np.where([part in centred for part in parts_of(tests)], 0, tied[1:] - untied[1:])
    return TieShift(
        np.arctanh(tied[0]) - np.arctanh(untied[0]), shifts, tied_sd[1:] / untied_sd[1:]
    )


def measure_shifts(
    counts: Mapping[PairModel, int], recipe: Recipe, runner: Runner
) -> dict[PairModel, TieShift]:
    """Measure each model's shift on its `sample_count`."""
    rows = 2 * sum(model.nobs * count for model, count in counts.items())
    recipe = replace(recipe, engine=choose_engine(recipe.engine, rows))
    tasks = [({model: counts[model] for model in group}, recipe) for group in by_size(list(counts))]
    results = runner.map(_measure, tasks, "Allowing for ties")
    return {model: shift for result in results for model, shift in result.items()}

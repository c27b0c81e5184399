"""How often the tests reject samples from a copula."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..._budget import Clock, require_memory
from ..._notes import Notes
from ..._options import Options
from ..._tasks import cut_into_blocks, run_tasks, simulate, task_rng, worker_count
from ..._types import Floats
from ...core.constants import MIN_ROWS
from ...core.observed import Observed
from ...core.registry import parts_of
from ...inputs.options import whole_number
from ...measure import Stack, with_engine_for
from ...models.base import Sampler
from ...models.copula_sampler import Copula, CopulaSampler
from ...models.gaussian import Gaussian
from ...models.normals import IndependentNormals
from ...null.adjustment import Family, rejects, warn_if_too_few_resamples
from ...null.base import alternative_for
from ...null.counted import CountedNull
from ...null.pvalues import compute_pvalues, look_up


def named_copulas(copula: Copula | Mapping[Any, Copula]) -> dict[Hashable, Copula]:
    by_name: dict[Hashable, Copula] = (
        dict(copula) if isinstance(copula, Mapping) else {type(copula).__name__: copula}
    )
    if not by_name:
        raise ValueError("copula must hold at least one copula; got an empty mapping.")
    for item in by_name.values():
        if isinstance(item, type) or not hasattr(item, "rvs"):
            raise TypeError(
                "copula must be a copula object such as gg.copulas.Joe(2), or a mapping from "
                f"names to them; got {item!r}."
            )
    return by_name


def checked_sample_sizes(nobs: int | Sequence[int]) -> tuple[int, ...]:
    given = list(nobs) if isinstance(nobs, Iterable) else [nobs]
    sample_sizes = tuple(whole_number("nobs", rows, MIN_ROWS) for rows in given)
    if not sample_sizes or len(set(sample_sizes)) < len(sample_sizes):
        raise ValueError(f"nobs must be one size, or several different ones; got {nobs!r}.")
    return sample_sizes


def rejection_rates(
    copulas: Mapping[Hashable, Copula],
    sample_sizes: Sequence[int],
    n_simulations: int,
    options: Options,
    notes: Notes,
) -> Floats:
    """The shares of the samples that are rejected, of shape (copulas, sample sizes, tests)."""
    options = _check_memory(len(copulas) * n_simulations, sample_sizes, options)
    power = np.empty((len(copulas), len(sample_sizes), len(options.tests)))
    untested = 0
    clock = Clock("The power study", "lower nobs or n_simulations", runs=sample_sizes)
    for column, nobs in enumerate(sample_sizes):
        observed = _observe_copulas(copulas, nobs, n_simulations, options, clock)
        if options.margins == "none":
            pvalues = _papers_pvalues(observed, nobs, options, notes)
        else:
            pvalues = compute_pvalues(observed, None, Gaussian(), options, notes).pvalues
        rejected = rejects(pvalues, options.alpha).reshape(-1, len(copulas), n_simulations)
        power[:, column] = rejected.mean(axis=-1).T
        untested += int(np.isnan(pvalues).any(axis=0).sum())
    if untested:
        notes.add(f"{untested:,} samples were perfectly dependent, and count as not rejected.")
    return power


def _check_memory(samples_per_size: int, sample_sizes: Sequence[int], options: Options) -> Options:
    """Refuse too large a study, and return the options with the engine that suits it."""
    require_memory(
        300 * max(sample_sizes) * worker_count(options) + 600 * samples_per_size,
        job=f"A study with {max(sample_sizes):,} rows",
        fix="Lower nobs or n_simulations.",
    )
    if options.margins == "none":
        samples_per_size += options.n_resamples
    return with_engine_for(samples_per_size * sum(sample_sizes), options)


def _observe_copulas(
    copulas: Mapping[Hashable, Copula],
    nobs: int,
    n_simulations: int,
    options: Options,
    clock: Clock,
) -> Observed:
    """All the samples of the first copula, then those of the second, and so on."""
    tasks = []
    for place, (name, copula) in enumerate(copulas.items()):
        sampler = CopulaSampler(name, copula, nobs)
        for block in cut_into_blocks(n_simulations, nobs):
            rng = task_rng(options.seed, nobs, block.number, place)
            tasks.append((rng, block.samples, sampler, options))
    pieces = run_tasks(_observe_block, tasks, options, f"Sampling {nobs:,} rows", clock=clock)
    return Observed.concatenate(list(pieces))


def _observe_pair(frames: Floats, options: Options) -> Observed:
    return Stack(frames).measure(np.array([0]), np.array([1]), options)


def _observe_block(
    rng: np.random.Generator, count: int, sampler: Sampler, options: Options
) -> Observed:
    return _observe_pair(sampler.draw(rng, count), options)


def _parts_of_pair(frames: Floats, *, options: Options) -> Floats:
    return _observe_pair(frames, options).parts


def _papers_pvalues(observed: Observed, nobs: int, options: Options, notes: Notes) -> Floats:
    """As in the paper, one null from independent normal columns serves every sample."""
    families = [Family.of_one(alternative_for(test, options)) for test in options.tests]
    warn_if_too_few_resamples(families, options, notes)
    draw = IndependentNormals(ncols=2, nobs=nobs).measured_by(
        partial(_parts_of_pair, options=options)
    )
    clock = Clock("Simulating the null", "lower n_resamples")
    null = CountedNull(simulate(draw, nobs, options, clock=clock), options.tests)
    parts = dict(zip(parts_of(options.tests), observed.parts, strict=True))
    return look_up(null, parts, options).pvalues

"""How often the tests reject samples from a copula."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Protocol

import numpy as np

from .._budget import require_memory, warn_of_cost
from .._options import Options
from .._tasks import cut_into_blocks, run_tasks, simulate, task_rng, worker_count
from .._types import Floats
from ..core.constants import MIN_ROWS
from ..core.observed import Observed
from ..core.registry import parts_of, seconds_per_row
from ..inputs.options import whole_number
from ..measure import measure_stack, with_engine_for
from ..null.adjustment import rejects, warn_if_coarse
from ..null.base import sides
from ..null.calibrate import calibrate, look_up
from ..null.counted import CountedNull

_ONE_PAIR = np.array([0]), np.array([1])


class Copula(Protocol):
    """Anything with statsmodels' ``rvs(nobs, args, generator)``."""

    def rvs(self, nobs: int, args: Any, rng: Any, /) -> Any: ...


def _draw_uniforms(name: Hashable, copula: Copula, count: int, rng: np.random.Generator) -> Floats:
    try:
        # The seed goes by position, as statsmodels renamed its keyword in 0.15.
        drawn = np.asarray(copula.rvs(count, (), rng), dtype=float)
    except (TypeError, ValueError, NotImplementedError, AttributeError, IndexError) as error:
        raise ValueError(
            f"The copula {name!r} cannot be sampled; check its parameters. Its rvs said: {error!r}"
        ) from error
    if drawn.ndim == 0:
        raise ValueError(f"The copula {name!r} cannot be sampled: its rvs returns no array.")
    if drawn.shape != (count, 2):
        raise ValueError(
            f"The copula {name!r} must be bivariate; its rvs gave shape {drawn.shape}."
        )
    if not ((drawn >= 0) & (drawn <= 1)).all():
        raise ValueError(f"The copula {name!r} must give values from 0 to 1; check its parameters.")
    return drawn


def _observe_copula(
    name: Hashable, copula: Copula, size: int, nobs: int, options: Options, key: tuple[int, ...]
) -> Observed:
    from scipy.special import ndtri

    uniforms = _draw_uniforms(name, copula, size * nobs, task_rng(options.seed, *key))
    normals = ndtri(np.clip(uniforms, 1e-300, 1 - 2**-53)).reshape(size, nobs, 2)
    return measure_stack(normals.swapaxes(1, 2), *_ONE_PAIR, options)


def _draw_independent(
    rng: np.random.Generator, size: int, *, nobs: int, options: Options
) -> Floats:
    normals = rng.standard_normal((2, size, nobs)).swapaxes(0, 1)
    return measure_stack(normals, *_ONE_PAIR, options).parts


def _pvalues(observed: Observed, nobs: int, options: Options) -> tuple[Floats, tuple[str, ...]]:
    if options.margins != "none":
        found, notes = calibrate(observed, options)
        return found.pvalues, notes
    # As in the paper, one null from independent normal columns serves every sample.
    one = np.ones(1), np.ones(1, dtype=bool)
    notes = warn_if_coarse([(*one, sides(t, options.alternative)) for t in options.tests], options)
    draws = simulate(partial(_draw_independent, nobs=nobs, options=options), nobs, options)
    parts = dict(zip(parts_of(options.tests), observed.parts, strict=True))
    return look_up(CountedNull(draws, options.tests), parts, options).pvalues, notes


def rejection_rates(
    copulas: Mapping[Hashable, Copula], sizes: Sequence[int], total: int, options: Options
) -> tuple[Floats, tuple[str, ...]]:
    """The shares of ``total`` samples that are rejected, of shape (copulas, sizes, tests)."""
    needed = 300 * max(sizes) * worker_count(options) + 600 * total * len(copulas)
    require_memory(needed, f"A study with {max(sizes):,} rows", "Lower nobs or n_simulations.")
    rows = (total * len(copulas) + options.n_resamples * (options.margins == "none")) * sum(sizes)
    options = with_engine_for(rows, options)
    seconds = rows * (seconds_per_row(options.tests, options.engine) + 1.5e-7)
    warn_of_cost(seconds, "The power study", "lower nobs or n_simulations", options)

    power, untested, notes = (
        np.empty((len(copulas), len(sizes), len(options.tests))),
        0,
        list[str](),
    )
    for column, nobs in enumerate(sizes):
        tasks = [
            (name, copula, count, nobs, options, (nobs, block, place))
            for place, (name, copula) in enumerate(copulas.items())
            for block, count in cut_into_blocks(total, nobs)
        ]
        pieces = run_tasks(_observe_copula, tasks, options, f"Sampling {nobs:,} rows")
        pvalues, remarks = _pvalues(Observed.concatenate(list(pieces)), nobs, options)
        power[:, column] = (
            rejects(pvalues, options.alpha).reshape(-1, len(copulas), total).mean(axis=-1).T
        )
        untested += int(np.isnan(pvalues).any(axis=0).sum())
        notes += remarks
    if untested:
        notes.append(f"{untested:,} samples were perfectly dependent, and count as not rejected.")
    return power, tuple(dict.fromkeys(notes))


def named_copulas(copula: Copula | Mapping[Any, Copula]) -> dict[Hashable, Copula]:
    named: dict[Hashable, Copula] = (
        dict(copula) if isinstance(copula, Mapping) else {type(copula).__name__: copula}
    )
    if not named:
        raise ValueError("copula must hold at least one copula; got an empty mapping.")
    for item in named.values():
        if isinstance(item, type) or not hasattr(item, "rvs"):
            raise TypeError(
                "copula must be a copula object such as gg.copulas.Joe(2), or a mapping from "
                f"names to them; got {item!r}."
            )
    return named


def checked_sizes(nobs: int | Sequence[int]) -> tuple[int, ...]:
    given = list(nobs) if isinstance(nobs, Iterable) else [nobs]
    sizes = tuple(whole_number("nobs", size, MIN_ROWS) for size in given)
    if not sizes or len(set(sizes)) < len(sizes):
        raise ValueError(f"nobs must be one size, or several different ones; got {nobs!r}.")
    return sizes

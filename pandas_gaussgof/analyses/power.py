"""`power_study`: how often each test rejects samples from a given copula."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .._tasks import SERIAL, task_rng
from .._types import Alternative, Engine, Floats, Margins, Seed, Tests
from ..core.constants import MIN_ROWS
from ..core.moments import choose_engine
from ..core.observed import Observed, Panel, Reason, Recipe
from ..core.registry import DEFAULT_TESTS, parts_of
from ..inputs.options import MAX_RESAMPLES, PairOptions, whole_number
from ..null.adjustment import rejects
from ..null.calibration import Calibrated, Recorder, calibrate
from ..null.laws import SimulatedLaw, sides
from ..null.routes import Route
from ..null.simulation import blocks, simulate
from ..results.power import PowerResults
from .pair_tests import settings_of, warn_if_coarse
from .public import public


class Copula(Protocol):
    """Anything with statsmodels' ``rvs(nobs, args, generator)``."""

    def rvs(self, nobs: int, args: Any, rng: Any, /) -> Any: ...


def _observe(columns: Floats, recipe: Recipe) -> Observed:
    """``columns`` has shape (2, samples, n)."""
    _, size, nobs = columns.shape
    first = np.arange(size)
    return Panel(columns.reshape(-1, nobs)).observe(first, first + size, recipe, SERIAL)


def _draw_uniforms(name: Hashable, copula: Copula, count: int, rng: np.random.Generator) -> Floats:
    try:
        # The seed goes by position, as statsmodels renamed its keyword in 0.15.
        drawn = np.asarray(copula.rvs(count, (), rng), dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"The copula {name!r} cannot be sampled; check its parameters. Its rvs said: {error}"
        ) from error
    if drawn.shape != (count, 2):
        raise ValueError(
            f"The copula {name!r} must be bivariate; its rvs gave shape {drawn.shape}."
        )
    if not ((drawn >= 0) & (drawn <= 1)).all():
        raise ValueError(f"The copula {name!r} must give values from 0 to 1; check its parameters.")
    return drawn


def _observe_copula(
    name: Hashable, copula: Copula, size: int, nobs: int, recipe: Recipe, stream: tuple[int, ...]
) -> Observed:
    from scipy.special import ndtri

    uniforms = _draw_uniforms(name, copula, size * nobs, task_rng(*stream))
    normals = ndtri(np.clip(uniforms, 1e-300, 1 - 2**-53))
    return _observe(np.ascontiguousarray(normals.T).reshape(2, size, nobs), recipe)


def _draw_independent(rng: np.random.Generator, size: int, *, nobs: int, recipe: Recipe) -> Floats:
    return _observe(rng.standard_normal((2, size, nobs)), recipe).parts


def _calibrate_as_paper(observed: Observed, nobs: int, options: PairOptions) -> Calibrated:
    """One null for every sample, simulated from independent standard normal columns."""
    recipe, sampling = options.recipe, options.sampling
    draw = partial(_draw_independent, nobs=nobs, recipe=recipe)
    draws = simulate(draw, sampling.n_resamples, nobs, sampling.seed, options.runner)
    law = SimulatedLaw(dict(zip(parts_of(recipe.tests), draws, strict=True)))
    recorder = Recorder(observed, recipe.tests, sampling.alternative)
    tested = np.flatnonzero(observed.reason == Reason.TESTED)
    recorder.record(law, Route.SIMULATION, recipe.tests, tested)
    return recorder.result


def _named(copula: Copula | Mapping[Any, Copula]) -> dict[Hashable, Copula]:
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


def _sizes(nobs: int | Sequence[int]) -> tuple[int, ...]:
    given = list(nobs) if isinstance(nobs, Iterable) else [nobs]
    sizes = tuple(whole_number("nobs", size, MIN_ROWS) for size in given)
    if not sizes or len(set(sizes)) < len(sizes):
        raise ValueError(f"nobs must be one size, or several different ones; got {nobs!r}.")
    return sizes


@public
def power_study(
    copula: Copula | Mapping[Any, Copula],
    nobs: int | Sequence[int],
    *,
    tests: Tests = DEFAULT_TESTS,
    margins: Margins = "ranks",
    loadings: ArrayLike = (1, 1),
    alternative: Alternative = "two-sided",
    alpha: float = 0.05,
    n_simulations: int = 2000,
    n_resamples: int = 9999,
    rng: Seed = None,
    engine: Engine = "auto",
    n_jobs: int | None = None,
    progress: bool = True,
) -> PowerResults:
    """Simulate how often each test rejects samples from a copula.

    Parameters
    ----------
    copula : copula, or mapping from names to copulas
        A bivariate statsmodels copula, or one of `pandas_gaussgof.copulas`.
    nobs : int or sequence of int
        The sample sizes.
    margins : {"ranks", "standardize", "uniform", "none"}
        "none" follows the paper: known normal margins, and critical values simulated at
        independence. The others measure the p-values that `pairwise` gives.
    n_simulations : int
        The number of samples for each copula and size.

    Returns
    -------
    PowerResults
        The standard errors count the samples, and not the smaller error of a simulated null.

    Examples
    --------
    >>> study = gg.power_study(gg.copulas.Joe(1.9), [50, 250], tests="omnibus", rng=0)
    >>> study.to_frame()["power"].round(1).tolist()
    [0.3, 1.0]
    """
    options = PairOptions.of(locals())
    copulas, sizes = _named(copula), _sizes(nobs)
    total = whole_number("n_simulations", n_simulations, 1, MAX_RESAMPLES)
    chosen = choose_engine(engine, total * len(copulas) * sum(sizes))
    options = replace(options, recipe=replace(options.recipe, engine=chosen))
    recipe, sampling = options.recipe, options.sampling

    power, untested = np.empty((len(copulas), len(sizes), len(recipe.tests))), 0
    simulated = np.zeros(len(recipe.tests), dtype=bool)
    for column, size in enumerate(sizes):
        tasks = [
            (name, item, count, size, recipe, (sampling.seed, size, block, place))
            for place, (name, item) in enumerate(copulas.items())
            for block, count in blocks(total, size)
        ]
        pieces = options.runner.map(_observe_copula, tasks, f"Sampling {size:,} rows")
        observed = Observed.concatenate(list(pieces))
        if margins == "none":
            found = _calibrate_as_paper(observed, size, options)
        else:
            found = calibrate(observed, recipe, sampling, options.runner)
        rejected = rejects(found.pvalues, options.alpha).reshape(-1, len(copulas), total)
        power[:, column] = rejected.mean(axis=-1).T
        untested += int(np.isnan(found.pvalues).any(axis=0).sum())
        simulated |= (found.routes == Route.SIMULATION).any(axis=1)

    settings = settings_of(margins, sampling, None, options.alpha, simulated=True)
    families = [
        (np.ones(1), np.full(1, Route.SIMULATION * flag, dtype=np.int8), sides(test, alternative))
        for test, flag in zip(recipe.tests, simulated, strict=True)
    ]
    notes = warn_if_coarse(families, settings)
    if untested:
        notes += (f"{untested:,} samples were perfectly dependent, and count as not rejected.",)
    return PowerResults(
        notes=notes,
        n_simulations=total,
        _settings=settings,
        _copulas=tuple(copulas),
        _nobs=sizes,
        _tests=recipe.tests,
        _power=power,
    )

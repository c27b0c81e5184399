"""Checking options. Each has one check here, so it means the same in every method."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, get_args

import numpy as np
import pandas as pd

from .._errors import AsymptoticWarning, check_choice, warn
from .._tasks import Runner
from .._types import Alternative, Engine, Margins, Method, Missing, Seed
from ..core.arrays import pair_loadings
from ..core.observed import Recipe
from ..core.registry import check_tests
from ..null.adjustment import check_adjust
from ..null.plan import Sampling, quick_tests

MIN_RESAMPLES, MAX_RESAMPLES = 19, 10_000_000

_CHOICES = {
    "margins": Margins,
    "alternative": Alternative,
    "method": Method,
    "missing": Missing,
    "engine": Engine,
}


def check_choices(arguments: Mapping[str, Any]) -> None:
    """Check every argument that takes one of a few names."""
    for option, names in _CHOICES.items():
        if option in arguments:
            check_choice(option, arguments[option], get_args(names))


def whole_number(option: str, value: object, least: int, most: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{option} must be an integer; got {value!r}.")
    number = int(value)
    if number < least or (most is not None and number > most):
        allowed = f"at least {least:,}" if most is None else f"from {least:,} to {most:,}"
        raise ValueError(f"{option} must be {allowed}; got {number:,}.")
    return number


def check_alpha(alpha: object) -> float:
    if not isinstance(alpha, Real) or not 0 < float(alpha) < 1:
        raise ValueError(f"alpha must be a number between 0 and 1, such as 0.05; got {alpha!r}.")
    return float(alpha)


def check_complete_rows(missing: Missing) -> None:
    if missing == "pairwise":
        raise ValueError(
            'missing must be "listwise" or "raise" here, as all columns are split together; '
            'got "pairwise".'
        )


def refuse_table(method: Method, function: str) -> None:
    if method == "table":
        raise ValueError(f'{function} has no shipped table; got method="table". Use method="auto".')


def seed_of(rng: Seed) -> int:
    """An integer that repeats the run when passed as ``rng``."""
    if isinstance(rng, Integral):
        return whole_number("rng", rng, 0)
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**32, dtype=np.int64))
    try:
        return int(np.random.default_rng(rng).integers(2**32))
    except (TypeError, ValueError):
        raise TypeError(
            f"rng must be None, an integer seed or a NumPy Generator; got {rng!r}."
        ) from None


def runner_of(n_jobs: int | None, progress: bool) -> Runner:
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(
            f"n_jobs must be None or a non-zero integer, as in joblib; got {n_jobs!r}."
        )
    if not isinstance(progress, bool | np.bool_):
        raise TypeError(f"progress must be True or False; got {progress!r}.")
    return Runner(None if n_jobs is None else int(n_jobs), bool(progress))


def sampling_of(arguments: Mapping[str, Any]) -> Sampling:
    resamples = whole_number("n_resamples", arguments["n_resamples"], MIN_RESAMPLES, MAX_RESAMPLES)
    return Sampling(
        arguments.get("method", "auto"),
        arguments.get("alternative", "greater"),
        resamples,
        seed_of(arguments["rng"]),
    )


def warn_if_limits_on_ranks(method: Method, margins: Margins) -> tuple[str, ...]:
    if method != "asymptotic" or margins != "ranks":
        return ()
    message = (
        "Asymptotic p-values are not valid on ranks, at any number of rows: ranking changes the "
        'null distribution. Use method="auto".'
    )
    warn(message, AsymptoticWarning)
    return (message,)


@dataclass(frozen=True)
class PairOptions:
    """The options that all the tests of pairs share."""

    recipe: Recipe
    sampling: Sampling
    runner: Runner
    adjust: str | None
    alpha: float
    missing: Missing

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> "PairOptions":
        """Check the ``locals()`` of a public function."""
        check_choices(arguments)
        check_adjust(arguments.get("adjust"))
        if isinstance(arguments["loadings"], Mapping | pd.Series):
            raise TypeError(
                "loadings must be two numbers here, the weights on each pair's x and y; got "
                "weights by label. Give those to pair(), or to against() as a portfolio."
            )
        recipe = Recipe(
            check_tests(arguments["tests"]),
            arguments["margins"],
            pair_loadings(arguments["loadings"]),
            arguments["engine"],
        )
        sampling = sampling_of(arguments)
        quick_tests(recipe, sampling.method)
        return cls(
            recipe,
            sampling,
            runner_of(arguments["n_jobs"], arguments["progress"]),
            arguments.get("adjust"),
            check_alpha(arguments["alpha"]),
            arguments.get("missing", "pairwise"),
        )

"""Which method gives each pair's p-values."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._errors import listing
from .._types import Alternative, Method
from ..core.observed import Observed, Reason, Recipe
from ..core.registry import TESTS
from . import table, tie_shift
from .routes import Route

#: With normal margins, "auto" trusts the limits from this many rows.
ASYMPTOTIC_ROWS = 1000


def joint_limit_holds(nobs: int, ncols: int) -> bool:
    """Whether chi-squared is close enough to the joint test's null, with normal margins."""
    return nobs >= max(ASYMPTOTIC_ROWS, 50 * ncols)


class NoTableError(ValueError):
    """The tables do not serve one pair; the caller knows its name."""

    def __init__(self, pair: int, cause: str) -> None:
        super().__init__(pair, cause)
        self.pair, self.cause = pair, cause


@dataclass(frozen=True)
class Sampling:
    """How to turn statistics into p-values."""

    method: Method
    alternative: Alternative
    n_resamples: int
    seed: int


def quick_tests(recipe: Recipe, method: Method) -> tuple[str, ...]:
    """The tests that have a way round simulation; an error if ``method`` demands it of others."""
    ranked = recipe.margins == "ranks"
    if method == "simulation":
        return ()
    if method == "table" and not ranked:
        raise ValueError(
            f'method="table" needs margins="ranks"; got margins={recipe.margins!r}. '
            'Use method="auto".'
        )
    if ranked and method != "asymptotic":
        quick = tuple(test for test in recipe.tests if table.covers([test], recipe.loadings))
        scope = "the nine 20/60/20 tests with loadings (1, 1), and T, L and R with (0, 1)"
    else:
        quick = tuple(test for test in recipe.tests if TESTS[test].asymptotic)
        scope = "the nine 20/60/20 tests"
    if method != "auto" and quick != recipe.tests:
        others = listing(test for test in recipe.tests if test not in quick)
        raise ValueError(
            f'method="{method}" cannot serve {others} here: it covers {scope}. '
            'Use method="auto" or method="simulation".'
        )
    return quick


def quick_routes(observed: Observed, recipe: Recipe, method: Method) -> NDArray[np.int8]:
    """Each pair's route for the `quick_tests`."""
    tested = observed.reason == Reason.TESTED
    if method == "asymptotic" or recipe.margins != "ranks":
        large = (observed.nobs >= ASYMPTOTIC_ROWS) | (method == "asymptotic")
        routes = np.where(large, Route.ASYMPTOTIC, Route.SIMULATION)
    else:
        too_strong = np.abs(observed.corr) > np.tanh(table.MAX_FISHER_Z)
        too_tied = ~tie_shift.are_mild(observed.distortion)
        if method == "table":
            for beyond, cause in (
                (too_strong, "is correlated beyond 0.9995"),
                (too_tied, "has heavy ties"),
            ):
                if (beyond & tested).any():
                    raise NoTableError(int((beyond & tested).argmax()), cause)
        routes = np.select(
            [too_strong | too_tied, tie_shift.are_negligible(observed.distortion, observed.nobs)],
            [Route.SIMULATION, Route.TABLE],
            Route.TABLE_WITH_TIES,
        )
    return np.where(tested, routes, Route.UNTESTED).astype(np.int8)

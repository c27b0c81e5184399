"""The interface of a null distribution, and of a source of them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._options import Options
from .._types import Alternative, Floats, Ints
from ..core.observed import Observed
from ..core.panel import Panel
from ..core.registry import TESTS, NullMoments

Codes = NDArray[np.int8]

#: No p-value is smaller, so that none is ever zero.
SMALLEST_PVALUE = 1e-300


class Code(IntEnum):
    """Where a p-value came from. Stored results hold these numbers, so they never change."""

    UNTESTED = 0
    TABLE = 1
    TABLE_WITH_TIES = 2
    SIMULATION = 3
    ASYMPTOTIC = 4
    WIDENED = 5
    TABLE_WITH_TWINS = 6
    TWINS = 7
    SURROGATE = 8


#: What the column ``method`` calls each code, and what that means.
METHODS = {
    Code.UNTESTED: ("", ""),
    Code.TABLE: ("table", "finite-sample null for the pair's rows and correlation"),
    Code.TABLE_WITH_TIES: ("table+ties", "the table, corrected for the pair's own ties"),
    Code.SIMULATION: ("simulation", "Gaussian samples"),
    Code.ASYMPTOTIC: ("asymptotic", "the large-sample law"),
    Code.WIDENED: ("asymptotic+tail", "the large-sample law, widened in its far tail"),
    Code.TABLE_WITH_TWINS: ("table+twins", "the table, corrected by Gaussian twins"),
    Code.TWINS: ("twins", "Gaussian twins of the portfolio's holdings"),
    Code.SURROGATE: ("surrogate", "Gaussian series with the data's autocorrelations"),
}
#: The codes whose p-values count ``n_resamples`` draws from the call's seed.
RESAMPLED = (Code.SIMULATION, Code.TWINS, Code.SURROGATE)


def sides(test: str, alternative: Alternative) -> Alternative:
    """The alternative that applies to a test: an unsigned one is upper-tailed."""
    return alternative if TESTS[test].signed else "greater"


def pvalues_of(below: Floats, above: Floats, side: Alternative) -> Floats:
    """P-values from both tails. The nulls are not symmetric, so two-sided is twice the smaller."""
    chosen = (
        below if side == "less" else above if side == "greater" else 2 * np.minimum(below, above)
    )
    return np.clip(chosen, SMALLEST_PVALUE, 1)


class Null(ABC):
    """The null distribution of some pairs' statistics."""

    code: Code

    @abstractmethod
    def moments(self, part: str) -> NullMoments:
        """A plain statistic's mean and standard deviation."""

    @abstractmethod
    def tails(self, test: str, values: Floats) -> tuple[Floats, Floats]:
        """The probabilities of a statistic at most, and at least, each value."""

    @abstractmethod
    def quantile(self, test: str, probability: float) -> Floats | float: ...

    def codes(self, pvalues: Floats, side: Alternative) -> Codes:
        return np.where(np.isnan(pvalues), Code.UNTESTED, self.code).astype(np.int8)

    def band(self, test: str, side: Alternative, alpha: float) -> list[Floats | float]:
        """The limits within which a statistic's unadjusted p-value exceeds ``alpha``."""
        each = alpha / 2 if side == "two-sided" else alpha
        return [
            -np.inf if side == "greater" else self.quantile(test, each),
            np.inf if side == "less" else self.quantile(test, 1 - each),
        ]


class Request(NamedTuple):
    """The pairs that one source is to serve, for the tests in ``options``."""

    observed: Observed
    pairs: Ints
    options: Options
    #: The data themselves, which only twins and surrogates need.
    panel: Panel | None = None


#: Some of a request's pairs at a time, with their null.
Nulls = Iterator[tuple[Ints, Null]]


class Source(NamedTuple):
    """A source of p-values."""

    code: Code
    nulls: Callable[[Request], Nulls]
    #: Roughly how long `nulls` takes one core.
    seconds: Callable[[Request], float] = lambda request: 0.0

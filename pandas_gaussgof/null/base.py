"""The interface of a null distribution, and of a source of them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._budget import Clock
from .._errors import counted
from .._options import Options
from .._types import Alternative, Floats, Ints
from ..core.observed import Observed
from ..core.panel import Panel
from ..core.registry import TESTS, NullMoments
from ..models.base import Model

Codes = NDArray[np.int8]

#: No p-value is smaller, so that none is ever zero.
SMALLEST_PVALUE = 1e-300
FEWER_DRAWS = "lower n_resamples, or name fewer columns or tests"


class MethodCode(IntEnum):
    """Where a p-value came from. Stored results hold these numbers, so they never change."""

    UNTESTED = 0
    TABLE = 1
    TABLE_WITH_TIES = 2
    SIMULATION = 3
    ASYMPTOTIC = 4
    WIDENED = 5
    #: A twin is the data, rearranged to have a model's dependence: see `models.twins`.
    TABLE_WITH_TWINS = 6
    TWINS = 7
    SURROGATE = 8


#: The codes whose p-values count ``n_resamples`` draws from the call's seed.
RESAMPLED = (MethodCode.SIMULATION, MethodCode.TWINS, MethodCode.SURROGATE)
#: What the column ``method`` calls each source of p-values. Programs rely on these.
SOURCE_NAMES = {
    MethodCode.UNTESTED: "",
    MethodCode.TABLE: "table",
    MethodCode.TABLE_WITH_TIES: "table+ties",
    MethodCode.SIMULATION: "simulation",
    MethodCode.ASYMPTOTIC: "asymptotic",
    MethodCode.WIDENED: "asymptotic+tail",
    MethodCode.TABLE_WITH_TWINS: "table+twins",
    MethodCode.TWINS: "twins",
    MethodCode.SURROGATE: "surrogate",
}


def codes_used(codes: Codes) -> list[MethodCode]:
    """The sources of some p-values, each once."""
    return [code for code in MethodCode if code != MethodCode.UNTESTED and (codes == code).any()]


def seed_if_used(codes: Codes, options: Options) -> int | None:
    return options.seed if any((codes == code).any() for code in RESAMPLED) else None


def alternative_for(test: str, options: Options) -> Alternative:
    """The alternative that applies to a test: an unsigned one is upper-tailed."""
    return options.alternative if TESTS[test].signed else "greater"


class Tails(NamedTuple):
    """A null's probabilities of a statistic at most, and at least, each value."""

    below: Floats
    above: Floats

    def pvalues(self, alternative: Alternative) -> Floats:
        if alternative == "less":
            pvalues = self.below
        elif alternative == "greater":
            pvalues = self.above
        else:  # The nulls are not symmetric, so this is twice the smaller tail.
            pvalues = 2 * np.minimum(self.below, self.above)
        return np.clip(pvalues, SMALLEST_PVALUE, 1)


class Null(ABC):
    """The null distribution of some pairs' statistics."""

    code: MethodCode

    @abstractmethod
    def moments(self, part: str) -> NullMoments:
        """A plain statistic's mean and standard deviation."""

    @abstractmethod
    def probabilities(self, test: str, values: Floats) -> Tails: ...

    @abstractmethod
    def quantile(self, test: str, probability: float) -> Floats | float: ...

    def codes(self, pvalues: Floats, alternative: Alternative) -> Codes:
        return np.where(np.isnan(pvalues), MethodCode.UNTESTED, self.code).astype(np.int8)

    def band(self, test: str, alternative: Alternative, alpha: float) -> list[Floats | float]:
        """The two limits within which a statistic's unadjusted p-value exceeds ``alpha``."""
        each_side = alpha / 2 if alternative == "two-sided" else alpha
        lower = -np.inf if alternative == "greater" else self.quantile(test, each_side)
        upper = np.inf if alternative == "less" else self.quantile(test, 1 - each_side)
        return [lower, upper]


class Request(NamedTuple):
    """The pairs that one source is to serve, for the tests in ``options``."""

    observed: Observed
    pairs: Ints
    options: Options
    model: Model
    #: The data themselves, which only a source that draws whole frames needs.
    panel: Panel | None


#: Some of a request's pairs at a time, with their null.
Nulls = Iterator[tuple[Ints, Null]]


class Source(ABC):
    """A source of p-values. `choice.py` says which pairs each one serves."""

    #: Whether its p-values count ``n_resamples`` draws from the call's seed.
    resamples = False

    @abstractmethod
    def nulls(self, request: Request) -> Nulls: ...


def clock_for(pairs: Ints, runs: Sequence[float] = (1,), fix: str = FEWER_DRAWS) -> Clock:
    """For the simulation of these pairs' nulls."""
    job = f"Simulating the nulls of {counted(len(pairs), 'pair')}"
    return Clock(job, fix, runs)

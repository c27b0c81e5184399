"""The three kinds of null law, behind one interface."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from .._types import Alternative, Floats, Ints
from ..core.registry import TESTS, Composite, NullMoments, assemble
from .routes import Route
from .table import Loadings, TableNull, entry_name

#: No p-value is smaller, so that none is ever zero.
SMALLEST_PVALUE = 1e-300
#: A simulated value this close to the observed one equals it, as happens with discrete data.
_EQUAL = 1e-9
WIDENED_BELOW = 0.005
#: Enough for the most skewed statistic, as measured by the study of normal margins.
_TAIL_BEND = 1.5


class Law(Protocol):
    """The null of some pairs' statistics."""

    def moments(self, part: str) -> NullMoments:
        """A plain statistic's mean and standard deviation."""

    def tails(self, test: str, values: Floats) -> tuple[Floats, Floats]:
        """The probabilities of a statistic at most, and at least, each value."""

    def quantile(self, test: str, probability: float) -> Floats | float: ...


def pvalues(below: Floats, above: Floats, alternative: Alternative) -> Floats:
    """P-values from both tails. The nulls are not symmetric, so two-sided is twice the smaller."""
    by_side = {"less": below, "greater": above, "two-sided": 2 * np.minimum(below, above)}
    chosen: Floats = np.clip(by_side[alternative], SMALLEST_PVALUE, 1)
    return chosen


def sides(test: str, alternative: Alternative) -> Alternative:
    """The alternative that applies to a test: an unsigned one is upper-tailed."""
    return alternative if TESTS[test].signed else "greater"


def critical_values(
    law: Law, test: str, alternative: Alternative, alpha: float
) -> tuple[Floats | float, Floats | float]:
    """The band within which a statistic's unadjusted p-value exceeds ``alpha``."""
    side = sides(test, alternative)
    each = alpha / 2 if side == "two-sided" else alpha
    return (
        -np.inf if side == "greater" else law.quantile(test, each),
        np.inf if side == "less" else law.quantile(test, 1 - each),
    )


@dataclass(frozen=True)
class AsymptoticLaw:
    """N(0, 1), or chi-squared for a composite: the limits when the margins are normal.

    The statistics are skewed by O(n^-1/2), so the limits are too thin in the far tail that Holm
    reads. Given ``nobs``, a Cornish-Fisher term widens each tail beyond `WIDENED_BELOW`.
    """

    nobs: Ints | None = None

    def _widened(self, tail: Floats) -> Floats:
        from scipy.special import ndtr, ndtri

        if self.nobs is None:
            return tail
        bend, start = _TAIL_BEND / np.sqrt(self.nobs), -ndtri(WIDENED_BELOW)
        z = -ndtri(np.clip(tail, SMALLEST_PVALUE, WIDENED_BELOW))
        root = (np.sqrt(1 + 4 * bend * (z + bend * start**2)) - 1) / (2 * bend)
        return np.where(tail < WIDENED_BELOW, ndtr(-root), tail)

    def _narrowed(self, tail: float) -> Floats | float:
        from scipy.special import ndtr, ndtri

        if self.nobs is None or tail >= WIDENED_BELOW:
            return tail
        bend, z = _TAIL_BEND / np.sqrt(self.nobs), -ndtri(tail)
        narrowed: Floats = ndtr(-z - bend * (z**2 - ndtri(WIDENED_BELOW) ** 2))
        return narrowed

    def moments(self, part: str) -> NullMoments:
        return 0.0, 1.0

    def tails(self, test: str, values: Floats) -> tuple[Floats, Floats]:
        from scipy.special import chdtr, chdtrc

        entry = TESTS[test]
        if isinstance(entry, Composite):
            return chdtr(len(entry.terms), values), self._widened(chdtrc(len(entry.terms), values))
        return self.normal_tails(values)

    def normal_tails(self, values: Floats) -> tuple[Floats, Floats]:
        from scipy.special import ndtr

        return self._widened(ndtr(values)), self._widened(ndtr(-values))

    def quantile(self, test: str, probability: float) -> Floats:
        from scipy.special import chdtri, ndtri

        entry = TESTS[test]
        if isinstance(entry, Composite):
            return np.asarray(chdtri(len(entry.terms), self._narrowed(1 - probability)))
        lower = ndtri(self._narrowed(min(probability, 1 - probability)))
        return np.asarray(lower if probability < 0.5 else -lower)

    def routes(self, pvalues: Floats, alternative: Alternative) -> NDArray[np.int8]:
        """Which of this law's p-values are the plain limit's."""
        far = pvalues < WIDENED_BELOW * (2 if alternative == "two-sided" else 1)
        widened = far & (self.nobs is not None)
        return np.where(widened, Route.WIDENED, Route.ASYMPTOTIC).astype(np.int8)


@dataclass
class TabulatedLaw:
    """The shipped tables. ``moved`` holds the shift and the stretch of each part due to ties."""

    table: TableNull
    loadings: Loadings
    moved: Mapping[str, tuple[Floats, Floats]] = field(default_factory=dict)
    _moments: dict[str, NullMoments] = field(default_factory=dict, init=False)

    def moments(self, part: str) -> NullMoments:
        if part not in self._moments:
            mean, sd = self.table.moments(entry_name(part, self.loadings))
            shift, stretch = self.moved.get(part, (0.0, 1.0))
            self._moments[part] = mean + shift, sd * stretch
        return self._moments[part]

    def tails(self, test: str, values: Floats) -> tuple[Floats, Floats]:
        if isinstance(TESTS[test], Composite):
            return self.table.tail_probabilities(test, np.sqrt(values))
        mean, sd = self.moments(test)
        return self.table.tail_probabilities(entry_name(test, self.loadings), (values - mean) / sd)

    def quantile(self, test: str, probability: float) -> Floats:
        standardised = self.table.quantile(entry_name(test, self.loadings), probability)
        if isinstance(TESTS[test], Composite):
            return standardised**2
        mean, sd = self.moments(test)
        return mean + sd * standardised


def simulated_tails(draws: Floats, values: Floats) -> tuple[Floats, Floats]:
    """(1 + count) / (B + 1) on each side. Undefined draws do not count; NaN stays NaN."""
    ordered = np.sort(draws[np.isfinite(draws)])
    slack = _EQUAL * (np.abs(values) + (ordered.std() if ordered.size else 0))
    at_most = np.searchsorted(ordered, values + slack, side="right")
    at_least = ordered.size - np.searchsorted(ordered, values - slack, side="left")
    total = np.where(np.isfinite(values) & (ordered.size > 0), ordered.size + 1, np.nan)
    return (1 + at_most) / total, (1 + at_least) / total


class SimulatedLaw:
    """Draws of each part. ``centred`` names the parts whose mean is zero by symmetry."""

    def __init__(self, draws: Mapping[str, Floats], centred: frozenset[str] = frozenset()) -> None:
        self.draws, self.centred = draws, centred

    def _moments(self, part: str, *, leave_one_out: bool) -> NullMoments:
        draws = self.draws[part]
        count = np.isfinite(draws).sum() - leave_one_out
        if count < 2:
            return np.nan, np.nan
        centre = 0.0 if part in self.centred else float(np.nanmean(draws))
        deviations = draws - centre
        own = deviations if leave_one_out else 0.0
        shift = 0.0 if part in self.centred else -own / count
        variance = (np.nansum(deviations**2) - own**2) / count - shift**2
        # A part that cannot vary, as with some binary columns, must not magnify its rounding.
        return centre + shift, np.sqrt(np.maximum(variance, _EQUAL**2))

    def moments(self, part: str) -> NullMoments:
        return self._moments(part, leave_one_out=False)

    def _null(self, test: str) -> Floats:
        # The observed value has no say in the moments that scale it, so no draw has in its own.
        entry = TESTS[test]
        parts = entry.terms if isinstance(entry, Composite) else ()
        moments = {part: self._moments(part, leave_one_out=True) for part in parts}
        return assemble(test, self.draws, moments)

    def tails(self, test: str, values: Floats) -> tuple[Floats, Floats]:
        return simulated_tails(self._null(test), values)

    def quantile(self, test: str, probability: float) -> float:
        draws = self._null(test)
        ordered = np.concatenate([[-np.inf], np.sort(draws[np.isfinite(draws)]), [np.inf]])
        place = int(min(probability, 1 - probability) * (len(ordered) - 1) + _EQUAL)
        return float(ordered[place if probability < 0.5 else -1 - place])

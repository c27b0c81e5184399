"""The large-sample nulls, which hold when the margins are normal."""

from dataclasses import dataclass

import numpy as np

from .._batches import chunks
from .._types import Alternative, Floats, Ints, Method
from ..core.registry import STANDARD_NORMAL, TESTS, Composite, NullMoments
from .base import SMALLEST_PVALUE, Codes, MethodCode, Null, Nulls, Request, Source, Tails

#: With normal margins, "auto" trusts the limits from this many rows.
ASYMPTOTIC_ROWS = 1000
_WIDENED_BELOW = 0.005
#: Enough for the most skewed statistic, as measured by the study of normal margins.
_TAIL_BEND = 1.5
_ANGLES = (np.arange(256) + 0.5) * np.pi / 128
_PAIRS_PER_LOOKUP = 8192


class Limits(Source):
    def nulls(self, request: Request) -> Nulls:
        for chunk in chunks(len(request.pairs), _PAIRS_PER_LOOKUP):
            pairs = request.pairs[chunk]
            yield pairs, Limit.for_method(request.options.method, request.observed.nobs[pairs])


def composite_tail(test: Composite, values: Floats, coupling: Floats | None = None) -> Floats:
    """The chance of at least each value, if the two parts are N(0, 1) with this correlation.

    In polar coordinates the statistic is a chi-squared(2) radius times a function of the angle.
    """
    turn = np.pi / 2 if coupling is None else np.arccos(coupling)[:, None]
    first_part, second_part = test.terms
    on_the_circle = {first_part: np.cos(_ANGLES), second_part: np.cos(_ANGLES - turn)}
    scales = test.combine(on_the_circle, dict.fromkeys(test.terms, STANDARD_NORMAL)).clip(1e-12)
    if np.ptp(scales) < 1e-12:
        return np.exp(-values / 2)
    tail: Floats = np.exp(-values[..., None] / (2 * scales)).mean(axis=-1)
    return tail


def composite_quantile(test: Composite, tail: Floats) -> Floats:
    """The inverse of `composite_tail`, by bisection."""
    quantile = np.zeros(tail.shape)
    step = 1024.0
    while step > 1e-16:
        quantile[composite_tail(test, quantile + step) > tail] += step
        step /= 2
    return quantile


@dataclass(frozen=True)
class Limit(Null):
    """N(0, 1) for a plain statistic, and for each part of a composite.

    The statistics are skewed by O(n^-1/2), so the limits are too thin in the far tail that Holm
    reads. Given ``nobs``, a Cornish-Fisher term widens each tail beyond `_WIDENED_BELOW`.
    """

    nobs: Ints | None
    code = MethodCode.ASYMPTOTIC

    @classmethod
    def for_method(cls, method: Method, nobs: Ints) -> "Limit":
        """A user who asks for "asymptotic" gets the plain limit, as the paper has it."""
        return cls(nobs if method == "auto" else None)

    def _widened(self, tail: Floats) -> Floats:
        from scipy.special import ndtr, ndtri

        if self.nobs is None:
            return tail
        bend = _TAIL_BEND / np.sqrt(self.nobs)
        start = -ndtri(_WIDENED_BELOW)
        z = -ndtri(np.clip(tail, SMALLEST_PVALUE, _WIDENED_BELOW))
        unbent = (np.sqrt(1 + 4 * bend * (z + bend * start**2)) - 1) / (2 * bend)
        return np.where(tail < _WIDENED_BELOW, ndtr(-unbent), tail)

    def _narrowed(self, tail: float) -> Floats:
        """The inverse of `_widened`."""
        from scipy.special import ndtr, ndtri

        if self.nobs is None or tail >= _WIDENED_BELOW:
            return np.asarray(tail)
        bend = _TAIL_BEND / np.sqrt(self.nobs)
        z = -ndtri(tail)
        narrowed: Floats = ndtr(-z - bend * (z**2 - ndtri(_WIDENED_BELOW) ** 2))
        return narrowed

    def moments(self, part: str) -> NullMoments:
        return STANDARD_NORMAL

    def probabilities(self, test: str, values: Floats) -> Tails:
        entry = TESTS[test]
        if isinstance(entry, Composite):
            above = composite_tail(entry, values)
            return Tails(below=1 - above, above=self._widened(above))
        return self.normal_tails(values)

    def normal_tails(self, values: Floats) -> Tails:
        from scipy.special import ndtr

        return Tails(below=self._widened(ndtr(values)), above=self._widened(ndtr(-values)))

    def quantile(self, test: str, probability: float) -> Floats:
        from scipy.special import ndtri

        entry = TESTS[test]
        if isinstance(entry, Composite):
            tails, inverse = np.unique(self._narrowed(1 - probability), return_inverse=True)
            return composite_quantile(entry, tails)[inverse]
        lower = ndtri(self._narrowed(min(probability, 1 - probability)))
        return np.asarray(lower if probability < 0.5 else -lower)

    def codes(self, pvalues: Floats, alternative: Alternative) -> Codes:
        codes = super().codes(pvalues, alternative)
        if self.nobs is not None:
            n_sides = 2 if alternative == "two-sided" else 1
            codes[pvalues < n_sides * _WIDENED_BELOW] = MethodCode.WIDENED
        return codes

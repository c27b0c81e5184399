"""The large-sample nulls, which hold when the margins are normal."""

from dataclasses import dataclass

import numpy as np

from .._batches import chunks
from .._types import Alternative, Floats, Ints
from ..core.registry import TESTS, Composite, NullMoments
from .base import SMALLEST_PVALUE, Code, Codes, Null, Nulls, Request, Source

#: With normal margins, "auto" trusts the limits from this many rows.
ASYMPTOTIC_ROWS = 1000
WIDENED_BELOW = 0.005
#: Enough for the most skewed statistic, as measured by the study of normal margins.
_TAIL_BEND = 1.5
_ANGLES = (np.arange(256) + 0.5) * np.pi / 128


def composite_tail(test: Composite, values: Floats, coupling: Floats | None = None) -> Floats:
    """The chance of at least each value, if the two parts are N(0, 1) with this correlation.

    In polar coordinates the statistic is a chi-squared(2) radius times a function of the angle.
    """
    turn = np.pi / 2 if coupling is None else np.arccos(coupling)[:, None]
    parts = dict(zip(test.terms, (np.cos(_ANGLES), np.cos(_ANGLES - turn)), strict=True))
    scales = test.combine(parts, dict.fromkeys(parts, (0.0, 1.0))).clip(1e-12)
    if np.ptp(scales) < 1e-12:
        return np.exp(-values / 2)
    tail: Floats = np.exp(-values[..., None] / (2 * scales)).mean(axis=-1)
    return tail


def composite_quantile(test: Composite, tail: Floats) -> Floats:
    """The inverse of `composite_tail`, by bisection."""
    low, step = np.zeros(tail.shape), 2048.0
    while (step := step / 2) > 1e-16:
        low += step * (composite_tail(test, low + step) > tail)
    return low


@dataclass(frozen=True)
class Limit(Null):
    """N(0, 1) for a plain statistic, and for each part of a composite.

    The statistics are skewed by O(n^-1/2), so the limits are too thin in the far tail that Holm
    reads. Given ``nobs``, a Cornish-Fisher term widens each tail beyond `WIDENED_BELOW`.
    """

    nobs: Ints | None = None
    code = Code.ASYMPTOTIC

    def _widened(self, tail: Floats) -> Floats:
        from scipy.special import ndtr, ndtri

        if self.nobs is None:
            return tail
        bend, start = _TAIL_BEND / np.sqrt(self.nobs), -ndtri(WIDENED_BELOW)
        z = -ndtri(np.clip(tail, SMALLEST_PVALUE, WIDENED_BELOW))
        root = (np.sqrt(1 + 4 * bend * (z + bend * start**2)) - 1) / (2 * bend)
        return np.where(tail < WIDENED_BELOW, ndtr(-root), tail)

    def _narrowed(self, tail: float) -> Floats:
        from scipy.special import ndtr, ndtri

        if self.nobs is None or tail >= WIDENED_BELOW:
            return np.asarray(tail)
        bend, z = _TAIL_BEND / np.sqrt(self.nobs), -ndtri(tail)
        narrowed: Floats = ndtr(-z - bend * (z**2 - ndtri(WIDENED_BELOW) ** 2))
        return narrowed

    def moments(self, part: str) -> NullMoments:
        return 0.0, 1.0

    def tails(self, test: str, values: Floats) -> tuple[Floats, Floats]:
        if isinstance(entry := TESTS[test], Composite):
            above = composite_tail(entry, values)
            return 1 - above, self._widened(above)
        return self.normal_tails(values)

    def normal_tails(self, values: Floats) -> tuple[Floats, Floats]:
        from scipy.special import ndtr

        return self._widened(ndtr(values)), self._widened(ndtr(-values))

    def quantile(self, test: str, probability: float) -> Floats:
        from scipy.special import ndtri

        if isinstance(entry := TESTS[test], Composite):
            tails, which = np.unique(self._narrowed(1 - probability), return_inverse=True)
            return composite_quantile(entry, tails)[which]
        lower = ndtri(self._narrowed(min(probability, 1 - probability)))
        return np.asarray(lower if probability < 0.5 else -lower)

    def codes(self, pvalues: Floats, side: Alternative) -> Codes:
        far = pvalues < WIDENED_BELOW * (2 if side == "two-sided" else 1)
        plain = super().codes(pvalues, side)
        return np.where(far & (self.nobs is not None), Code.WIDENED, plain).astype(np.int8)


def _nulls(request: Request) -> Nulls:
    for part in chunks(len(request.pairs), 8192):
        pairs = request.pairs[part]
        yield (
            pairs,
            Limit(request.observed.nobs[pairs] if request.options.method == "auto" else None),
        )


LIMITS = Source(Code.ASYMPTOTIC, _nulls)

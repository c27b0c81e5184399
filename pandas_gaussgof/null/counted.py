"""Nulls that count draws."""

from collections.abc import Sequence

import numpy as np

from .._types import Floats
from ..core.registry import TESTS, Composite, NullMoments, assemble, parts_of
from .base import MethodCode, Null, Tails

#: A simulated value this close to the observed one equals it, as happens with discrete data.
_EQUAL = 1e-9
_UNDEFINED = NullMoments(np.nan, np.nan)
_FEWEST_TO_CONTINUE = 19
#: A tail is continued from this draw from its end, with the slope that so many draws have.
_LAST_COUNTED = 10
_DRAWS_FOR_SLOPE = 100
#: It falls no faster than a normal tail does five deviations out, even if its draws are tied.
_STEEPEST_SCALE = 0.2
#: This is so small because a true tail may fall more slowly than the continued one.
_OUT_OF_REACH = 1e-15


def counted_tails(draws: Floats, values: Floats) -> Tails:
    """(1 + count) / (B + 1) on each side. Undefined draws do not count; NaN stays NaN."""
    ordered = np.sort(draws[np.isfinite(draws)])
    spread = ordered.std() if ordered.size else 0
    slack = _EQUAL * (np.abs(values) + spread)
    at_most = np.searchsorted(ordered, values + slack, side="right")
    at_least = ordered.size - np.searchsorted(ordered, values - slack, side="left")
    total = np.where(np.isfinite(values) & (ordered.size > 0), ordered.size + 1, np.nan)
    return Tails(below=(1 + at_most) / total, above=(1 + at_least) / total)


def continued_tails(draws: Floats, values: Floats) -> Tails:
    """`counted_tails` of z-scores, continued exponentially beyond the last few draws.

    A normal tail falls faster than that, so the smallest p-values are overstated.
    """
    ordered = np.sort(draws[np.isfinite(draws)])
    tails = counted_tails(ordered, values)
    if len(ordered) < _FEWEST_TO_CONTINUE:
        return tails
    return Tails(
        below=_continued(tails.below, -ordered[::-1], -values),
        above=_continued(tails.above, ordered, values),
    )


def is_far_above(draws: Floats, value: float) -> bool:
    """Whether no further draws could be expected to reach the value, however many."""
    ordered = np.sort(draws[np.isfinite(draws)])
    if len(ordered) < _DRAWS_FOR_SLOPE:
        return False
    return bool(continued_tails(ordered, np.array(value)).above < _OUT_OF_REACH)


def _continued(above: Floats, ordered: Floats, values: Floats) -> Floats:
    last_counted = min(_LAST_COUNTED, len(ordered) // 20 + 1)
    highest = ordered[-min(_DRAWS_FOR_SLOPE, len(ordered) // 4) :]
    scale = max(float(np.mean(highest - highest[0])), _STEEPEST_SCALE)
    beyond = values - ordered[-last_counted]
    continued = (last_counted + 0.5) / (len(ordered) + 1) * np.exp(-beyond.clip(0) / scale)
    return np.where(beyond > 0, continued, above)


def moments_of(draws: Floats, *, is_centred: bool = False) -> NullMoments:
    """The draws' mean, which is known to be zero if ``is_centred``, and their deviation."""
    count = np.isfinite(draws).sum()
    if count < 2:
        return _UNDEFINED
    mean = 0.0 if is_centred else float(np.nanmean(draws))
    return NullMoments(mean, _deviation(np.nansum((draws - mean) ** 2) / count))


def moments_of_the_others(draws: Floats, *, is_centred: bool = False) -> NullMoments:
    """For each draw, `moments_of` all but itself.

    The observed value has no say in the moments that scale it, so no draw should have in its own.
    """
    others = np.isfinite(draws).sum() - 1
    if others < 2:
        return _UNDEFINED
    mean = 0.0 if is_centred else float(np.nanmean(draws))
    deviations = draws - mean
    shift = 0.0 if is_centred else -deviations / others
    variance = (np.nansum(deviations**2) - deviations**2) / others - shift**2
    return NullMoments(mean + shift, _deviation(variance))


def _deviation(variance: Floats | float) -> Floats:
    # A part that cannot vary, as with some binary columns, must not magnify its rounding.
    deviation: Floats = np.sqrt(np.maximum(variance, _EQUAL**2))
    return deviation


class CountedNull(Null):
    """Draws (parts, samples). ``centred`` names the parts whose mean is zero by symmetry."""

    def __init__(
        self,
        draws: Floats,
        tests: Sequence[str],
        code: MethodCode = MethodCode.SIMULATION,
        centred: frozenset[str] = frozenset(),
    ) -> None:
        self.code = code
        self._draws: dict[str, Floats] = dict(zip(parts_of(tests), draws, strict=True))
        self._centred = centred

    def moments(self, part: str) -> NullMoments:
        return moments_of(self._draws[part], is_centred=part in self._centred)

    def _simulated_statistics(self, test: str) -> Floats:
        if not isinstance(TESTS[test], Composite):
            return self._draws[test]
        moments = {
            part: moments_of_the_others(self._draws[part], is_centred=part in self._centred)
            for part in parts_of([test])
        }
        return assemble(test, self._draws, moments)

    def probabilities(self, test: str, values: Floats) -> Tails:
        return counted_tails(self._simulated_statistics(test), values)

    def quantile(self, test: str, probability: float) -> float:
        draws = self._simulated_statistics(test)
        ordered = np.concatenate([[-np.inf], np.sort(draws[np.isfinite(draws)]), [np.inf]])
        from_the_end = int(min(probability, 1 - probability) * (len(ordered) - 1) + _EQUAL)
        return float(ordered[from_the_end if probability < 0.5 else -1 - from_the_end])

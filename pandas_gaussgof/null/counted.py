"""Nulls that count draws."""

from collections.abc import Sequence

import numpy as np

from .._types import Floats
from ..core.registry import TESTS, Composite, NullMoments, assemble, parts_of
from .base import Code, Null

#: A simulated value this close to the observed one equals it, as happens with discrete data.
_EQUAL = 1e-9


def simulated_tails(draws: Floats, values: Floats) -> tuple[Floats, Floats]:
    """(1 + count) / (B + 1) on each side. Undefined draws do not count; NaN stays NaN."""
    ordered = np.sort(draws[np.isfinite(draws)])
    slack = _EQUAL * (np.abs(values) + (ordered.std() if ordered.size else 0))
    at_most = np.searchsorted(ordered, values + slack, side="right")
    at_least = ordered.size - np.searchsorted(ordered, values - slack, side="left")
    total = np.where(np.isfinite(values) & (ordered.size > 0), ordered.size + 1, np.nan)
    return (1 + at_most) / total, (1 + at_least) / total


def moments_of(draws: Floats, *, centred: bool = False, leave_one_out: bool = False) -> NullMoments:
    """The draws' mean and deviation; with ``leave_one_out``, for each draw those of the others.

    The observed value has no say in the moments that scale it, so no draw should have in its own.
    """
    count = np.isfinite(draws).sum() - leave_one_out
    if count < 2:
        return np.nan, np.nan
    centre = 0.0 if centred else float(np.nanmean(draws))
    deviations = draws - centre
    own = deviations if leave_one_out else 0.0
    shift = 0.0 if centred else -own / count
    variance = (np.nansum(deviations**2) - own**2) / count - shift**2
    # A part that cannot vary, as with some binary columns, must not magnify its rounding.
    return centre + shift, np.sqrt(np.maximum(variance, _EQUAL**2))


class CountedNull(Null):
    """Draws (parts, samples). ``centred`` names the parts whose mean is zero by symmetry."""

    def __init__(
        self,
        draws: Floats,
        tests: Sequence[str],
        code: Code = Code.SIMULATION,
        centred: frozenset[str] = frozenset(),
    ) -> None:
        self.draws = dict(zip(parts_of(tests), draws, strict=True))
        self.code, self.centred = code, centred

    def moments(self, part: str) -> NullMoments:
        return moments_of(self.draws[part], centred=part in self.centred)

    def _statistics(self, test: str) -> Floats:
        entry = TESTS[test]
        moments = {
            part: moments_of(self.draws[part], centred=part in self.centred, leave_one_out=True)
            for part in (entry.terms if isinstance(entry, Composite) else ())
        }
        return assemble(test, self.draws, moments)

    def tails(self, test: str, values: Floats) -> tuple[Floats, Floats]:
        return simulated_tails(self._statistics(test), values)

    def quantile(self, test: str, probability: float) -> float:
        draws = self._statistics(test)
        ordered = np.concatenate([[-np.inf], np.sort(draws[np.isfinite(draws)]), [np.inf]])
        place = int(min(probability, 1 - probability) * (len(ordered) - 1) + _EQUAL)
        return float(ordered[place if probability < 0.5 else -1 - place])

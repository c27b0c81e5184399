"""Whether a model understates the expected shortfall by enough to matter."""

import math
from numbers import Real
from typing import Literal

Verdict = Literal["material", "immaterial", "undecided"]

TOLERANCE = 0.1
#: A single holding has a ratio of exactly 1, but for this.
_ROUNDING = 1e-9


def checked_tolerance(tolerance: float) -> float:
    is_number = isinstance(tolerance, Real) and not isinstance(tolerance, bool)
    if not is_number or not 0 <= tolerance < math.inf:
        raise ValueError(
            f"tolerance must be a share of 0 or more, such as 0.1 for a tenth; got {tolerance!r}."
        )
    return float(tolerance)


def verdict_on(low: float, high: float, tolerance: float) -> Verdict:
    """From the interval of the observed shortfall over the model's. NaN decides nothing."""
    limit = 1 + checked_tolerance(tolerance) + _ROUNDING
    if low > limit:
        return "material"
    return "immaterial" if high < limit else "undecided"

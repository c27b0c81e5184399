"""The direction in which a rejected pair departs, read from the z-scores of its test's parts."""

import numpy as np

from .._types import Floats
from ..core.registry import STANDARD_NORMAL, TESTS, Composite, Reading, parts_of

#: What a pair's parts say of it, in their order; empty if they say nothing.
Departure = tuple[Reading, ...]

_CLEAR_Z = 1.96
#: Heavy tails widen the asymmetry statistic's spread, so a second reading must be clearer.
_CLEARER_Z = 2.58


def counted_zscores(test: str, zscores: Floats) -> Floats:
    """The z-scores (parts, ...) of a test's parts, as zero where the test does not count them."""
    entry = TESTS[test]
    if not isinstance(entry, Composite) or not entry.asymptotic:
        return zscores
    terms = zip(entry.terms.values(), zscores, strict=True)
    return np.where([term(z, STANDARD_NORMAL) > 0 for term, z in terms], zscores, 0)


def departure_of(test: str, zscores: list[float], *, mirrored: bool) -> Departure:
    """From one pair's `counted_zscores`. Lower and upper are x's, unless ``mirrored``."""
    # A rejection always has a direction, if only that of its largest part.
    clear = min(_CLEAR_Z, max(abs(z) for z in zscores))
    readings: list[Reading] = []
    for part, z in zip(parts_of([test]).values(), zscores, strict=True):
        is_clear = abs(z) >= (_CLEARER_Z if readings else clear)
        if is_clear and part.readings is not None:
            is_high = (z > 0) != (mirrored and part.odd)
            readings.append(part.readings.high if is_high else part.readings.low)
    return tuple(readings)

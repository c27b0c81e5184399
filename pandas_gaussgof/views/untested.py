"""Why a pair, or a column, was not tested."""

from collections.abc import Hashable
from typing import NamedTuple

from ..core.constants import MIN_ROWS
from ..core.observed import Reason


class UntestedPair(NamedTuple):
    x: Hashable
    y: Hashable
    reason: Reason
    nobs: int


def why_pair_is_untested(pair: UntestedPair) -> str:
    if pair.reason == Reason.FEW_ROWS:
        return f"only {pair.nobs} shared rows, and a test needs {MIN_ROWS}"
    if pair.reason == Reason.CONSTANT_X:
        return f"{pair.x!r} is constant on the shared rows"
    if pair.reason == Reason.CONSTANT_Y:
        return f"{pair.y!r} is constant on the shared rows"
    if pair.reason == Reason.COLLINEAR:
        return "perfectly dependent: one column is a monotone function of the other"
    if pair.reason == Reason.TOO_CLOSE:
        return (
            "they move so nearly as one that their ranks cannot tell one copula from another; put "
            "their difference in place of one"
        )
    return "the statistic or its null is undefined for these values"


def why_column_is_untested(nobs: int) -> str:
    return f"fewer than {MIN_ROWS} values" if nobs < MIN_ROWS else "constant"

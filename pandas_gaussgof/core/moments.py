"""The sums of the third and the fourth powers of a batch's pairs x and y."""

from typing import NamedTuple

import numpy as np

from .._batches import pair_dots, row_dots
from .._types import Floats
from .panel import columns_used
from .plane import PairBatch
from .tail_sums import uses_pair_kernels


class ThirdMoments(NamedTuple):
    xxx: Floats
    xxy: Floats
    xyy: Floats
    yyy: Floats


class FourthMoments(NamedTuple):
    xxxx: Floats
    xxxy: Floats
    xxyy: Floats
    xyyy: Floats
    yyyy: Floats


def third_moments(pairs: PairBatch) -> ThirdMoments:
    if uses_pair_kernels(pairs.engine):
        return _by_numba(pairs)[0]
    used = columns_used(pairs.first, pairs.second)
    cubes = pair_dots(pairs.columns, used.columns, used.columns, power=2)
    return ThirdMoments(
        xxx=cubes[used.first],
        xxy=pair_dots(pairs.columns, pairs.first, pairs.second, power=2),
        xyy=pair_dots(pairs.columns, pairs.second, pairs.first, power=2),
        yyy=cubes[used.second],
    )


def fourth_moments(pairs: PairBatch) -> FourthMoments:
    if uses_pair_kernels(pairs.engine):
        return _by_numba(pairs)[1]
    used = columns_used(pairs.first, pairs.second)
    squares = pairs.columns[used.columns] ** 2
    fourth_powers = row_dots(squares, squares)
    return FourthMoments(
        xxxx=fourth_powers[used.first],
        xxxy=pair_dots(pairs.columns, pairs.first, pairs.second, power=3),
        xxyy=pair_dots(squares, used.first, used.second),
        xyyy=pair_dots(pairs.columns, pairs.second, pairs.first, power=3),
        yyyy=fourth_powers[used.second],
    )


def _by_numba(pairs: PairBatch) -> tuple[ThirdMoments, FourthMoments]:
    from .pairs_numba import fill_moments

    third = np.empty((len(ThirdMoments._fields), len(pairs.first)))
    fourth = np.empty((len(FourthMoments._fields), len(pairs.first)))
    # One layout, so that Numba compiles one kernel.
    first, second = np.array([pairs.first, pairs.second], dtype=np.intp)
    fill_moments(np.require(pairs.columns, float, ["C", "W"]), first, second, third, fourth)
    return ThirdMoments(*third), FourthMoments(*fourth)

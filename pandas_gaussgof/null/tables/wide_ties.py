"""Pairs with one wide tie near the centre of each column, as cheap shares have in their zeros.

The rows that lie in both ties form one point of the plane. While every cut is clear of that point,
the statistics are smooth functions of the sample, however wide the ties.
"""

import numpy as np

from ..._types import Bools
from ...core.constants import TAIL_SHARE
from ...core.observed import Observed

# The bounds are those within which the samples of `sampled_ties` were compared with simulations.
_MAX_WIDTH = 0.82
_MAX_OFFSET = 0.04
_MAX_CORR = 0.65
#: Of the distortion, for all the pair's other ties together.
_MAX_LEFTOVER = 0.02
#: The least share of the rows between a cut and the point.
_CLEARANCE = 0.02
#: A correlation adds about this multiple of its square to the share of rows in both ties.
_GAIN_FROM_CORR = 0.22


def has_smooth_ties(observed: Observed) -> Bools:
    start = observed.ties["start"] / observed.nobs
    stop = observed.ties["stop"] / observed.nobs
    offset = np.abs(start + stop - 1) / 2
    is_central = offset <= _MAX_OFFSET
    width = np.where(is_central, stop - start, 0)
    leftover = np.where(is_central, observed.ties["leftover"], observed.ties["distortion"])

    in_both = width.prod(axis=0) + _GAIN_FROM_CORR * observed.corr**2
    on_thinner_side = (1 - in_both) / 2 - np.where(is_central, offset, 0).sum(axis=0)
    is_smooth: Bools = (
        (width.max(axis=0) <= _MAX_WIDTH)
        & (leftover.sum(axis=0) <= _MAX_LEFTOVER)
        & (np.abs(observed.corr) <= _MAX_CORR)
        & (on_thinner_side >= TAIL_SHARE + _CLEARANCE)
    )
    return is_smooth

"""Prices that jump as a split or a change of unit would make them."""

import numpy as np

from .._types import Bools, Floats
from .changes import ReturnKind

#: A two-for-one split moves the log price by 0.69, and a three-for-two split by 0.405.
_LARGE_JUMP = 0.6
_THREE_FOR_TWO = float(np.log(1.5))


def jumps_in(column: Floats, kind: ReturnKind) -> Bools:
    """The prices that jump from the last one as a change of unit, or a split, would make them."""
    is_jump = np.zeros(len(column), dtype=bool)
    rows = np.flatnonzero(~np.isnan(column))
    moves = np.diff(column[rows] if kind == "diff" else np.log(column[rows]))
    sizes = np.abs(moves)
    if np.count_nonzero(sizes) < 5:
        return is_jump
    # Across a gap, the usual move grows with the root of its length.
    usual = np.quantile(sizes[sizes > 0], 0.7) * np.sqrt(np.diff(rows))

    if kind == "diff":
        level = np.median(np.abs(column[rows]))
        is_undone_next = np.abs(moves + np.append(moves[1:], np.inf)) < 0.2 * sizes
        least_jump = np.where(is_undone_next, 0.3, 3) * level
        is_jump[rows[1:]] = (sizes > 30 * usual) & (sizes > least_jump)
    else:
        is_large = (sizes > _LARGE_JUMP) & (sizes > 8 * usual)
        is_three_for_two = (moves < 0) & (np.abs(sizes - _THREE_FOR_TWO) < 3 * usual)
        is_jump[rows[1:]] = is_large | (is_three_for_two & (sizes > 30 * usual))
    return is_jump

"""How much a report simulates. A large frame gets fewer draws, so that the page stays quick."""

import math
from typing import NamedTuple

_CELLS_OF_A_SMALL_FRAME = 30_000
_CELLS_FOR_JOINT = 20_000_000
_MANY_HOLDINGS = 60


class Draws(NamedTuple):
    for_joint: int
    for_each_model: int
    for_matrices: int
    twins: int


def draws_for(cells: int, nholdings: int, alpha: float) -> Draws:
    """``cells`` are those of the columns that are simulated."""
    usual = 199 if cells <= _CELLS_OF_A_SMALL_FRAME else 99
    # So many frames that five of them lie beyond the level.
    enough_for_alpha = min(math.ceil(5 / alpha) - 1, 1999)
    affordable_for_joint = min(_CELLS_FOR_JOINT // max(cells, 1) // 100 * 100 - 1, 1999)
    return Draws(
        for_joint=max(affordable_for_joint, 499, enough_for_alpha),
        for_each_model=max(usual, enough_for_alpha),
        for_matrices=usual,
        twins=499 if nholdings <= _MANY_HOLDINGS else 99,
    )

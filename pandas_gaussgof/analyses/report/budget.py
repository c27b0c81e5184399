"""How much a report simulates. A large frame gets fewer draws, so that the page stays quick."""

import math
from dataclasses import replace
from typing import NamedTuple

from ..._budget import affordable_draws, draws_to_resolve
from ..._options import Options
from ...models.pooling import MOST_PAIRS_SIMULATED

#: A simulation's draws are one short of a round number, which makes its p-values round.
_FEW = 99
_USUAL = 199
_MANY = 499
_MOST = 1999

_CELLS_OF_A_SMALL_FRAME = 30_000
_CELLS_FOR_JOINT = 10_000_000
_MANY_HOLDINGS = 60
#: So many of the frames should lie beyond the level.
_FRAMES_BEYOND_ALPHA = 5
_SECONDS_TO_START_A_FILTER = 0.03


class Draws(NamedTuple):
    for_joint: int
    for_each_model: int
    for_matrices: int
    twins: int
    #: For the one figure that is wanted of the filtered returns.
    few_twins: int


def draws_for(cells: int, nholdings: int, alpha: float) -> Draws:
    """``cells`` are those of the columns that are simulated."""
    by_cells = _USUAL if cells <= _CELLS_OF_A_SMALL_FRAME else _FEW
    enough_for_alpha = draws_to_resolve(alpha, _FRAMES_BEYOND_ALPHA)
    fewest_for_joint = max(_USUAL, enough_for_alpha)
    return Draws(
        for_joint=affordable_draws(_CELLS_FOR_JOINT, cells, fewest_for_joint, _MOST, step=100),
        for_each_model=min(max(by_cells, enough_for_alpha), _MOST),
        for_matrices=by_cells,
        twins=_MANY if nholdings <= _MANY_HOLDINGS else _FEW,
        few_twins=_USUAL if nholdings <= _MANY_HOLDINGS else _FEW,
    )


def on_complete_rows(options: Options, n_resamples: int) -> Options:
    return replace(options, missing="listwise", n_resamples=n_resamples)


def seconds_for(nrows: int, ncols: int, ncols_simulated: int) -> float:
    """The sections are unlike, so the first cannot be timed for all. None may be long by itself."""
    pairs_simulated = min(math.comb(ncols_simulated, 2), MOST_PAIRS_SIMULATED)
    per_row = 1e-5 * ncols + 8e-5 * ncols_simulated + 1.2e-5 * pairs_simulated
    return nrows * per_row + _SECONDS_TO_START_A_FILTER * ncols

"""The largest moves that no other column shares, which are where faults in prices hide."""

from typing import NamedTuple

import numpy as np

from ..._types import Floats

#: A lone move is at least this many times as large as the other columns' moves in its row.
_TIMES_THE_OTHERS = 2
#: Among many columns, a few always have news of their own.
_SHARE_OF_OTHERS = 0.9


class LoneMove(NamedTuple):
    column: int
    row: int
    #: Its size as a multiple of the column's median move.
    times_usual: float


def largest_lone_moves(returns: Floats, count: int) -> list[LoneMove]:
    """From columns (k, n), the largest first. Each move is measured against its own column's."""
    sizes = np.abs(returns)
    for column in sizes:
        moves = column[column > 0]
        if moves.size:
            column /= np.median(moves)

    # A pegged currency, whose usual move is tiny, would otherwise fill the list.
    most_of_one = count // 2 if len(returns) > 1 else count
    lone_moves: list[LoneMove] = []
    largest_in_row = np.fmax.reduce(sizes, axis=0, initial=0)
    for row in np.argsort(-largest_in_row, kind="stable").tolist():
        least_listed = lone_moves[-1].times_usual if len(lone_moves) == count else 0
        if largest_in_row[row] <= least_listed:
            break
        lone_moves += _lone_moves_in(sizes[:, row], row)
        lone_moves = _largest_of(lone_moves, most_of_one)[:count]
    return lone_moves


def _largest_of(moves: list[LoneMove], most_of_one: int) -> list[LoneMove]:
    kept: list[LoneMove] = []
    for move in sorted(moves, key=lambda move: -move.times_usual):
        if sum(other.column == move.column for other in kept) < most_of_one:
            kept.append(move)
    return kept


def _lone_moves_in(sizes: Floats, row: int) -> list[LoneMove]:
    others = np.sort(sizes[~np.isnan(sizes)])[:-1]
    shared = np.quantile(others, _SHARE_OF_OTHERS, method="higher") if others.size else 0
    columns = np.flatnonzero(sizes > _TIMES_THE_OTHERS * shared).tolist()
    return [LoneMove(column, row, float(sizes[column])) for column in columns]

"""Prices that jump as a split or a change of unit would make them, and as heavy tails would not."""

from typing import NamedTuple

import numpy as np

from .._types import Bools, Floats, Ints
from .changes import ReturnKind

#: A two-for-one split moves the log price by 0.69, and a three-for-two split by 0.405.
_LARGE_JUMP = 0.6
_TWO_FOR_ONE = -float(np.log(2))
_THREE_FOR_TWO = -float(np.log(1.5))
_SPLITS = np.log([1 / 2, 2 / 3, 1 / 3, 1 / 4, 1 / 5, 1 / 10, 2, 3, 4, 5, 10])
#: Pence for pounds, and the like. A move near one of these is always named.
_UNITS = np.log([1 / 1000, 1 / 100, 100, 1000])
#: On the day of a split the price moves too, by up to this many usual moves.
_NEAR = 3

#: The shares of clean frames that may be warned about: for a move's size alone, for its likeness to
#: the commonest split, and for that to each other split.
_ALARMS_FOR_SIZE = 0.003
_ALARMS_FOR_TWO_FOR_ONE = 0.02
_ALARMS_FOR_ANOTHER_SPLIT = 0.0005


class _Moves(NamedTuple):
    """From each of a column's prices to its next."""

    #: The row that each move reaches.
    rows: Ints
    steps: Floats
    usual: Floats
    #: The moves that are large enough for a closer look.
    are_large: Bools

    @property
    def in_usual_moves(self) -> Floats:
        return np.abs(self.steps) / self.usual


class _Tail(NamedTuple):
    """A power law for the largest moves of the whole frame, in units of the usual move."""

    n_moves: int
    #: One move in 200 is larger than this.
    start: float
    exponent: float

    @classmethod
    def of(cls, sizes: Floats) -> "_Tail":
        # Quantiles, unlike the largest moves themselves, are not swayed by a few real faults.
        start, further = np.quantile(sizes, [1 - 1 / 200, 1 - 1 / 2000]).tolist()
        # The tails of returns are seldom heavier than a cubic law.
        exponent = 3.0
        if len(sizes) > 5000 and further > start > 0:
            exponent = float(np.clip(np.log(10) / np.log(further / start), 3, 8))
        # Among few moves, even the first of these quantiles may be a fault.
        return cls(len(sizes), min(start, 10), exponent)

    def expected_beyond(self, sizes: Floats) -> Floats:
        return self.n_moves / 200 * (self.start / sizes) ** self.exponent


def jumps_in(prices: Floats, kind: ReturnKind) -> Bools:
    """The prices (k, n) that jump from the last one by more than the frame's own tails explain."""
    by_column = [_moves_of(column, kind) for column in prices]
    is_jump = np.zeros(prices.shape, dtype=bool)
    suspects = [place for place, moves in enumerate(by_column) if moves.are_large.any()]
    if not suspects:
        return is_jump

    tail = _Tail.of(np.concatenate([moves.in_usual_moves for moves in by_column]))
    is_like_a_split = np.zeros(prices.shape, dtype=bool)
    for place in suspects:
        moves = by_column[place]
        large = moves.are_large
        rows = moves.rows[large]
        expected = tail.expected_beyond(moves.in_usual_moves[large])
        is_jump[place, rows] = _are_spikes(moves)[large] | (expected < _ALARMS_FOR_SIZE)
        if kind != "diff":
            like, beyond_chance = _like_splits(moves.steps[large], moves.usual[large], tail)
            is_like_a_split[place, rows] = like
            is_jump[place, rows] |= beyond_chance
    # Where one split was left unadjusted, others will have been.
    return is_jump | is_like_a_split if is_jump.any() else is_jump


def _moves_of(column: Floats, kind: ReturnKind) -> _Moves:
    rows = np.flatnonzero(~np.isnan(column))
    steps = np.diff(column[rows] if kind == "diff" else np.log(column[rows]))
    sizes = np.abs(steps)
    if np.count_nonzero(sizes) < 5:
        return _Moves(rows[:0], steps[:0], steps[:0], np.zeros(0, dtype=bool))
    # Across a gap, the usual move grows with the root of its length.
    usual = np.quantile(sizes[sizes > 0], 0.7) * np.sqrt(np.diff(rows))

    if kind == "diff":
        level = np.median(np.abs(column[rows]))
        least_jump = np.where(_are_undone_next(steps), 0.3, 3) * level
        return _Moves(rows[1:], steps, usual, (sizes > 30 * usual) & (sizes > least_jump))
    is_large = (sizes > _LARGE_JUMP) & (sizes > 8 * usual)
    is_three_for_two = (np.abs(steps - _THREE_FOR_TWO) < _NEAR * usual) & (sizes > 30 * usual)
    return _Moves(rows[1:], steps, usual, is_large | is_three_for_two)


def _are_undone_next(steps: Floats) -> Bools:
    return np.asarray(np.abs(steps + np.append(steps[1:], np.inf)) < 0.2 * np.abs(steps))


def _are_spikes(moves: _Moves) -> Bools:
    """The moves to one wrong price, and back from it. Two true ones would leave a storm behind."""
    steps = moves.steps
    are_spikes = np.zeros(len(steps), dtype=bool)
    for start in np.flatnonzero(_are_undone_next(steps) & moves.are_large).tolist():
        afterwards = np.abs(steps[start + 2 : start + 9])
        if not afterwards.size or np.median(afterwards) < 0.06 * abs(steps[start]):
            are_spikes[start : start + 2] = True
    return are_spikes


def _like_splits(steps: Floats, usual: Floats, tail: _Tail) -> tuple[Bools, Bools]:
    """Which moves are near a split or a change of unit, and which nearer than chance comes."""
    faults = np.concatenate([_SPLITS, _UNITS])
    nearest = faults[np.abs(steps[:, None] - faults).argmin(axis=1)]
    distance = np.abs(steps - nearest)
    is_near = distance < _NEAR * usual

    # The power law's density, over a window of that distance to each side, for moves of one sign.
    share_as_near = tail.exponent * distance / np.abs(nearest)
    expected = share_as_near * tail.expected_beyond(np.abs(nearest) / usual)
    is_two_for_one = np.isclose(nearest, _TWO_FOR_ONE)
    allowed = np.where(is_two_for_one, _ALARMS_FOR_TWO_FOR_ONE, _ALARMS_FOR_ANOTHER_SPLIT)
    return is_near, is_near & ((expected < allowed) | np.isin(nearest, _UNITS))

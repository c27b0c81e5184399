"""A ranked column's ties: their pattern, and how much they distort its scores."""

import numpy as np
from numpy.typing import NDArray

from .._types import Floats
from .scores import new_values, row_dots, score_ladder, tie_bounds, untied_scores

#: One bit for each sorted place, set where a new value begins; empty when nothing is tied.
Pattern = bytes
NO_TIES: Pattern = b""


def pattern_of(ordered: Floats) -> Pattern:
    """The pattern of a column in ascending or descending order."""
    is_new = new_values(ordered)
    return NO_TIES if is_new.all() else np.packbits(is_new).tobytes()


def sorted_scores(pattern: Pattern, nobs: int) -> Floats:
    """The ascending normal scores of any column with this pattern."""
    if pattern == NO_TIES:
        return untied_scores(nobs)
    start, stop = tie_bounds(np.unpackbits(np.frombuffer(pattern, np.uint8), count=nobs) > 0)
    return score_ladder(nobs).take(np.add(start, stop, dtype=np.intp))


def describe(scores: Floats) -> tuple[NDArray[np.object_], Floats]:
    """The pattern and the distortion of each of the columns (m, n) of normal scores.

    A pair's two distortions, added and multiplied by sqrt(n) / (1 - r^2), bound how many standard
    deviations its ties move a null. The three terms are the spread lost within ties, the pull of
    mid-ranks towards the centre, and the widest tie that could straddle a cut. Their weights
    envelop simulated shifts under zeros, rounding, caps and atoms at a cut.
    """
    ordered, nobs = np.sort(scores, axis=1), scores.shape[1]
    untied = untied_scores(nobs)
    moved = ordered - untied
    lost, pull = row_dots(moved, moved) / nobs, np.abs(row_dots(moved, ordered)) / nobs
    density = np.exp(-(untied**2) / 2) / np.sqrt(2 * np.pi) * (np.abs(untied) > 0.4)
    widest = 2 * np.abs(moved * density).max(axis=1)
    patterns = np.array([pattern_of(column) for column in ordered], dtype=object)
    return patterns, 2 * lost + 6 * pull + 0.6 * widest**2

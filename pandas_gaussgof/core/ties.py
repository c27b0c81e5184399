"""A ranked column's ties: their pattern, and how much they distort its scores."""

import numpy as np
from numpy.typing import NDArray

from .._batches import group_by
from .._types import Bools, Floats, Ints
from .ranks import Ranking, ladder, new_values, tied_scores

#: One bit for each sorted place, set where a new value begins; empty when nothing is tied.
Pattern = bytes
NO_TIES: Pattern = b""

#: One column's ties. ``distortion`` is defined in `describe`, and ``leftover`` is its value without
#: the largest tie, which covers the sorted places ``start`` to ``stop``.
TIES = np.dtype(
    [
        ("pattern", object),
        ("distortion", np.float32),
        ("leftover", np.float32),
        ("start", np.int32),
        ("stop", np.int32),
    ]
)
Ties = NDArray[np.void]


def no_ties(*shape: int) -> Ties:
    ties = np.zeros(shape, TIES)
    ties["pattern"].fill(NO_TIES)
    return ties


def pattern_of(ordered: Floats) -> Pattern:
    """The pattern of a column in ascending or descending order."""
    is_new = new_values(ordered)
    return NO_TIES if is_new.all() else np.packbits(is_new).tobytes()


def sorted_scores(pattern: Pattern, nobs: int) -> Floats:
    """The ascending normal scores of any column with this pattern."""
    if pattern == NO_TIES:
        return ladder(nobs).untied
    return tied_scores(np.unpackbits(np.frombuffer(pattern, np.uint8), count=nobs) > 0)


def describe(is_new: Bools, nobs: Ints) -> Ties:
    """The ties of sorted columns, from where their values are new; True beyond ``nobs``.

    A pair's two distortions, added and multiplied by sqrt(n) / (1 - r^2), bound how many standard
    deviations its ties move a null. The three terms are the spread lost within ties, the pull of
    mid-ranks towards the centre, and the widest tie that could straddle a cut. Their weights
    envelop simulated shifts under zeros, rounding, caps and atoms at a cut.
    """
    found, flat = no_ties(len(is_new)), np.append(is_new, True)
    edges = np.flatnonzero(flat[1:] != flat[:-1])
    tied = np.flatnonzero(~is_new.all(axis=1))
    patterns = [np.packbits(is_new[own, : nobs[own]]).tobytes() for own in tied.tolist()]
    found["pattern"][tied] = np.array(patterns, dtype=object)
    column, start = np.divmod(edges[::2], is_new.shape[1])
    width, rows = edges[1::2] + 1 - edges[::2], nobs[column]
    # Among thousands of rows most ties are of two or three, and all of those move nothing.
    counts = width > np.minimum(rows // 600, 4)
    if not counts.any():
        return found
    column, start, width, rows = (own[counts] for own in (column, start, width, rows))
    stop = start + width
    score, ends, sums = np.empty(len(start)), *np.empty((2, 2, len(start)))
    for same in group_by(rows):
        own, low, high = ladder(int(rows[same[0]])), start[same], stop[same]
        score[same], ends[:, same] = own.scores[low + high], own.scores[[2 * low + 1, 2 * high - 1]]
        sums[:, same] = own.sums[:, high] - own.sums[:, low]
    pull = score * (width * score - sums[0]) / rows
    lost = pull + (sums[1] - score * sums[0]) / rows
    # Within 0.4 of the centre no tie is near a cut.
    outer = np.where(np.abs(ends) > 0.4, ends, score)
    reach = np.maximum(*np.abs(score - outer) * np.exp(-(outer**2) / 2))
    for inner in -0.4, 0.4:
        spans = (ends[0] < inner) & (inner < ends[1])
        reach = np.maximum(reach, spans * np.abs(score - inner) * np.exp(-(inner**2) / 2))

    firsts = np.flatnonzero(new_values(column))
    tied = column[firsts]
    largest = np.maximum.reduceat(width * len(width) + np.arange(len(width)), firsts) % len(width)
    for field in "distortion", "leftover":
        total, pulled = np.add.reduceat(lost, firsts), np.add.reduceat(pull, firsts)
        widest = 2 * np.maximum.reduceat(reach, firsts) / np.sqrt(2 * np.pi)
        found[field][tied] = 2 * total + 6 * np.abs(pulled) + 0.6 * widest**2
        lost[largest] = pull[largest] = reach[largest] = 0
    found["start"][tied], found["stop"][tied] = start[largest], stop[largest]
    return found


def near_ties(columns: Floats, ranking: Ranking) -> Bools:
    """`Ranking.is_new` of the columns, if values that agree to nine digits count as equal."""
    ordered, is_new = np.take_along_axis(columns, ranking.order, axis=1), ranking.is_new.copy()
    is_new[:, 1:] &= ~(np.diff(ordered) <= 1e-9 * np.abs(ordered[:, 1:]))
    return is_new

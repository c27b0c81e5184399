"""The Numba versions of ranking pairs on their shared rows, and of their higher moments.

A pair with gaps has columns of its own, so no matrix product serves them all. These two save over
half of `compare` on 30 columns with several calendars.
"""

import math

import numpy as np

from .._types import Bools, Floats, Ints
from .compiling import compiled, load_by


@compiled
def fill_reranked(
    levels: Ints,
    originals: Ints,
    kept_rows: Bools,
    places: Ints,
    rungs: Floats,
    scores: Floats,
    scales: Floats,
    is_new: Bools,
) -> None:
    """As `pair_columns._rerank`, into some ``places`` of the last three arrays."""
    nrows = levels.shape[1]
    rows_at_level = np.empty(nrows, dtype=np.intp)
    score_of_level = np.empty(nrows)
    kept_levels = np.empty(nrows + 1, dtype=np.intp)
    for place in places:
        nobs = 0
        rows_at_level[:] = 0
        for row in range(nrows):
            level = levels[originals[place], row]
            kept_levels[nobs] = level
            rows_at_level[level] += kept_rows[place, row]
            nobs += kept_rows[place, row]

        below = 0
        total = 0.0
        squares = 0.0
        is_new[place, :nobs] = False
        for level in range(nrows):
            if below == nobs:
                break
            count = rows_at_level[level]
            score = rungs[2 * below + count]
            score_of_level[level] = score
            is_new[place, below] = True
            total += count * score
            squares += count * score * score
            below += count

        mean = total / nobs
        scales[place] = math.sqrt(max(squares / nobs - mean * mean, 0.0))
        factor = 1 / scales[place] if scales[place] > 0 else 0.0
        for row in range(nobs):
            scores[place, row] = (score_of_level[kept_levels[row]] - mean) * factor


@compiled
def fill_moments(columns: Floats, first: Ints, second: Ints, third: Floats, fourth: Floats) -> None:
    """The sums of `ThirdMoments` and of `FourthMoments`, with the pair on the last axis."""
    for pair in range(len(first)):
        xxx = 0.0
        xxy = 0.0
        xyy = 0.0
        yyy = 0.0
        xxxx = 0.0
        xxxy = 0.0
        xxyy = 0.0
        xyyy = 0.0
        yyyy = 0.0
        x_column = columns[first[pair]]
        y_column = columns[second[pair]]
        for row in range(len(x_column)):
            x = x_column[row]
            y = y_column[row]
            xx = x * x
            xy = x * y
            yy = y * y
            xxx += xx * x
            xxy += xx * y
            xyy += yy * x
            yyy += yy * y
            xxxx += xx * xx
            xxxy += xx * xy
            xxyy += xx * yy
            xyyy += xy * yy
            yyyy += yy * yy
        for place, total in enumerate((xxx, xxy, xyy, yyy)):
            third[place, pair] = total
        for place, total in enumerate((xxxx, xxxy, xxyy, xyyy, yyyy)):
            fourth[place, pair] = total


def _run_on_one_row() -> None:
    zero = np.zeros(1, dtype=np.intp)
    scores = np.zeros((1, 1))
    is_kept = np.ones((1, 1), dtype=bool)
    rungs = np.zeros(3)
    rungs.flags.writeable = False  # As a ladder is. Numba would compile another kernel for it.
    fill_reranked(zero[None], zero, is_kept, zero, rungs, scores, np.empty(1), is_kept.copy())
    fill_moments(scores, zero, zero, np.empty((4, 1)), np.empty((5, 1)))


def load() -> bool:
    return load_by(_run_on_one_row)

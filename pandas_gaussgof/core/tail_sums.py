"""The one primitive behind every 20/60/20 pair statistic, and the choice of its engine."""

import importlib
import sys
from functools import cache
from typing import get_args

import numpy as np

from .._batches import chunks, group_by, row_dots
from .._errors import check_choice, import_extra
from .._types import Engine, Floats, Ints
from .constants import TAIL_SHARE, TIE_TOLERANCE
from .ranks import tag
from .regions import lowest_weights

_NUMBA_MODULE = f"{__package__}.tail_sums_numba"
#: Loading Numba and its cached kernel takes as long as NumPy needs for about this many rows.
_ROWS_THAT_REPAY_NUMBA = 20_000_000
#: Rows that the NumPy engine handles at once: its work arrays then stay in the processor's cache.
_ROWS_PER_CHUNK = 120_000
#: No 20% quantile of a standardised variable lies beyond this.
_BEYOND_ANY_CUT = 4.0


@cache
def _numba_works() -> bool:
    try:
        return bool(importlib.import_module(_NUMBA_MODULE).load())
    except ImportError:  # Numba is missing, or refuses a NumPy that is newer than itself.
        return False


def choose_engine(engine: Engine, rows: float) -> Engine:
    """Resolve "auto" for a job of ``rows`` rows, counted over all pairs and resamples."""
    check_choice("engine", engine, get_args(Engine))
    if engine == "numba":
        import_extra("numba", "fast", 'engine="numba"')
    if engine != "auto":
        return engine
    repays = _NUMBA_MODULE in sys.modules or rows >= _ROWS_THAT_REPAY_NUMBA
    return "numba" if repays and _numba_works() else "numpy"


def tail_size(nobs: Ints) -> Ints:
    """floor(n q), the rows in the lower region."""
    return (nobs * TAIL_SHARE).astype(np.intp)


def tail_sums(
    columns: Floats, first: Ints, second: Ints, nobs: Ints, direction: Floats, engine: Engine
) -> Floats:
    """Sums of x, y, xx, xy and yy over the tails of each pair's benchmark.

    Parameters
    ----------
    columns : ndarray, shape (m, width)
        Standardised columns, as in `Scored`.
    first, second, nobs : ndarray, shape (pairs,)
        Which of them are x and y, and their length.
    direction : ndarray, shape (2, pairs)
        The benchmark's weights on x and y, scaled to give it unit variance.

    Returns
    -------
    ndarray, shape (3, 5, pairs)
        Sums over the lowest k rows, the highest k, and the highest k + 1, with k = floor(n q).
        The paper's upper region is the last of these, and the omnibus test's is the second.
    """
    tolerance = TIE_TOLERANCE * np.abs(direction).sum(axis=0)
    sums = np.empty((3, 5, len(first)))
    if engine == "numba" and _numba_works():
        from .tail_sums_numba import fill_tail_sums

        # One layout, so that Numba compiles one kernel.
        columns, direction = (np.require(a, float, ["C", "W"]) for a in (columns, direction))
        places = np.array([first, second, nobs, tail_size(nobs)], dtype=np.intp)
        fill_tail_sums(columns, places, direction, tolerance, sums)
        return sums
    parts = chunks(len(first), _ROWS_PER_CHUNK // columns.shape[1])
    work = np.empty((3, parts[0].stop if parts else 0, columns.shape[1]))
    cells = np.arange(work[0].size).reshape(work[0].shape)
    for part in parts:
        block = work[:, : part.stop - part.start]
        np.take(columns, first[part], axis=0, out=block[0], mode="clip")
        np.take(columns, second[part], axis=0, out=block[1], mode="clip")
        sums[..., part] = _by_selection(
            block, cells, nobs[part], direction[:, part], tolerance[part]
        )
    return sums


def _by_selection(
    block: Floats, cells: Ints, nobs: Ints, direction: Floats, tolerance: Floats
) -> Floats:
    """`tail_sums` of the pairs ``block[:2]``. ``block[2]`` is room for their benchmarks."""
    x, y, keys = block
    np.einsum("ip,ipn->pn", direction, block[:2], out=keys)
    counts, width = tail_size(nobs), keys.shape[1]
    count = int(counts.max())
    # A short pair's padding is zero in x and y. Some of it fills up each tail, so that one count
    # serves all the pairs, and the rest lies in the middle.
    for pair in np.flatnonzero(counts < count).tolist():
        end, lacking = nobs[pair], count - counts[pair]
        keys[pair, end : end + lacking] = -_BEYOND_ANY_CUT
        keys[pair, end + lacking : end + 2 * lacking] = _BEYOND_ANY_CUT

    # Two selections find the tails. One call with both places would miss the vectorised routine.
    mask = tag(keys, cells[: len(keys)])
    keys.partition(count, axis=1)
    after_lower = keys[:, count].copy()
    keys[:, count:].partition(width - 2 * count - 1, axis=1)
    sums = np.empty((3, 5, len(keys)))
    for tail, places in enumerate([slice(count), slice(-count, None), slice(-count - 1, -count)]):
        rows = keys.view(np.int64)[:, places] & mask
        sums[tail] = _sums(x.take(rows, mode="clip"), y.take(rows, mode="clip"))
    sums[2] += sums[1]

    last_lower, edge = keys[:, :count].max(axis=1), keys[:, -count - 1]
    gaps = np.minimum.reduce(
        [
            after_lower - last_lower,
            keys[:, -count:].min(axis=1) - edge,
            edge - keys[:, count : -count - 1].max(axis=1),
            np.where(nobs < width, np.minimum(-last_lower, edge), np.inf),
        ]
    )
    # Where rows are tied at a cut, or padding has strayed into a tail, weights do it exactly.
    unsure = np.flatnonzero(gaps <= tolerance + 2 * _BEYOND_ANY_CUT * mask * np.finfo(float).eps)
    for same in group_by(nobs[unsure]):
        pairs = unsure[same]
        (xs, ys), own = block[:2, pairs, : nobs[pairs[0]]], int(counts[pairs[0]])
        exact = direction[0, pairs, None] * xs + direction[1, pairs, None] * ys
        for tail, (sign, size) in enumerate([(1, own), (-1, own), (-1, own + 1)]):
            weights = lowest_weights(sign * exact, size, tolerance[pairs, None])
            sums[tail][:, pairs] = _sums(xs, ys, weights)
    return sums


def _sums(x: Floats, y: Floats, weights: Floats | None = None) -> list[Floats]:
    wx, wy = (x, y) if weights is None else (weights * x, weights * y)
    return [wx.sum(axis=1), wy.sum(axis=1), row_dots(wx, x), row_dots(wx, y), row_dots(wy, y)]

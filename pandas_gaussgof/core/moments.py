"""The one primitive behind every 20/60/20 pair statistic, and the choice of its engine."""

import importlib.util
import sys
from typing import get_args

import numpy as np

from .._errors import check_choice, import_extra
from .._tasks import chunks
from .._types import Engine, Floats, Ints
from .constants import TAIL_SHARE, TIE_TOLERANCE
from .regions import lowest_weights, rows_below
from .scores import row_dots

_NUMBA_MODULE = f"{__package__}.moments_numba"
#: Loading Numba and its cached kernel takes as long as NumPy needs for about this many rows.
_ROWS_THAT_REPAY_NUMBA = 20_000_000
#: Rows that the NumPy engine handles at once: its work arrays then stay in the processor's cache.
_ROWS_PER_CHUNK = 120_000


def choose_engine(engine: Engine, rows: float) -> Engine:
    """Resolve "auto" for a job of ``rows`` rows, counted over all pairs and resamples."""
    check_choice("engine", engine, get_args(Engine))
    if engine == "numba":
        import_extra("numba", "fast", 'engine="numba"')
    if engine != "auto":
        return engine
    if _NUMBA_MODULE not in sys.modules:
        if rows < _ROWS_THAT_REPAY_NUMBA or importlib.util.find_spec("numba") is None:
            return "numpy"
        try:
            importlib.import_module(_NUMBA_MODULE)
        except ImportError:  # Numba refuses a NumPy that is newer than itself.
            return "numpy"
    return "numba"


def tail_sums(
    columns: Floats, first: Ints, second: Ints, direction: Floats, engine: Engine
) -> Floats:
    """Sums of x, y, xx, xy and yy over the tails of each pair's benchmark.

    Parameters
    ----------
    columns : ndarray, shape (m, n)
        Standardised columns.
    first, second : ndarray, shape (pairs,)
        Which of them are x and y.
    direction : ndarray, shape (2, pairs)
        The benchmark's weights on x and y, scaled to give it unit variance.

    Returns
    -------
    ndarray, shape (3, 5, pairs)
        Sums over the lowest k rows, the highest k, and the highest k + 1, with k = floor(n q).
        The paper's upper region is the last of these, and the omnibus test's is the second.
    """
    count = rows_below(columns.shape[1], TAIL_SHARE)
    tolerance = TIE_TOLERANCE * np.abs(direction).sum(axis=0)
    sums = np.empty((3, 5, len(first)))
    if engine == "numba":
        from .moments_numba import fill_tail_sums

        # One layout, so that Numba compiles one kernel.
        columns, direction = (np.require(a, float, ["C", "W"]) for a in (columns, direction))
        first, second = (np.require(a, np.intp, ["C", "W"]) for a in (first, second))
        fill_tail_sums(columns, first, second, direction, tolerance, count, sums)
    else:
        _fill_tail_sums(columns, first, second, direction, tolerance, count, sums)
    return sums


def _fill_tail_sums(
    columns: Floats,
    first: Ints,
    second: Ints,
    direction: Floats,
    tolerance: Floats,
    count: int,
    sums: Floats,
) -> None:
    nobs = columns.shape[1]
    parts = chunks(len(first), _ROWS_PER_CHUNK // nobs)
    most = parts[0].stop if parts else 0
    work, cells = np.empty((3, most, nobs)), np.arange(most * nobs).reshape(most, nobs)
    mask = (1 << cells.size.bit_length()) - 1
    for part in parts:
        block = work[:, : part.stop - part.start]
        x, y, keys = block
        np.take(columns, first[part], axis=0, out=x, mode="clip")
        np.take(columns, second[part], axis=0, out=y, mode="clip")
        np.einsum("ip,ipn->pn", direction[:, part], block[:2], out=keys)

        # Each benchmark carries its cell's number in its last bits, so two selections find the
        # tails' rows. One call with both places would miss NumPy's vectorised routine.
        bits = keys.view(np.int64)
        bits &= ~mask
        bits |= cells[: len(keys)]
        keys.partition(count, axis=1)
        after_lower = keys[:, count].copy()
        keys[:, count:].partition(nobs - 2 * count - 1, axis=1)
        for tail, places in enumerate(
            [slice(count), slice(-count, None), slice(-count - 1, -count)]
        ):
            rows = bits[:, places] & mask
            sums[tail, :, part] = _sums(x.take(rows, mode="clip"), y.take(rows, mode="clip"))
        sums[2, :, part] += sums[1, :, part]

        edge = keys[:, -count - 1]
        gaps = np.minimum.reduce(
            [
                after_lower - keys[:, :count].max(axis=1),
                keys[:, -count:].min(axis=1) - edge,
                edge - keys[:, count : -count - 1].max(axis=1),
            ]
        )
        # No 20% quantile of a standardised variable lies beyond 3, which bounds the bits' error.
        tied = np.flatnonzero(gaps <= tolerance[part] + 8 * mask * np.finfo(float).eps)
        if tied.size:
            pairs, xs, ys = tied + part.start, x[tied], y[tied]
            exact = direction[0, pairs, None] * xs + direction[1, pairs, None] * ys
            for tail, (sign, size) in enumerate([(1, count), (-1, count), (-1, count + 1)]):
                weights = lowest_weights(sign * exact, size, tolerance[pairs, None])
                sums[tail][:, pairs] = _sums(xs, ys, weights)


def _sums(x: Floats, y: Floats, weights: Floats | None = None) -> list[Floats]:
    wx, wy = (x, y) if weights is None else (weights * x, weights * y)
    return [wx.sum(axis=1), wy.sum(axis=1), row_dots(wx, x), row_dots(wx, y), row_dots(wy, y)]

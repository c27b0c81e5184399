"""The one primitive behind every 20/60/20 pair statistic, and the choice of its engine."""

import importlib.util
import sys
from typing import get_args

import numpy as np

from .._errors import check_choice, import_extra
from .._tasks import chunks
from .._types import Engine, Floats, Ints
from .constants import TAIL_SHARE, TIE_TOLERANCE
from .regions import rows_below, share_places

_NUMBA_MODULE = f"{__package__}.moments_numba"
#: Loading Numba and its cached kernel takes as long as NumPy needs for about this many rows.
_ROWS_THAT_REPAY_NUMBA = 20_000_000
#: Rows that the NumPy engine handles at once: its work arrays then stay in the processor's cache.
_ROWS_PER_CHUNK = 60_000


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

        arrays = (np.require(a, requirements="CW") for a in (columns, first, second, direction))
        fill_tail_sums(*arrays, tolerance, count, sums)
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
    work = np.empty((9, parts[0].stop if parts else 0, nobs))
    for part in parts:
        block = work[:, : part.stop - part.start]
        x, y, xx, xy, yy, lower, upper, benchmark, ordered = block
        np.take(columns, first[part], axis=0, out=x, mode="clip")
        np.take(columns, second[part], axis=0, out=y, mode="clip")
        np.einsum("ip,ipn->pn", direction[:, part], block[:2], out=benchmark)

        # Two selections; one call with both places would miss NumPy's vectorised routine.
        ordered[:] = benchmark
        ordered.partition(count, axis=1)
        inner = ordered[:, count:]
        after_lower = ordered[:, count].copy()
        inner.partition(nobs - 2 * count - 1, axis=1)
        lower_cut = ordered[:, :count].max(axis=1)
        upper_cut = ordered[:, -count:].min(axis=1)
        edge = ordered[:, -count - 1]
        before_edge = inner[:, : -count - 1].max(axis=1)

        np.less_equal(benchmark, lower_cut[:, None], out=lower, casting="unsafe")
        np.greater_equal(benchmark, upper_cut[:, None], out=upper, casting="unsafe")
        np.multiply(x, x, out=xx)
        np.multiply(x, y, out=xy)
        np.multiply(y, y, out=yy)
        terms = block[:5].transpose(1, 2, 0)
        found = sums[:, :, part].transpose(2, 0, 1)
        found[:, :2] = block[5:7].transpose(1, 0, 2) @ terms
        edge_row = (benchmark == edge[:, None]).argmax(axis=1)
        found[:, 2] = found[:, 1] + terms[np.arange(len(terms)), edge_row]

        gaps = np.array([after_lower - lower_cut, upper_cut - edge, edge - before_edge])
        tied = np.flatnonzero((gaps <= tolerance[part]).any(axis=0))
        if tied.size:
            values, slack = benchmark[tied], tolerance[part][tied, None]
            weights = [
                share_places(values, lower_cut[tied, None], count, slack),
                share_places(-values, -upper_cut[tied, None], count, slack),
                share_places(-values, -edge[tied, None], count + 1, slack),
            ]
            found[tied] = np.stack(weights, axis=1) @ terms[tied]

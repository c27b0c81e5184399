"""The one primitive behind every 20/60/20 pair statistic, and the choice of its engine."""

import importlib
import sys
from functools import cache
from typing import get_args

import numpy as np

from .._batches import chunks, group_by, row_dots
from .._errors import checked_choice, import_extra
from .._types import Engine, Floats, Ints
from .constants import TAIL_SHARE, TIE_TOLERANCE
from .ranks import tag_with_positions
from .regions import lowest_weights

#: The rows over which `tail_sums` adds, along its first axis.
LOWEST, HIGHEST, HIGHEST_AND_ONE = range(3)
#: What it adds, along its second axis.
X, Y, XX, XY, YY = range(5)

_NUMBA_MODULE = f"{__package__}.tail_sums_numba"
#: Loading Numba and its cached kernel takes as long as NumPy needs for about this many rows.
_ROWS_THAT_REPAY_NUMBA = 20_000_000
#: Rows that the NumPy engine handles at once: its work arrays then stay in the processor's cache.
_ROWS_PER_CHUNK = 120_000
#: No 20% quantile of a standardised variable lies beyond this.
_BEYOND_ANY_CUT = 4.0


@cache
def _numba_works(module: str = _NUMBA_MODULE) -> bool:
    try:
        return bool(importlib.import_module(module).load())
    except ImportError:  # Numba is missing, or refuses a NumPy that is newer than itself.
        return False


def uses_pair_kernels(engine: Engine) -> bool:
    """Those kernels are loaded only once they are wanted, as most calls do without."""
    return engine == "numba" and _numba_works(f"{__package__}.pairs_numba")


def choose_engine(engine: Engine, rows: float) -> Engine:
    """Resolve "auto" for a job of ``rows`` rows, counted over all pairs and resamples."""
    engines: tuple[Engine, ...] = get_args(Engine)
    engine = checked_choice("engine", engine, engines)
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
    columns: Floats, first: Ints, second: Ints, nobs: Ints, weights: Floats, engine: Engine
) -> Floats:
    """Sums of x, y, xx, xy and yy over the tails of each pair's benchmark.

    Parameters
    ----------
    columns : ndarray, shape (m, width)
        Standardised columns, as in `PairColumns`.
    first, second, nobs : ndarray, shape (pairs,)
        Which of them are x and y, and their length.
    weights : ndarray, shape (2, pairs)
        The benchmark's weights on x and y, scaled to give it unit variance.

    Returns
    -------
    ndarray, shape (3, 5, pairs)
        Sums over the lowest k rows, the highest k, and the highest k + 1, with k = floor(n q).
        The paper's upper region is the last of these, and the omnibus test's is the second.
    """
    tolerance = TIE_TOLERANCE * np.abs(weights).sum(axis=0)
    sums = np.empty((3, 5, len(first)))
    if engine == "numba" and _numba_works():
        from .tail_sums_numba import fill_tail_sums

        # One layout, so that Numba compiles one kernel.
        columns = np.require(columns, float, ["C", "W"])
        weights = np.require(weights, float, ["C", "W"])
        places = np.array([first, second, nobs, tail_size(nobs)], dtype=np.intp)
        fill_tail_sums(columns, places, weights, tolerance, sums)
        return sums

    width = columns.shape[1]
    slices = chunks(len(first), _ROWS_PER_CHUNK // width)
    most_pairs = slices[0].stop if slices else 0
    work = np.empty((3, most_pairs, width))
    cells = np.arange(most_pairs * width).reshape(most_pairs, width)
    for chunk in slices:
        block = work[:, : chunk.stop - chunk.start]
        np.take(columns, first[chunk], axis=0, out=block[0], mode="clip")
        np.take(columns, second[chunk], axis=0, out=block[1], mode="clip")
        sums[..., chunk] = _by_selection(
            block, cells, nobs[chunk], weights[:, chunk], tolerance[chunk]
        )
    return sums


def _by_selection(
    block: Floats, cells: Ints, nobs: Ints, weights: Floats, tolerance: Floats
) -> Floats:
    """`tail_sums` of the pairs ``block[:2]``. ``block[2]`` is room for their benchmarks."""
    x, y, keys = block
    np.einsum("ip,ipn->pn", weights, block[:2], out=keys)
    npairs, width = keys.shape
    counts = tail_size(nobs)
    count = int(counts.max())
    # A short pair's padding is zero in x and y. Some of it fills up each tail, so that one count
    # serves all the pairs, and the rest lies in the middle.
    for pair in np.flatnonzero(counts < count).tolist():
        padding = keys[pair, nobs[pair] :]
        lacking = count - counts[pair]
        padding[:lacking] = -_BEYOND_ANY_CUT
        padding[lacking : 2 * lacking] = _BEYOND_ANY_CUT

    # Two selections find the tails. One call with both places would miss the vectorised routine.
    mask = tag_with_positions(keys, cells[:npairs])
    keys.partition(count, axis=1)
    first_of_middle = keys[:, count].copy()
    keys[:, count:].partition(width - 2 * count - 1, axis=1)

    def sums_over(places: slice) -> list[Floats]:
        rows = keys.view(np.int64)[:, places] & mask
        return _five_sums(x.take(rows, mode="clip"), y.take(rows, mode="clip"))

    sums = np.empty((3, 5, npairs))
    sums[LOWEST] = sums_over(slice(count))
    sums[HIGHEST] = sums_over(slice(-count, None))
    sums[HIGHEST_AND_ONE] = sums_over(slice(-count - 1, -count))
    sums[HIGHEST_AND_ONE] += sums[HIGHEST]

    # Where rows are tied at a cut, or padding has strayed into a tail, weights do it exactly.
    last_of_lower = keys[:, :count].max(axis=1)
    one_more = keys[:, -count - 1]
    gaps_at_cuts = [
        first_of_middle - last_of_lower,
        keys[:, -count:].min(axis=1) - one_more,
        one_more - keys[:, count : -count - 1].max(axis=1),
        np.where(nobs < width, np.minimum(-last_of_lower, one_more), np.inf),
    ]
    lost_to_tags = 2 * _BEYOND_ANY_CUT * mask * np.finfo(float).eps
    unsure = np.flatnonzero(np.minimum.reduce(gaps_at_cuts) <= tolerance + lost_to_tags)
    for same_length in group_by(nobs[unsure]):
        pairs = unsure[same_length]
        rows = slice(nobs[pairs[0]])
        sums[..., pairs] = _by_weighing(
            x[pairs, rows],
            y[pairs, rows],
            int(counts[pairs[0]]),
            weights[:, pairs],
            tolerance[pairs],
        )
    return sums


def _by_weighing(x: Floats, y: Floats, count: int, weights: Floats, tolerance: Floats) -> Floats:
    """`tail_sums` of pairs of one length, in which rows tied at a cut share its places."""
    benchmark = weights[0, :, None] * x + weights[1, :, None] * y
    in_each_tail = [
        lowest_weights(benchmark, count, tolerance[:, None]),
        lowest_weights(-benchmark, count, tolerance[:, None]),
        lowest_weights(-benchmark, count + 1, tolerance[:, None]),
    ]
    return np.array([_five_sums(x, y, row_weights) for row_weights in in_each_tail])


def _five_sums(x: Floats, y: Floats, row_weights: Floats | None = None) -> list[Floats]:
    weighted_x = x if row_weights is None else row_weights * x
    weighted_y = y if row_weights is None else row_weights * y
    return [
        weighted_x.sum(axis=1),
        weighted_y.sum(axis=1),
        row_dots(weighted_x, x),
        row_dots(weighted_x, y),
        row_dots(weighted_y, y),
    ]

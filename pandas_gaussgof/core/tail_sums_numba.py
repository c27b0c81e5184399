"""The Numba version of `tail_sums`.

Nothing is sorted. Vectorised counting narrows each cut to a bracket of a few rows, one masked pass
sums the rows beyond the brackets, and the rows inside them are placed one by one. A poor bracket
costs time and never accuracy. The kernel releases the GIL, and callers run it on threads.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from .._types import Floats, Ints

Kernel = TypeVar("Kernel", bound=Callable[..., Any])
Keys = NDArray[np.int16]
Span = tuple[np.int16, np.int16]

# Numba's cache sees changes to this file only, so it takes no constant from another module.
#: Brackets are found among 16-bit keys, of which a vector instruction compares the most.
_KEYS_PER_SD = 4096.0
_LAST_KEY = 32_000
# These two only guide the search: a standard normal's 20% quantile, and its density there.
_FIRST_GUESS = -0.85 * _KEYS_PER_SD
_DENSITY = 0.28 / _KEYS_PER_SD
_ROWS_PER_BRACKET = 6
_FAR = 1e30


def _compiled(function: Kernel) -> Kernel:
    jit: Any = numba.njit
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
    try:
        return cast(Kernel, jit(cache=True, **options)(function))
    except RuntimeError:  # There is no writable folder for the cache.
        return cast(Kernel, jit(**options)(function))


@_compiled
def _count_below(keys: Keys, threshold: int) -> int:
    limit, total = np.int16(threshold), 0
    for start in range(0, len(keys), 1 << 14):
        block, count = keys[start : start + (1 << 14)], np.int16(0)
        for row in range(len(block)):
            count = np.int16(count + np.int16(block[row] < limit))
        total += int(count)
    return total


@_compiled
def _bracket(keys: Keys, first: int, last: int, guess: float) -> tuple[int, int, int, int]:
    """Keys low <= key < high that hold the sorted places ``first`` to ``last``, and few others.

    Also returns the number of rows below each.
    """
    low, high, below_low, below_high = -_LAST_KEY, _LAST_KEY + 1, 0, len(keys)
    step = 1 / (_DENSITY * len(keys))
    for attempt in range(24):
        key = min(max(int(guess), low + 1), high - 1)
        below = _count_below(keys, key)
        if below <= first:
            low, below_low = key, below
        elif below > last:
            high, below_high = key, below
        if below_high - below_low <= _ROWS_PER_BRACKET or high - low <= 2:
            break
        # Aim just past the cut, on the side where the bracket is still wide.
        target = first - 1.0 if first - below_low > below_high - last - 1 else last + 2.0
        if below_low == 0 or below_high == len(keys) or first < below <= last:
            guess = key + (target - below) * step
            step *= 1.0 if attempt == 0 else 2.0
        else:
            share = (target - below_low) / (below_high - below_low) if attempt < 6 else 0.5
            guess = low + (high - low) * share
    return low, high, below_low, below_high


@_compiled
def _select(values: Floats, size: int, place: int) -> float:
    """The value at sorted ``place`` among the first ``size``, which it reorders."""
    if size <= 16:
        # The largest value with at most `place` others below it; this has no branch to mispredict.
        best = -_FAR
        for i in range(size):
            below = 0
            for j in range(size):
                below += values[j] < values[i]
            best = max(best, values[i] if below <= place else -_FAR)
        return best
    left, right = 0, size - 1
    while left < right:
        pivot, i, j = values[place], left, right
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        if j < place:
            left = i
        if place < i:
            right = j
    return float(values[place])


@_compiled
def _add_lowest(
    near: Floats, size: int, places: int, tolerance: float, scratch: Floats, sums: Floats
) -> None:
    """Add the lowest ``places`` of the rows (benchmark, x, y) in ``near``, sharing at a tie."""
    for i in range(size):
        scratch[i] = near[i, 0]
    cut = _select(scratch, size, places - 1)
    below = reached = 0
    for i in range(size):
        below += near[i, 0] < cut - tolerance
        reached += near[i, 0] <= cut + tolerance
    share = (places - below) / (reached - below)
    sx = sy = sxx = sxy = syy = 0.0
    for i in range(size):
        value, x, y = near[i, 0], near[i, 1], near[i, 2]
        weight = (value < cut - tolerance) * (1 - share) + (value <= cut + tolerance) * share
        sx += weight * x
        sy += weight * y
        sxx += weight * x * x
        sxy += weight * x * y
        syy += weight * y * y
    sums[0] += sx
    sums[1] += sy
    sums[2] += sxx
    sums[3] += sxy
    sums[4] += syy


@_compiled
def _sum_beyond(
    xs: Floats, ys: Floats, keys: Keys, low: np.int16, high: np.int16, sums: Floats
) -> None:
    lx = ly = lxx = lxy = lyy = ux = uy = uxx = uxy = uyy = 0.0
    for row in range(len(keys)):
        x, y, key = xs[row], ys[row], keys[row]
        x_low, y_low = (x if key < low else 0.0), (y if key < low else 0.0)
        x_up, y_up = (x if key > high else 0.0), (y if key > high else 0.0)
        lx += x_low
        ly += y_low
        lxx += x_low * x
        lxy += x_low * y
        lyy += y_low * y
        ux += x_up
        uy += y_up
        uxx += x_up * x
        uxy += x_up * y
        uyy += y_up * y
    sums[0, 0], sums[0, 1], sums[0, 2], sums[0, 3], sums[0, 4] = lx, ly, lxx, lxy, lyy
    sums[1, 0], sums[1, 1], sums[1, 2], sums[1, 3], sums[1, 4] = ux, uy, uxx, uxy, uyy
    sums[2, 0], sums[2, 1], sums[2, 2], sums[2, 3], sums[2, 4] = ux, uy, uxx, uxy, uyy


@_compiled
def _flag_brackets(keys: Keys, lower: Span, upper: Span, flags: NDArray[np.uint8]) -> None:
    for row in range(len(keys)):
        key = keys[row]
        in_lower = (key >= lower[0]) & (key <= lower[1])
        flags[row] = in_lower | ((key >= upper[0]) & (key <= upper[1]))


@_compiled
def _fill_keys(xs: Floats, ys: Floats, a: float, b: float, keys: Keys) -> None:
    a, b = a * _KEYS_PER_SD, b * _KEYS_PER_SD
    for row in range(len(keys)):
        # A standardised value is at most sqrt(n), so 32 bits hold it.
        whole = np.int32(a * xs[row] + b * ys[row])
        keys[row] = min(max(whole, np.int32(-_LAST_KEY)), np.int32(_LAST_KEY))


@_compiled
def fill_tail_sums(
    columns: Floats, places: Ints, direction: Floats, tolerance: Floats, sums: Floats
) -> None:
    """``places`` holds each pair's two columns, its rows, and the rows in its lower tail."""
    width = columns.shape[1]
    all_keys = np.empty(width, np.int16)
    flags = np.zeros((width + 7) // 8 * 8, np.uint8)
    words = flags.view(np.uint64)
    flagged_words = np.empty(len(words) + 1, np.intp)
    flagged_rows = np.empty(len(flags) + 1, np.intp)
    near_lower, near_upper = np.empty((width + 1, 3)), np.empty((width + 1, 3))
    scratch, found = np.empty(width), np.empty((3, 5))

    for pair in range(places.shape[1]):
        xs, ys = columns[places[0, pair]], columns[places[1, pair]]
        nobs, count = places[2, pair], places[3, pair]
        keys = all_keys[:nobs]
        flags[nobs:] = 0
        a, b, slack = direction[0, pair], direction[1, pair], tolerance[pair]
        _fill_keys(xs, ys, a, b, keys)
        low, stop, below, _ = _bracket(keys, count - 1, count - 1, _FIRST_GUESS)
        start, high, _, not_above = _bracket(keys, nobs - count - 1, nobs - count, -_FIRST_GUESS)
        # One more key on each side takes in any row that is tied across a bracket's edge.
        lower = np.int16(low - 1), np.int16(stop)
        upper = np.int16(start - 1), np.int16(high)
        above = nobs - not_above
        _sum_beyond(xs, ys, keys, lower[0], upper[1], found)
        _flag_brackets(keys, lower, upper, flags)

        # Each loop writes always and advances only on a hit, so that it has no branch.
        n_words = n_rows = n_lower = n_upper = 0
        for word in range(len(words)):
            flagged_words[np.uintp(n_words)] = word
            n_words += words[word] != 0
        for i in range(n_words):
            for offset in range(8):
                row = 8 * flagged_words[i] + offset
                flagged_rows[np.uintp(n_rows)] = row
                n_rows += flags[np.uintp(row)] != 0
        for i in range(n_rows):
            row = flagged_rows[i]
            x, y, key = xs[row], ys[row], keys[row]
            value = a * x + b * y
            near_lower[n_lower, 0], near_lower[n_lower, 1], near_lower[n_lower, 2] = value, x, y
            near_upper[n_upper, 0], near_upper[n_upper, 1], near_upper[n_upper, 2] = -value, x, y
            n_lower += (key >= lower[0]) & (key <= lower[1])
            n_upper += (key >= upper[0]) & (key <= upper[1])
            below -= key == lower[0]
            above -= key == upper[1]

        _add_lowest(near_lower, n_lower, count - below, slack, scratch, found[0])
        _add_lowest(near_upper, n_upper, count - above, slack, scratch, found[1])
        _add_lowest(near_upper, n_upper, count + 1 - above, slack, scratch, found[2])
        for tail in range(3):
            for term in range(5):
                sums[tail, term, pair] = found[tail, term]


def load() -> bool:
    """Load the kernel, compiling it afresh if its cache is damaged. False if that fails too."""
    column, places = np.linspace(-1.6, 1.6, 20), np.array([[0], [0], [20], [3]], dtype=np.intp)
    trial = column[None], places, np.full((2, 1), 0.5), np.zeros(1), np.empty((3, 5, 1))
    # A damaged file can raise nearly anything as it is unpickled.
    with suppress(Exception):
        fill_tail_sums(*trial)
        return True
    with suppress(Exception):
        for kernel in list(globals().values()):
            if isinstance(kernel, type(fill_tail_sums)):
                cast(Any, kernel).recompile()
        fill_tail_sums(*trial)
        return True
    return False

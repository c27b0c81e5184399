"""The Numba version of `tail_sums`.

Nothing is sorted. Vectorised counting narrows each cut to a bracket of a few rows, one masked pass
sums the rows beyond the brackets, and the rows inside them are placed one by one. A poor bracket
costs time and never accuracy.
"""

import numpy as np
from numpy.typing import NDArray

from .._types import Floats, Ints
from .compiling import compiled, load_by

Keys = NDArray[np.int16]
#: The first and the last key of a bracket.
Span = tuple[np.int16, np.int16]

#: Brackets are found among 16-bit keys, of which a vector instruction compares the most.
_KEYS_PER_SD = 4096.0
_LAST_KEY = 32_000
# These two only guide the search: a standard normal's 20% quantile, and its density there.
_FIRST_GUESS = -0.85 * _KEYS_PER_SD
_DENSITY = 0.28 / _KEYS_PER_SD
_ROWS_PER_BRACKET = 6
#: A 16-bit counter holds this many.
_ROWS_PER_COUNT = 1 << 14
_FAR = 1e30


@compiled
def _count_below(keys: Keys, threshold: int) -> int:
    limit = np.int16(threshold)
    total = 0
    for start in range(0, len(keys), _ROWS_PER_COUNT):
        block = keys[start : start + _ROWS_PER_COUNT]
        count = np.int16(0)
        for row in range(len(block)):
            count = np.int16(count + np.int16(block[row] < limit))
        total += int(count)
    return total


@compiled
def _bracket(keys: Keys, first: int, last: int, guess: float) -> tuple[int, int, int, int]:
    """Keys low <= key < high that hold the sorted places ``first`` to ``last``, and few others.

    Returns low, high, and the number of rows below each.
    """
    low = -_LAST_KEY
    high = _LAST_KEY + 1
    below_low = 0
    below_high = len(keys)
    keys_per_row = 1 / (_DENSITY * len(keys))
    for attempt in range(24):
        trial = min(max(int(guess), low + 1), high - 1)
        below = _count_below(keys, trial)
        if below <= first:
            low = trial
            below_low = below
        elif below > last:
            high = trial
            below_high = below
        if below_high - below_low <= _ROWS_PER_BRACKET or high - low <= 2:
            break
        # Aim just past the cut, on the side where the bracket is still wide.
        target = first - 1.0 if first - below_low > below_high - last - 1 else last + 2.0
        if below_low == 0 or below_high == len(keys) or first < below <= last:
            guess = trial + (target - below) * keys_per_row
            keys_per_row *= 1.0 if attempt == 0 else 2.0
        else:
            share = (target - below_low) / (below_high - below_low) if attempt < 6 else 0.5
            guess = low + (high - low) * share
    return low, high, below_low, below_high


@compiled
def _select(values: Floats, count: int, place: int) -> float:
    """The value at sorted ``place`` among the first ``count``, which it reorders."""
    if count <= 16:
        # The largest value with at most `place` others below it; this has no branch to mispredict.
        best = -_FAR
        for i in range(count):
            below = 0
            for j in range(count):
                below += values[j] < values[i]
            best = max(best, values[i] if below <= place else -_FAR)
        return best

    # Hoare's selection.
    left = 0
    right = count - 1
    while left < right:
        pivot = values[place]
        i = left
        j = right
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                swapped = values[i]
                values[i] = values[j]
                values[j] = swapped
                i += 1
                j -= 1
        if j < place:
            left = i
        if place < i:
            right = j
    return float(values[place])


@compiled
def _add_lowest(
    near: Floats, count: int, places: int, tolerance: float, scratch: Floats, sums: Floats
) -> None:
    """Add the lowest ``places`` of the first rows (benchmark, x, y) in ``near``, sharing a tie."""
    for i in range(count):
        scratch[i] = near[i, 0]
    cut = _select(scratch, count, places - 1)
    below = 0
    reached = 0
    for i in range(count):
        below += near[i, 0] < cut - tolerance
        reached += near[i, 0] <= cut + tolerance
    share = (places - below) / (reached - below)

    sum_x = 0.0
    sum_y = 0.0
    sum_xx = 0.0
    sum_xy = 0.0
    sum_yy = 0.0
    for i in range(count):
        benchmark = near[i, 0]
        x = near[i, 1]
        y = near[i, 2]
        is_below = benchmark < cut - tolerance
        is_reached = benchmark <= cut + tolerance
        weight = is_below * (1 - share) + is_reached * share
        sum_x += weight * x
        sum_y += weight * y
        sum_xx += weight * x * x
        sum_xy += weight * x * y
        sum_yy += weight * y * y
    sums[0] += sum_x
    sums[1] += sum_y
    sums[2] += sum_xx
    sums[3] += sum_xy
    sums[4] += sum_yy


@compiled
def _sum_beyond(
    xs: Floats, ys: Floats, keys: Keys, low: np.int16, high: np.int16, sums: Floats
) -> None:
    """Set the three tails' sums to those of the rows whose keys are below low, or above high."""
    # Ten plain variables, so that the compiler keeps them in vector registers.
    lower_x = 0.0
    lower_y = 0.0
    lower_xx = 0.0
    lower_xy = 0.0
    lower_yy = 0.0
    upper_x = 0.0
    upper_y = 0.0
    upper_xx = 0.0
    upper_xy = 0.0
    upper_yy = 0.0
    for row in range(len(keys)):
        x = xs[row]
        y = ys[row]
        x_if_low = x if keys[row] < low else 0.0
        y_if_low = y if keys[row] < low else 0.0
        x_if_high = x if keys[row] > high else 0.0
        y_if_high = y if keys[row] > high else 0.0
        lower_x += x_if_low
        lower_y += y_if_low
        lower_xx += x_if_low * x
        lower_xy += x_if_low * y
        lower_yy += y_if_low * y
        upper_x += x_if_high
        upper_y += y_if_high
        upper_xx += x_if_high * x
        upper_xy += x_if_high * y
        upper_yy += y_if_high * y
    lower = (lower_x, lower_y, lower_xx, lower_xy, lower_yy)
    upper = (upper_x, upper_y, upper_xx, upper_xy, upper_yy)
    for term in range(5):
        sums[0, term] = lower[term]
        sums[1, term] = upper[term]
        sums[2, term] = upper[term]


@compiled
def _flag_brackets(keys: Keys, lower: Span, upper: Span, flags: NDArray[np.uint8]) -> None:
    for row in range(len(keys)):
        in_lower = (keys[row] >= lower[0]) & (keys[row] <= lower[1])
        in_upper = (keys[row] >= upper[0]) & (keys[row] <= upper[1])
        flags[row] = in_lower | in_upper


@compiled
def _fill_keys(xs: Floats, ys: Floats, on_x: float, on_y: float, keys: Keys) -> None:
    on_x *= _KEYS_PER_SD
    on_y *= _KEYS_PER_SD
    for row in range(len(keys)):
        # A standardised value is at most sqrt(n), so 32 bits hold it.
        whole = np.int32(on_x * xs[row] + on_y * ys[row])
        keys[row] = min(max(whole, np.int32(-_LAST_KEY)), np.int32(_LAST_KEY))


@compiled
def fill_tail_sums(
    columns: Floats, places: Ints, weights: Floats, tolerance: Floats, sums: Floats
) -> None:
    """``places`` holds each pair's two columns, its rows, and the rows in its lower tail."""
    width = columns.shape[1]
    all_keys = np.empty(width, np.int16)
    flags = np.zeros((width + 7) // 8 * 8, np.uint8)
    words = flags.view(np.uint64)  # Eight flags at a time.
    flagged_words = np.empty(len(words) + 1, np.intp)
    flagged_rows = np.empty(len(flags) + 1, np.intp)
    near_lower = np.empty((width + 1, 3))
    near_upper = np.empty((width + 1, 3))
    scratch = np.empty(width)
    pair_sums = np.empty((3, 5))

    for pair in range(places.shape[1]):
        xs = columns[places[0, pair]]
        ys = columns[places[1, pair]]
        nobs = places[2, pair]
        count = places[3, pair]
        on_x = weights[0, pair]
        on_y = weights[1, pair]
        keys = all_keys[:nobs]
        flags[nobs:] = 0

        _fill_keys(xs, ys, on_x, on_y, keys)
        low, stop, below, _ = _bracket(keys, count - 1, count - 1, _FIRST_GUESS)
        start, high, _, not_above = _bracket(keys, nobs - count - 1, nobs - count, -_FIRST_GUESS)
        above = nobs - not_above
        # One more key on each side takes in any row that is tied across a bracket's edge.
        lower = (np.int16(low - 1), np.int16(stop))
        upper = (np.int16(start - 1), np.int16(high))
        _sum_beyond(xs, ys, keys, lower[0], upper[1], pair_sums)
        _flag_brackets(keys, lower, upper, flags)

        # Each loop writes always and advances only on a hit, so that it has no branch.
        n_words = 0
        for word in range(len(words)):
            flagged_words[np.uintp(n_words)] = word
            n_words += words[word] != 0
        n_rows = 0
        for i in range(n_words):
            for offset in range(8):
                row = 8 * flagged_words[i] + offset
                flagged_rows[np.uintp(n_rows)] = row
                n_rows += flags[np.uintp(row)] != 0
        n_lower = 0
        n_upper = 0
        for i in range(n_rows):
            row = flagged_rows[i]
            x = xs[row]
            y = ys[row]
            row_key = keys[row]
            benchmark = on_x * x + on_y * y
            near_lower[n_lower, 0] = benchmark
            near_lower[n_lower, 1] = x
            near_lower[n_lower, 2] = y
            near_upper[n_upper, 0] = -benchmark
            near_upper[n_upper, 1] = x
            near_upper[n_upper, 2] = y
            n_lower += (row_key >= lower[0]) & (row_key <= lower[1])
            n_upper += (row_key >= upper[0]) & (row_key <= upper[1])
            below -= row_key == lower[0]
            above -= row_key == upper[1]

        slack = tolerance[pair]
        _add_lowest(near_lower, n_lower, count - below, slack, scratch, pair_sums[0])
        _add_lowest(near_upper, n_upper, count - above, slack, scratch, pair_sums[1])
        _add_lowest(near_upper, n_upper, count + 1 - above, slack, scratch, pair_sums[2])
        for tail in range(3):
            for term in range(5):
                sums[tail, term, pair] = pair_sums[tail, term]


def _run_on_one_pair() -> None:
    columns = np.linspace(-1.6, 1.6, 20)[None]
    places = np.array([[0], [0], [20], [3]], dtype=np.intp)
    fill_tail_sums(columns, places, np.full((2, 1), 0.5), np.zeros(1), np.empty((3, 5, 1)))


def load() -> bool:
    return load_by(_run_on_one_pair)

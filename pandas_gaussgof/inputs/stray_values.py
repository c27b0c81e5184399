"""Finding what damaged files leave in columns (k, n) of changes, where chance would not."""

import numpy as np

from .._types import Bools, Floats, Ints
from ..core.ranks import Ranking

#: Values that files use for a gap, of either sign.
_USUAL_CODES = np.array([99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.99, 99999, 999999])
_COLUMNS_COMPARED = 12


def repeated_rows(values: Floats, distinct: Ints, keys: Ints | None) -> Bools:
    """The rows that repeat an earlier one, unless chance explains them.

    ``distinct`` counts each column's values. ``keys`` numbers the rows' dates if any is repeated.
    """
    varied = np.argsort(-distinct, kind="stable")[:_COLUMNS_COMPARED]
    compared, hashes = np.nan_to_num(values[varied]) + 0.0, np.zeros(values.shape[1], np.uint64)
    for column in compared.view(np.uint64):
        hashes = (hashes ^ column ^ (hashes >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15)
    if keys is not None:
        hashes += keys.astype(np.uint64)
    rows = np.flatnonzero(np.count_nonzero(compared, axis=0) >= min(2, len(compared)))
    repeats, ordered = np.zeros(len(hashes), dtype=bool), np.sort(hashes[rows])
    if (ordered[1:] != ordered[:-1]).all():
        return repeats
    repeats[rows] = True
    repeats[rows[np.unique(hashes[rows], return_index=True)[1]]] = False
    if keys is not None:
        return repeats
    # Either single values hardly repeat but in these rows, or whole rows could not by chance.
    count, kinds = int(repeats.sum()), len(np.unique(hashes[repeats]))
    spare = np.count_nonzero(compared, axis=1) - distinct[varied] - count
    only_there = (spare <= np.minimum(count, 0.1 * distinct[varied])).sum() > 1
    chance = len(rows) ** 2 * np.minimum(30 / np.maximum(distinct[varied], 1), 1).prod()
    return repeats & (kinds >= 3 and (only_there or count > 10 * chance))


def codes_in(values: Floats, ranking: Ranking) -> dict[int, dict[float, int]]:
    """For each column that has any, the values that look like codes for a gap, and their counts."""
    columns, last = np.arange(len(values))[:, None], np.maximum(ranking.counts - 1, 0)[:, None]
    places = np.clip(np.hstack([0 * last, 0 * last + 2, last - 2, last]), 0, last)
    lowest, third, third_last, highest = values[columns, ranking.order[columns, places]].T
    suspect = (lowest == third) | (highest == third_last)
    suspect |= (np.abs([lowest, highest])[..., None] == _USUAL_CODES).any(axis=(0, 2))
    found = {}
    for place in np.flatnonzero(suspect).tolist():
        levels, counts = np.unique(values[place][~np.isnan(values[place])], return_counts=True)
        if len(levels) < 12:
            continue
        low, middle, high = np.quantile(levels, [0.1, 0.5, 0.9])
        distance, usual = (
            np.abs(levels - middle) / (high - low),
            np.isin(np.abs(levels), _USUAL_CODES),
        )
        coded = np.where(
            usual, distance > np.where(counts > 1, 2, 5), (distance > 8) & (counts > 2)
        )
        coded &= (counts > 1) | (np.abs(levels) != 99)  # Whole numbers hit 99 by chance.
        if coded.any():
            found[place] = dict(zip(levels[coded].tolist(), counts[coded].tolist(), strict=True))
    return found


def sums_the_rest(values: Floats) -> bool:
    """Whether the last row is, to three digits, the sum or the mean of the other rows."""
    some = values[:_COLUMNS_COMPARED]
    last, total = some[:, -1], np.nansum(some[:, :-1], axis=1)
    if len(some) < 2 or not (np.abs(last) > 0).all() or (last % 1 == 0).all():
        return False
    mean = total / np.maximum((~np.isnan(some[:, :-1])).sum(axis=1), 1)
    # A constant column equals its own mean, as a price near its average nearly does.
    spread = np.nanmax(some, axis=1) - np.nanmin(some, axis=1)
    tolerance = np.minimum(2e-3 * np.abs(last), 1e-3 * spread)
    return any((np.abs(last - summary) < tolerance).all() for summary in (total, mean))

"""Finding repeated rows, codes for a gap and totals in columns (k, n), where chance would not."""

from collections.abc import Hashable, Mapping

import numpy as np
from numpy.typing import NDArray

from .._types import Bools, Floats, Ints
from ..core.ranks import Ranking

#: Values that files use for a gap, of either sign.
_USUAL_CODES = np.array([99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.99, 99999, 999999])
_COLUMNS_COMPARED = 12
#: A column with fewer distinct values is an indicator or a scale, whose values always repeat.
_FEWEST_LEVELS = 12


def repeated_rows(values: Floats, distinct: Ints, date_numbers: Ints | None) -> Bools:
    """The rows that repeat an earlier one, unless chance explains them.

    ``distinct`` counts each column's values. ``date_numbers`` are given if any date is repeated,
    and a row must then repeat its date too.
    """
    most_varied = np.argsort(-distinct, kind="stable")[:_COLUMNS_COMPARED]
    distinct = distinct[most_varied]
    compared = np.nan_to_num(values[most_varied]) + 0.0  # Adding zero turns -0.0 into 0.0.
    hashes = _row_hashes(compared)
    if date_numbers is not None:
        hashes += date_numbers.astype(np.uint64)

    # Rows of little but zeros and gaps repeat for other reasons.
    rows = np.flatnonzero(np.count_nonzero(compared, axis=0) >= min(2, len(compared)))
    repeats = np.zeros(len(hashes), dtype=bool)
    ordered = np.sort(hashes[rows])
    if (ordered[1:] != ordered[:-1]).all():
        return repeats
    _, first_occurrences = np.unique(hashes[rows], return_index=True)
    repeats[np.delete(rows, first_occurrences)] = True
    if date_numbers is not None:
        return repeats

    count = int(repeats.sum())
    repeats_elsewhere = np.count_nonzero(compared, axis=1) - distinct - count
    seldom_elsewhere = repeats_elsewhere <= np.minimum(count, 0.1 * distinct)
    values_repeat_only_there = (seldom_elsewhere & (distinct >= _FEWEST_LEVELS)).sum() > 1
    repeats_by_chance = len(rows) ** 2 * np.minimum(30 / np.maximum(distinct, 1), 1).prod()
    several_rows = len(np.unique(hashes[repeats])) >= 3
    if several_rows and (values_repeat_only_there or count > 10 * repeats_by_chance):
        return repeats
    return np.zeros_like(repeats)


def _row_hashes(columns: Floats) -> NDArray[np.uint64]:
    hashes = np.zeros(columns.shape[1], np.uint64)
    for bits in columns.view(np.uint64):
        hashes = (hashes ^ bits ^ (hashes >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15)
    return hashes


def gap_codes(values: Floats, ranking: Ranking) -> dict[int, dict[float, int]]:
    """For each column that has any, the values that look like codes for a gap, and their counts."""
    by_column = {}
    for place in np.flatnonzero(_have_suspect_extremes(values, ranking)).tolist():
        counts = _codes_in_column(values[place])
        if counts:
            by_column[place] = counts
    return by_column


def _have_suspect_extremes(values: Floats, ranking: Ranking) -> Bools:
    """Whether a column's lowest or highest value is a usual code, or stands three times."""
    columns = np.arange(len(values))
    last = np.maximum(ranking.counts - 1, 0)

    def at_sorted_place(places: Ints | int) -> Floats:
        return np.asarray(values[columns, ranking.order[columns, np.clip(places, 0, last)]])

    lowest = at_sorted_place(0)
    highest = at_sorted_place(last)
    stands_three_times = (lowest == at_sorted_place(2)) | (highest == at_sorted_place(last - 2))
    is_usual_code = (np.abs([lowest, highest])[..., None] == _USUAL_CODES).any(axis=(0, 2))
    return np.asarray(stands_three_times | is_usual_code)


def _codes_in_column(column: Floats) -> dict[float, int]:
    levels, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    if len(levels) < _FEWEST_LEVELS:
        return {}
    low, middle, high = np.quantile(levels, [0.1, 0.5, 0.9])
    distance = np.abs(levels - middle) / (high - low)
    is_code = np.where(
        np.isin(np.abs(levels), _USUAL_CODES),
        distance > np.where(counts > 1, 2, 5),
        (distance > 8) & (counts > 2),
    )
    is_code &= (counts > 1) | (np.abs(levels) != 99)  # Whole numbers hit 99 by chance.
    return dict(zip(levels[is_code].tolist(), counts[is_code].tolist(), strict=True))


def last_row_sums_the_rest(values: Floats) -> bool:
    """Whether the last row is, to three digits, the sum or the mean of the other rows."""
    compared = values[:_COLUMNS_COMPARED]
    last = compared[:, -1]
    if len(compared) < 2 or not (np.abs(last) > 0).all() or (last % 1 == 0).all():
        return False
    total = np.nansum(compared[:, :-1], axis=1)
    mean = total / np.maximum((~np.isnan(compared[:, :-1])).sum(axis=1), 1)
    # A constant column equals its own mean, as a price near its average nearly does.
    spread = np.nanmax(compared, axis=1) - np.nanmin(compared, axis=1)
    tolerance = np.minimum(2e-3 * np.abs(last), 1e-3 * spread)
    return any((np.abs(last - summary) < tolerance).all() for summary in (total, mean))


def na_values(counts: Mapping[Hashable, Mapping[float, int]]) -> str:
    """The option of ``read_csv`` that takes all the columns' codes for gaps."""
    codes = sorted(set[float]().union(*counts.values()))
    return f"na_values={codes[:6]}"

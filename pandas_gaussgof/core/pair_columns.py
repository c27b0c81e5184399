"""Columns made ready for the pair statistics: on all their rows, or on those that a pair shares."""

from typing import NamedTuple

import numpy as np

from .._batches import chunks, group_by, row_dots
from .._types import Bools, Floats, Ints, Margins
from .ranks import Ranking, ladder, standardize
from .ties import Ties, describe, no_ties

#: Cells that are ranked at once: the work arrays then stay in the processor's cache.
_CELLS_PER_RANKING = 40_000
#: `tail_sums` needs this much padding beyond the longest column, if their lengths differ.
_SPARE_CELLS = 2


class Scored(NamedTuple):
    """Columns (m, width) after the margins' transform: standardised, then padded with zeros."""

    columns: Floats
    nobs: Ints
    #: The standard deviations before standardising; zero for a constant column.
    scales: Floats
    ties: Ties
    #: Each row's weight in its column's lowest and highest share, (2, m, width), if asked for.
    extremes: Floats = np.empty(0)


def as_given(values: Floats, margins: Margins) -> Scored:
    """Complete columns that need no ranking."""
    columns, scales = standardize(values)
    scales = (scales > 0).astype(float) if margins == "standardize" else scales
    return Scored(columns, np.full(len(values), values.shape[1]), scales, no_ties(len(values)))


def on_all_rows(
    values: Floats, ranking: Ranking, margins: Margins, complete: Bools, rows: Bools
) -> Scored:
    """The ``complete`` columns, each of which has a value in exactly these ``rows``."""
    ranked = margins == "ranks"
    values = ranking.scores if ranked else values
    scored = as_given(
        values if complete.all() and rows.all() else values[np.ix_(complete, rows)], margins
    )
    if ranked and ranking.tied.any():
        return scored._replace(ties=describe(ranking.is_new[complete], scored.nobs))
    return scored


def on_shared_rows(
    values: Floats, ranking: Ranking, margins: Margins, first: Ints, second: Ints
) -> Scored:
    """Each pair's first column, and then each pair's second, on the rows that the pair shares."""
    shared = ~(np.isnan(values[first]) | np.isnan(values[second]))
    which, keep = np.concatenate([first, second]), np.concatenate([shared, shared])
    nobs = np.tile(shared.sum(axis=1), 2)
    width = nobs.max() + _SPARE_CELLS * (nobs.min() < nobs.max())
    columns, scales = np.zeros((len(which), width)), np.empty(len(which))
    if margins != "ranks":
        for same in group_by(nobs):
            own = as_given(values[which[same]][keep[same]].reshape(len(same), -1), margins)
            columns[same, : nobs[same[0]]], scales[same] = own.columns, own.scales
        return Scored(columns, nobs, scales, no_ties(len(which)))

    is_new, by_size = np.ones(columns.shape, dtype=bool), np.argsort(nobs, kind="stable")
    for part in chunks(len(which), _CELLS_PER_RANKING // values.shape[1]):
        own_places = by_size[part]
        columns[own_places], scales[own_places], is_new[own_places] = _rescored(
            ranking, which[own_places], keep[own_places], nobs[own_places], width
        )
    return Scored(columns, nobs, scales, describe(is_new, nobs))


def _rescored(
    ranking: Ranking, which: Ints, keep: Bools, nobs: Ints, width: int
) -> tuple[Floats, Floats, Bools]:
    """Standardised scores on the kept rows, their scales, and where the sorted values are new.

    Nothing is sorted: a running count of the kept rows at each level gives their mid-ranks.
    """
    ncols, nrows = keep.shape
    levels = ranking.levels[which]
    levels += nrows * np.arange(ncols)[:, None]
    levels = levels[keep]
    counts = np.bincount(levels, minlength=keep.size).reshape(keep.shape)
    start = np.cumsum(counts, axis=1)
    start -= counts
    counts += 2 * start
    steps = counts.take(levels)

    scores, is_new = np.zeros((ncols, width)), np.ones((ncols, width), dtype=bool)
    for place, (count, stop) in enumerate(zip(nobs.tolist(), nobs.cumsum().tolist(), strict=True)):
        own = scores[place, :count]
        ladder(count).scores.take(steps[stop - count : stop], out=own, mode="clip")
        if ranking.tied[which[place]]:
            own -= own.sum() / count
            begins = np.zeros(count + 1, dtype=bool)
            begins[start[place]] = True
            is_new[place, :count] = begins[:count]
    scales = np.sqrt(row_dots(scores, scores) / nobs)
    scores *= np.divide(1.0, scales, out=np.zeros(ncols), where=scales > 0)[:, None]
    return scores, scales, is_new

"""Columns made ready for the pair statistics: on all their rows, or on those that a pair shares."""

from typing import NamedTuple

import numpy as np

from .._batches import chunks, group_by, row_dots
from .._types import Bools, Engine, Floats, Ints, Margins
from .panel import Panel
from .ranks import Ranking, ladder, standardize
from .tail_sums import uses_pair_kernels
from .ties import Ties, describe_ties, no_ties

#: Cells that are ranked at once: the work arrays then stay in the processor's cache.
_CELLS_PER_RANKING = 100_000
#: `tail_sums` needs this much padding beyond the longest column, if their lengths differ.
_SPARE_CELLS = 2


class PairColumns(NamedTuple):
    """Columns (m, width) after the margins' transform: standardised, then padded with zeros."""

    values: Floats
    nobs: Ints
    #: The standard deviations before standardising; zero for a constant column.
    scales: Floats
    ties: Ties
    #: Each row's weight in its column's lowest and highest share, (2, m, width), if asked for.
    extremes: Floats = np.empty(0)


def without_ranking(values: Floats, margins: Margins) -> PairColumns:
    """Complete columns that need no ranking, or that are ranked already."""
    ncols, nobs = values.shape
    columns, scales = standardize(values)
    if margins == "standardize":
        scales = (scales > 0).astype(float)
    return PairColumns(columns, np.full(ncols, nobs), scales, no_ties(ncols))


def on_all_rows(
    values: Floats, ranking: Ranking, margins: Margins, columns_kept: Bools, rows: Bools
) -> PairColumns:
    """The kept columns, each of which has a value in exactly these ``rows``."""
    if margins == "ranks":
        values = ranking.scores
    if not (columns_kept.all() and rows.all()):
        values = values[np.ix_(columns_kept, rows)]
    columns = without_ranking(values, margins)
    if margins == "ranks" and ranking.tied.any():
        return columns._replace(ties=describe_ties(ranking.is_new[columns_kept], columns.nobs))
    return columns


def on_shared_rows(
    panel: Panel, originals: Ints, kept_rows: Bools, margins: Margins, engine: Engine
) -> PairColumns:
    """Each of the columns ``originals``, on the rows that it shares with some partner."""
    nobs = np.count_nonzero(kept_rows, axis=1)
    width = nobs.max()
    if nobs.min() < nobs.max():
        width += _SPARE_CELLS
    columns = np.zeros((len(originals), width))
    scales = np.empty(len(originals))

    if margins != "ranks":
        for same_length in group_by(nobs):
            kept = panel.values[originals[same_length]][kept_rows[same_length]]
            ready = without_ranking(kept.reshape(len(same_length), -1), margins)
            columns[same_length, : nobs[same_length[0]]] = ready.values
            scales[same_length] = ready.scales
        return PairColumns(columns, nobs, scales, no_ties(len(originals)))

    is_new = np.ones(columns.shape, dtype=bool)
    ranking = panel.ranking
    for same_length in group_by(nobs):
        length = nobs[same_length[0]]
        if uses_pair_kernels(engine):
            from .pairs_numba import fill_reranked

            rungs = ladder(length).scores
            fill_reranked(
                ranking.levels, originals, kept_rows, same_length, rungs, columns, scales, is_new
            )
            continue
        for chunk in chunks(len(same_length), _CELLS_PER_RANKING // kept_rows.shape[1]):
            places = same_length[chunk]
            reranked = _rerank(ranking, originals[places], kept_rows[places])
            columns[places, :length] = reranked.scores
            scales[places] = reranked.scales
            is_new[places, :length] = reranked.is_new
    ties = no_ties(len(originals)) if panel.is_simulated else describe_ties(is_new, nobs)
    return PairColumns(columns, nobs, scales, ties)


class _Reranked(NamedTuple):
    #: Standardised.
    scores: Floats
    scales: Floats
    #: As in `Ranking`.
    is_new: Bools


def _rerank(ranking: Ranking, originals: Ints, kept_rows: Bools) -> _Reranked:
    """The normal scores of the ranking's columns ``originals``, each on equally many kept rows.

    Nothing is sorted: a running count of the kept rows at each level gives their mid-ranks.
    """
    ncols, nrows = kept_rows.shape
    # Each column's levels are moved to a range of their own, so that one count serves them all.
    levels = ranking.levels[originals]
    levels += nrows * np.arange(ncols)[:, None]
    kept_levels = levels[kept_rows]
    nobs = len(kept_levels) // ncols
    rows_at_level = np.bincount(kept_levels, minlength=kept_rows.size).reshape(kept_rows.shape)
    rows_below_level = np.cumsum(rows_at_level, axis=1)
    rows_below_level -= rows_at_level
    # A tie on the sorted places a:b takes rung a + b of the ladder. This reuses the counts' array.
    rung_of_level = rows_at_level
    rung_of_level += 2 * rows_below_level
    scores = ladder(nobs).scores.take(rung_of_level.take(kept_levels)).reshape(ncols, nobs)

    is_new = np.ones((ncols, nobs), dtype=bool)
    is_tied = ranking.tied[originals]
    if is_tied.any():
        scores -= is_tied[:, None] * scores.mean(axis=1, keepdims=True)
        is_new = _begins_a_level(rows_below_level, nobs)
    scales = np.sqrt(row_dots(scores, scores) / nobs)
    scores *= np.divide(1.0, scales, out=np.zeros(ncols), where=scales > 0)[:, None]
    return _Reranked(scores, scales, is_new)


def _begins_a_level(rows_below_level: Ints, nobs: int) -> Bools:
    """Which places of each sorted column hold a new value."""
    ncols = len(rows_below_level)
    # Levels above the last kept row begin at one more place, which is then cut off.
    begins = np.zeros((ncols, nobs + 1), dtype=bool)
    begins.reshape(-1)[rows_below_level + (nobs + 1) * np.arange(ncols)[:, None]] = True
    return begins[:, :nobs]

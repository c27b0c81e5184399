"""Signs that forecasts have seen the rows that they are for."""

import math
from typing import NamedTuple

import numpy as np

from ..._errors import DataWarning
from ..._notes import Note, Notes, note_about
from ..._types import Floats
from ...core.constants import MIN_ROWS
from ...core.ranks import column_scores
from ...inputs.columns import Columns
from .standardized import Standardized

LOOKS_AHEAD = "looks ahead"

#: The last span that a forecast has seen is looked for from so many ahead to so many behind.
_LAGS = np.arange(-40, 4)
#: It follows that span by at least this rank correlation, and by so much more than the next ones.
_FOLLOWS = 0.4
_MORE_THAN_NEIGHBOURS = 0.2
#: In standard errors. Chance reaches it once in 300,000 tries.
_BEYOND_CHANCE = 4.5
#: A span of so many rows has a variance of its own, which a matrix can fit too well.
_LONG_SPAN = 10
_SMALL_MISS = 0.3
_CHANCE_OF_FALSE_WARNING = 0.001
_HOW_TO_DATE = (
    "That makes any model pass. Date each matrix by the last row that it has seen, as pandas does, "
    'and leave dated at "origin". In an array, a matrix must have seen only the rows before its '
    "place."
)


class _Spans(NamedTuple):
    """The runs of rows that share a forecast. The arrays are (k, spans), and NaN for gaps."""

    deviations: Floats
    mean_squares: Floats
    nrows: Floats

    @classmethod
    def of(cls, data: Standardized) -> "_Spans":
        is_new = (np.abs(np.diff(data.deviations, axis=1)) > 0).any(axis=0)
        starts = np.append(0, np.flatnonzero(is_new) + 1)
        nrows = np.diff(starts, append=len(data.rows)).astype(float)
        sums = np.add.reduceat(data.z**2, starts, axis=1)
        return cls(data.deviations[:, starts], sums / nrows, nrows)


def check_looking_ahead(data: Standardized, columns: Columns, notes: Notes) -> None:
    spans = _Spans.of(data)
    if len(spans.nrows) == 1:
        _note_matrix_of_these_rows(spans.deviations[:, 0], columns, notes)
        return

    lags = np.array(list(map(_lag_last_seen, spans.deviations, spans.mean_squares)))
    if (lags <= 0).any():
        template = (
            "The forecasts look ahead: the variances of {} move with the very returns that they "
            f"are to forecast, or with later ones. {_HOW_TO_DATE}"
        )
        labels = columns.labels_where(lags <= 0)
        notes.warn(note_about(labels, template, limit=3, kind=LOOKS_AHEAD), DataWarning)
    elif _fit_too_well(spans):
        text = (
            "The forecasts look ahead: each matrix fits the rows that it serves far better than "
            f"chance allows, as if it had been computed from them. {_HOW_TO_DATE}"
        )
        notes.warn(Note(text, kind=LOOKS_AHEAD), DataWarning)
    elif (lags == 2).mean() > 0.5:
        text = (
            "The forecasts seem to have been shifted twice: they follow the returns one step later "
            "than they could. Dated matrices need no shift of yours, as a row gets the latest one "
            "before it. If the model does run late, ignore this."
        )
        notes.add(Note(text, kind="shifted twice"))


def _lag_last_seen(deviations: Floats, mean_squares: Floats) -> float:
    """A variance rises with what it has just seen. How many spans back is that? NaN if unclear."""
    changes = np.diff(np.log(deviations), prepend=np.nan)
    is_used = np.isfinite(changes) & np.isfinite(mean_squares)
    count = int(is_used.sum())
    if count < MIN_ROWS:
        return math.nan
    scores = np.nan_to_num(column_scores(np.where(is_used, [changes, mean_squares], np.nan)))
    room = np.abs(_LAGS).max()
    padded = np.pad(scores[1], room)
    corr = np.array([scores[0] @ padded[room - lag :][: len(changes)] for lag in _LAGS]) / count

    peak = 1 + int(corr[1:-1].argmax())
    is_strong = corr[peak] > max(_FOLLOWS, _BEYOND_CHANCE / math.sqrt(count))
    # Slow swings of volatility give a broad hill, and not a peak.
    is_sharp = corr[peak] - max(corr[peak - 1], corr[peak + 1]) > _MORE_THAN_NEIGHBOURS
    return float(_LAGS[peak]) if is_strong and is_sharp else math.nan


def _fit_too_well(spans: _Spans) -> bool:
    """A span's miss is chi-squared if the columns move as one, and otherwise is seldom so small."""
    from scipy.special import bdtr, chdtrc

    is_used = (spans.nrows >= _LONG_SPAN) & np.isfinite(spans.mean_squares).any(axis=0)
    squares = (spans.mean_squares[:, is_used] - 1) ** 2
    misses = np.nanmean(squares, axis=0) * spans.nrows[is_used] / 2
    n_large = int((misses > _SMALL_MISS).sum())
    return bool(bdtr(n_large, len(misses), chdtrc(1, _SMALL_MISS)) < _CHANCE_OF_FALSE_WARNING)


def _note_matrix_of_these_rows(deviations: Floats, columns: Columns, notes: Notes) -> None:
    frame = columns.to_frame().loc[:, np.isfinite(deviations)]
    forecast = deviations[np.isfinite(deviations)]
    if any(np.allclose(forecast, frame.std(ddof=ddof), rtol=1e-6, atol=0) for ddof in (0, 1)):
        text = (
            "The matrix is the covariance of the very rows that it is tested on, so volatility and "
            "correlation are 1 by construction. Compute it from earlier rows."
        )
        notes.add(Note(text, kind="in sample"))

"""Checks of what the nulls assume: independent rows, and margins that are what the user says."""

from collections.abc import Hashable

import numpy as np

from .._errors import SerialDependenceWarning, warn
from .._notes import Note
from .._options import Options
from .._types import Bools, Floats
from ..core.ranks import Ranking
from ..core.serial import ScoreSeries, wanders
from ..core.ties import describe_near_ties, describe_ties
from .columns import Columns

#: Weaker autocorrelation hardly moves the tests' level.
STRONG_AUTOCORRELATION = 0.4
#: Beyond this, columns are probably not returns at all.
_LEVELS_AUTOCORRELATION = 0.9
#: The bound, in a null's deviations, beyond which ties that the tests cannot see are a risk.
HIDDEN_TIES = 0.5

_DIFFERENCE = "Difference price levels first, with returns()."


def figures(columns: Columns, which: Bools, values: Floats) -> dict[Hashable, str]:
    """Some columns' labels, each with its figure, the largest first."""
    places = np.flatnonzero(which)
    places = places[np.argsort(-np.abs(values[places]), kind="stable")]
    return {
        label: f"{values[i]:.2f}"
        for label, i in zip(columns.labels[places].tolist(), places, strict=True)
    }


def _warn_of(columns: Columns, series: ScoreSeries, which: Bools, advice: str) -> tuple[str, ...]:
    if not which.any():
        return ()
    suspects = columns.values[which]
    if (rising := (suspects[:, 1:] > suspects[:, :-1]).all(axis=1)).any():
        advice += (
            f" {columns.labels[which].tolist()[rising.argmax()]!r} rises in every row: if it "
            "labels the rows, use set_index() or read_csv(..., index_col=0)."
        )
    note = Note.about(
        figures(columns, which, series.autocorrelation),
        f"Rows are strongly autocorrelated in {{}}, by the figures shown at lag 1. {advice}",
    )
    warn(str(note), SerialDependenceWarning)
    return (note,)


def warn_of_levels(columns: Columns) -> tuple[str, ...]:
    """Warn of autocorrelation so strong that the columns are probably not returns."""
    series = ScoreSeries(columns.ranking.scores)
    return _warn_of(columns, series, series.persistent(_LEVELS_AUTOCORRELATION), _DIFFERENCE)


def check_assumptions(columns: Columns, options: Options) -> tuple[str, ...]:
    """Warn of strong autocorrelation, and return notes on it and on milder doubts."""
    series = ScoreSeries(columns.ranking.scores)
    persistent = series.persistent(STRONG_AUTOCORRELATION)
    levels = persistent.copy()
    levels[persistent] = [wanders(column) for column in columns.values[persistent]]
    if levels.any() and columns.portfolio is not None:
        levels[columns.benchmark] = persistent[columns.benchmark]
    advice = f"They wander as levels do, and no p-value is valid for those. {_DIFFERENCE}"
    notes = _warn_of(columns, series, levels, advice)
    if options.method != "surrogate":
        advice = (
            "P-values and intervals assume independent rows. For overlapping returns or smooth "
            'series, use method="surrogate" in pairwise, pair, against or joint. If these are '
            "prices, use returns(); if the rows were only sorted, ignore this."
        )
        notes += _warn_of(columns, series, persistent & ~levels, advice)
    if (clustered := series.clustered() & ~persistent).any():
        template = (
            "Volatility clusters in {}, which makes the tests reject too often; the figures are "
            "the autocorrelations of the moves' sizes. Filter returns with devolatilize(). If "
            "these are filtered already, try its option o=1, test shorter periods with rolling(), "
            "or leave those columns out."
        )
        notes += (Note.about(figures(columns, clustered, series.clustering), template, 3),)
    if options.margins != "ranks" and (ranked := _are_scores(columns)).any():
        template = (
            "The values of {} are already ranks or normal scores, for which these p-values are "
            'not valid. Use margins="ranks".'
        )
        notes += (Note.about(columns.labels[ranked].tolist(), template),)
    if options.margins == "ranks" and (hidden := _have_hidden_ties(columns)).any():
        template = (
            "Many values of {} differ only in their last digits, as differences of rounded yields "
            "do. That hides their ties from the tests, which then reject too often. Use "
            'returns(kind="diff") on the levels, or round(10).'
        )
        notes += (Note.about(columns.labels[hidden].tolist(), template),)
    return notes


def _have_hidden_ties(columns: Columns) -> Bools:
    ranking = columns.ranking
    # Only columns that are mostly ties can hide enough of them to matter.
    hidden: Bools = 2 * ranking.distinct < ranking.counts
    if hidden.any():
        own = Ranking(ranking.order[hidden], ranking.is_new[hidden], ranking.counts[hidden])
        merged = describe_near_ties(columns.values[hidden], own)["distortion"]
        seen = describe_ties(own.is_new, own.counts)["distortion"]
        hidden[hidden] = (merged - seen) * np.sqrt(own.counts) > HIDDEN_TIES
    return hidden


def _are_scores(columns: Columns) -> Bools:
    scores = columns.ranking.scores
    gaps = np.nan_to_num(np.abs(columns.values - scores))
    flagged: Bools = (gaps.max(axis=1) < 1e-6) & (np.nan_to_num(scores).max(axis=1) > 1)
    return flagged

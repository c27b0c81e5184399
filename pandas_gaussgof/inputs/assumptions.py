"""Checks of what the nulls assume: independent rows, gaps by chance, and the stated margins."""

import numpy as np

from .._batches import inner
from .._errors import SerialDependenceWarning
from .._notes import Notebook
from .._options import Options
from .._types import Bools
from ..core.serial import ScoreSeries, wanders
from ..core.ties import describe_near_ties, describe_ties
from .columns import Columns
from .facts import (
    AlreadyScores,
    Autocorrelated,
    ClusteredVolatility,
    GapsFollowValues,
    HiddenTies,
    NotReturns,
    SmoothSeries,
    WanderingLevels,
)

#: Weaker autocorrelation hardly moves the tests' level.
_STRONG_AUTOCORRELATION = 0.4
#: Beyond this, columns are probably not returns at all.
_LEVELS_AUTOCORRELATION = 0.9
#: The bound, in a null's deviations, beyond which ties that the tests cannot see are a risk.
HIDDEN_TIES = 0.5
#: The gaps of so many of the sparsest columns are set against the other columns' values.
_GAPPED_COLUMNS_CHECKED = 50
#: A difference in mean normal score is plain if it is so large, and has under this chance.
_PLAIN_DIFFERENCE = 0.3
_CHANCE_OF_FALSE_NOTE = 0.001


def check_for_levels(columns: Columns, notebook: Notebook) -> None:
    """Warn of autocorrelation so strong that the columns are probably not returns."""
    series = ScoreSeries(columns.ranking.scores)
    suspects = series.persistent(_LEVELS_AUTOCORRELATION)
    _warn_of_autocorrelation(NotReturns, suspects, columns, series, notebook)


def check_independence(
    columns: Columns, options: Options, notebook: Notebook, *, are_residuals: bool
) -> None:
    """Warn of strong autocorrelation, and note clustered volatility."""
    series = ScoreSeries(columns.ranking.scores)
    persistent = series.persistent(_STRONG_AUTOCORRELATION)
    are_levels = persistent.copy()
    are_levels[persistent] = [wanders(column) for column in columns.values[persistent]]
    if are_levels.any() and columns.portfolio is not None:
        are_levels[columns.benchmark] = persistent[columns.benchmark]

    _warn_of_autocorrelation(WanderingLevels, are_levels, columns, series, notebook)
    if options.method != "surrogate":
        _warn_of_autocorrelation(SmoothSeries, persistent & ~are_levels, columns, series, notebook)
    clustered = series.clustered() & ~persistent
    if clustered.any():
        clustering = columns.by_label(series.clustering, clustered)
        notebook.add(ClusteredVolatility(clustering, are_residuals))


def check_gaps(columns: Columns, notebook: Notebook) -> None:
    """Note it if one column is plainly higher, or lower, in the rows where another has its gaps."""
    from scipy.special import ndtri

    is_present = ~np.isnan(columns.values)
    sparsest = np.argsort(columns.ranking.counts, kind="stable")[:_GAPPED_COLUMNS_CHECKED]
    is_gap = (~is_present[sparsest]).astype(float)
    # These have a row for each of the sparsest columns, and a column for each of all.
    rows_in_gaps = inner(is_gap, is_present.astype(float))
    counts = columns.ranking.counts.clip(1)
    scores = np.where(is_present, columns.ranking.scores, 0)
    scores -= is_present * (scores.sum(axis=1) / counts)[:, None]
    totals_in_gaps = inner(is_gap, scores)
    weights = rows_in_gaps * (1 - rows_in_gaps / counts)

    differences = np.abs(totals_in_gaps) / weights.clip(0.5)
    zscores = np.where(differences > _PLAIN_DIFFERENCE, differences * np.sqrt(weights), 0)
    if zscores.max() > -ndtri(_CHANCE_OF_FALSE_NOTE / 2 / zscores.size):
        gapped, other = np.unravel_index(zscores.argmax(), zscores.shape)
        are_higher = bool(totals_in_gaps[gapped, other] > 0)
        notebook.add(
            GapsFollowValues(columns.label(sparsest[gapped]), columns.label(other), are_higher)
        )


def check_margins(columns: Columns, options: Options, notebook: Notebook) -> None:
    """Note ties that ranking would miss, or else ranks that are passed off as normal margins."""
    if options.margins == "ranks":
        hidden = _have_hidden_ties(columns)
        if hidden.any():
            notebook.add(HiddenTies(columns.labels_where(hidden)))
    else:
        ranked = _are_normal_scores(columns)
        if ranked.any():
            notebook.add(AlreadyScores(columns.labels_where(ranked)))


def _warn_of_autocorrelation(
    kind: type[Autocorrelated],
    suspects: Bools,
    columns: Columns,
    series: ScoreSeries,
    notebook: Notebook,
) -> None:
    if not suspects.any():
        return
    always_rising = (columns.values[:, 1:] > columns.values[:, :-1]).all(axis=1)
    fact = kind(
        autocorrelations=columns.by_label(series.autocorrelation, suspects),
        always_rising=columns.labels_where(suspects & always_rising),
    )
    notebook.warn(fact, SerialDependenceWarning)


def _have_hidden_ties(columns: Columns) -> Bools:
    # Only columns that are mostly ties can hide enough of them to matter.
    mostly_ties = 2 * columns.ranking.distinct < columns.ranking.counts
    hidden = np.zeros(len(mostly_ties), dtype=bool)
    if mostly_ties.any():
        ranking = columns.ranking.take(mostly_ties)
        in_truth = describe_near_ties(columns.values[mostly_ties], ranking)["distortion"]
        as_seen = describe_ties(ranking.is_new, ranking.counts)["distortion"]
        hidden[mostly_ties] = (in_truth - as_seen) * np.sqrt(ranking.counts) > HIDDEN_TIES
    return hidden


def _are_normal_scores(columns: Columns) -> Bools:
    scores = columns.ranking.scores
    largest_difference = np.nan_to_num(np.abs(columns.values - scores)).max(axis=1)
    highest_score = np.nan_to_num(scores).max(axis=1)
    return np.asarray((largest_difference < 1e-6) & (highest_score > 1))

"""Judging volatility fits by the residuals that they leave."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from .._errors import FitWarning
from .._notes import Notebook
from .._types import Bools, Floats
from ..core.ranks import column_scores
from ..core.serial import ScoreSeries
from ..core.ties import describe_near_ties
from ..inputs.assumptions import HIDDEN_TIES
from ..inputs.columns import Columns
from .facts import BadlyScaled, CoarselyRounded, NotFitted, StillAutocorrelated, StillClustered
from .garch import LEAST_DEVIATION, MOST_DEVIATION, Garch, GarchFit

#: Weaker autocorrelation in the residuals does not move the tests.
_AUTOCORRELATION_LEFT = 0.25
_FAILURES_SHOWN = 10


class Flaw(StrEnum):
    """What can be wrong with a column's fit. Stored results hold these values."""

    NOT_FITTED = "not_fitted"
    BADLY_SCALED = "badly_scaled"
    CLUSTERED = "clustered"
    AUTOCORRELATED = "autocorrelated"
    COARSE = "coarse"


class Diagnosis(NamedTuple):
    """What is left in each column's residuals, and what is wrong with its fit."""

    deviation: Floats
    autocorrelation: Floats
    clustering: Floats
    flaws: list[list[Flaw]]
    #: Why a column was not fitted; empty if it was.
    failures: list[str]

    def coarse_columns(self) -> list[int]:
        """The columns that are better tested unfiltered."""
        return [place for place, flaws in enumerate(self.flaws) if Flaw.COARSE in flaws]


def diagnose(
    columns: Columns, fits: Sequence[GarchFit], garch: Garch, notebook: Notebook
) -> Diagnosis:
    """Judge the fits, with a warning and a note for each kind of flaw."""
    failed = np.array([bool(fit.failure) for fit in fits])
    failures = columns.by_label(np.array([fit.failure for fit in fits]), failed)
    if failed.all():
        reasons = [f"{label!r}: {reason}" for label, reason in failures.items()]
        raise ValueError(f"No column could be fitted. {'; '.join(reasons[:_FAILURES_SHOWN])}.")

    series = ScoreSeries(column_scores(np.array([fit.residuals for fit in fits])))
    deviation = np.array([np.nan if fit.failure else np.nanstd(fit.residuals) for fit in fits])
    badly_scaled = (deviation < LEAST_DEVIATION) | (deviation > MOST_DEVIATION)
    clustered = series.clustered() & ~failed
    autocorrelated = series.persistent(_AUTOCORRELATION_LEFT) & ~failed
    coarse = _would_hide_ties(columns) & ~failed

    if failed.any():
        notebook.warn(NotFitted(failures), FitWarning)
    if badly_scaled.any():
        notebook.warn(BadlyScaled(columns.by_label(deviation, badly_scaled), garch), FitWarning)
    if clustered.any():
        figures = columns.by_label(series.clustering, clustered)
        notebook.warn(StillClustered(figures, garch), FitWarning)
    if autocorrelated.any():
        figures = columns.by_label(series.autocorrelation, autocorrelated)
        notebook.warn(StillAutocorrelated(figures, garch), FitWarning)
    if coarse.any():
        figures = columns.by_label(columns.ranking.distinct, coarse)
        notebook.warn(CoarselyRounded(figures), FitWarning)

    columns_with = {
        Flaw.NOT_FITTED: failed,
        Flaw.BADLY_SCALED: badly_scaled,
        Flaw.CLUSTERED: clustered,
        Flaw.AUTOCORRELATED: autocorrelated,
        Flaw.COARSE: coarse,
    }
    flaws = []
    for place in range(len(fits)):
        flaws.append([flaw for flaw in Flaw if columns_with[flaw][place]])
    return Diagnosis(
        deviation=deviation,
        autocorrelation=np.where(failed, np.nan, series.autocorrelation),
        clustering=np.where(failed, np.nan, series.clustering),
        flaws=flaws,
        failures=[fit.failure for fit in fits],
    )


def _would_hide_ties(columns: Columns) -> Bools:
    """Whether a column's ties could move a null, apart from its zeros, which the filter keeps."""
    ranking = columns.ranking
    ties = describe_near_ties(columns.values, ranking)
    places = np.arange(len(ties))
    largest_is_at_zero = columns.values[places, ranking.order[places, ties["start"]]] == 0
    distortion = np.where(largest_is_at_zero, ties["leftover"], ties["distortion"])
    return np.asarray(distortion * np.sqrt(ranking.counts) > HIDDEN_TIES)

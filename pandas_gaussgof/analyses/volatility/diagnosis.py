"""Judging volatility fits by the residuals that they leave."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from ..._errors import FitWarning, UntestableError, as_typed
from ..._notes import Notes, note_about
from ..._types import Bools, Floats
from ...core.ranks import column_scores
from ...core.serial import ScoreSeries
from ...core.ties import describe_near_ties
from ...inputs.assumptions import HIDDEN_TIES
from ...inputs.columns import Columns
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


_FLAWS = {
    Flaw.NOT_FITTED: "not fitted",
    Flaw.BADLY_SCALED: "deviation far from 1",
    Flaw.CLUSTERED: "still clustered",
    Flaw.AUTOCORRELATED: "still autocorrelated",
    Flaw.COARSE: "coarsely rounded",
}


def describe_flaws(flaws: Sequence[Flaw], failure: str = "") -> str:
    """For example "still clustered; coarsely rounded", or "not fitted: it is constant"."""
    text = "; ".join(_FLAWS[flaw] for flaw in flaws)
    return f"{text}: {failure}" if failure else text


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


class Advice(NamedTuple):
    """How the notes advise a user, which depends on the function that was called."""

    #: Gives the argument that changes one of the model's options to a value.
    argument: Callable[[Garch, str, object], str]
    on_coarse_columns: str


def _as_keyword(garch: Garch, option: str, value: object) -> str:
    return f"{option}={as_typed(value)}"


USUAL_ADVICE = Advice(_as_keyword, "Test those columns unfiltered, as report() does.")


def diagnose(
    columns: Columns, fits: Sequence[GarchFit], garch: Garch, advice: Advice, notes: Notes
) -> Diagnosis:
    """Judge the fits, with a warning and a note for each kind of flaw."""
    failed = np.array([bool(fit.failure) for fit in fits])
    failures = columns.by_label(np.array([fit.failure for fit in fits]), failed)
    reasons = [f"{label!r}: {reason}" for label, reason in failures.items()]
    if failed.all():
        raise UntestableError(f"No column could be fitted. {'; '.join(reasons[:_FAILURES_SHOWN])}.")

    series = ScoreSeries(column_scores(np.array([fit.residuals for fit in fits])))
    deviation = np.array([np.nan if fit.failure else np.nanstd(fit.residuals) for fit in fits])
    badly_scaled = (deviation < LEAST_DEVIATION) | (deviation > MOST_DEVIATION)
    clustered = series.clustered() & ~failed
    autocorrelated = series.persistent(_AUTOCORRELATION_LEFT) & ~failed
    coarse = _would_hide_ties(columns) & ~failed

    if failed.any():
        note = f"These columns were not fitted, and are now NaN. {'; '.join(reasons)}."
        notes.warn(note, FitWarning)
    if badly_scaled.any():
        note = note_about(
            _to_two_decimals(columns.by_label(deviation, badly_scaled)),
            "The residuals' deviation is far from 1 in {}. Look for a spike or stale prices. "
            + _what_to_try(garch, advice),
        )
        notes.warn(note, FitWarning)
    if clustered.any():
        note = note_about(
            _to_two_decimals(columns.by_label(series.clustering, clustered)),
            "Volatility still clusters in {}, which makes the tests reject too often; the figures "
            f"are the autocorrelations of the absolute residuals. {_what_to_try(garch, advice)}",
        )
        notes.warn(note, FitWarning)
    if autocorrelated.any():
        more_lags = advice.argument(garch, "lags", garch.lags + 1)
        note = note_about(
            _to_two_decimals(columns.by_label(series.autocorrelation, autocorrelated)),
            f"The residuals are still autocorrelated in {{}}. Try {more_lags} or more.",
        )
        notes.warn(note, FitWarning)
    if coarse.any():
        counts = columns.by_label(columns.ranking.distinct, coarse)
        note = note_about(
            {label: f"{count:,} distinct values" for label, count in counts.items()},
            "The returns are coarsely rounded in {}. Filtering hides those ties from the tests, "
            f"which then reject too often. {advice.on_coarse_columns}",
        )
        notes.warn(note, FitWarning)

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


def _to_two_decimals(figures: Mapping[Hashable, float]) -> dict[Hashable, str]:
    return {label: f"{figure:.2f}" for label, figure in figures.items()}


def _what_to_try(garch: Garch, advice: Advice) -> str:
    untried = []
    if garch.o == 0:
        untried.append(advice.argument(garch, "o", 1))
    if garch.dist == "normal":
        untried.append(advice.argument(garch, "dist", "t"))
    if garch.p < 2:
        untried.append(advice.argument(garch, "p", 2))
    last_resort = (
        "with a peg or a change of regime, filter a shorter period or leave the column out."
    )
    if not untried:
        return f"As {last_resort}"
    return f"Try {' or '.join(untried[:2])}. If that does not help, as {last_resort}"


def _would_hide_ties(columns: Columns) -> Bools:
    """Whether a column's ties could move a null, apart from its zeros, which the filter keeps."""
    ranking = columns.ranking
    ties = describe_near_ties(columns.values, ranking)
    places = np.arange(len(ties))
    largest_is_at_zero = columns.values[places, ranking.order[places, ties["start"]]] == 0
    distortion = np.where(largest_is_at_zero, ties["leftover"], ties["distortion"])
    return np.asarray(distortion * np.sqrt(ranking.counts) > HIDDEN_TIES)

"""Checks of a volatility filter: of the model asked for, and of the residuals that it leaves."""

from collections.abc import Sequence
from typing import NamedTuple, get_args

import numpy as np

from .._errors import FitWarning, check_choice, warn
from .._notes import Note
from .._types import Floats
from ..core.ranks import column_scores
from ..core.serial import ScoreSeries
from ..core.ties import describe_near_ties
from ..inputs.assumptions import HIDDEN_TIES
from ..inputs.columns import Columns
from ..inputs.options import whole_number
from .garch import DEVIATIONS, Distribution, Fit, Garch

#: Weaker autocorrelation in the residuals does not move the tests.
_AUTOCORRELATION_LEFT = 0.25
COARSE = "coarsely rounded"


class Diagnosis(NamedTuple):
    """What is left in each column's residuals, and what is wrong with its fit."""

    deviation: Floats
    autocorrelation: Floats
    clustering: Floats
    faults: tuple[str, ...]


def check_model(lags: int, p: int, o: int, q: int, dist: Distribution) -> Garch:
    given = {"lags": lags, "p": p, "o": o, "q": q}
    lags, p, o, q = (whole_number(name, value, 0, 50) for name, value in given.items())
    if p + o == 0:
        raise ValueError("p or o must be at least 1, or shocks never reach the variance; got 0.")
    check_choice("dist", dist, get_args(Distribution))
    return Garch(lags, p, o, q, dist)


def _hidden_ties(columns: Columns) -> Floats:
    """How far each column's ties could move a null, apart from zeros, which the filter keeps."""
    ranking = columns.ranking
    ties = describe_near_ties(columns.values, ranking)
    each = np.arange(len(ties))
    at_zero = columns.values[each, ranking.order[each, ties["start"]]] == 0
    bound: Floats = np.where(at_zero, ties["leftover"], ties["distortion"]) * np.sqrt(
        ranking.counts
    )
    return bound


def diagnose(
    columns: Columns, fits: Sequence[Fit], model: Garch
) -> tuple[Diagnosis, tuple[str, ...]]:
    """Judge the fits, with a warning and a note for each kind of fault."""
    labels, failed = columns.labels.tolist(), np.array([bool(fit.failure) for fit in fits])
    failures = [
        f"{label!r}: {fit.failure}" for label, fit in zip(labels, fits, strict=True) if fit.failure
    ]
    if failed.all():
        raise ValueError(f"No column could be fitted. {'; '.join(failures[:10])}.")
    notes = [f"These columns were not fitted, and are now NaN. {'; '.join(failures)}."] * bool(
        failures
    )

    series = ScoreSeries(column_scores(np.array([fit.residuals for fit in fits])))
    deviation = np.array([np.nan if fit.failure else np.nanstd(fit.residuals) for fit in fits])
    untried = (
        ["o=1"] * (model.o == 0) + ['dist="t"'] * (model.dist == "normal") + ["p=2"] * (model.p < 2)
    )
    retry = f"Try {' or '.join(untried[:2])}. If that does not help, as" if untried else "As"
    period = (
        f"{retry} with a peg or a change of regime, filter a shorter period or leave the column "
        "out."
    )
    faults: list[list[str]] = [[f"not fitted: {fit.failure}"] * bool(fit.failure) for fit in fits]
    for flagged, figures, fault, template in (
        (
            (deviation < DEVIATIONS[0]) | (deviation > DEVIATIONS[1]),
            [f"{value:.2f}" for value in deviation],
            "deviation far from 1",
            "The residuals' deviation is far from 1 in {}. Look for a spike or stale prices. "
            f"{period}",
        ),
        (
            series.clustered(),
            [f"{value:.2f}" for value in series.clustering],
            "still clustered",
            "Volatility still clusters in {}, which makes the tests reject too often; the figures "
            f"are the autocorrelations of the residuals' sizes. {period}",
        ),
        (
            series.persistent(_AUTOCORRELATION_LEFT),
            [f"{value:.2f}" for value in series.autocorrelation],
            "still autocorrelated",
            f"The residuals are still autocorrelated in {{}}. Try lags={model.lags + 1} or more.",
        ),
        (
            _hidden_ties(columns) > HIDDEN_TIES,
            [f"{count:,} distinct values" for count in columns.ranking.distinct],
            COARSE,
            "The returns are coarsely rounded in {}. Filtering hides those ties from the tests, "
            "which then reject too often. Test those columns unfiltered, as report() does.",
        ),
    ):
        if places := np.flatnonzero(flagged & ~failed).tolist():
            notes.append(Note.about({labels[place]: figures[place] for place in places}, template))
        for place in places:
            faults[place].append(fault)
    for note in notes:
        warn(str(note), FitWarning)
    left = (np.where(failed, np.nan, own) for own in (series.autocorrelation, series.clustering))
    return Diagnosis(deviation, next(left), next(left), tuple(map("; ".join, faults))), tuple(notes)

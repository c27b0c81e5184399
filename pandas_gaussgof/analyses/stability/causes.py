"""What the rejections of the pairs are due to: the correlation, the tails or the volatility."""

import math
from collections.abc import Hashable, Sequence
from typing import Any, Literal, NamedTuple

import pandas as pd

from ..._notes import Note, Notes
from ..._types import Floats
from ...core.serial import ScoreSeries
from ...display.cells import format_decimal
from ...display.names import row_text
from .breaks import Breaks
from .within_periods import Period, Retest, is_widespread

Conclusion = Literal[
    "gaussian", "correlation", "mostly correlation", "tails", "too short", "wandering", "unfiltered"
]

#: The changes explain the departure if less than this share of it is left within the periods.
_EXPLAINED = 0.5
#: A departure like that of a t copula with 50 degrees of freedom needs no explanation.
_NEGLIGIBLE = 0.02
#: A correlation that wanders with variance v gives a departure of about v. Brief spells hide half
#: of v from our estimate, so even this share of the departure leaves its cause in doubt.
_EXPLAINED_BY_WANDERING = 0.3
#: The rows count as unfiltered if volatility clusters so strongly in this share of the columns.
#: Daily returns have about 0.2, and a filter leaves about 0.05.
_STRONG_CLUSTERING = 0.08
_CLUSTERED_COLUMNS = 0.25
#: The most correlated period is a storm if it is so many times as volatile as the least.
_STORM = 1.25
#: The sign of a weaker correlation than this says nothing.
_SIGNLESS = 0.1
#: From this correlation on, dividing by the local volatility no longer removes all of a jump in it.
_CLOSE = 0.8
#: No break's date is surer than this.
_ROWS_OF_NO_ACCOUNT = 10


class Cause(NamedTuple):
    conclusion: Conclusion
    has_storm: bool


def find_cause(retest: Retest, wandering: float, scores: Floats, notes: Notes) -> Cause:
    """``wandering`` is from `wandering_within`."""
    if wandering:
        notes.add(_wandering_note(math.sqrt(wandering) * (1 - retest.whole["corr"] ** 2)))
    is_unfiltered = _looks_unfiltered(scores)
    storm = None
    if is_unfiltered and _are_close(retest.periods):
        notes.add(
            "With so strong a correlation, a jump in one column's volatility can pass for a break. "
            "Trust only the breaks that are still there after devolatilize()."
        )
    elif is_unfiltered:
        storm = _find_storm(retest.periods)
    if storm is not None:
        notes.add(storm)
    conclusion = _conclude(retest, wandering, is_unfiltered=is_unfiltered)
    return Cause(conclusion, has_storm=storm is not None)


def _wandering_note(deviation: float) -> Note:
    return Note(
        "The pairs' correlations move in ways that no break shows, with a standard deviation of "
        f"about {format_decimal(deviation, 2)}: in brief spells, by slight steps, or in "
        "opposite directions. To follow one pair, name it in columns=.",
        kind="wandering",
    )


def note_unsure_breaks(
    breaks: Breaks, retest: Retest, times: "pd.Index[Any]", shortest: int, notes: Notes
) -> None:
    """Those that ``shortest`` has moved, and those around rows in which no pair can be tested."""
    for change in breaks.changes:
        if abs(change.row - change.likeliest_row) > _ROWS_OF_NO_ACCOUNT:
            placed, likeliest = times[[change.row, change.likeliest_row]].tolist()
            notes.add(
                Note(
                    f"The break at {row_text(placed)} is likelier at {row_text(likeliest)}, but a "
                    f"period would then have under {shortest:,} rows. So one period mixes two "
                    "levels of correlation. A lower shortest= in stability() lets the break move.",
                    kind="break held back",
                )
            )
    for (start, stop), period in zip(breaks.periods, retest.periods, strict=True):
        if not period["pairs"]:
            notes.add(_untested_period_note(*times[[start, stop - 1]].tolist()))


def _untested_period_note(start: Hashable, end: Hashable) -> str:
    return (
        f"No pair can be tested from {row_text(start)} to {row_text(end)}, as the "
        "columns there are constant, copies of each other or too sparse. So the breaks around "
        "those rows may only mark stale or pegged prices. Leave the rows out."
    )


def _looks_unfiltered(scores: Floats) -> bool:
    series = ScoreSeries(scores)
    is_clustered = series.clustered() & (series.clustering >= _STRONG_CLUSTERING)
    return bool(is_clustered.mean() >= _CLUSTERED_COLUMNS)


def _conclude(retest: Retest, wandering: float, *, is_unfiltered: bool) -> Conclusion:
    fails_overall = is_widespread(retest.over_all_rows)
    fails_within = is_widespread(retest.within_periods)
    if not fails_overall and not fails_within:
        return "correlation" if len(retest.periods) > 1 else "gaussian"
    if is_unfiltered:
        return "unfiltered"
    is_explained = fails_overall and retest.departure_within < _EXPLAINED * retest.departure
    if not fails_within:
        is_negligible = retest.departure_within < _NEGLIGIBLE
        return "correlation" if is_explained or is_negligible else "too short"
    if is_explained:
        return "mostly correlation"
    if wandering > _EXPLAINED_BY_WANDERING * abs(retest.departure_within):
        return "wandering"
    return "tails"


def _are_close(periods: Sequence[Period]) -> bool:
    """Whether there are breaks between periods that all have a very strong correlation."""
    return len(periods) > 1 and all(abs(period["corr"]) >= _CLOSE for period in periods)


def _find_storm(periods: Sequence[Period]) -> Note | None:
    """Among unfiltered rows. One pair's correlation may be strong by being negative."""
    tested = [period for period in periods if period["pairs"]]
    if not tested:
        return None
    weakest = min(tested, key=lambda period: abs(period["corr"]))
    strongest = max(tested, key=lambda period: abs(period["corr"]))
    has_reversed = strongest["corr"] * weakest["corr"] < 0 and abs(weakest["corr"]) > _SIGNLESS
    if has_reversed or not strongest["volatility"] >= _STORM * weakest["volatility"] > 0:
        return None
    return _storm_note(
        strongest["corr"], weakest["corr"], strongest["volatility"] / weakest["volatility"]
    )


def _storm_note(strongest_corr: float, weakest_corr: float, times_as_volatile: float) -> Note:
    return Note(
        "Correlation and volatility rise together: the period with a correlation of "
        f"{format_decimal(strongest_corr, 2)} is {times_as_volatile:.1f} times as "
        f"volatile as the one with {format_decimal(weakest_corr, 2)}. Volatility alone seldom "
        "causes a break, so the change is real, and filtering does not remove it. But it may be a "
        "storm, which passes and comes again. For a stress test, take the correlations from that "
        "period, and not from the latest calm.",
        kind="storm",
    )

"""What looks wrong in prices but may be real, and so is only pointed out."""

from collections.abc import Hashable, Iterator, Mapping

import numpy as np
import pandas as pd

from .._errors import counted
from .._notes import Note, note_about
from .._types import Bools, Floats
from ..core.serial import ScoreSeries
from ..display.names import row_text
from ..inputs.closed_days import filled_weekends, filled_weekends_note
from ..inputs.columns import Columns
from ..inputs.dates import days_between, usual_step
from ..inputs.stray_values import gap_codes, na_values
from .changes import ReturnKind
from .cleaning import count_and_date
from .jumps import jumps_in

#: A step is a hole if it is longer than this many days, and than this many usual steps.
_HOLE_DAYS = 12
_HOLE_STEPS = 1.8
_ROWS_INSPECTED = 2000


def check_prices(prices: Columns, kind: ReturnKind) -> Iterator[str]:
    """These are best seen in all the rows, before a period thins them."""
    jumps = jumps_in(prices.values, kind)
    if jumps.any():
        yield note_about(
            count_and_date(jumps, prices, prices.index, "jump"),
            "Prices jump as a wrong unit, an unadjusted split or a code for a gap would make them, "
            "in {}. They are kept: correct them if they are not real.",
        )

    unlike_prices = _do_not_wander(prices)
    if unlike_prices.any():
        yield note_about(
            prices.labels_where(unlike_prices),
            "The values of {} do not wander as prices do, and may be returns already, or volumes. "
            "Choose the columns of prices with columns=.",
        )

    if kind == "diff":  # For the other kinds, a code is refused or shows as a jump.
        codes = gap_codes(prices.values, prices.ranking)
        if codes:
            yield _codes_among_prices_note({prices.label(place): codes[place] for place in codes})


def _codes_among_prices_note(counts: Mapping[Hashable, Mapping[float, int]]) -> Note:
    return note_about(
        list(counts),
        f"Some values of {{}} look like codes for a gap: read the file with {na_values(counts)}.",
    )


def check_rows(prices: Columns, changes: Floats, is_kept: Bools) -> Iterator[str]:
    """What is missing from the rows between which the returns are taken."""
    n_prices = np.isfinite(prices.values).sum(axis=1)
    if (n_prices == 0).any():
        yield note_about(
            prices.labels_where(n_prices == 0), "There is no price at all in {}: drop such columns."
        )
    few_returns = np.isfinite(changes).sum(axis=1) < 0.5 * n_prices - 1
    if few_returns.any():
        yield note_about(
            prices.labels_where(few_returns),
            "Most returns of {} are missing, as a return needs prices in two consecutive rows. If "
            "the columns differ in frequency, bring them to the slowest one with period=.",
        )

    if prices.dates is not None:
        filled = filled_weekends(changes, prices.dates[1:])
        if filled.any():
            yield filled_weekends_note(prices.labels_where(filled))
        yield from _holes_in(prices.dates, is_kept)


def _do_not_wander(prices: Columns) -> Bools:
    latest = prices.take_rows(np.arange(len(prices.index))[-_ROWS_INSPECTED:])
    series = ScoreSeries(latest.ranking.scores)
    is_varied = latest.ranking.distinct > 0.1 * series.counts
    # A random walk's autocorrelation is hardly ever under 1 - 45 / n.
    least_for_prices = np.minimum(0.4, 1 - 45 / series.counts)
    return np.asarray(is_varied & (series.autocorrelation < least_for_prices))


def _holes_in(dates: pd.DatetimeIndex, is_kept: Bools) -> Iterator[str]:
    days = np.where(is_kept, days_between(dates[:-1], dates[1:]), 0)
    is_hole = days > max(_HOLE_DAYS, _HOLE_STEPS * usual_step(dates))
    if is_hole.any():
        yield _holes_in_dates_note(
            int(is_hole.sum()), float(days.max()), dates[int(days.argmax()) + 1]
        )


def _holes_in_dates_note(holes: int, longest_days: float, row_after_longest: Hashable) -> str:
    return (
        f"The dates have {counted(holes, 'hole')}, the longest of {longest_days:.0f} "
        f"days before {row_text(row_after_longest)}. The return across each is kept: drop it "
        "if the market was open."
    )

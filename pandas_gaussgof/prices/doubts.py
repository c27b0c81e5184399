"""What looks wrong in prices but may be real, and so is only pointed out."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._errors import counted
from .._notes import Note
from .._types import Floats
from ..core.serial import ScoreSeries
from ..inputs.columns import Columns
from ..inputs.damage import of_weekends
from ..inputs.dates import spacing
from ..inputs.labels import day
from ..inputs.stray_values import codes_in
from .changes import Kind, spikes
from .cleaning import _by_column

#: A step is a hole if it is longer than this many days, and than this many usual steps.
_HOLE_DAYS, _HOLE_STEPS = 12, 1.8


_ROWS_INSPECTED = 2000


def doubts_about(prices: Columns, moves: Floats, kind: Kind) -> Iterator[str]:
    """What looks wrong but may be real, and so is kept."""
    if (jumps := spikes(prices.values, kind)).any():
        yield Note.about(
            _by_column(prices, jumps, prices.index, "jump"),
            "Prices jump as a wrong unit, an unadjusted split or a code for a gap would make "
            "them, in {}. They are kept: correct them if they are not real.",
        )
    head = prices.rows(np.arange(len(prices.index))[-_ROWS_INSPECTED:])
    series = ScoreSeries(head.ranking.scores)
    varied = head.ranking.distinct > 0.1 * series.counts
    # A random walk's autocorrelation is hardly ever under 1 - 45 / n.
    if (
        unlike := varied & (series.autocorrelation < np.minimum(0.4, 1 - 45 / series.counts))
    ).any():
        yield Note.about(
            prices.labels[unlike].tolist(),
            "The values of {} do not wander as prices do, and may be returns already, or volumes. "
            "Give returns() only the columns of prices.",
        )
    if kind == "diff" and (coded := codes_in(prices.values, prices.ranking)):
        codes = sorted({code for own in coded.values() for code in own})
        yield Note.about(
            prices.labels[list(coded)].tolist(),
            "Some values of {} look like codes for a gap: read the file with "
            f"na_values={codes[:6]}.",
        )
    counts = np.isfinite(prices.values).sum(axis=1)
    if not counts.all():
        yield Note.about(
            prices.labels[counts == 0].tolist(),
            "There is no price at all in {}: drop such columns.",
        )
    if (sparse := np.isfinite(moves).sum(axis=1) < 0.5 * counts - 1).any():
        yield Note.about(
            prices.labels[sparse].tolist(),
            "Most returns of {} are missing, as a return needs prices in two consecutive rows. If "
            "the columns differ in frequency, resample them to one.",
        )
    if prices.dates is not None:
        yield from of_weekends(prices.labels, moves, prices.dates[1:])
        days = np.asarray((prices.dates[1:] - prices.dates[:-1]) / pd.Timedelta(days=1))
        if (holes := days > max(_HOLE_DAYS, _HOLE_STEPS * spacing(prices.dates))).any():
            yield (
                f"The dates have {counted(int(holes.sum()), 'hole')}, the longest of "
                f"{days.max():.0f} days before {day(prices.dates[int(days.argmax()) + 1])}. The "
                "return across each is kept: drop it if the market was open."
            )

"""What `returns` repairs in dated prices, and what it can only point out."""

from collections.abc import Hashable, Iterator
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from .._errors import DataWarning, counted, warn
from .._notes import Note
from .._types import Bools, Floats
from ..core.faults import codes_in
from ..core.prices import Kind, carried_forward, spikes, stale_cells
from ..core.serial import ScoreSeries
from .damage import of_weekends
from .dates import spacing
from .frame import Columns, day

#: The key of a `Record` in the ``attrs`` of a frame of returns.
ATTRS_KEY = "gaussgof"
#: A step is a hole if it is longer than this many days, and than this many usual steps.
_HOLE_DAYS, _HOLE_STEPS = 12, 1.8
_ROWS_INSPECTED = 2000


class Record(TypedDict):
    """What `returns` did. It holds only text, so that it survives ``to_parquet``."""

    kind: str
    repairs: list[str]
    doubts: list[str]


def _by_column(
    prices: Columns, cells: Bools, rows: "pd.Index[Any]", noun: str
) -> dict[Hashable, str]:
    labels, found = prices.labels.tolist(), {}
    for place in np.flatnonzero(cells.any(axis=1)).tolist():
        first = day(rows[int(cells[place].argmax())])
        found[labels[place]] = f"{counted(int(cells[place].sum()), noun)}, the first on {first}"
    return found


def require_positive(prices: Columns, kind: Kind) -> None:
    """Refuse a price that has no log or simple return."""
    if kind == "diff" or not (bad := prices.values <= 0).any():
        return
    worst = prices.values[bad.sum(axis=1).argmax()]
    values, negative = np.unique(prices.values[bad]).tolist(), worst[np.isfinite(worst)] < 0
    fix = (
        f"If that marks a gap, read the file with read_csv(..., na_values={values}). For yields "
        'and spreads, use kind="diff".'
    )
    if len(values) > 4:
        fix = 'For yields and spreads, use kind="diff"; only a code for a gap needs na_values.'
        if np.mean(negative[1:] != negative[:-1]) > 0.25:
            fix = f"If the columns are already returns, leave returns() out. {fix}"
    raise ValueError(f"{prices.first_cell(bad)}, but {kind} returns need positive prices. {fix}")


def without_closed_days(prices: Columns, harmless: list[str]) -> Columns:
    """Drop the rows that are empty, or only carried forward, in every column."""
    if (empty := np.asarray(np.isnan(prices.values).all(axis=0))).any():
        harmless.append(f"Skipped {counted(int(empty.sum()), 'row')} with no price at all.")
        prices = prices.rows(~empty)
    if len(prices.index) < 2:
        raise ValueError(f"At least 2 rows with prices must be given; got {len(prices.index)}.")
    weekdays = None if prices.dates is None else prices.dates.day_of_week.to_numpy(np.intp)
    if not (carried := carried_forward(prices.values, weekdays)).any():
        return prices
    return prices.rows(~carried).noting(
        f"Dropped {counted(int(carried.sum()), 'row')} in which every price was carried forward, "
        f"as on weekends and holidays, the first on {day(prices.index[int(carried.argmax())])}."
    )


def blank_stale(
    prices: Columns, moves: Floats, stale: int | None
) -> tuple[Floats, tuple[str, ...]]:
    if stale is None or not (cells := stale_cells(moves, stale)).any():
        return moves, ()
    note = Note.about(
        _by_column(prices, cells, prices.index[1:], "return"),
        f"Blanked the returns of {stale} or more unchanged prices in a row, and the catch-up after "
        "them, in {}; stale=None keeps them.",
    )
    return np.where(cells, np.nan, moves), (note,)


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


def record(kind: Kind, harmless: list[str], repairs: tuple[str, ...], doubts: list[str]) -> Record:
    """Give the one warning, if anything was lost or is in doubt."""
    if repairs or doubts:
        warn(" ".join([*repairs, *doubts]), DataWarning)
    return Record(kind=kind, repairs=[*harmless, *map(str, repairs)], doubts=list(map(str, doubts)))

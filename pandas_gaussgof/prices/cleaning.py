"""What `returns` repairs in dated prices, and what it can only point out."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from .._errors import counted
from .._notes import Note
from .._types import Bools, Floats
from ..inputs.columns import Columns
from ..inputs.labels import day
from .changes import Kind, carried_forward, stale_cells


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

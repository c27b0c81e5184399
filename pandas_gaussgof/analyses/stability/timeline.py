"""Making the columns a timeline of pairs, which can be cut into periods."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import UntestableError, counted
from ..._notes import Note, Notes, Remark, note_about
from ...core.constants import MIN_ROWS
from ...inputs.columns import Columns
from ...inputs.dtypes import is_real_dtype
from ...inputs.validation import FEW_DROPPED


def as_timeline(columns: Columns, notes: Notes) -> Columns:
    """The columns that vary, on the rows that hold a pair of them, in the order of their dates."""
    varies = columns.ranking.distinct > 1
    if varies.sum() < 2:
        raise UntestableError(
            f"At least 2 columns must vary; {columns.label(varies.argmin())!r} does not. Choose "
            "others with columns=."
        )
    if not varies.all():
        notes.add(note_about(columns.labels_where(~varies), "Left out, as constant or empty: {}."))
        columns = replace(columns, values=columns.values[varies], labels=columns.labels[varies])

    holds_pair = np.asarray(np.isfinite(columns.values).sum(axis=0) > 1)
    n_without_pair = int((~holds_pair[columns.first_row :]).sum())
    if n_without_pair:
        notes.add(_rows_without_pair_note(n_without_pair, len(holds_pair)))
    if not holds_pair.all():
        columns = columns.take_rows(holds_pair)

    return _in_order_of_dates(columns, notes)


def _rows_without_pair_note(rows: int, nrows: int) -> Note:
    text = f"Left out {rows:,} of {counted(nrows, 'row')}, for holding no pair of values."
    return Remark(text) if rows / nrows < FEW_DROPPED else Note(text)


def _in_order_of_dates(columns: Columns, notes: Notes) -> Columns:
    dates = _dates_from_levels(columns.index) if columns.dates is None else columns.dates
    if dates is None:
        if _are_numbers_out_of_order(columns.index):
            notes.add(
                Note(
                    "The rows have no dates, and are not in the order of their labels. They were "
                    "taken as given, and the result means nothing unless that is the order of "
                    "time. If the labels give that order, use sort_index().",
                    kind="labels out of order",
                )
            )
        return columns
    if dates.dropna().is_monotonic_increasing:
        return columns
    if dates.dropna().is_monotonic_decreasing:
        order = np.arange(len(dates))[::-1]
    elif dates.is_unique and not dates.hasnans:
        order = dates.argsort()
    else:
        notes.add(
            "The dates are out of order, and some repeat or are missing, so the rows were taken in "
            "the order given. The breaks mean nothing unless that is the order of time. returns() "
            "on the prices sorts them."
        )
        return columns
    notes.add("The rows were put in the order of their dates, so each period runs forwards.")
    return columns.take_rows(order)


def _dates_from_levels(index: "pd.Index[Any]") -> pd.DatetimeIndex | None:
    names = [str(name).casefold() for name in index.names]
    if sorted(names) != ["day", "month", "year"]:
        return None
    parts = pd.DataFrame(index.tolist(), columns=names)
    return pd.DatetimeIndex(pd.to_datetime(parts, errors="coerce"))


def _are_numbers_out_of_order(index: "pd.Index[Any]") -> bool:
    """Plain labels that repeat are only those of frames that were put end to end."""
    are_numbers = is_real_dtype(index.get_level_values(0).dtype)
    may_be_times = are_numbers and (index.is_unique or index.nlevels > 1)
    return may_be_times and not index.is_monotonic_increasing


def require_two_periods(columns: Columns, shortest: int) -> None:
    nrows = len(columns.index)
    if nrows >= 2 * shortest:
        return
    fix = "Use more rows."
    if nrows >= 2 * MIN_ROWS:
        suggested = max(nrows // 4, MIN_ROWS)
        fix = f"Use more rows, or shortest={suggested}; short periods show only a large change."
    raise UntestableError(
        f"The frame is too short: two periods of shortest={shortest} rows need {2 * shortest:,} "
        f"rows that hold a pair; got {nrows:,}. {fix}"
    )

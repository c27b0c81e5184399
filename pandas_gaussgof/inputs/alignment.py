"""Matching a benchmark's rows with the frame's, across time zones and frequencies."""

from typing import Any

import numpy as np
import pandas as pd

from .._errors import DataWarning, warn
from .._types import Floats, Ints
from .columns import Columns
from .dates import find_dates, frequency, spacing
from .labels import day
from .reading import read

#: Two frequencies differ if their usual steps are further apart than this factor.
_SAME_FREQUENCY = 2.5


def aligned(series: "pd.Series[Any]", columns: Columns) -> tuple[Floats, list[str]]:
    """The series' values in the frame's rows, and notes on what did not match."""
    table = series.to_frame("benchmark")
    own, notes = read(table, ["benchmark"]), list[str]()
    if own.index.equals(columns.index):
        return own.values[0], notes
    if own.index.has_duplicates:
        raise ValueError(
            f"The benchmark cannot be aligned, as its row label "
            f"{day(own.index[own.index.duplicated()][0])} is repeated. Give it the frame's index."
        )
    dates = find_dates(table)
    if dates is not None and columns.dates is not None:
        steps = spacing(dates), spacing(columns.dates)
        if min(steps) > 0 and max(steps) > _SAME_FREQUENCY * min(steps):
            notes.append(
                f"The benchmark is {frequency(steps[0])} and the frame is {frequency(steps[1])}, "
                "so the returns that share a date cover different spans. Resample the prices to "
                "one frequency before taking returns."
            )
            warn(notes[-1], DataWarning)

    places = own.index.get_indexer(columns.index)
    ours, theirs = own.index, columns.index
    both_dated = isinstance(ours, pd.DatetimeIndex) and isinstance(theirs, pd.DatetimeIndex)
    if both_dated:
        places = _across_zones(pd.DatetimeIndex(ours), pd.DatetimeIndex(theirs), places, notes)
    if (places < 0).all():
        raise ValueError(
            f"The benchmark shares no row label with the frame; its index is {ours.dtype} and "
            f"the frame's is {theirs.dtype}. Align them, or if the Series holds portfolio "
            f"weights, pass weights.to_dict(). {' '.join(notes)}".rstrip()
        )
    if absent := int((places < 0).sum()):
        notes.append(f"The benchmark's index lacks {absent:,} of the frame's rows.")
    return np.where(places < 0, np.nan, own.values[0][places]), notes


def _across_zones(
    ours: pd.DatetimeIndex, theirs: pd.DatetimeIndex, places: Ints, notes: list[str]
) -> Ints:
    """Match daily rows by calendar date, if that matches more of them than their instants do."""
    if str(ours.tz) == str(theirs.tz):
        return places
    zones = "the benchmark's is {} and the frame's is {}".format(
        *(index.tz or "none (naive)" for index in (ours, theirs))
    )
    days, frames_days = (index.tz_localize(None).normalize() for index in (ours, theirs))
    if days.is_unique and frames_days.nunique() == theirs.nunique():
        by_date = days.get_indexer(frames_days)
        if (by_date >= 0).sum() > (places >= 0).sum():
            notes.append(f"Rows were matched by calendar date, as the time zones differ: {zones}.")
            return by_date
    if (places < 0).all():
        raise ValueError(
            f"The benchmark shares no row with the frame, and their time zones differ: {zones}. "
            "Give them one zone with tz_localize() or tz_convert()."
        )
    return places

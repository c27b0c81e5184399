"""Moving windows, given in rows or as time spans."""

import datetime
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from .._errors import counted
from .._notes import Remark
from .._options import Options
from .._types import Ints
from ..core.constants import MIN_ROWS
from ..inputs.columns import Columns
from ..inputs.dates import usual_step
from ..inputs.options import whole_number
from ..inputs.pairs import require_room_for_pairs
from ..inputs.reading import MAX_COLUMNS

Span: TypeAlias = int | str | datetime.timedelta | np.timedelta64 | pd.offsets.BaseOffset

MAX_PAIRS = MAX_COLUMNS * (MAX_COLUMNS - 1) // 2


class Windows(NamedTuple):
    """The rows ``starts[i]:stops[i]``, and the spans that gave them."""

    starts: Ints
    stops: Ints
    window: int | pd.Timedelta
    step: int | pd.Timedelta
    notes: tuple[str, ...]


def _checked(
    option: str, span: Span, columns: Columns, least: int, most: int | None
) -> int | pd.Timedelta:
    if not isinstance(span, str | datetime.timedelta | np.timedelta64 | pd.offsets.BaseOffset):
        return whole_number(option, span, least, most)
    try:
        text = span.freqstr if isinstance(span, pd.offsets.BaseOffset) else span
        text = "" if str(text).endswith("MS") else text  # To a Timedelta, it is a millisecond.
        length = pd.Timedelta(f"1{text}" if isinstance(text, str) and text.isalpha() else text)
    except ValueError:
        length = pd.Timedelta(0)
    if not length > pd.Timedelta(0) or (isinstance(span, str) and not span.strip()[-1:].isalpha()):
        raise ValueError(
            f'{option} must be a number of rows, or a fixed time span such as "365D" (months and '
            f"years vary in length); got {span!r}."
        )
    dates = columns.dates
    if dates is None or dates.hasnans or not dates.is_monotonic_increasing:
        raise ValueError(
            f"{option} must be a number of rows unless every row has a date and the dates rise; "
            f"got {span!r}. returns() gives such a frame."
        )
    return length


def checked_windows(
    columns: Columns, window: Span, step: Span, npairs: int, options: Options
) -> Windows:
    nrows = len(columns.index)
    length = _checked("window", window, columns, MIN_ROWS, nrows)
    stride = _checked("step", step, columns, 1, None)
    dates = pd.DatetimeIndex([]) if columns.dates is None else columns.dates
    if usual_step(dates) >= 1:  # A day is then a calendar day, whatever the clocks do in summer.
        dates = dates.tz_localize(None)
    if isinstance(length, int):
        first = length - 1
    else:
        # The first row covers one usual step before its date.
        first = int(dates.searchsorted(dates[0] + length - pd.Timedelta(days=usual_step(dates))))
        if first >= nrows:
            raise ValueError(
                f"window must be at most the frame's {dates[-1] - dates[0]}; got {window!r}."
            )
    if isinstance(stride, int):
        stops = np.arange(first, nrows, stride) + 1
    else:
        # Each window ends at the last row on or before a point of the grid.
        steps = np.asarray(-((dates[first] - dates[first:]) // stride))
        reached = (dates[-1] - dates[first]) // stride
        stops = (
            first
            + 1
            + np.flatnonzero((np.diff(steps, append=reached + 1) > 0) & (steps <= reached))
        )
    starts = (
        stops - length
        if isinstance(length, int)
        else dates.searchsorted(dates[stops - 1] - length, "right")
    )
    if (longest := int((stops - starts).max())) < MIN_ROWS:
        raise ValueError(
            f"window must hold at least {MIN_ROWS} rows; got {window!r}, which holds {longest}."
        )
    if (total := len(stops) * npairs) > MAX_PAIRS:
        raise ValueError(
            f"The limit is {MAX_PAIRS:,} pairs over all windows; got {total:,}. Use a longer step, "
            "or fewer columns or pairs."
        )
    require_room_for_pairs(2 * total, options)

    notes = []
    if (starts[1:] < stops[:-1]).any():
        notes.append(
            "P-values of overlapping windows are not independent, and none is adjusted for the "
            "number of windows. A run of rejections can be a single event."
        )
    if unused := int(nrows - stops[-1]):
        notes.append(f"The last window ends {counted(unused, 'row')} before the frame does.")
    return Windows(starts, stops, length, stride, tuple(map(Remark, notes)))

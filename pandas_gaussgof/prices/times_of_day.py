"""Intraday files that keep the time of day in a column of its own, beside the date."""

import re

import numpy as np
import pandas as pd

from ..inputs.date_parsing import Cells, since_midnight
from ..inputs.dates import DateSource, column_cells
from ..inputs.dtypes import is_real_dtype

_NAMED_AS_TIMES = re.compile(r"\W*(time|time_m|uhrzeit|zeit|heure|hora)\W*", re.IGNORECASE)
_CLOCK = r"\d\d?:\d\d(:\d\d(\.\d+)?)? ?([AaPp][Mm])?"


def with_times_of_day(frame: pd.DataFrame, sources: list[DateSource]) -> list[DateSource]:
    """The sources of the rows' dates, with any column of times that tells repeated dates apart."""
    days = sources[0].dates
    if days.is_unique or not days.equals(days.normalize()):
        return sources
    for place, label in enumerate(frame.columns.tolist()):
        if _NAMED_AS_TIMES.fullmatch(str(label)):
            cells = column_cells(frame, place)
            times = days + _times_in(cells)
            if times.nunique() > days.nunique():
                return [
                    sources[0]._replace(dates=times),
                    DateSource(times, cells, place),
                    *sources[1:],
                ]
    return sources


def _times_in(cells: Cells) -> pd.TimedeltaIndex:
    """NaT for a cell that is no time of day."""
    if is_real_dtype(cells.dtype):
        digits = cells.to_numpy(dtype=float, na_value=np.nan)
        if not (digits > 100).any():  # These may be hours, or fractions of a day.
            return pd.TimedeltaIndex([pd.NaT] * len(cells))
        if not (digits > 2400).any():  # 1530 has no seconds, as 153000 has.
            digits = 100 * digits
        hours, rest = np.divmod(digits, 10_000)
        minutes, seconds = np.divmod(rest, 100)
        is_a_time = (digits % 1 == 0) & (hours < 24) & (minutes < 60) & (seconds < 60)
        return pd.to_timedelta(
            np.where(is_a_time, 3600 * hours + 60 * minutes + seconds, np.nan), "s"
        )
    texts = cells.astype(str).str.strip()
    return since_midnight(texts.where(texts.str.fullmatch(_CLOCK, na=False), "?"))

"""Signs that returns were made from damaged prices. Each gives a `DataWarning` and a note."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from .._errors import DataWarning, counted, warn
from .._notes import Note
from .._types import Bools, Floats
from .closed_days import closed_rows, filled_weekends, longest_runs
from .columns import Columns
from .dates import frequency, spacing
from .file_layout import is_total
from .labels import day
from .long_table import pivot_advice
from .stray_values import codes_in, repeated_rows, sums_the_rest

_USE_RETURNS = "Use returns() on the prices, which repairs this."
#: The chance that a run of zeros is flagged in clean returns, with room for calm spells.
_FALSE_RUN = 1e-3
_SHORTEST_RUN = 5


def warn_of_damage(columns: Columns, frame: pd.DataFrame) -> tuple[str, ...]:
    """Warn of each sign of damage, and return the same sentences as notes."""
    # An added benchmark is not of the frame's making, or else is made of the other columns.
    own = np.arange(len(columns.labels)) < len(columns.labels) - columns.appended_benchmark
    values = columns.values if own.all() else columns.values[own]
    notes = (
        *_of_dates(columns, frame, values),
        *_of_zeros(columns, values),
        *_of_repeats(columns, values, own),
        *_of_codes(columns),
        *_of_totals(columns, frame, values),
    )
    for note in notes:
        warn(str(note), DataWarning)
    return notes


def _first_row(columns: Columns, rows: Bools) -> str:
    return day((columns.index if columns.dates is None else columns.dates)[int(rows.argmax())])


def _of_dates(columns: Columns, frame: pd.DataFrame, values: Floats) -> Iterator[str]:
    if columns.dates is None:
        return
    dates = columns.dates.dropna()
    if not dates.is_unique and 1.5 * len(np.unique(values[0])) > 2 * dates.nunique() + 2:
        advice = pivot_advice(frame) or "Give each series its own column, as with frame.pivot()."
        yield (
            f"The frame has {counted(len(dates), 'row')} for {counted(dates.nunique(), 'date')}, "
            f"as a long table has, so unlike series are tested as one. {advice}"
        )
    elif not dates.is_monotonic_increasing:
        falls = int((dates[1:] < dates[:-1]).sum())
        yield (
            f"The dates fall in {falls:,} of {counted(len(dates) - 1, 'step')}. If the returns "
            "were differenced in this order, their signs and tails are reversed, and sorting them "
            "now would only hide that. Use returns() on the prices."
        )
    else:
        yield from _of_frequencies(columns, columns.dates)


def _of_frequencies(columns: Columns, dates: pd.DatetimeIndex) -> Iterator[str]:
    if columns.complete.all():
        return
    counts, sparse = columns.ranking.counts, dict[Hashable, str]()
    for place in np.flatnonzero((counts > 3) & (3 * counts < counts.max())).tolist():
        step = spacing(dates[~np.isnan(columns.values[place])])
        if place != columns.benchmark and step > 4 * spacing(dates):
            sparse[columns.labels[place]] = frequency(step)
    if sparse:
        yield Note.about(
            sparse,
            f"The frame is {frequency(spacing(dates))}, but not {{}}, so returns that share a date "
            "cover different spans. Resample the prices to one frequency before taking returns.",
        )


def of_weekends(
    labels: "pd.Index[Any]", moves: Floats, dates: pd.DatetimeIndex | None
) -> Iterator[str]:
    """Columns whose weekends are made up, although the rows are not empty."""
    if (
        dates is not None
        and (filled := filled_weekends(moves, np.asarray(dates.day_of_week))).any()
    ):
        yield Note.about(
            labels[filled].tolist(),
            "The weekends of {} look carried forward or interpolated, which makes the tests "
            "reject. Keep only the weekdays' prices, and take returns of those.",
        )


def _of_zeros(columns: Columns, values: Floats) -> Iterator[str]:
    tied = np.flatnonzero(columns.ranking.tied)
    closed = closed_rows(values) if tied.size else np.zeros(len(columns.index), dtype=bool)
    if closed.sum() < 3:
        yield from of_weekends(columns.labels, columns.values, columns.dates)
    else:
        yield (
            f"{counted(int(closed.sum()), 'row')} are zero in every column, the first at "
            f"{_first_row(columns, closed)}, as when prices are filled forward over closed days. "
            f"{_USE_RETURNS}"
        )
    if not tied.size:
        return
    zeros = (columns.values == 0)[tied]
    zeros = zeros[:, ~closed] if closed.any() else zeros
    runs, counts = longest_runs(zeros), np.maximum(columns.ranking.counts[tied], 1)
    chance = (np.count_nonzero(zeros, axis=1) / counts) ** (runs / 2) * columns.values.size
    stale = np.flatnonzero((runs >= _SHORTEST_RUN) & (chance < _FALSE_RUN))
    if stale.size:
        yield Note.about(
            {columns.labels[tied[i]]: f"{runs[i]:,} in a row" for i in stale},
            "There are long runs of zeros in {}, as stale or filled prices leave. "
            f"{_USE_RETURNS}",
        )


def _of_repeats(columns: Columns, values: Floats, own: Bools) -> Iterator[str]:
    if not columns.ranking.tied[own].any():
        return
    dates = columns.dates
    keys = None if dates is None or dates.is_unique else dates.factorize()[0]
    if (repeats := repeated_rows(values, columns.ranking.distinct[own], keys)).any():
        yield (
            f"{counted(int(repeats.sum()), 'row')} repeated, the first at "
            f"{_first_row(columns, repeats)}, as overlapping downloads leave. {_USE_RETURNS} If "
            "there are no prices, use drop_duplicates()."
        )


def _of_codes(columns: Columns) -> Iterator[str]:
    found = codes_in(columns.values, columns.ranking)
    if columns.portfolio is not None:
        found.pop(columns.benchmark or 0, None)
    if found:
        codes = sorted({code for own in found.values() for code in own})
        yield Note.about(
            {
                columns.labels[place]: ", ".join(
                    f"{code:g} in {counted(n, 'row')}" for code, n in own.items()
                )
                for place, own in found.items()
            },
            "Some values lie far from the rest, and look like codes for a gap: {}. Read the file "
            f"with read_csv(..., na_values={codes[:6]}).",
        )


def _of_totals(columns: Columns, frame: pd.DataFrame, values: Floats) -> Iterator[str]:
    texts = [place for place, dtype in enumerate(frame.dtypes.tolist()[:3]) if dtype.kind in "OUS"]
    ends = sorted({0, *range(max(len(frame) - 4, 0), len(frame))})
    cells = [*frame.index[ends], *(frame.iat[row, place] for place in texts for row in ends)]
    named = [cell for cell in cells if is_total(cell)]
    if not named and sums_the_rest(values):
        named = [day(columns.index[-1])]
    if named:
        yield (
            f"The row {named[0]!r} looks like a total or an average of the others, and as an "
            "outlier can cause rejections. Drop it."
        )

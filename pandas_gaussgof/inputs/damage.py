"""Signs that returns were made from damaged prices. Each gives a `DataWarning` and a note."""

from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd

from .._errors import DataWarning
from .._notes import Fact, Notebook
from .._types import Bools, Floats
from .closed_days import closed_rows, filled_weekends, longest_runs
from .columns import Columns
from .dates import usual_step
from .facts import (
    FallingDates,
    FilledWeekends,
    GapCodes,
    LongTable,
    MixedFrequencies,
    RepeatedRows,
    RowsOfZeros,
    RunsOfZeros,
    TotalRow,
)
from .file_layout import is_total
from .long_table import pivot_call
from .stray_values import gap_codes, last_row_sums_the_rest, repeated_rows

#: The chance that a run of zeros is flagged in clean returns, with room for calm spells.
_FALSE_RUN = 1e-3
_SHORTEST_RUN = 5
_FEWEST_CLOSED_ROWS = 3


def warn_of_damage(columns: Columns, frame: pd.DataFrame, notebook: Notebook) -> None:
    """Warn of each sign of damage.

    The checks of whole rows pass over an appended benchmark. It is not of the frame's making, or
    else it is made of the other columns.
    """
    signs = [
        *_signs_in_dates(columns, frame),
        *_signs_in_zeros(columns),
        *_signs_of_repeats(columns),
        *_signs_of_gap_codes(columns),
        *_signs_of_a_total(columns, frame),
    ]
    for sign in signs:
        notebook.warn(sign, DataWarning)


def _first_of(rows: Bools, columns: Columns) -> Hashable:
    label: Hashable = columns.dates_or_index[int(rows.argmax())]
    return label


def _signs_in_dates(columns: Columns, frame: pd.DataFrame) -> Iterator[Fact]:
    if columns.dates is None:
        return
    dates = columns.dates.dropna()
    if not dates.is_unique and _has_more_values_than_dates(columns.values[0], dates):
        yield LongTable(len(dates), dates.nunique(), pivot_call(frame))
    elif not dates.is_monotonic_increasing:
        yield FallingDates(falls=int((dates[1:] < dates[:-1]).sum()), steps=len(dates) - 1)
    elif not columns.complete_rows.all():
        yield from _signs_of_mixed_frequencies(columns, columns.dates)


def _has_more_values_than_dates(column: Floats, dates: pd.DatetimeIndex) -> bool:
    """By a third or more. Rows that are only repeated would bring no new values with them."""
    return 3 * len(np.unique(column)) > 4 * (dates.nunique() + 1)


def _signs_of_mixed_frequencies(columns: Columns, dates: pd.DatetimeIndex) -> Iterator[Fact]:
    counts = columns.ranking.counts
    is_sparse = (counts > 3) & (3 * counts < counts.max())
    if not is_sparse.any():
        return
    frame_step = usual_step(dates)
    longer_steps = {}
    for place in np.flatnonzero(is_sparse).tolist():
        step = usual_step(dates[~np.isnan(columns.values[place])])
        if place != columns.benchmark and step > 4 * frame_step:
            longer_steps[columns.label(place)] = step
    if longer_steps:
        yield MixedFrequencies(frame_step, longer_steps)


def _signs_in_zeros(columns: Columns) -> Iterator[Fact]:
    # The zeros of indicators, counts and claims, which never fall, are no unchanged prices.
    may_be_returns = np.asarray((columns.values < 0).any(axis=1))
    has_ties = (columns.ranking.tied & may_be_returns).any()
    closed = np.zeros(len(columns.index), dtype=bool)
    if has_ties:
        chosen = slice(columns.n_chosen)
        closed = closed_rows(columns.values[chosen][may_be_returns[chosen]])

    if closed.sum() >= _FEWEST_CLOSED_ROWS:
        yield RowsOfZeros(int(closed.sum()), _first_of(closed, columns))
    elif columns.dates is not None:
        filled = filled_weekends(columns.values, columns.dates)
        if filled.any():
            yield FilledWeekends(columns.labels_where(filled))
    if has_ties:
        yield from _signs_of_stale_prices(columns, may_be_returns, closed)


def _signs_of_stale_prices(
    columns: Columns, may_be_returns: Bools, closed: Bools
) -> Iterator[Fact]:
    is_zero = (columns.values == 0) & may_be_returns[:, None]
    if closed.any():
        is_zero = is_zero[:, ~closed]
    runs = longest_runs(is_zero)
    zero_shares = np.count_nonzero(is_zero, axis=1) / np.maximum(columns.ranking.counts, 1)
    # Zeros come in calm spells, so a run counts for only half its length.
    chance_in_the_frame = zero_shares ** (runs / 2) * columns.values.size
    stale = (runs >= _SHORTEST_RUN) & (chance_in_the_frame < _FALSE_RUN)
    if stale.any():
        yield RunsOfZeros(columns.by_label(runs, stale))


def _signs_of_repeats(columns: Columns) -> Iterator[Fact]:
    chosen = slice(columns.n_chosen)
    if not columns.ranking.tied[chosen].any():
        return
    date_numbers = None
    if columns.dates is not None and not columns.dates.is_unique:
        date_numbers, _ = columns.dates.factorize()
    repeats = repeated_rows(columns.values[chosen], columns.ranking.distinct[chosen], date_numbers)
    if repeats.any():
        yield RepeatedRows(int(repeats.sum()), _first_of(repeats, columns))


def _signs_of_gap_codes(columns: Columns) -> Iterator[Fact]:
    counts_by_label = {}
    for place, counts in gap_codes(columns.values, columns.ranking).items():
        is_portfolio = columns.portfolio is not None and place == columns.benchmark
        if not is_portfolio:
            counts_by_label[columns.label(place)] = counts
    if counts_by_label:
        yield GapCodes(counts_by_label)


def _signs_of_a_total(columns: Columns, frame: pd.DataFrame) -> Iterator[Fact]:
    """A total stands in the first row or in one of the last, and is named in a leading column."""
    end_rows = sorted({0, *range(max(len(frame) - 4, 0), len(frame))})
    cells = list(frame.index[end_rows])
    for place, dtype in enumerate(frame.dtypes.tolist()[:3]):
        if dtype.kind in "OUS":
            cells += [frame.iat[row, place] for row in end_rows]
    names = [cell for cell in cells if is_total(cell)]
    if names:
        yield TotalRow(names[0])
    elif last_row_sums_the_rest(columns.values[: columns.n_chosen]):
        yield TotalRow(columns.index[-1])

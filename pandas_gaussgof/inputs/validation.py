"""From a frame to checked columns."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from .._errors import UntestableError, counted
from .._notes import Notes, Remark, note_about
from .._options import Options
from ..core.constants import MIN_ROWS
from .assumptions import check_assumptions, check_for_levels, check_gaps
from .benchmark import Benchmark, with_benchmark
from .columns import Columns
from .damage import warn_of_damage
from .dates import find_dates
from .file_layout import separator_options
from .labels import Labels, wanted_labels
from .reading import MAX_COLUMNS, RESIDUALS_KEY, not_numbers_note, read_columns, require_shape

#: What a method takes for granted of its rows: that they are independent, or at least not prices.
Assumes = Literal["independence", "returns", "nothing"]

#: None cannot say this, as it stands for the equally weighted portfolio.
NO_BENCHMARK = object()
#: Dropping a smaller share of the rows casts no doubt.
FEW_DROPPED = 0.05


def check_data(
    frame: pd.DataFrame,
    options: Options,
    notes: Notes,
    columns: Labels | None = None,
    *,
    benchmark: Benchmark = NO_BENCHMARK,
    min_columns: int = 2,
    min_rows: int = MIN_ROWS,
    max_columns: int | None = MAX_COLUMNS,
    assumes: Assumes = "independence",
    keep_rows: bool = False,
) -> Columns:
    """The chosen columns. Whatever looks wrong in them goes into the notes, and may warn.

    With ``keep_rows``, an incomplete row that ``missing`` drops is blanked instead, and so keeps
    its place.
    """
    chosen = read_columns(frame, wanted_labels(frame, columns), max_columns)
    are_residuals = bool(frame.attrs.get(RESIDUALS_KEY))
    chosen = replace(chosen, dates=find_dates(frame), are_residuals=are_residuals)
    if chosen.left_out:
        notes.add(not_numbers_note(chosen.left_out))

    # Too few columns of numbers often mean that the file's fields were never split.
    read_options = separator_options(frame) if len(chosen.labels) < min_columns else ""
    if benchmark is not NO_BENCHMARK:
        require_shape(chosen, 1, min_rows, read_options)
        chosen = with_benchmark(frame, chosen, benchmark, notes)
    require_shape(chosen, min_columns, min_rows, read_options)
    if assumes != "nothing" and not chosen.complete_rows.all():
        check_gaps(chosen, notes)
    chosen = apply_missing(chosen, options, notes, min_rows=min_rows, keep_rows=keep_rows)

    warn_of_damage(chosen, frame, notes)
    if options.margins == "uniform":
        chosen = _on_normal_scale(chosen)
    if assumes == "independence":
        check_assumptions(chosen, options, notes)
    elif assumes == "returns":
        check_for_levels(chosen, notes)
    return chosen


def apply_missing(
    columns: Columns,
    options: Options,
    notes: Notes,
    *,
    min_rows: int = MIN_ROWS,
    keep_rows: bool = False,
) -> Columns:
    """Refuse the gaps, leave them to each pair, or drop their rows, as ``missing`` says."""
    if columns.complete_rows.all():
        return columns
    gaps = np.isnan(columns.values)
    nrows = len(columns.index)
    n_complete = int(columns.complete_rows.sum())
    if options.missing == "raise":
        raise ValueError(
            f'{columns.first_cell(gaps)}, and missing="raise". Fill the gaps, or use '
            'missing="listwise" to drop incomplete rows.'
        )
    n_incomplete = nrows - n_complete - columns.first_row
    if options.missing == "pairwise":
        if n_incomplete:
            has_gaps = np.asarray(gaps[:, columns.first_row :].any(axis=1))
            notes.add(
                note_about(
                    columns.labels_where(has_gaps),
                    f"There are gaps in {n_incomplete:,} of {counted(nrows, 'row')} of the frame; "
                    "each test uses the rows that it has.",
                    style=Remark,
                    kind="gaps",
                )
            )
        return columns

    counts = (~gaps).sum(axis=1)
    sparsest = columns.label(counts.argmin())
    if n_complete < min_rows:
        raise UntestableError(
            f"At least {min_rows} complete rows must be given; got {n_complete}. The column "
            f"with the fewest values is {sparsest!r}, with {counts.min():,}. Leave sparse columns "
            "out."
        )
    if n_incomplete:
        notes.add(_dropped_rows_note(n_incomplete, nrows, sparsest, int(counts.min())))
    if keep_rows:
        return replace(columns, values=np.where(columns.complete_rows, columns.values, np.nan))
    return columns.take_rows(columns.complete_rows)


def _dropped_rows_note(
    incomplete_rows: int, nrows: int, sparsest: Hashable, values_in_sparsest: int
) -> str:
    text = f"Dropped {incomplete_rows:,} of {counted(nrows, 'row')} for having a gap."
    if incomplete_rows / nrows < FEW_DROPPED:
        return Remark(text)
    return f"{text} The column with the fewest values is {sparsest!r}, with {values_in_sparsest:,}."


def _on_normal_scale(columns: Columns) -> Columns:
    from scipy.special import ndtri

    outside = (columns.values <= 0) | (columns.values >= 1)
    if outside.any():
        raise ValueError(
            f'{columns.first_cell(outside)}, but margins="uniform" needs values strictly between '
            '0 and 1. Use margins="ranks" for other data.'
        )
    return replace(columns, values=ndtri(columns.values))

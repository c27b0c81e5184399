"""The one door from a frame to checked columns. Every check of the data runs here, once."""

from dataclasses import replace
from typing import Literal

import numpy as np

from .._budget import require_memory
from .._errors import counted
from .._notes import Remark
from .._options import Options
from ..core.constants import MIN_ROWS
from ..core.panel import Panel
from ..core.registry import parts_of
from .assumptions import check_assumptions, warn_of_levels
from .benchmark import Benchmark, with_benchmark
from .columns import Columns
from .damage import warn_of_damage
from .dates import find_dates
from .file_layout import separator_fix
from .labels import Labels, label_list
from .reading import MAX_COLUMNS, Data, as_frame, read, require_shape
from .selection import Pairs, listed_pairs

#: What a method takes for granted of its rows: that they are independent, or at least not prices.
Assumes = Literal["independence", "returns", "nothing"]

NO_BENCHMARK = object()


def admit(
    data: Data,
    options: Options,
    columns: Labels | None = None,
    *,
    benchmark: Benchmark = NO_BENCHMARK,
    least: tuple[int, int] = (2, MIN_ROWS),
    limit: int | None = MAX_COLUMNS,
    assumes: Assumes = "independence",
    keep_rows: bool = False,
) -> Columns:
    """The chosen columns, with a warning and a note for each doubt about them.

    ``least`` is the fewest columns and rows. With ``keep_rows``, an incomplete row that
    ``missing`` drops is blanked instead, and so keeps its place.
    """
    frame = as_frame(data)
    chosen = read(frame, None if columns is None else label_list(frame, columns), limit)
    chosen = replace(chosen, dates=find_dates(frame))
    fix = separator_fix(frame) if len(chosen.labels) < least[0] else ""
    if benchmark is not NO_BENCHMARK:
        require_shape(chosen, 1, least[1], fix)
        chosen = with_benchmark(frame, chosen, benchmark)
    require_shape(chosen, *least, fix)
    chosen = _without_gaps(chosen, options, least[1], keep_rows)
    chosen = chosen.noting(*warn_of_damage(chosen, frame))
    chosen = _on_normal_scale(chosen) if options.margins == "uniform" else chosen
    if assumes == "independence":
        return chosen.noting(*check_assumptions(chosen, options))
    return chosen.noting(*warn_of_levels(chosen)) if assumes == "returns" else chosen


def admit_pairs(
    data: Data,
    options: Options,
    columns: Labels | None,
    pairs: Pairs | None,
    *,
    keep_rows: bool = False,
) -> tuple[Columns, Panel]:
    """`admit`, with the listed pairs or else every pair of the columns in their order."""
    frame = as_frame(data)
    if pairs is None:
        chosen = admit(frame, options, columns, keep_rows=keep_rows)
        require_room(len(chosen.labels) * (len(chosen.labels) - 1) // 2, options)
        first, second = np.triu_indices(len(chosen.labels), 1)
    elif columns is None:
        labels, first, second = listed_pairs(frame, pairs)
        chosen = admit(frame, options, labels, limit=None, keep_rows=keep_rows)
    else:
        raise ValueError("Give either columns or pairs; got both.")
    return chosen, Panel(chosen.values, chosen.ranking, first, second, chosen.labels.tolist())


def admit_against(
    data: Data, options: Options, columns: Labels | None, benchmark: Benchmark
) -> tuple[Columns, Panel]:
    """`admit`, with a pair for each column and the benchmark."""
    chosen = admit(data, options, columns, benchmark=benchmark, limit=None)
    is_benchmark = np.arange(len(chosen.labels)) == chosen.benchmark
    others = np.flatnonzero(~is_benchmark)
    pairs = others, np.full(len(others), is_benchmark.argmax())
    return chosen, Panel(
        chosen.values, chosen.ranking, *pairs, chosen.labels.tolist(), chosen.portfolio
    )


def require_room(npairs: int, options: Options) -> None:
    """Refuse more pairs than their results have room for."""
    each = 200 + 25 * len(options.tests) + 8 * len(parts_of(options.tests))
    job = f"Testing {npairs:,} pairs"
    require_memory(
        npairs * each,
        job,
        "Name fewer columns, pairs or tests; or if the rows are the variables, transpose the "
        "frame.",
    )


def _without_gaps(columns: Columns, options: Options, min_rows: int, keep_rows: bool) -> Columns:
    """Drop incomplete rows or refuse them; "pairwise" leaves that to each pair."""
    complete = columns.complete
    if complete.all():
        return columns
    gaps = np.isnan(columns.values)
    if options.missing == "raise":
        raise ValueError(
            f'{columns.first_cell(gaps)}, and missing="raise". Fill the gaps, or use '
            'missing="listwise" to drop incomplete rows.'
        )
    count = f"{(~complete).sum():,} of {counted(len(complete), 'row')}"
    if options.missing == "pairwise":
        text = f"There are gaps in {count} of the frame; each test uses the rows that it has."
        return columns.noting(
            Remark.about(columns.labels[np.flatnonzero(gaps.any(axis=1))].tolist(), text)
        )
    counts = (~gaps).sum(axis=1)
    sparsest = (
        f"The column with the fewest values is {columns.labels.tolist()[counts.argmin()]!r}, with "
        f"{counts.min():,}."
    )
    if complete.sum() < min_rows:
        raise ValueError(
            f"At least {min_rows} complete rows must be given; got {complete.sum()}. {sparsest} "
            "Leave sparse columns out."
        )
    note = f"Dropped {count} for having a gap."
    columns = columns.noting(Remark(note) if complete.mean() > 0.95 else f"{note} {sparsest}")
    if keep_rows:
        return replace(columns, values=np.where(complete, columns.values, np.nan))
    return columns.rows(complete)


def _on_normal_scale(columns: Columns) -> Columns:
    from scipy.special import ndtri

    if (outside := (columns.values <= 0) | (columns.values >= 1)).any():
        raise ValueError(
            f'{columns.first_cell(outside)}, but margins="uniform" needs values strictly between '
            '0 and 1. Use margins="ranks" for other data.'
        )
    return replace(columns, values=ndtri(columns.values))

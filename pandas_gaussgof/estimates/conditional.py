"""The door for the conditional matrices: the columns, and how their rows are to be split."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._batches import chunks, stays_serial
from .._budget import require_memory, warn_of_cost
from .._notes import Notebook
from .._options import Options
from .._tasks import run_tasks, serial_if_small, task_rng
from .._types import Floats
from ..core.conditional import MatrixKind, Split, region_matrices
from ..core.ranks import transformed
from ..core.regions import SPLITS, Band
from ..inputs.benchmark import Benchmark
from ..inputs.columns import Columns
from ..inputs.door import NO_BENCHMARK, admit
from ..inputs.labels import Labels
from ..inputs.selection import Loadings, loadings_by_label
from .bootstrap import half_width, resampled_rows


def _checked_splits(splits: Any) -> Band:
    try:
        low, high = map(float, SPLITS if splits is None else splits)
    except (TypeError, ValueError):
        low = high = np.nan
    if not 0 < low < high < 1:
        raise ValueError(f"splits must be (a, b) with 0 < a < b < 1; got {splits!r}.")
    return low, high


def admit_split(
    frame: pd.DataFrame,
    options: Options,
    notebook: Notebook,
    columns: Labels | None,
    loadings: Loadings | None,
    benchmark: Benchmark,
    splits: Band | None,
    kind: MatrixKind,
) -> tuple[Columns, Split]:
    cuts = _checked_splits(splits)
    if benchmark is not None and loadings is not None:
        raise ValueError("Give either loadings or benchmark; got both.")
    chosen = admit(
        frame,
        options,
        notebook,
        columns,
        benchmark=NO_BENCHMARK if benchmark is None else benchmark,
        min_columns=2 if kind == "correlation" else 1,
        assumes="independence" if options.n_resamples else "returns",
        keep_rows=True,
    )
    ncols = len(chosen.labels)
    needed = 8 * ncols**2 * (40 if options.n_resamples else 11)
    require_memory(needed, f"The matrices of {ncols:,} columns", "Choose fewer with columns=.")
    if benchmark is None:
        vector = loadings_by_label(loadings, chosen.labels)
    else:
        vector = (np.arange(ncols) == chosen.benchmark).astype(float)
    return chosen, Split(vector, cuts, kind, ncols - chosen.appended_benchmark)


_RESAMPLES_PER_TASK = 25


def _excess_sums(values: Floats, split: Split, options: Options, numbers: Sequence[int]) -> Floats:
    """The count, the sum and the sum of squares of each entry's excess over some resamples."""
    sums, nobs = np.zeros((3, 3, split.ncols, split.ncols)), values.shape[1]
    for number in numbers:
        rows = resampled_rows(task_rng(options.seed, number), nobs)
        if found := region_matrices(transformed(values[:, rows], options.margins), split):
            excess = np.nan_to_num(found.excess)
            sums += [np.isfinite(found.excess), excess, excess**2]
    return sums


def excess_margins(values: Floats, split: Split, options: Options) -> Floats | None:
    """Half-widths (3, k, k) of intervals for the regions' excess; None without resamples."""
    if not options.n_resamples:
        return None
    ncols = len(values)
    seconds = options.n_resamples * (values.size * (8e-8 + 1e-10 * ncols) + 2e-7 * ncols**2)
    warn_of_cost(seconds, "The bootstrap", "lower n_resamples or use fewer columns", options)
    numbers = range(options.n_resamples)
    tasks = [
        (values, split, options, numbers[part])
        for part in chunks(len(numbers), _RESAMPLES_PER_TASK)
    ]
    workers = serial_if_small(options, is_small=seconds < 0.2 or not stays_serial(ncols))
    count, total, squares = sum(run_tasks(_excess_sums, tasks, workers, "Resampling"), np.zeros(1))
    count = np.where(count > 1, count, np.nan)
    return half_width(np.sqrt(((squares - total**2 / count) / (count - 1)).clip(0)), options)

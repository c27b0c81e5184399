"""The door for the conditional matrices: the columns, and how their rows are to be split."""

from typing import Any

import numpy as np

from .._budget import require_memory
from .._options import Options
from ..core.conditional import Kind, Split
from ..core.constants import MIN_ROWS
from ..core.regions import SPLITS, Band
from .benchmark import Benchmark
from .door import NO_BENCHMARK, admit
from .frame import Columns, Data, Labels
from .selection import Loadings, loadings_by_label


def _checked_splits(splits: Any) -> Band:
    try:
        low, high = map(float, SPLITS if splits is None else splits)
    except (TypeError, ValueError):
        low = high = np.nan
    if not 0 < low < high < 1:
        raise ValueError(f"splits must be (a, b) with 0 < a < b < 1; got {splits!r}.")
    return low, high


def admit_split(
    data: Data,
    options: Options,
    columns: Labels | None,
    loadings: Loadings | None,
    benchmark: Benchmark,
    splits: Band | None,
    kind: Kind,
) -> tuple[Columns, Split]:
    cuts = _checked_splits(splits)
    if benchmark is not None and loadings is not None:
        raise ValueError("Give either loadings or benchmark; got both.")
    chosen = admit(
        data,
        options,
        columns,
        benchmark=NO_BENCHMARK if benchmark is None else benchmark,
        least=(2 if kind == "correlation" else 1, MIN_ROWS),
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

"""The conditional matrices: how the rows are to be split, the matrices, and their intervals."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._batches import chunks, stays_serial
from .._budget import require_memory, warn_of_cost
from .._errors import listing
from .._notes import Notes
from .._options import Options
from .._tasks import run_tasks, serial_if_small, task_rng
from .._types import Bools, Floats
from ..core.conditional import MatrixKind, RegionMatrices, Split, region_matrices
from ..core.ranks import transformed
from ..core.regions import SPLITS, Band
from ..inputs.benchmark import Benchmark
from ..inputs.columns import Columns
from ..inputs.door import NO_BENCHMARK, admit
from ..inputs.labels import Labels
from ..inputs.selection import Loadings, loadings_by_label
from .bootstrap import half_width, resampled_rows

_RESAMPLES_PER_TASK = 25


class ConditionalEstimate(NamedTuple):
    split: Split
    matrices: RegionMatrices
    #: The half-widths (3, k, k) of the excess's intervals, if the rows were resampled.
    margin_of_error: Floats | None


def admit_split(
    frame: pd.DataFrame,
    options: Options,
    notes: Notes,
    columns: Labels | None,
    *,
    loadings: Loadings | None,
    benchmark: Benchmark,
    splits: Band | None,
    kind: MatrixKind,
) -> tuple[Columns, Split]:
    """`admit`, with the split that the options ask for. Incomplete rows are blanked."""
    cuts = _checked_splits(splits)
    if benchmark is not None and loadings is not None:
        raise ValueError("Give either loadings or benchmark; got both.")
    chosen = admit(
        frame,
        options,
        notes,
        columns,
        benchmark=NO_BENCHMARK if benchmark is None else benchmark,
        min_columns=2 if kind == "correlation" else 1,
        assumes="independence" if options.n_resamples else "returns",
        keep_rows=True,
    )
    ncols = len(chosen.labels)
    matrices_at_once = 40 if options.n_resamples else 11
    require_memory(
        8 * ncols**2 * matrices_at_once,
        job=f"The matrices of {ncols:,} columns",
        fix="Choose fewer with columns=.",
    )
    if benchmark is None:
        weights = loadings_by_label(loadings, chosen.labels)
    else:
        weights = (np.arange(ncols) == chosen.benchmark).astype(float)
    return chosen, Split(weights, cuts, kind, chosen.n_chosen)


def _checked_splits(splits: Any) -> Band:
    if splits is None:
        return SPLITS
    with suppress(TypeError, ValueError):
        low, high = [float(share) for share in splits]
        if 0 < low < high < 1:
            return low, high
    raise ValueError(f"splits must be (a, b) with 0 < a < b < 1; got {splits!r}.")


def estimate_conditional(
    columns: Columns, split: Split, options: Options, notes: Notes
) -> ConditionalEstimate:
    """The incomplete rows of ``columns`` are blank."""
    matrices = region_matrices(columns.transformed(options.margins), split)
    if matrices is None:
        raise ValueError(
            "The benchmark is constant, so it cannot order the rows. Choose other loadings or "
            "another benchmark."
        )
    is_constant = np.isnan(np.diagonal(matrices.observed, axis1=1, axis2=2)).any(axis=0)
    if is_constant.any():
        constant = listing(columns.label(place) for place in np.flatnonzero(is_constant))
        notes.add(f"Correlations are NaN in a region where a column is constant: {constant}.")
    tied_rows = int((matrices.membership.max(axis=0) < 1).sum())
    if tied_rows:
        notes.add(f"{tied_rows:,} rows are tied at a cut, and count partly in each of two regions.")
    if columns.portfolio is not None:
        notes.add(
            "The Gaussian values treat the portfolio as one more Gaussian column. With "
            "heavy-tailed margins it is not, so part of the excess is due to the margins. "
            "against() allows for that."
        )

    margin_of_error = None
    if options.n_resamples:
        margin_of_error = _bootstrap_excess(
            columns.values[:, columns.complete_rows], split, options
        )
    return ConditionalEstimate(split, matrices, margin_of_error)


def _bootstrap_excess(values: Floats, split: Split, options: Options) -> Floats:
    """Half-widths (3, k, k) of intervals for the regions' excess."""
    ncols = len(values)
    seconds = options.n_resamples * (values.size * (8e-8 + 1e-10 * ncols) + 2e-7 * ncols**2)
    warn_of_cost(seconds, "The bootstrap", "lower n_resamples or use fewer columns", options)

    numbers = range(options.n_resamples)
    slices = chunks(len(numbers), _RESAMPLES_PER_TASK)
    tasks = [(values, split, options, numbers[chunk]) for chunk in slices]
    # BLAS has threads of its own for wide matrices.
    workers = serial_if_small(options, is_small=seconds < 0.2 or not stays_serial(ncols))
    pieces = run_tasks(_sums_of_excess, tasks, workers, "Resampling")
    count, total, squares = sum(pieces, start=np.zeros(1))
    count = np.where(count > 1, count, np.nan)
    variance = (squares - total**2 / count) / (count - 1)
    return half_width(np.sqrt(variance.clip(0)), options)


def _sums_of_excess(
    values: Floats, split: Split, options: Options, numbers: Sequence[int]
) -> Floats:
    """The count, the sum and the sum of squares of each entry's excess over some resamples."""
    sums = np.zeros((3, 3, split.ncols, split.ncols))
    for number in numbers:
        rows = resampled_rows(task_rng(options.seed, number), values.shape[1])
        matrices = region_matrices(transformed(values[:, rows], options.margins), split)
        if matrices is not None:
            excess = np.nan_to_num(matrices.excess)
            sums += [np.isfinite(matrices.excess), excess, excess**2]
    return sums


def leaves_out_zero(excess: Floats, margin_of_error: Floats | None, implied: Floats) -> Bools:
    """Which entries' intervals do so, by more than the rounding of their Gaussian values."""
    if margin_of_error is None:
        return np.zeros(excess.shape, dtype=bool)
    return np.abs(excess) > margin_of_error + 1e-12 * np.abs(implied)

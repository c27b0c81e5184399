"""Computing the matrices of a split, and the intervals of their excess."""

from collections.abc import Hashable, Sequence

import numpy as np

from ..._batches import chunks, stays_serial
from ..._budget import Clock
from ..._errors import UntestableError, listing
from ..._notes import Notes
from ..._options import Options
from ..._tasks import run_tasks, serial_if_small, task_rng
from ..._types import Floats
from ...core.conditional import Split, region_matrices
from ...core.ranks import transformed
from ...inputs.columns import Columns, describe_rows
from ...null.bootstrap import half_width, resampled_rows
from .result import ConditionalMatrices

_RESAMPLES_PER_TASK = 25
_CELLS_THAT_REPAY_THREADS = 2_500_000


def conditional_matrices(
    columns: Columns, split: Split, options: Options, notes: Notes
) -> ConditionalMatrices:
    """The incomplete rows of ``columns`` are blank."""
    matrices = region_matrices(columns.transformed(options.margins), split)
    if matrices is None:
        raise UntestableError(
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

    region_of_row = np.full(len(columns.index), -1, dtype=np.int8)
    region_of_row[columns.complete_rows] = matrices.membership.argmax(axis=0)
    return ConditionalMatrices(
        notes=tuple(notes),
        seed=None if margin_of_error is None else options.seed,
        _options=options,
        _data=describe_rows(columns),
        _kind=split.kind,
        _splits=split.cuts,
        _benchmark=_describe_benchmark(split.loadings, columns.labels.tolist()),
        _labels=columns.labels[: split.ncols],
        _rows=columns.index,
        _codes=region_of_row,
        _observed=matrices.observed,
        _implied=matrices.implied,
        _margin_of_error=margin_of_error,
    )


def _bootstrap_excess(values: Floats, split: Split, options: Options) -> Floats:
    """Half-widths (3, k, k) of intervals for the regions' excess."""
    ncols = len(values)
    numbers = range(options.n_resamples)
    slices = chunks(len(numbers), _RESAMPLES_PER_TASK)
    tasks = [(values, split, options, numbers[chunk]) for chunk in slices]
    # BLAS has threads of its own for wide matrices.
    is_small = options.n_resamples * values.size < _CELLS_THAT_REPAY_THREADS
    workers = serial_if_small(options, is_small=is_small or not stays_serial(ncols))
    clock = Clock("The bootstrap", "lower n_resamples or use fewer columns")
    pieces = run_tasks(_sums_of_excess, tasks, workers, "Resampling", clock=clock)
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


def _describe_benchmark(loadings: Floats, labels: Sequence[Hashable]) -> str:
    weights = {
        label: weight for label, weight in zip(labels, loadings.tolist(), strict=True) if weight
    }
    if sorted(weights.values()) == [-1, 1]:
        subtracted, added = sorted(weights, key=lambda label: weights[label])
        return f"{added!r} less {subtracted!r}"
    if min(weights.values()) < 0 or len(set(weights.values())) > 1:
        return f"the weighted sum {listing(weights.items())}"
    if len(weights) == 1:
        return listing(weights)
    if len(weights) == len(labels) > 2:
        return "the sum of all columns"
    return f"the sum of {listing(weights)}"

"""Measuring many pairs: cutting them into tasks for `core`, and collecting what comes back."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ._batches import chunks, group_by, pair_dots, row_dots
from ._budget import warn_of_cost
from ._options import Options
from ._tasks import run, serial, unless_small
from ._types import Floats, Ints
from .core.constants import MIN_ROWS
from .core.extremes import joint_counts, with_extremes
from .core.observed import Observed, observe
from .core.pair_columns import Scored, on_all_rows, on_shared_rows
from .core.panel import Panel
from .core.plane import sign_of
from .core.registry import parts_of, seconds_per_row
from .core.tail_sums import choose_engine

_PAIRS_PER_TASK = 3600
_COLUMNS_PER_TILE = 12
_ROWS_PER_TASK = 10_000_000
_ROWS_PER_GAPPED_TASK = 400_000
_CELLS_PER_STACK = 500_000


#: A batch of pairs, ready: its columns, each pair's two among them, and their inner products.
Batch = tuple[Scored, Ints, Ints, Floats]


def _cut_to_shared_rows(panel: Panel, pairs: Ints, options: Options, tail: float | None) -> Batch:
    first, second, own = panel.first[pairs], panel.second[pairs], np.arange(len(pairs))
    scored = on_shared_rows(panel.values, panel.ranking, options.margins, first, second)
    return (
        with_extremes(scored, tail),
        own,
        own + len(pairs),
        row_dots(*np.split(scored.columns, 2)),
    )


def _select(scored: Scored, first: Ints, second: Ints, dots: Floats, own: Ints) -> Batch:
    return scored, first[own], second[own], dots[own]


def count_rows(panel: Panel) -> Ints:
    """The number of rows that each pair shares."""
    present = ~np.isnan(panel.values)
    if present.all():
        return np.full(len(panel.first), present.shape[1])
    return pair_dots(present.astype(float), panel.first, panel.second).astype(np.intp)


def _batches(
    panel: Panel, nobs: Ints, options: Options, tail: float | None
) -> Iterator[tuple[Ints, Callable[[], Batch]]]:
    """The pairs that have enough rows, in tasks: some pairs, and a call that makes them ready."""
    rows = ~np.asarray(np.isnan(panel.values).all(axis=0))
    nrows = int(rows.sum())
    if nrows < MIN_ROWS:
        return
    if (whole := np.flatnonzero(nobs == nrows)).size:
        complete = panel.ranking.counts == nrows
        scored = on_all_rows(panel.values, panel.ranking, options.margins, complete, rows)
        scored = with_extremes(scored, tail)
        first, second = (
            np.cumsum(complete)[side[whole]] - 1 for side in (panel.first, panel.second)
        )
        dots = pair_dots(scored.columns, first, second)
        # A task is a square of pairs, and so has few columns. Within it a few x meet each y in
        # turn, so that they all stay in the processor's cache.
        side, ncols = 5 * _COLUMNS_PER_TILE, len(complete)
        square = first // side * ncols + second // side
        tiled = np.argsort(
            (square * ncols + first // _COLUMNS_PER_TILE) * ncols + second, kind="stable"
        )
        for part in chunks(len(whole), min(_PAIRS_PER_TASK, _ROWS_PER_TASK // nrows)):
            yield whole[tiled[part]], partial(_select, scored, first, second, dots, tiled[part])
    gapped = np.flatnonzero((nobs < nrows) & (nobs >= MIN_ROWS))
    gapped = gapped[np.argsort(nobs[gapped], kind="stable")]
    for part in chunks(len(gapped), _ROWS_PER_GAPPED_TASK // len(rows)):
        yield gapped[part], partial(_cut_to_shared_rows, panel, gapped[part], options, tail)


def _observe(ready: Callable[[], Batch], options: Options) -> Observed:
    scored, first, second, dots = ready()
    found = observe(scored, first, second, dots, options.tests, options.loadings, options.engine)
    if not scored.extremes.size:
        return found
    counts = joint_counts(scored.extremes, first, second, sign_of(found.corr))
    return found._replace(parts=np.vstack([found.parts, counts]))


def for_rows(options: Options, rows: float) -> Options:
    """The options with the engine that suits a job of this many rows."""
    return replace(options, engine=choose_engine(options.engine, rows))


def announce(rows: float, options: Options, fix: str) -> Options:
    """`for_rows`, with a warning if measuring them will take minutes."""
    options = for_rows(options, rows)
    seconds = rows * (seconds_per_row(options.tests, options.engine) - 20e-9)
    warn_of_cost(seconds, "Computing the statistics", fix, options)
    return options


def measure(panel: Panel, options: Options, tail: float | None = None) -> Observed:
    """The statistics of the panel's pairs, each on the rows that it shares.

    Given a ``tail``, its `joint_counts` follow the parts.
    """
    nparts = len(parts_of(options.tests)) + 2 * (tail is not None)
    found = Observed.untested(count_rows(panel), nparts)
    rows = float(found.nobs.sum())
    options = announce(rows, options, "test fewer columns or pairs")
    every = list(_batches(panel, found.nobs, options, tail))
    tasks = [(ready, options) for _, ready in every]
    workers = unless_small(options, rows < 2 * _ROWS_PER_GAPPED_TASK)
    pieces = run(_observe, tasks, workers, "Testing pairs", "shared")
    for (pairs, _), piece in zip(every, pieces, strict=True):
        for whole, part in zip(found.arrays, piece.arrays, strict=True):
            whole[..., pairs] = part
    return found


def measure_stack(stack: Floats, first: Ints, second: Ints, options: Options) -> Observed:
    """Inside a task, the same pairs of each of several frames (frames, k, n), frame by frame."""
    count, ncols, nrows = stack.shape
    offsets = ncols * np.arange(count)[:, None]
    columns = np.ascontiguousarray(stack).reshape(-1, nrows)
    panel = Panel.of(columns, (offsets + first).ravel(), (offsets + second).ravel())
    return measure(panel, serial(options))


def _measure_windows(panel: Panel, starts: Ints, length: int, options: Options) -> Observed:
    windows = sliding_window_view(panel.values, length, axis=1)[:, starts].swapaxes(0, 1)
    return measure_stack(windows, panel.first, panel.second, options)


def measure_windows(panel: Panel, starts: Ints, stops: Ints, options: Options) -> Observed:
    """Every pair in the first window of rows, then in the second, and so on."""
    lengths, npairs = stops - starts, len(panel.first)
    options = announce(float(lengths.sum()) * npairs, options, "use a longer step or fewer pairs")
    groups = [
        same[part]
        for same in group_by(lengths)
        for part in chunks(len(same), _CELLS_PER_STACK // (lengths[same[0]] * len(panel.values)))
    ]
    tasks = [(panel, starts[group], int(lengths[group[0]]), options) for group in groups]
    found = Observed.concatenate(
        list(run(_measure_windows, tasks, options, "Testing windows", "shared"))
    )
    places = np.argsort(np.concatenate(groups))
    return found.take((npairs * places[:, None] + np.arange(npairs)).ravel())

"""Measuring many pairs: cutting them into tasks for `core`, and collecting what comes back."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ._batches import chunks, group_by, pair_dots
from ._budget import Clock
from ._options import Options
from ._tasks import run_tasks, serial, serial_if_small
from ._types import Bools, Floats, Ints
from .core.constants import MIN_ROWS
from .core.extremes import joint_counts, with_extremes
from .core.observed import Observed, ReadyPairs, observe
from .core.pair_columns import on_all_rows, on_shared_rows, without_ranking
from .core.panel import Panel, in_every_frame
from .core.plane import sign_of
from .core.ranks import Ranking, new_values
from .core.registry import parts_of
from .core.tail_sums import choose_engine

_PAIRS_PER_TASK = 3600
_COLUMNS_PER_SQUARE = 60
_COLUMNS_PER_STRIP = 12
_ROWS_PER_TASK = 10_000_000
_CELLS_RANKED_PER_TASK = 800_000
_CELLS_PER_STACK = 500_000


class _Task(NamedTuple):
    """Some of a panel's pairs, and the call by which a worker makes them ready."""

    pairs: Ints
    make_ready: Callable[[], ReadyPairs]


def measure(panel: Panel, options: Options, tail: float | None = None) -> Observed:
    """The statistics of the panel's pairs, each on the rows that it shares.

    Given a ``tail``, the two `joint_counts` of each pair follow its parts.
    """
    nobs = _count_shared_rows(panel)
    total_rows = float(nobs.sum())
    options = with_engine_for(total_rows, options)

    used_rows = np.asarray(panel.present.any(axis=0))
    nrows = used_rows.sum()
    complete_pairs = np.flatnonzero((nobs >= MIN_ROWS) & (nobs == nrows))
    gapped_pairs = np.flatnonzero((nobs >= MIN_ROWS) & (nobs < nrows))
    tasks = [
        *_tasks_of_complete_pairs(panel, complete_pairs, used_rows, options, tail),
        *_tasks_of_gapped_pairs(panel, gapped_pairs, nobs, options, tail),
    ]

    nparts = len(parts_of(options.tests))
    observed = Observed.untested(nobs, nparts if tail is None else nparts + 2)
    workers = serial_if_small(options, is_small=total_rows < _CELLS_RANKED_PER_TASK)
    arguments = [(task, panel, options) for task in tasks]
    clock = Clock("Computing the statistics", "test fewer columns or pairs")
    pieces = run_tasks(_observe_task, arguments, workers, "Testing pairs", "shared", clock)
    for task, piece in zip(tasks, pieces, strict=True):
        observed.put(task.pairs, piece)
    return observed


def with_engine_for(rows: float, options: Options) -> Options:
    """The options with the engine that suits a job of this many rows."""
    return replace(options, engine=choose_engine(options.engine, rows))


def _count_shared_rows(panel: Panel) -> Ints:
    if panel.present.all():
        return np.full(len(panel.first), panel.present.shape[1])
    return pair_dots(panel.present.astype(float), panel.first, panel.second).astype(np.intp)


def _tasks_of_complete_pairs(
    panel: Panel, pairs: Ints, used_rows: Bools, options: Options, tail: float | None
) -> list[_Task]:
    """Columns without gaps are made ready once, and all the tasks share them."""
    if not pairs.size:
        return []
    nrows = int(used_rows.sum())
    is_complete = panel.ranking.counts == nrows
    columns = on_all_rows(panel.values, panel.ranking, options.margins, is_complete, used_rows)
    columns = with_extremes(columns, tail)
    place_among_complete = np.cumsum(is_complete) - 1
    first = place_among_complete[panel.first[pairs]]
    second = place_among_complete[panel.second[pairs]]
    ready = ReadyPairs(columns, first, second, pair_dots(columns.values, first, second))

    order = _cache_friendly_order(first, second, len(is_complete))
    slices = chunks(len(pairs), min(_PAIRS_PER_TASK, _ROWS_PER_TASK // nrows))
    return [_Task(pairs[order[chunk]], partial(ready.take, order[chunk])) for chunk in slices]


def _square_of(first: Ints, second: Ints, ncols: int) -> Ints:
    """Each pair's square of the matrix of pairs. The pairs of a square have few columns."""
    return first // _COLUMNS_PER_SQUARE * ncols + second // _COLUMNS_PER_SQUARE


def _cache_friendly_order(first: Ints, second: Ints, ncols: int) -> Ints:
    """Square by square, so that a task has few columns.

    Within a square a strip of a few x meets each y in turn, and so stays in the processor's cache.
    """
    strip = _square_of(first, second, ncols) * ncols + first // _COLUMNS_PER_STRIP
    return np.argsort(strip * ncols + second, kind="stable")


def _tasks_of_gapped_pairs(
    panel: Panel, pairs: Ints, nobs: Ints, options: Options, tail: float | None
) -> list[_Task]:
    """Pairs of about one length go together, and among those the pairs with the same gaps."""
    if not pairs.size:
        return []
    ncols, nrows = panel.values.shape
    with_same_gaps = panel.first_with_same_gaps()
    first = panel.first[pairs]
    second = panel.second[pairs]
    patterns = np.sort([with_same_gaps[first], with_same_gaps[second]], axis=0)
    keys = np.array([_square_of(first, second, ncols), *patterns, nobs[pairs]])
    order = np.lexsort(keys)

    # The pairs of a group share their ranked columns, and ranking is most of the work.
    group = np.cumsum(new_values(keys[:, order]).any(axis=0))
    _, first_uses = np.unique((group * ncols + [first[order], second[order]]).T, return_index=True)
    rankings = np.bincount(first_uses // 2, minlength=len(pairs))
    work = np.cumsum(rankings / _CELLS_RANKED_PER_TASK + 1 / _ROWS_PER_TASK) * nrows
    tasks = []
    for places in group_by(work.astype(np.intp)):
        some = pairs[order[places]]
        make_ready = partial(_cut_to_shared_rows, panel, some, with_same_gaps, options, tail)
        tasks.append(_Task(some, make_ready))
    return tasks


def _cut_to_shared_rows(
    panel: Panel, pairs: Ints, with_same_gaps: Ints, options: Options, tail: float | None
) -> ReadyPairs:
    """A column is ranked once for each pattern of gaps that it meets."""
    ncols = len(panel.values)
    both = np.array([panel.first[pairs], panel.second[pairs]])
    meetings, places = np.unique(both * ncols + with_same_gaps[both[::-1]], return_inverse=True)
    originals, partners = np.divmod(meetings, ncols)
    shared = panel.present[originals] & panel.present[partners]
    columns = on_shared_rows(panel, originals, shared, options.margins, options.engine)
    first, second = places.reshape(2, -1)
    dots = pair_dots(columns.values, first, second)
    return ReadyPairs(with_extremes(columns, tail), first, second, dots)


def _observe_task(task: _Task, panel: Panel, options: Options) -> Observed:
    ready = task.make_ready()
    orientation = None if panel.orientation is None else panel.orientation[task.pairs]
    observed = observe(
        ready,
        options.tests,
        options.loadings,
        options.engine,
        orientation,
        is_simulated=panel.is_simulated,
    )
    if not ready.columns.extremes.size:
        return observed
    counts = joint_counts(ready.columns.extremes, ready.first, ready.second, sign_of(observed.corr))
    return observed._replace(parts=np.vstack([observed.parts, counts]))


class Stack:
    """Several frames (frames, k, n), ranked once, to be measured inside a task.

    Frames that ``are_scores`` already need no ranking, unless they have gaps.
    """

    def __init__(self, frames: Floats, *, are_scores: bool = False) -> None:
        self.nframes, self._ncols, nrows = frames.shape
        self._values = np.ascontiguousarray(frames).reshape(-1, nrows)
        self._are_scores = are_scores
        self._ready = None
        if are_scores:
            is_missing = np.isnan(self._values)
            # A filter leaves its first rows empty in every column, and those are no gaps.
            is_used = ~is_missing.all(axis=0)
            if not (is_missing.any(axis=0) & is_used).any():
                scores = self._values if is_used.all() else self._values.compress(is_used, axis=1)
                self._ready = without_ranking(scores, "ranks")

    @cached_property
    def _ranking(self) -> Ranking:
        return Ranking.of(self._values)

    def measure(
        self, first: Ints, second: Ints, options: Options, orientation: Ints | None = None
    ) -> Observed:
        """The same pairs of each frame, frame by frame."""
        first = in_every_frame(first, self.nframes, self._ncols)
        second = in_every_frame(second, self.nframes, self._ncols)
        if orientation is not None:
            orientation = np.tile(orientation, self.nframes)
        if self._ready is None:
            panel = Panel(
                self._values,
                self._ranking,
                first,
                second,
                orientation=orientation,
                is_simulated=self._are_scores,
            )
            return measure(panel, serial(options))
        pairs = ReadyPairs(self._ready, first, second, pair_dots(self._ready.values, first, second))
        return observe(
            pairs, options.tests, options.loadings, options.engine, orientation, is_simulated=True
        )


def measure_windows(panel: Panel, starts: Ints, stops: Ints, options: Options) -> Observed:
    """Every pair in the first window of rows, then in the second, and so on."""
    lengths = stops - starts
    npairs = len(panel.first)
    total_rows = float(lengths.sum()) * npairs
    options = with_engine_for(total_rows, options)

    tasks = []
    windows_in_turn = []
    for same_length in group_by(lengths):
        length = int(lengths[same_length[0]])
        for chunk in chunks(len(same_length), _CELLS_PER_STACK // (length * len(panel.values))):
            tasks.append((panel, starts[same_length[chunk]], length, options))
            windows_in_turn.append(same_length[chunk])
    clock = Clock("Computing the statistics", "use a longer step or fewer pairs")
    pieces = run_tasks(_measure_equal_windows, tasks, options, "Testing windows", "shared", clock)
    observed = Observed.concatenate(list(pieces))

    turn_of_window = np.argsort(np.concatenate(windows_in_turn))
    return observed.take((npairs * turn_of_window[:, None] + np.arange(npairs)).ravel())


def _measure_equal_windows(panel: Panel, starts: Ints, length: int, options: Options) -> Observed:
    windows = sliding_window_view(panel.values, length, axis=1)[:, starts].swapaxes(0, 1)
    return Stack(windows).measure(panel.first, panel.second, options)

"""Running independent, seeded tasks through joblib, behind one progress bar."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from ._batches import chunks, stays_serial
from ._budget import Clock
from ._options import Options
from ._types import Floats

Returned = TypeVar("Returned")
Where = Literal["shared", "threads", "processes"]
#: ``draw(rng, count)`` gives that many simulated values along its last axis.
Draw = Callable[[np.random.Generator, int], Floats]

#: Seeds the samples that only tune or correct a null. They act as a quadrature rule, so results
#: that rest on them alone are deterministic.
FIXED_SEED = 602020

_BAR_DELAY_SECONDS = 2.0
#: Drawing and measuring so many takes one core about ten seconds.
_CELLS_THAT_REPAY_PROCESSES = 250_000_000
#: These two decide which draws a seed gives. The three after them only divide the work.
_CELLS_PER_BLOCK = 100_000
_MOST_CELLS_PER_BLOCK = 4_000_000
_FEWEST_BLOCKS_PER_TASK = 4
_MOST_BLOCKS_PER_TASK = 100
_TASKS_PER_WAVE = 64


class Block(NamedTuple):
    """Some samples that are drawn together, from the random stream that ``number`` keys."""

    number: int
    samples: int


def _configured_jobs() -> int | None:
    """The workers that an enclosing ``joblib.parallel_config`` asks for."""
    joblib = sys.modules.get("joblib")
    if joblib is None:
        return None
    # A block that sets nothing shows what is set, and so tells one worker from no request.
    with joblib.parallel_config() as config:
        n_jobs = config["n_jobs"]
    if isinstance(n_jobs, int | float | np.integer):
        return int(n_jobs)
    is_a_cluster = joblib.effective_n_jobs(None) > 1
    return -1 if is_a_cluster else None


def _n_jobs(options: Options) -> int:
    return options.n_jobs or _configured_jobs() or -1


def worker_count(options: Options) -> int:
    import joblib

    return max(int(joblib.effective_n_jobs(_n_jobs(options))), 1)


def serial(options: Options) -> Options:
    """The options for work inside a task."""
    return replace(options, n_jobs=1, progress=False)


def serial_if_small(options: Options, *, is_small: bool) -> Options:
    """Keep a small job in this thread, unless the user has asked for workers."""
    asked_for_workers = options.n_jobs is not None or _configured_jobs() is not None
    if is_small and not asked_for_workers:
        return replace(options, n_jobs=1)
    return options


def threads_or_processes(ncols: int, cells: float = 0) -> Where:
    """Where to resample frames of this many columns, in a job that draws this many cells.

    Threads start at once, but take turns in Python, and wide products would make each start a pool
    of BLAS threads. joblib gives a worker process only its share of those.
    """
    if stays_serial(ncols) and cells < _CELLS_THAT_REPAY_PROCESSES:
        return "threads"
    return "processes"


def _in_parallel(
    function: Callable[..., Returned], tasks: Sequence[tuple[Any, ...]], n_jobs: int, where: Where
) -> Iterable[Returned]:
    import joblib

    calls = [joblib.delayed(function)(*task) for task in tasks]
    hints: dict[str, str] = {"prefer": where}
    if where == "shared":
        hints = {"backend": "threading", "prefer": "threads"}
    try:
        parallel = joblib.Parallel(n_jobs, return_as="generator", batch_size=1, **hints)
    except ValueError:
        # The user's configuration contradicts the hint, or its backend returns only lists.
        waves = chunks(len(calls), _TASKS_PER_WAVE)
        return chain.from_iterable(joblib.Parallel(n_jobs)(calls[wave]) for wave in waves)
    results: Iterable[Returned] = parallel(calls)
    return results


@contextmanager
def step_counter(total: int, label: str, progress: bool) -> Iterator[Callable[[], object]]:
    """Gives a function to call after each step.

    A bar appears once the steps have taken two seconds, if there is anywhere to show it.
    """
    if not progress or total <= 1 or sys.stderr is None or getattr(sys.stderr, "closed", False):
        yield lambda: None
        return
    from tqdm import tqdm

    with tqdm(desc=label, total=total, leave=False, unit="task", delay=_BAR_DELAY_SECONDS) as bar:
        yield bar.update


def with_bar(
    items: Iterable[Returned], total: int, label: str, progress: bool
) -> Iterator[Returned]:
    with step_counter(total, label, progress) as done:
        for item in items:
            yield item
            done()


def run_tasks(
    function: Callable[..., Returned],
    tasks: Sequence[tuple[Any, ...]],
    options: Options,
    label: str,
    where: Where = "threads",
    clock: Clock | None = None,
) -> Iterator[Returned]:
    """Yield ``function(*task)`` in task order.

    "shared" tasks read the user's data and stay in this process. The others go to the backend of
    an enclosing ``joblib.parallel_config``, if there is one.
    """
    results: Iterable[Returned]
    if len(tasks) > 1 and _n_jobs(options) != 1:
        results = _in_parallel(function, tasks, _n_jobs(options), where)
    else:
        results = (function(*task) for task in tasks)
    if clock is not None:
        results = clock.timed(results, len(tasks))
    yield from with_bar(results, len(tasks), label, options.progress)


def task_rng(seed: int, *stream: int) -> np.random.Generator:
    """The stream of one task: a function of the seed and the task, never of who runs it."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=stream))


def cut_into_blocks(samples: int, cells_per_sample: int, together: int = 1) -> list[Block]:
    """A block has at least ``together`` samples, as far as memory allows."""
    fewest = min(together, _MOST_CELLS_PER_BLOCK // cells_per_sample)
    slices = chunks(samples, max(_CELLS_PER_BLOCK // cells_per_sample, fewest))
    return [Block(number, chunk.stop - chunk.start) for number, chunk in enumerate(slices)]


def draw_blocks(draw: Draw, seed: int, stream: int, blocks: Sequence[Block]) -> Floats:
    """Join the blocks' draws along their last axis. Each block has a random stream of its own."""
    # Once it has freed a large array, glibc reuses smaller ones instead of mapping each afresh.
    # That saves a third of `joint` in worker processes, and the array is never touched.
    np.empty(3_000_000)
    draws = [draw(task_rng(seed, stream, block.number), block.samples) for block in blocks]
    return np.concatenate(draws, axis=-1)


def simulate(
    draw: Draw,
    cells_per_sample: int,
    options: Options,
    label: str = "Simulating the null",
    where: Where = "threads",
    blocks: Sequence[Block] | None = None,
    clock: Clock | None = None,
) -> Floats:
    """`draw_blocks` in tasks: all those of ``n_resamples`` draws, or only the given ones."""
    if blocks is None:
        blocks = cut_into_blocks(options.n_resamples, cells_per_sample)
    # Each task is sent all that it needs, so a long job has longer tasks and not more of them.
    per_task = int(np.clip(len(blocks) // 128, _FEWEST_BLOCKS_PER_TASK, _MOST_BLOCKS_PER_TASK))
    tasks = [
        (draw, options.seed, cells_per_sample, blocks[chunk])
        for chunk in chunks(len(blocks), per_task)
    ]
    pieces = run_tasks(draw_blocks, tasks, options, label, where, clock)
    return np.concatenate(list(pieces), axis=-1)

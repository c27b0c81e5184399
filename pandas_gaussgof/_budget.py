"""What a job may cost: its memory, its time, and the samples that it draws."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from time import perf_counter
from typing import TypeVar

from ._errors import CostWarning, UntestableError, warn

Item = TypeVar("Item")

_LONG_SECONDS = 60
#: A job's pace is known after this long.
_SECONDS_TIMED = 2.0
#: A smaller job is never refused, which saves asking the system.
_SMALL_BYTES = 200e6


def _memory_limit() -> float:
    """The least of the machine's memory, the container's, and what ``ulimit`` leaves."""
    if sys.platform == "win32":
        return float("inf")
    import resource

    page_size = os.sysconf("SC_PAGE_SIZE")
    limits = [page_size * os.sysconf("SC_PHYS_PAGES")]
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))

    mapped = 0
    with suppress(OSError):
        mapped = page_size * int(Path("/proc/self/statm").read_text().split()[0])
    address_cap, _ = resource.getrlimit(resource.RLIMIT_AS)
    if address_cap != resource.RLIM_INFINITY:
        limits.append(address_cap - mapped)
    data_cap, _ = resource.getrlimit(resource.RLIMIT_DATA)
    if data_cap != resource.RLIM_INFINITY:
        limits.append(data_cap)
    return min(limits)


def require_memory(needed: float, job: str, fix: str) -> None:
    """Refuse a job that needs more bytes than this process can have."""
    if needed <= _SMALL_BYTES:
        return
    limit = _memory_limit()
    if needed > limit:
        raise UntestableError(
            f"{job} would need about {needed / 1e9:,.1f} GB of memory, and the limit here is "
            f"{limit / 1e9:,.1f} GB. {fix}"
        )


def warn_of_cost(seconds: float, job: str, fix: str) -> None:
    """Warn if a job is long. The truth may be half or double the time that is given."""
    if seconds > _LONG_SECONDS:
        minutes = max(round(seconds / 60), 2)
        time = f"{minutes} minutes" if minutes < 120 else f"{minutes / 60:,.0f} hours"
        warn(f"{job} will take roughly {time}. To shorten it, {fix}.", CostWarning)


class Clock:
    """Times the first tasks of a job, and warns once if at that pace the rest will take long.

    A job may be several runs of tasks. ``runs`` are then their amounts of work, in any unit.
    """

    def __init__(self, job: str, fix: str, runs: Sequence[float] = (1,)) -> None:
        self._job = job
        self._fix = fix
        self._runs = iter(runs)
        self._work = float(sum(runs))
        self._work_done = 0.0
        self._seconds = 0.0
        self._longest_wait = 0.0
        self._has_warned = False

    def timed(self, results: Iterable[Item], ntasks: int) -> Iterator[Item]:
        """Pass on the results of the next run."""
        work_per_task = next(self._runs) / max(ntasks, 1)
        before = perf_counter()
        for result in results:
            now = perf_counter()
            self._count(work_per_task, now - before)
            before = now
            yield result

    def _count(self, work: float, wait: float) -> None:
        self._work_done += work
        self._seconds += wait
        self._longest_wait = max(self._longest_wait, wait)
        # One wait may be for workers to start, for Numba to compile, or for another program.
        seconds = self._seconds - self._longest_wait
        seconds_left = seconds * (self._work / self._work_done - 1)
        if seconds > _SECONDS_TIMED and seconds_left > _LONG_SECONDS and not self._has_warned:
            self._has_warned = True
            warn_of_cost(seconds_left, self._job, self._fix)


def affordable(budget: int, cost: int, fewest: int, most: int, step: int = 1) -> int:
    """How many samples of this cost the budget pays for, in whole steps. ``most`` always holds."""
    return min(max(budget // (max(cost, 1) * step) * step, fewest), most)


def affordable_draws(budget: int, cost: int, fewest: int, most: int, step: int = 1) -> int:
    """The same for a p-value, among whose samples the data count as one."""
    return affordable(budget, cost, fewest + 1, most + 1, step) - 1


def draws_to_resolve(alpha: float, beyond: int) -> int:
    """With these draws, so many of the samples lie beyond the level."""
    return round(beyond / alpha) - 1

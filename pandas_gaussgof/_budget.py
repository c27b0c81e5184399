"""What a job may cost: its memory, its time, and the samples that it draws."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from ._errors import CostWarning, UntestableError, warn
from ._options import Options
from ._tasks import worker_count

_LONG_SECONDS = 60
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


def warn_of_cost(seconds: float, job: str, fix: str, shared_by: Options | None = None) -> None:
    """Warn of a long job, given one ordinary core's time. The truth may be half or double.

    ``shared_by`` are the options whose workers share the job, if it is not serial.
    """
    if seconds > _LONG_SECONDS and shared_by is not None:
        seconds /= worker_count(shared_by)
    if seconds > _LONG_SECONDS:
        minutes = max(round(seconds / 60), 2)
        time = f"{minutes} minutes" if minutes < 120 else f"{minutes / 60:,.0f} hours"
        warn(f"{job} will take roughly {time}. To shorten it, {fix}.", CostWarning)


def affordable(budget: int, cost: int, fewest: int, most: int, step: int = 1) -> int:
    """How many samples of this cost the budget pays for, in whole steps. ``most`` always holds."""
    return min(max(budget // (max(cost, 1) * step) * step, fewest), most)


def affordable_draws(budget: int, cost: int, fewest: int, most: int, step: int = 1) -> int:
    """The same for a p-value, among whose samples the data count as one."""
    return affordable(budget, cost, fewest + 1, most + 1, step) - 1


def draws_to_resolve(alpha: float, beyond: int) -> int:
    """With these draws, so many of the samples lie beyond the level."""
    return round(beyond / alpha) - 1

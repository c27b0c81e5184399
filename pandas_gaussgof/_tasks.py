"""Running independent tasks through joblib, behind one progress bar."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import numpy as np

Result = TypeVar("Result")

_BAR_DELAY_SECONDS = 2.0
_BACKEND_HINTS: dict[str, dict[str, str]] = {
    "shared": {"require": "sharedmem"},
    "threads": {"prefer": "threads"},
    "processes": {"prefer": "processes"},
}


def _configured_jobs() -> int | None:
    """The workers that an enclosing ``joblib.parallel_config`` asks for."""
    if "joblib" not in sys.modules:
        return None
    backend, n_jobs = sys.modules["joblib"].parallel.get_active_backend()
    # A cluster's backend defaults to all of its workers.
    return -1 if n_jobs is None and backend.default_n_jobs == -1 else n_jobs


@dataclass(frozen=True)
class Runner:
    """How work is carried out. No field changes a result."""

    n_jobs: int | None = None
    progress: bool = True

    def unless_small(self, small: bool) -> "Runner":
        """Keep a small job in this thread, unless the user has asked for workers."""
        if small and self.n_jobs is None and _configured_jobs() is None:
            return Runner(1, self.progress)
        return self

    def map(
        self,
        function: Callable[..., Result],
        tasks: Sequence[tuple[Any, ...]],
        label: str,
        where: Literal["shared", "threads", "processes"] = "threads",
    ) -> Iterator[Result]:
        """Yield ``function(*task)`` in task order.

        "shared" tasks read the user's data and stay in this process. The others go to the backend
        of an enclosing ``joblib.parallel_config``, if there is one.
        """
        results: Iterable[Result]
        if len(tasks) <= 1 or self.n_jobs == 1:
            results = (function(*task) for task in tasks)
        else:
            import joblib

            parallel = joblib.Parallel(
                n_jobs=self.n_jobs or _configured_jobs() or -1,
                return_as="generator",
                batch_size=1,
                **_BACKEND_HINTS[where],
            )
            results = parallel(joblib.delayed(function)(*task) for task in tasks)
        if self.progress and len(tasks) > 1:
            from tqdm import tqdm

            results = tqdm(
                results, label, len(tasks), leave=False, unit="task", delay=_BAR_DELAY_SECONDS
            )
        yield from results


SERIAL = Runner(n_jobs=1, progress=False)


def chunks(total: int, size: int) -> list[slice]:
    """Cut ``range(total)`` into slices of at most ``size``, and never less than one, item."""
    size = max(1, size)
    return [slice(start, min(start + size, total)) for start in range(0, total, size)]


def task_rng(seed: int, *key: int) -> np.random.Generator:
    """The stream of one task: a function of the seed and the task, never of who runs it."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))

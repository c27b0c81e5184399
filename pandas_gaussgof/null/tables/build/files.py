"""Keeping draws on disk, so that a build resumes where it stopped."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...._batches import chunks
from ...._types import Floats

#: It decides which draws a seed gives.
_ROWS_PER_BATCH = 200_000


def in_batches(
    draw: Callable[[int, int], Mapping[str, Floats]], total: int, nobs: int
) -> Iterator[Mapping[str, Floats]]:
    """``draw(size, number)`` until there are ``total`` samples of ``nobs`` rows."""
    for number, part in enumerate(chunks(total, _ROWS_PER_BATCH // nobs)):
        yield draw(part.stop - part.start, number)


def stored(path: Path, batches: Iterable[Mapping[str, Floats]]) -> Path:
    """Join the batches' arrays along their last axis into a file, unless an earlier run has."""
    if not path.exists():
        every = list(batches)
        draws: dict[str, Any] = {
            name: np.concatenate([batch[name] for batch in every], axis=-1, dtype=np.float32)
            for name in every[0]
        }
        unfinished = path.with_suffix(".part.npz")
        np.savez(unfinished, **draws)
        unfinished.replace(path)
    return path

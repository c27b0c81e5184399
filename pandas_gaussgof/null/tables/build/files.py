"""Keeping draws on disk, so that a build resumes where it stopped."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...._batches import chunks
from ...._types import Floats

#: It decides which draws a seed gives.
_ROWS_PER_BATCH = 200_000


def in_batches(
    draw: Callable[[int, int], Mapping[str, Floats]], samples: int, nobs: int
) -> Iterator[Mapping[str, Floats]]:
    """``draw(count, batch_number)`` until there are enough samples of ``nobs`` rows."""
    for number, chunk in enumerate(chunks(samples, _ROWS_PER_BATCH // nobs)):
        yield draw(chunk.stop - chunk.start, number)


def joined(batches: Sequence[Mapping[str, Floats]], dtype: type) -> dict[str, Any]:
    """Each name's arrays, joined along their last axis."""
    arrays: dict[str, Floats] = {}
    for name in batches[0]:
        arrays[name] = np.concatenate([batch[name] for batch in batches], axis=-1, dtype=dtype)
    return arrays


def store_once(path: Path, batches: Iterable[Mapping[str, Floats]]) -> Path:
    """Draw the batches and write them to a file, unless an earlier run has."""
    if not path.exists():
        unfinished = path.with_suffix(".part.npz")
        np.savez(unfinished, **joined(list(batches), np.float32))
        unfinished.replace(path)
    return path

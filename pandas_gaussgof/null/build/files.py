"""Keeping draws on disk, so that a build resumes where it stopped."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..._types import Floats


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

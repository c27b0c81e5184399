"""Simulating the draws that the tables are fitted to, one resumable file for each sample size."""

from pathlib import Path
from typing import Any

import numpy as np

from ..._tasks import chunks, task_rng
from ..._types import Engine, Floats
from ...core.observed import Recipe
from ...core.registry import parts_of
from ...core.scores import untied_scores
from ..samples import PairSamples, Shocks, sorting_order
from ..table import TABULATED, entry_name

SEED = 206020
_MOST_DRAWS = 1_000_000
_MOST_ROWS = 700_000_000
_ROWS_PER_BATCH = 200_000


def sample_sizes() -> list[int]:
    """Every size while the floors in the split matter most, then a geometric ladder."""
    ladder = [*np.geomspace(62, 400, 45), *np.geomspace(450, 20_000, 24), 30_011, 50_002, 100_003]
    return [*range(20, 61), *(round(size) for size in ladder)]


def _draw_batch(nobs: int, size: int, batch: int, engine: Engine) -> dict[str, Floats]:
    rng = task_rng(SEED, nobs, batch)
    # Denser near zero, and wider at small n, where ranking pulls a strong correlation down most.
    spread = rng.uniform(-1, 1, size)
    latent = (4.5 + min(1.5, 75 / nobs)) * (0.6 * spread + 0.4 * spread**3)
    order = sorting_order(Shocks.draw(rng, size, nobs).follower(latent))
    samples = PairSamples.ranked(order, untied_scores(nobs), untied_scores(nobs))
    draws = {"fisher_z": np.arctanh(np.clip(samples.corr, -1 + 1e-12, 1 - 1e-12))}
    for loadings, tests in TABULATED.items():
        parts = samples.parts(Recipe(tests, "ranks", loadings, engine))
        for name, values in zip(parts_of(tests), parts, strict=True):
            draws[entry_name(name, loadings)] = values
    return draws


def simulate_size(nobs: int, folder: Path, effort: float, engine: Engine) -> Path:
    """Write the draws for one sample size, unless an earlier run has."""
    total = round(effort * min(_MOST_DRAWS, _MOST_ROWS // nobs))
    path = folder / f"n{nobs}_draws{total}.npz"
    if not path.exists():
        batches = [
            _draw_batch(nobs, part.stop - part.start, batch, engine)
            for batch, part in enumerate(chunks(total, _ROWS_PER_BATCH // nobs))
        ]
        draws: dict[str, Any] = {
            name: np.concatenate([batch[name] for batch in batches], dtype=np.float32)
            for name in batches[0]
        }
        unfinished = path.with_suffix(".part.npz")
        np.savez(unfinished, **draws)
        unfinished.replace(path)
    return path

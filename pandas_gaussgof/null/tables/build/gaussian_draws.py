"""Simulating the draws that the tables are fitted to, one resumable file for each sample size."""

from functools import partial
from pathlib import Path

import numpy as np

from ...._options import Options
from ...._tasks import task_rng
from ...._types import Engine, Floats
from ....core.ranks import ladder, sorting_order
from ....core.registry import parts_of
from ....models.pair_samples import PairSamples, Shocks
from ..splines import TABULATED, entry_name
from .files import in_batches, stored

SEED = 206020
_MOST_DRAWS = 1_000_000
_MOST_ROWS = 700_000_000


def sample_sizes() -> list[int]:
    """Every size while the floors in the split matter most, then a geometric ladder."""
    steps = [*np.geomspace(62, 400, 45), *np.geomspace(450, 20_000, 24), 30_011, 50_002, 100_003]
    return [*range(20, 61), *(round(size) for size in steps)]


def _draw_batch(nobs: int, size: int, batch: int, engine: Engine) -> dict[str, Floats]:
    rng = task_rng(SEED, nobs, batch)
    # Denser near zero, and wider at small n, where ranking pulls a strong correlation down most.
    spread = rng.uniform(-1, 1, size)
    latent = (4.5 + min(1.5, 75 / nobs)) * (0.6 * spread + 0.4 * spread**3)
    order = sorting_order(Shocks.of(rng.standard_normal((2, size, nobs))).follower(latent))
    samples = PairSamples.ranked(order, ladder(nobs).untied, ladder(nobs).untied)
    draws = {"fisher_z": np.arctanh(np.clip(samples.corr, -1 + 1e-12, 1 - 1e-12))}
    for loadings, tests in TABULATED.items():
        parts = samples.parts(Options(tests, loadings=loadings, engine=engine))
        for name, values in zip(parts_of(tests), parts, strict=True):
            draws[entry_name(name, loadings)] = values
    return draws


def simulate_size(nobs: int, folder: Path, effort: float, engine: Engine) -> Path:
    """Write the draws for one sample size, unless an earlier run has."""
    total = round(effort * min(_MOST_DRAWS, _MOST_ROWS // nobs))
    batches = in_batches(partial(_draw_batch, nobs, engine=engine), total, nobs)
    return stored(folder / f"n{nobs}_draws{total}.npz", batches)

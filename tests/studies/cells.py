"""Running a study's cells in parallel, each seeded by its own parameters and cached on disk."""

import os
import warnings
import zlib
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from itertools import product
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from tests.samples import pvalues_of_pairs

FRAMES_PER_PIECE = 50


def grid(**axes):
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def in_pieces(cells):
    """Cut each cell's frames up, so that a run loses little when it stops."""
    pieces = []
    for cell in cells:
        for start in range(0, cell["frames"], FRAMES_PER_PIECE):
            frames = min(FRAMES_PER_PIECE, cell["frames"] - start)
            pieces.append(cell | {"frames": frames, "piece": start})
    return pieces


def _run_cell(function, cell):
    seed = zlib.crc32(repr((function.__name__, sorted(cell.items()))).encode())
    with warnings.catch_warnings(), joblib.parallel_config(backend="sequential", n_jobs=1):
        # The studies measure what happens when a warning is not heeded.
        warnings.simplefilter("ignore", gg.GaussGofWarning)
        return function(np.random.default_rng(seed), **cell).assign(**cell)


def _load_or_run(cache, function, cell):
    # Once the compiled engine is loaded, "auto" takes it for small calls too.
    with suppress(ImportError):
        import_module("pandas_gaussgof.core.tail_sums_numba")
    return joblib.Memory(cache, verbose=0).cache(_run_cell)(function, cell)


@dataclass
class Cells:
    cache: Path | None = None
    n_jobs: int = os.cpu_count() or 1

    def map(self, function, cells):
        """Join the frames of ``function(rng, **cell)``, with each cell's parameters as columns."""
        tasks = (joblib.delayed(_load_or_run)(self.cache, function, cell) for cell in cells)
        return pd.concat(joblib.Parallel(self.n_jobs)(tasks), ignore_index=True)


def many_pvalues(draw, samples, nobs, **options):
    """The p-values of ``samples`` pairs, from batches of ``draw(size)``."""
    size = min(max(2_000_000 // nobs, 1), 5000)
    sizes = [min(size, samples - done) for done in range(0, samples, size)]
    return pd.concat([pvalues_of_pairs(*draw(size), **options) for size in sizes])


def rates(pvalues, levels=(0.05,)):
    """The share of each column's tested samples that is rejected at each level."""
    rows = [
        {"test": test, "level": level, "rate": (own.dropna() <= level * (1 + 1e-12)).mean()}
        for test, own in pvalues.items()
        for level in levels
    ]
    return pd.DataFrame(rows)


def span(values, digits=1):
    """The least and the greatest rate, in per cent."""
    low, high = (f"{100 * value:.{digits}f}" for value in (values.min(), values.max()))
    return low if low == high else f"{low}-{high}"


def markdown(table):
    table = table.reset_index()
    rows = [table.columns, ["---"] * table.shape[1], *table.astype(object).to_numpy()]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)

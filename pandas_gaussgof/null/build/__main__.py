"""The command that rebuilds the shipped tables."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from ..._tasks import Runner
from ...core.moments import choose_engine
from .draws import sample_sizes, simulate_size
from .fit import fit_tables


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m pandas_gaussgof.null.build",
        description="Rebuild the null tables. The run is seeded, and resumes where it stopped.",
    )
    parser.add_argument("draws", type=Path, help="a folder for the draws (about 5 GB)")
    parser.add_argument("--output", type=Path, default=Path(__file__).parents[1] / "tables.npz")
    parser.add_argument("--effort", type=float, default=1.0, help="a factor on the number of draws")
    parser.add_argument("--n-jobs", type=int, default=-1)
    arguments = parser.parse_args()

    arguments.draws.mkdir(parents=True, exist_ok=True)
    engine, sizes = choose_engine("auto", np.inf), sample_sizes()
    tasks = [(nobs, arguments.draws, arguments.effort, engine) for nobs in sizes]
    paths = Runner(arguments.n_jobs).map(simulate_size, tasks, "Simulating", "processes")
    fitted = fit_tables(dict(zip(sizes, paths, strict=True)))
    compact: dict[str, Any] = {name: array.astype(np.float32) for name, array in fitted.items()}
    np.savez_compressed(arguments.output, **compact)
    print(f"Wrote {arguments.output}")


if __name__ == "__main__":
    main()

"""The command that rebuilds the shipped tables."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from ...._options import Options
from ...._tasks import run_tasks
from ....core.tail_sums import choose_engine
from . import gaussian_draws, gaussian_fit
from . import student_fit as student
from . import ties_fit as ties

#: Each table's pieces, the simulation of one piece, and the fit to all their files.
_TABLES: dict[str, Any] = {
    "gaussian": (
        gaussian_draws.sample_sizes(),
        gaussian_draws.simulate_size,
        gaussian_fit.fit_tables,
    ),
    "ties": (range(ties.PIECES), ties.simulate_piece, ties.fit),
    "student": (student.SIZES, student.simulate_size, student.fit),
}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m pandas_gaussgof.null.tables.build",
        description="Rebuild a null table. The run is seeded, and resumes where it stopped.",
    )
    parser.add_argument("draws", type=Path, help="a folder for the draws (about 5 GB)")
    parser.add_argument(
        "--table", choices=_TABLES, default="gaussian", help="the others rest on it"
    )
    parser.add_argument("--output", type=Path, help="the shipped file by default")
    parser.add_argument("--effort", type=float, default=1.0, help="a factor on the number of draws")
    parser.add_argument("--n-jobs", type=int, default=-1)
    arguments = parser.parse_args()

    arguments.draws.mkdir(parents=True, exist_ok=True)
    pieces, simulate, fit = _TABLES[arguments.table]
    engine = choose_engine("auto", np.inf)
    tasks = [(piece, arguments.draws, arguments.effort, engine) for piece in pieces]
    paths = run_tasks(simulate, tasks, Options(n_jobs=arguments.n_jobs), "Simulating", "processes")
    fitted = fit(dict(zip(pieces, paths, strict=True)))
    output = arguments.output or Path(__file__).parents[1] / f"{arguments.table}.npz"
    np.savez_compressed(
        output, **{name: array.astype(np.float32) for name, array in fitted.items()}
    )
    print(f"Wrote {output}")


if __name__ == "__main__":
    main()

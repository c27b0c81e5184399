"""The benchmark: ``python -m tests.benchmarks [jobs | details]``.

Each figure is the best of a few warm runs of the whole call. Two comparisons among the details
need ``pip install rcopula pyvinecopulib``.
"""

import argparse
import warnings

import pandas_gaussgof as gg
from tests.benchmarks import details, jobs

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", default="jobs", choices=["jobs", "details"])
    parser.add_argument("--release", help="a checkout of another release, to compare with")
    parser.add_argument("--without-numba", action="store_true", help="time the jobs without it")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", gg.GaussGofWarning)
    if arguments.part == "jobs":
        jobs.run(arguments.release, has_numba=not arguments.without_numba)
    else:
        details.run(arguments.release)

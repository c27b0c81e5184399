"""The benchmark: ``python -m tests.benchmarks [--returns prices.csv] [--release folder]``.

Each figure is the best of a few warm runs of the whole call. Two comparisons need
``pip install rcopula pyvinecopulib``.
"""

import argparse
import warnings

import pandas_gaussgof as gg
from tests.benchmarks import details

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--returns", help="a CSV of real prices, with dates in the first column")
    parser.add_argument("--release", help="a checkout of another release, to compare with")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", gg.GaussGofWarning)
    print("| Case | Measured |\n|---|---|")
    details.panels()
    details.wide_frame(arguments.release)
    details.whole_path()
    details.other_models(arguments.release)
    details.changes_of_correlation()
    details.share_of_checks()
    details.one_pair()
    details.growth()
    details.fresh_processes()
    details.heavier_jobs(arguments.returns)

"""Run studies and print their tables. Every cell is seeded, and a run resumes where it stopped."""

import argparse
import importlib
from pathlib import Path

from .cells import Cells, markdown

STUDIES = (
    "untied",
    "ties",
    "rivals",
    "normal_margins",
    "joint",
    "time_series",
    "published",
    "power",
    "panels",
    "portfolio",
    "surrogates",
    "coverage",
    "alarms",
    "models",
    "wide",
    "stability",
    "holdings",
    "answers",
    "edges",
    "backtest",
    "sectors",
    "groups",
)

parser = argparse.ArgumentParser(prog="python -m tests.studies", description=__doc__)
parser.add_argument("studies", nargs="+", choices=STUDIES)
parser.add_argument("--cache", type=Path, default=".studies", help="delete it after a code change")
parser.add_argument("--n-jobs", type=int, default=-1)
arguments = parser.parse_args()
for study in arguments.studies:
    module = importlib.import_module(f"{__package__}.{study}")
    for title, table in module.report(Cells(arguments.cache, arguments.n_jobs)):
        print(f"\n{title}\n\n{markdown(table)}", flush=True)

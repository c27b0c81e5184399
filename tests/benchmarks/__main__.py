"""The benchmark: ``python -m tests.benchmarks [--returns prices.csv]``.

Each figure is the best of a few warm runs of the whole call. The comparison with rcopula needs
``pip install rcopula``.
"""

import argparse
import importlib.util
import subprocess
import sys
import time
from itertools import pairwise as consecutive

import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from tests.samples import gaussian_frame, with_zeros

PAPERS_TEN = ("BHEP", "AD", "CM", "MS", "T", "L", "R", "T_tilde", "L_tilde", "R_tilde")


def seconds(call, repeats=3):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def timed(frame, repeats=3, **options):
    return seconds(lambda: gg.pairwise(frame, progress=False, **options), repeats)


def in_new_process(code):
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    return [float(word) for word in run.stdout.split()]


def show(case, measured, target=""):
    print(f"| {case} | {measured} | {target} |", flush=True)


def wide_frame():
    frame = gaussian_frame(2500, 500, rho=0.3)
    gg.pairwise(frame)
    unit, default = seconds(frame.corr), timed(frame)
    show("500 columns, 2,500 rows: `df.corr()`", f"{unit:.2f} s")
    for case, elapsed, target in (
        ("default call", default, "1.5"),
        ('`tests=["T", "L", "R"]`', timed(frame, tests=["T", "L", "R"]), "0.7"),
        ('`engine="numpy"`', timed(frame, 2, engine="numpy"), "12"),
        ("`n_jobs=1`", timed(frame, n_jobs=1), ""),
        ("2% zeros in every column", timed(frame.apply(with_zeros, share=0.02), 2), ""),
    ):
        show(f"... {case}", f"{elapsed / unit:.2f} x `df.corr()`", target)
    gapped = frame.mask(np.random.default_rng(0).random(frame.shape) < 0.02)
    show("... 2% of cells missing", f"{timed(gapped, 2) / default:.1f} x the complete frame", "10")
    per_pair = seconds(lambda: gg.against(frame, 0, progress=False)) / 499
    listed = timed(frame, pairs=[(i, 0) for i in range(1, 500)]) / 499
    show("... `against`", f"{per_pair / listed:.2f} x `pairwise` on the same pairs", "1")


def one_pair():
    frame = gaussian_frame(2500, 2)
    ours = timed(frame, 50)
    show("One pair, 2,500 rows", f"{1000 * ours:.1f} ms")
    if importlib.util.find_spec("rcopula"):
        import rcopula

        copula, data = rcopula.GaussianCopula(), frame.to_numpy()
        theirs = seconds(lambda: rcopula.gof_test(copula, data, simulation="mult"), 2)
        show("... rcopula's multiplier bootstrap", f"{theirs / ours:,.0f} x slower", "1,000")


def growth():
    for ncols in 2, 10:
        times = [timed(gaussian_frame(10**power, ncols), 5) for power in range(3, 7)]
        ratios = ", ".join(f"{longer / shorter:.1f}" for shorter, longer in consecutive(times))
        show(
            f"{ncols} columns, each tenfold step from 1,000 to 1,000,000 rows", f"{ratios} x", "13"
        )


def fresh_processes():
    code = (
        "import numpy as np, pandas_gaussgof as gg, time; start = time.perf_counter();"
        "gg.pairwise(np.random.default_rng(0).normal(size=(2500, 2000)), progress=False);"
        "peak = open('/proc/self/status').read().split('VmHWM:')[1].split()[0];"
        "print(time.perf_counter() - start, peak)"
    )
    if sys.platform == "linux":
        elapsed, peak = in_new_process(code)
        show("2,000 columns, 2,500 rows", f"{elapsed:.0f} s, peak {peak / 2**20:.2f} GB", "2 GB")
    code = (
        "from time import perf_counter as now; a = now(); import pandas; b = now();"
        "import pandas_gaussgof as gg; c = now(); import numpy as np;"
        "str(gg.pairwise(np.random.default_rng(0).normal(size=(2500, 10))).summary());"
        "print(b - a, c - b, now() - c)"
    )
    pandas, ours, first_call = np.min([in_new_process(code) for _ in range(5)], axis=0)
    show("Import", f"{ours / pandas:.2f} x pandas' own", "0.5")
    show("First call and summary in a new process, 10 columns", f"{first_call:.2f} s")


def heavier_jobs(prices):
    if prices:
        returns = np.log(pd.read_csv(prices, index_col=0, na_values="ND")).diff()
        show(f"Real returns, shape {returns.shape}", f"{timed(returns):.2f} s", "5 s")
    zeros = gaussian_frame(8000, 20).apply(with_zeros, share=0.1)
    show("20 columns, 8,000 rows, a tenth zeros", f"{timed(zeros, 1):.1f} s", "30 s")
    ten = gaussian_frame(2500, 10)
    elapsed = seconds(lambda: gg.rolling(ten, 250, progress=False), 2)
    show("`rolling`: 10 columns, 2,500 rows, window 250, step 1", f"{elapsed:.1f} s", "seconds")
    # Unequal correlations, so that no two pairs share a simulation.
    six = gaussian_frame(2500, 6, rho=0)
    six = six.add(
        gaussian_frame(2500, 1, seed=1)["a"].to_numpy()[:, None] * np.arange(1, 7) ** 1.3 / 3
    )
    elapsed = timed(six, 1, tests=PAPERS_TEN, method="simulation", rng=0)
    show("The paper's ten tests, all simulated: 6 columns, 2,500 rows", f"{elapsed:.0f} s", "180 s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--returns", help="a CSV of real prices, with dates in the first column")
    prices = parser.parse_args().returns
    print("| Case | Measured | Target |\n|---|---|---|")
    wide_frame()
    one_pair()
    growth()
    fresh_processes()
    heavier_jobs(prices)

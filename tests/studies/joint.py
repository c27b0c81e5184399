"""The level of the test of all columns at once."""

from dataclasses import replace

import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from tests.samples import equicorrelation, gaussian_frame, t_rows

from .cells import grid, rates, span


def level_of_joint(rng, data, ncols, nobs, samples):
    options = {"n_resamples": 99, "rng": rng, "progress": False}
    if data == "normal, chi-squared":
        options |= {"margins": "none", "method": "asymptotic"}
    elif data == "normal, simulated":
        options |= {"margins": "none", "method": "simulation"}
    pvalues = []
    for _ in range(samples):
        frame = gaussian_frame(nobs, ncols, rho=0.6, seed=rng)
        frame = np.round(frame) if "rounded" in data else frame
        pvalues.append(both_pvalues(gg.joint(frame, **options)))
    return rates(pd.DataFrame(pvalues), (0.05, 0.01))


def both_pvalues(result):
    """One simulation serves both tests, and this saves running it twice."""
    return {test: replace(result, test=test).pvalue for test in ("Q", "omnibus")}


def power_of_joint(rng, nu, ncols, samples):
    frames = t_rows(rng, [samples, 250], equicorrelation(ncols, 0.5), nu)
    results = (gg.joint(frame, n_resamples=199, rng=rng, progress=False) for frame in frames)
    return rates(pd.DataFrame(map(both_pvalues, results)))


def power(cells):
    return cells.map(power_of_joint, grid(nu=(10, 30), ncols=(6, 20), samples=[300]))


def run(cells):
    limit = ((2, 1000), (6, 1000), (20, 1000), (50, 2500), (6, 5000))
    cases = [("normal, chi-squared", *shape, 4000) for shape in limit]
    cases += [("normal, simulated", 4, 60, 2000), ("ranks, rounded to one sd", 4, 200, 2000)]
    cases += [("ranks", *shape, 6000) for shape in ((3, 40), (6, 250), (15, 120))]
    cases += [("ranks", 40, 1000, 2000)]  # Large enough to be drawn in single precision.
    names = "data", "ncols", "nobs", "samples"
    return cells.map(level_of_joint, [dict(zip(names, case, strict=True)) for case in cases])


def report(cells):
    found = run(cells).groupby(["data", "ncols", "nobs", "samples", "test", "level"], sort=False)[
        "rate"
    ]
    yield "Rejections in per cent", found.agg(span).unstack([-2, -1], sort=False)
    yield (
        "Power at 250 rows against t copulas",
        power(cells).pivot_table("rate", "test", ["nu", "ncols"]).round(2),
    )

"""The level of the test of all columns at once."""

import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from tests.samples import gaussian_frame

from .cells import rates, span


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
        pvalues.append(gg.joint(frame, **options).pvalue)
    return rates(pd.DataFrame({"joint": pvalues}), (0.05, 0.01))


def run(cells):
    limit = ((2, 1000), (6, 1000), (20, 1000), (50, 2500), (6, 5000), (20, 5000), (50, 5000))
    cases = [("normal, chi-squared", *shape, 4000) for shape in limit]
    cases += [("normal, simulated", 4, 60, 2000), ("ranks, rounded to one sd", 4, 200, 2000)]
    cases += [("ranks", *shape, 2000) for shape in ((3, 40), (6, 250), (15, 120))]
    names = "data", "ncols", "nobs", "samples"
    return cells.map(level_of_joint, [dict(zip(names, case, strict=True)) for case in cases])


def report(cells):
    found = run(cells).groupby(["data", "ncols", "nobs", "samples", "level"], sort=False)["rate"]
    yield "Rejections in per cent", found.agg(span).unstack(sort=False)

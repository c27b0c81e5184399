"""The level and power of `against` a portfolio, whose holdings have any margins."""

import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from tests.samples import MARGINS, equicorrelation, t_rows

from .cells import grid, rates, span

#: A short position, and a column that the portfolio does not hold.
LONG_SHORT = {0: 0.5, 1: 0.4, 2: 0.3, 3: 0.2, 4: -0.4}


def benchmark_of(weights, ncols):
    if weights == "a third short":
        return {column: -1 if column % 3 == 2 else 1 for column in range(ncols)}
    return LONG_SHORT if weights == "long and short" else None


def rejections(rng, margins, weights, nobs, frames, nu=np.inf, method="auto", ncols=6):
    benchmark = benchmark_of(weights, ncols)
    found = []
    for _ in range(frames):
        values = MARGINS[margins](t_rows(rng, [nobs], equicorrelation(ncols, 0.4), nu))
        options = {"method": method, "adjust": None, "n_resamples": 99, "rng": rng}
        found.append(gg.against(values, benchmark, progress=False, **options).pvalues)
    return rates(pd.concat(found))


def level(cells):
    margins = list(MARGINS)[1:]
    every = grid(margins=margins, weights=("equal", "long and short"), nobs=[250], frames=[400])
    every += grid(margins=margins, weights=["equal"], nobs=[1000], frames=[250])
    # These are large enough for their twins to have controls.
    every += grid(margins=margins, weights=["equal"], nobs=[600], frames=[100], ncols=[60])
    every += grid(margins=margins, weights=["a third short"], nobs=[2500], frames=[120], ncols=[15])
    return cells.map(rejections, every)


def report(cells):
    found = level(cells).groupby(["margins", "nobs", "weights"], sort=False)["rate"].agg(span)
    yield "Rejections at 5%, over the four default tests", found.unstack([1, 2], sort=False)
    every = grid(margins=["t(3)"], weights=["equal"], nobs=(250, 1000), frames=[50], nu=[6])
    power = cells.map(rejections, every).query("test == 'omnibus'")
    yield "Power of omnibus against a t(6) copula", power.set_index("nobs")["rate"].round(2)

"""Scenarios for a wide frame, most of whose pairs get only a first look: level and power."""

import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from pandas_gaussgof.analyses.pairwise.result import pooled_test

from .cells import grid, in_pieces
from .models import QUICK, per_cent

NOBS = 300
NCOLS = 60
#: Each engine's sectors, as their columns and their nu.
ENGINES = {
    "one t(5)": [(60, 5)],
    "t(3) and Gaussian sectors": [(30, 3), (30, np.inf)],
    "six columns of t(2.1) among Gaussian ones": [(6, 2.1), (54, np.inf)],
}


def rows_of(engine, nobs, rng):
    loadings = np.random.default_rng(0).uniform(0.4, 0.8, NCOLS)
    rows = loadings * rng.standard_normal((nobs, 1))
    rows += np.sqrt(1 - loadings**2) * rng.standard_normal((nobs, NCOLS))
    shocks = []
    for ncols, nu in ENGINES[engine]:
        shock = np.ones((nobs, 1)) if np.isinf(nu) else rng.chisquare(nu, (nobs, 1))
        shocks.append(np.tile(shock, ncols))
    return rows / np.sqrt(np.hstack(shocks))


def _rejections(data, scenarios, rng, method):
    result = gg.pairwise(
        data, model=scenarios, tests=("omnibus", "L"), method=method, rng=rng, **QUICK
    )
    small = (result.pvalues <= 0.05).mean()
    return {
        "method": method,
        "omnibus": small["omnibus"],
        "L": small["L"],
        "any by Holm": result.reject["omnibus"].any(),
        "pairs by Holm": result.reject["omnibus"].mean(),
        "pooled": pooled_test(result).pvalue <= 0.05,
    }


def levels(rng, engine, frames, piece):
    rows = []
    for _ in range(frames):
        data = rows_of(engine, NOBS, rng)
        rows.append(_rejections(data, rows_of(engine, 10 * NOBS, rng), rng, "auto"))
    return pd.DataFrame(rows)


def power(rng, frames, piece):
    rows = []
    for _ in range(frames):
        data = rows_of("t(3) and Gaussian sectors", NOBS, rng)
        scenarios = rows_of("six columns of t(2.1) among Gaussian ones", 10 * NOBS, rng)
        rows += [_rejections(data, scenarios, rng, method) for method in ("auto", "simulation")]
    return pd.DataFrame(rows)


def of_levels(cells):
    return cells.map(levels, in_pieces(grid(engine=ENGINES, frames=[300])))


def report(cells):
    measures = ["omnibus", "L", "any by Holm", "pooled"]
    yield "Level", per_cent(of_levels(cells), "engine", measures)
    found = cells.map(power, in_pieces(grid(frames=[30])))
    yield "Power", per_cent(found, "method", ["omnibus", "L", "pairs by Holm"])

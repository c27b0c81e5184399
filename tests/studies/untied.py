"""The level of the shipped tables on untied Gaussian data, through the public functions."""

from functools import partial

import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from tests.samples import gaussian_pairs

from .cells import grid, many_pvalues, rates, span

NINE = ("omnibus", "T", "L", "R", "T_tilde", "L_tilde", "R_tilde", "tails", "asymmetry")
TABULATED = (*NINE, "heavy", "coskew")
LEVELS = (0.05, 0.01, 0.001, 1e-4, 1e-5)
#: The tables are fitted at every n up to 60, and at none of the others here.
SIZES = (50, 61, 89, 137, 250, 520, 1000, 2500, 10_000)
CORRELATIONS = (-0.95, -0.7, -0.3, 0, 0.45, 0.8, 0.95)


def level_of_tables(rng, nobs, rho, samples):
    draw = partial(gaussian_pairs, rng, nobs=nobs, rho=rho)
    options = {"n_resamples": 199, "rng": rng}
    pairs = many_pvalues(draw, samples, nobs, tests=TABULATED, **options)
    index = many_pvalues(draw, samples, nobs, tests=["T", "L", "R"], loadings=(0, 1), **options)
    return pd.concat([rates(pairs, LEVELS), rates(index.add_suffix(" against"), LEVELS)])


def family_error(rng, nobs, correlated, frames, **options):
    """How often Holm rejects any of the 19,900 pairs of a one-factor Gaussian frame."""
    smallest = []
    for _ in range(frames):
        beta = rng.uniform(-0.5, 0.97, size=200) * correlated
        common, own = rng.standard_normal((nobs, 1)), rng.standard_normal((nobs, 200))
        result = gg.pairwise(beta * common + np.sqrt(1 - beta**2) * own, progress=False, **options)
        smallest.append(result.pvalues_adjusted.min())
    return rates(pd.DataFrame(smallest))


def main_range(cells):
    every = grid(nobs=SIZES, rho=CORRELATIONS)
    sized = [cell | {"samples": 40_000 if cell["nobs"] <= 1000 else 20_000} for cell in every]
    return cells.map(level_of_tables, sized)


def edges(cells):
    few_rows = grid(nobs=(20, 23, 35), rho=(-0.9, 0, 0.6, 0.9), samples=[20_000])
    strong = grid(nobs=(61, 250, 2500), rho=(-0.998, -0.99, 0.99, 0.998), samples=[10_000])
    long = grid(nobs=[300_000], rho=(-0.6, 0.5), samples=[1500])
    named = {"20 to 35 rows": few_rows, "correlation ±0.99, ±0.998": strong, "300,000 rows": long}
    return pd.concat(cells.map(level_of_tables, own).assign(edge=e) for e, own in named.items())


def holm(cells):
    every = grid(nobs=(50, 250, 1000), correlated=(False, True), frames=[1000])
    return cells.map(family_error, every)


def _spans(found, by):
    shown = found.query("level >= 0.001").groupby([by, "level"], sort=False)["rate"]
    return shown.agg(partial(span, digits=2)).unstack(sort=False)


def report(cells):
    found = main_range(cells)
    yield "Rejections in per cent, least and greatest over tests and rho", _spans(found, "nobs")
    yield "The same by test", _spans(found, "test")
    yield (
        "Rate over nominal level, pooled",
        ((found["rate"] / found["level"]).groupby(found["level"]).mean().round(2)),
    )
    yield "Beyond that range", _spans(edges(cells), "edge")
    by_frame = holm(cells).groupby(["nobs", "correlated"])["rate"].agg(span)
    yield "Holm on 200 columns: per cent of frames with any rejection", by_frame.unstack()

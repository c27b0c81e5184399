"""The level of the tests that assume normal margins, and of the rivals' simulated nulls."""

from functools import partial

import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from tests.samples import gaussian_pairs

from .cells import grid, many_pvalues, rates, span
from .untied import NINE, family_error

LEVELS = (0.05, 0.01, 0.001, 1e-4)
RIVALS = ("BHEP", "AD", "CM", "MS", "MK", "Mardia")


def level_of_limits(rng, method, nobs, rho, alternative, samples):
    draw = partial(gaussian_pairs, rng, nobs=nobs, rho=rho)
    options = {"margins": "none", "method": method, "alternative": alternative}
    return rates(many_pvalues(draw, samples, nobs, tests=NINE, **options), LEVELS)


def level_of_simulation(rng, margins, nobs, rho, samples):
    def draw(size):
        x, y = gaussian_pairs(rng, size, nobs, rho)
        return x, 3 * y

    options = {"margins": margins, "method": "simulation", "n_resamples": 199, "rng": rng}
    return rates(many_pvalues(draw, samples, 50_000, tests=NINE + RIVALS, **options))


def level_of_marginal(rng, method, nobs, samples):
    size = min(2_000_000 // nobs, 2000)
    options = {"method": method, "adjust": None, "n_resamples": 1999, "progress": False}
    found = [
        gg.marginal(rng.standard_normal((nobs, size)), rng=rng, **options).pvalues
        for _ in range(int(np.ceil(samples / size)))
    ]
    return rates(pd.concat(found).to_frame("marginal"), LEVELS)


def limits(cells):
    shared = {"rho": [0.8], "alternative": ("two-sided", "greater"), "samples": [100_000]}
    every = grid(method=["asymptotic"], nobs=(250, 1000), **shared)
    every += grid(method=["auto"], nobs=[1000], **shared)
    return cells.map(level_of_limits, every)


def simulation(cells):
    margins = ("ranks", "standardize", "none")
    every = grid(margins=margins, nobs=(25, 150), rho=(-0.5, 0.9), samples=[4000])
    return cells.map(level_of_simulation, every)


def marginal(cells):
    every = grid(method=["simulation"], nobs=(20, 100, 999), samples=[40_000])
    every += grid(method=("asymptotic", "auto"), nobs=[1000], samples=[100_000])
    return cells.map(level_of_marginal, every)


def report(cells):
    fine = partial(span, digits=2)
    by_size = limits(cells).groupby(["method", "nobs", "alternative", "level"], sort=False)["rate"]
    yield "Asymptotic p-values, nine tests", by_size.agg(fine).unstack(sort=False)
    methods = ("asymptotic", "auto")
    every = grid(method=methods, margins=["none"], nobs=[1000], correlated=[True], frames=[400])
    by_frame = cells.map(family_error, every).groupby("method")["rate"].agg(span)
    yield "Holm on 200 columns of 1,000 rows: per cent of frames with any rejection", by_frame
    by_margins = simulation(cells).groupby(["margins", "nobs"])["rate"].agg(span)
    yield "Simulated p-values at 5%, all fifteen tests", by_margins.unstack()
    by_method = marginal(cells).groupby(["method", "nobs", "level"], sort=False)["rate"]
    yield "marginal", by_method.agg(fine).unstack(sort=False)

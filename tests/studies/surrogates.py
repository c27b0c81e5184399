"""The level of surrogate p-values on autocorrelated Gaussian rows, and their power."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import pandas_gaussgof as gg
from tests.samples import MARGINS, equicorrelation, gaussian_pairs, pvalues_of_pairs, t_rows

from .cells import grid, many_pvalues, rates, span

BURN_IN = 200
#: Each process as the numerator and denominator of its filter.
PROCESSES = {
    "independent": ([1], [1]),
    "AR(1), 0.6": ([1], [1, -0.6]),
    "AR(1), 0.9": ([1], [1, -0.9]),
    "AR(2), 1.2 and -0.5": ([1], [1, -1.2, 0.5]),
    "10-day sums": (np.ones(10), [1]),
    "21-day sums": (np.ones(21), [1]),
}


def filtered(shocks, process):
    """Series with unit variance, with time on the last axis."""
    impulse = lfilter(*PROCESSES[process], np.eye(BURN_IN)[0])
    return lfilter(*PROCESSES[process], shocks)[..., BURN_IN:] / np.linalg.norm(impulse)


def level_of_surrogates(rng, process, margins, nobs, rho, samples, method="surrogate"):
    def draw(size):
        return MARGINS[margins](
            filtered(np.array(gaussian_pairs(rng, size, nobs + BURN_IN, rho)), process)
        )

    # Pairs of one call share their phases. Small calls average over that error.
    options = {"tests": ["omnibus", "heavy", "T"], "method": method, "n_resamples": 79, "rng": rng}
    return rates(many_pvalues(draw, samples, 40_000, **options))


def level_of_frames(rng, call, process, nobs, frames):
    found, options = [], {"method": "surrogate", "n_resamples": 39, "rng": rng, "progress": False}
    for _ in range(frames):
        shocks = t_rows(rng, [nobs + BURN_IN], equicorrelation(4, 0.5), np.inf)
        values = MARGINS["t(3)"](filtered(shocks.T, process)).T
        if call == "joint":
            found.append(gg.joint(values, test="omnibus", **options).pvalue)
        else:
            found += (
                gg.against(values, tests="omnibus", adjust=None, **options)
                .pvalues["omnibus"]
                .tolist()
            )
    return rates(pd.DataFrame({"omnibus": found}))


def power(rng, nu, nobs, samples):
    x, y = np.moveaxis(t_rows(rng, [samples, nobs], equicorrelation(2, 0.5), nu), -1, 0)
    options = {"tests": "omnibus", "n_resamples": 199, "rng": rng}
    found = {
        m: pvalues_of_pairs(x, y, method=m, **options)["omnibus"] for m in ("table", "surrogate")
    }
    return rates(pd.DataFrame(found))


def level(cells):
    every = grid(
        process=PROCESSES, margins=["lognormal"], nobs=(250, 1000), rho=[0.5], samples=[2000]
    )
    tied = ("t(3), a quarter zeros", "rounded to one sd")
    every += grid(process=PROCESSES, margins=tied, nobs=[250], rho=[-0.7], samples=[1500])
    every += grid(
        process=("AR(1), 0.9", "10-day sums"), margins=tied, nobs=[1000], rho=[0.5], samples=[1000]
    )
    return cells.map(level_of_surrogates, every)


def powers(cells):
    return cells.map(power, grid(nu=(4, 8), nobs=(250, 500), samples=[1000]))


def report(cells):
    found = level(cells).groupby(["process", "margins", "nobs"], sort=False)["rate"].agg(span)
    yield "Rejections at 5% by omnibus, heavy and T", found.unstack([1, 2], sort=False).fillna("")
    every = grid(
        process=PROCESSES,
        margins=["normal"],
        nobs=[1000],
        rho=[0.5],
        samples=[2000],
        method=["table"],
    )
    plain = cells.map(level_of_surrogates, every).query("test == 'omnibus'")
    yield "Omnibus by the table", plain.groupby("process", sort=False)["rate"].agg(span)
    every = grid(
        call=("joint", "against"), process=("AR(1), 0.9", "10-day sums"), nobs=[500], frames=[800]
    )
    yield (
        "Frames of four columns",
        cells.map(level_of_frames, every).groupby(["call", "process"])["rate"].agg(span),
    )
    yield (
        "Power on independent rows",
        powers(cells).pivot_table("rate", ["nu", "nobs"], "test").round(3),
    )

"""The level of the default call on dependent rows with Gaussian-copula shocks, and the guards."""

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.tsa.api import VAR, VECM

import pandas_gaussgof as gg
from tests.samples import (
    autoregression,
    garch_returns,
    gaussian_pairs,
    pvalues_of_pairs,
    with_zeros,
)

from .cells import grid, rates, span

BURN_IN = 200


def _devolatilized(shocks, **model):
    returns = np.concatenate(garch_returns(shocks, **model)[..., BURN_IN:]).T
    return np.split(gg.devolatilize(returns, progress=False).to_numpy().T, 2)


def _residuals(series, fit):
    """``series`` has shape (2, samples, n)."""
    return np.array([fit(own.T[BURN_IN:]).resid.T for own in series.swapaxes(0, 1)]).swapaxes(0, 1)


def _var(shocks):
    x = autoregression(shocks[0], 0.7)
    y = autoregression(shocks[1] + 0.3 * np.roll(x, 1, axis=-1), 0.5)
    return _residuals(np.array([x, y]), lambda data: VAR(data).fit(2))


def _vecm(shocks):
    trend = shocks[0].cumsum(axis=-1)
    levels = np.array([trend, trend + autoregression(shocks[1] - shocks[0], 0.6)])
    return _residuals(levels, lambda data: VECM(data, k_ar_diff=1, coint_rank=1).fit())


def _heavy(shocks):
    return stats.t.ppf(stats.norm.cdf(shocks), 5) * np.sqrt(3 / 5)


PROCESSES = {
    "AR(1), 0.3": lambda shocks: autoregression(shocks, 0.3)[..., BURN_IN:],
    "AR(1), 0.6": lambda shocks: autoregression(shocks, 0.6)[..., BURN_IN:],
    "price levels": lambda shocks: shocks[..., BURN_IN:].cumsum(axis=-1),
    "GARCH returns": lambda shocks: garch_returns(shocks)[..., BURN_IN:],
    "GARCH, devolatilized": _devolatilized,
    "GARCH with t(5) margins, devolatilized": lambda shocks: _devolatilized(_heavy(shocks)),
    "GARCH with 15% zeros, devolatilized": lambda shocks: _devolatilized(
        with_zeros(shocks, 0.15), ar=0
    ),
    "VAR(2) residuals": _var,
    "VAR(2) residuals with t(5) margins": lambda shocks: _var(_heavy(shocks)),
    "VECM residuals": _vecm,
}


def level_of_process(rng, process, nobs, samples):
    shocks = np.array(gaussian_pairs(rng, samples, nobs + BURN_IN, 0.5))
    return rates(pvalues_of_pairs(*PROCESSES[process](shocks)))


def false_alarms(rng, margins, nobs, frames):
    """How often either guard speaks on 500 independent columns."""
    spoke = 0
    for _ in range(frames):
        values = rng.standard_t(3, (nobs, 500))
        values = np.round(values) if margins == "rounded t(3)" else values
        notes = gg.marginal(values, method="asymptotic", progress=False).notes
        spoke += bool(notes)
    return pd.DataFrame({"alarms": [spoke]})


def run(cells):
    every = grid(process=PROCESSES, nobs=[1000], samples=[3000])
    every += grid(process=("GARCH, devolatilized", "VAR(2) residuals"), nobs=[250], samples=[3000])
    return cells.map(level_of_process, every)


def report(cells):
    found = run(cells)
    by_process = {
        name: tests.groupby(["process", "nobs"], sort=False)["rate"].agg(span)
        for name, tests in (("omnibus", found.query("test == 'omnibus'")), ("all seven", found))
    }
    yield "Rejections at 5%", pd.DataFrame(by_process)
    every = grid(margins=("t(3)", "rounded t(3)"), nobs=(30, 100, 1000), frames=[500])
    alarms = cells.map(false_alarms, every).set_index(["margins", "nobs", "frames"])
    yield "Frames of 500 independent columns on which a guard spoke", alarms

"""How often each 95% interval holds the truth, which a very large sample supplies."""

import numpy as np
import pandas as pd
from scipy import stats

import pandas_gaussgof as gg
from tests.samples import (
    equicorrelation,
    garch_returns,
    t_rows,
    with_t_margins,
    with_zeros,
)

from .cells import grid, span

MANY_ROWS = 1_500_000
SIZES, CORRELATIONS = (250, 1000, 5000), (-0.4, 0.6)
WEIGHTS = np.array([0.4, 0.3, 0.2, 0.1])
LEVELS = (0.95, 0.975, 0.99)


def covered(low, truth, high):
    return np.mean(((low <= truth) & (truth <= high))[~np.isnan(low)])


def of_effects(rng, nobs, rho, nu, samples, zeros=0):
    corr = equicorrelation(2, rho)
    columns = t_rows(rng, [samples, nobs], corr, nu).transpose(2, 0, 1).reshape(-1, nobs)
    pairs = [(i, samples + i) for i in range(samples)]
    found = gg.pairwise(
        with_zeros(columns, zeros).T, pairs=pairs, tests="T", progress=False
    ).effects()
    large, share = t_rows(rng, [MANY_ROWS], np.abs(corr), nu), int(0.05 * nobs) / nobs
    cut = stats.norm.ppf(share)
    expected = stats.multivariate_normal(cov=np.corrcoef(large.T)).cdf([cut, cut])
    ratio = ((large < cut).all(axis=1).mean() + (large > -cut).all(axis=1).mean()) / 2 / expected
    ratios = "ratios, ten or more expected" if nobs * expected >= 10 else "ratios, under ten"
    return pd.DataFrame(
        {
            "interval": [
                "nu",
                ratios,
                "t_pvalue rejects",
                "error of 1 / nu",
            ],
            "rate": [
                covered(found["nu_low"], nu, found["nu_high"]),
                np.mean(
                    [
                        covered(found[f"{t}_low"], ratio, found[f"{t}_high"])
                        for t in ("lower", "upper")
                    ]
                ),
                (found["t_pvalue"] <= 0.05).mean(),
                abs((1 / found["nu"]).median() - 1 / nu),
            ],
        }
    )


def of_excess(rng, nobs, rho, nu, samples):
    corr, hits = equicorrelation(3, rho), []
    truth = gg.conditional_corr(t_rows(rng, [MANY_ROWS], corr, nu), margins="none").excess["excess"]
    for _ in range(samples):
        found = gg.conditional_corr(t_rows(rng, [nobs], corr, nu), n_resamples=49, rng=rng).excess
        hits.append(covered(found["low"], truth, found["high"]))
    return pd.DataFrame({"interval": ["excess"], "rate": [np.mean(hits)]})


def literal_risk(returns, weights=WEIGHTS, levels=LEVELS):
    """The value at risk and the expected shortfall, at one level after another."""
    losses = -returns @ weights
    values = np.quantile(losses, levels)
    return np.array([[value, losses[losses >= value].mean()] for value in values]).ravel()


def of_risk(rng, nobs, rho, nu, samples, garch=False, ncols=4):
    weights = np.resize(WEIGHTS, ncols)

    def draw(count, rows):
        shocks = t_rows(rng, [count, rows + 300 * garch], equicorrelation(ncols, rho), nu)
        if garch:
            return garch_returns(shocks.swapaxes(1, 2))[..., 300:].swapaxes(1, 2)
        return with_t_margins(shocks, 4)

    large = draw(MANY_ROWS // 1000, 1000).reshape(-1, ncols)
    latent = t_rows(rng, [len(large)], np.corrcoef(gg.core.normal_scores(large).T), np.inf)
    twin = np.take_along_axis(
        np.sort(large, axis=0), latent.argsort(axis=0).argsort(axis=0), axis=0
    )
    truth = literal_risk(large, weights) / literal_risk(twin, weights)
    tables = [
        gg.tail_risk(own, weights, n_resamples=49, rng=rng, progress=False).to_frame()
        for own in draw(samples, nobs)
    ]
    low, high = (np.array([table[end] for table in tables]) for end in ("ratio_low", "ratio_high"))
    rates = [covered(low[:, m::2], truth[m::2], high[:, m::2]) for m in range(2)]
    return pd.DataFrame({"interval": ["VaR ratio", "ES ratio"], "rate": rates})


def effects(cells):
    every = grid(nobs=SIZES, rho=(-0.6, 0.2, 0.85), nu=(np.inf, 10, 4), samples=[2000])
    every += grid(nobs=[1000], rho=[0.5], nu=(np.inf, 10, 4), samples=[2000], zeros=[0.15])
    return cells.map(of_effects, every)


def bootstraps(cells):
    shared = {"rho": CORRELATIONS, "nu": (np.inf, 5)}
    risk = grid(nobs=SIZES[:1], **shared, samples=[1000]) + grid(
        nobs=SIZES[1:], **shared, samples=[300]
    )
    return pd.concat(
        [cells.map(of_excess, grid(nobs=SIZES, **shared, samples=[200])), cells.map(of_risk, risk)]
    )


def with_garch(cells):
    return cells.map(
        of_risk, grid(nobs=(500, 2500), rho=[0.6], nu=(np.inf, 5), samples=[300], garch=[True])
    )


def of_large_books(cells):
    """Their resamples share their twins' ranks."""
    every = grid(nobs=[1000], rho=(0.2, 0.6), nu=(np.inf, 5), samples=[300], ncols=[40])
    return cells.map(of_risk, every)


def report(cells):
    yield "Forty holdings", of_large_books(cells).groupby("interval")["rate"].agg(span).to_frame()
    found = pd.concat([effects(cells), bootstraps(cells)]).groupby(["interval", "nobs"], sort=False)
    yield (
        "Per cent, least and greatest over correlations and copulas",
        found["rate"].agg(span).unstack(sort=False),
    )
    yield (
        "GARCH returns",
        with_garch(cells).groupby(["interval", "nobs"])["rate"].agg(span).unstack(),
    )

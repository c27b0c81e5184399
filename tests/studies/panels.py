"""Quick p-values on the ties of stock panels: their level, and their distance from simulation."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

import pandas_gaussgof as gg
from tests.benchmarks.panels import cheap_shares
from tests.samples import gaussian_pairs, stock_returns, with_gaussian_copula

from .cells import grid, rates, span
from .ties import PATTERNS

PANELS = {
    "4,000 rows, from 1 to 10": partial(stock_returns, 4000, start=(1, 10)),
    "7,000 rows, from 1 to 10": partial(stock_returns, 7000, start=(1, 10)),
    "4,000 rows, from 0.2 to 3": partial(stock_returns, 4000, start=(0.2, 3)),
    "3,000 rows, a fifth to three quarters zeros": partial(cheap_shares, 3000),
}
TESTS = ("omnibus", "heavy", "T", "L", "R", "T_tilde", "L_tilde", "R_tilde")


def _disjoint_pairs(rng, panel, count):
    """Pairs that share no column, so that their p-values are all but independent."""
    frame = with_gaussian_copula(PANELS[panel](2 * count, seed=rng), rng)
    return frame, rng.permutation(frame.columns).reshape(-1, 2).tolist()


def level_on_panel(rng, panel, samples, piece=0):
    found = []
    for _ in range(samples // 25):
        frame, pairs = _disjoint_pairs(rng, panel, 25)
        found.append(
            gg.pairwise(
                frame,
                pairs=pairs,
                tests=TESTS,
                adjust=None,
                n_resamples=2499,
                rng=rng,
                progress=False,
            ).pvalues
        )
    return rates(pd.concat(found))


def _distances(frame, pairs, rng):
    """Quick less simulated z, where 9,999 resamples pin it to within 0.04."""
    options = {
        "tests": TESTS,
        "adjust": None,
        "alternative": "greater",
        "rng": rng,
        "progress": False,
    }
    quick = gg.pairwise(frame, pairs=pairs, **options).to_frame().query("method == 'table+ties'")
    if quick.empty:
        return pd.DataFrame({"distance": []})
    pairs = list(dict.fromkeys(zip(quick["x"], quick["y"], strict=True)))
    full = gg.pairwise(frame, pairs=pairs, method="simulation", **options).to_frame()
    z, reference = ndtri(quick["pvalue"].to_numpy()), ndtri(full["pvalue"].to_numpy())
    # A composite's p-value near 1 says only that both its parts are near 0.
    telling = (np.abs(reference) < 2.4) & ~(
        full["test"].isin(["omnibus", "heavy"]) & (reference > 0)
    )
    return pd.DataFrame({"distance": np.abs(z - reference)[telling]})


def agreement_on_panel(rng, panel, samples):
    return _distances(*_disjoint_pairs(rng, panel, samples), rng)


def agreement_on_pattern(rng, pattern, nobs, rho, samples):
    columns = np.concatenate(PATTERNS[pattern](*gaussian_pairs(rng, samples, nobs, rho)))
    return _distances(columns.T, [(i, samples + i) for i in range(samples)], rng)


def level(cells):
    every = grid(panel=list(PANELS)[:2], samples=[1000], piece=range(3))
    every += grid(panel=list(PANELS)[2:], samples=[500], piece=range(4))
    return cells.map(level_on_panel, every).groupby(["panel", "test"], sort=False)["rate"].mean()


def agreement(cells):
    panels = cells.map(agreement_on_panel, grid(panel=PANELS, samples=[50]))
    every = grid(pattern=PATTERNS, nobs=(250, 1500), rho=(-0.5, 0.9), samples=[4])
    patterns = cells.map(agreement_on_pattern, every).assign(panel="the seven patterns of ties")
    return pd.concat([panels, patterns])


def report(cells):
    yield "Rejections at 5%", level(cells).groupby("panel", sort=False).agg(span)
    distances = agreement(cells).groupby("panel", sort=False)["distance"]
    summary = distances.agg(["count", "median", lambda own: (own <= 0.15).mean(), "max"])
    yield (
        "Distance in z from a simulated p-value",
        summary.round(3).set_axis(["p-values", "median", "share within 0.15", "largest"], axis=1),
    )

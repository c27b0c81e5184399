"""Calls whose numbers are pinned to those of release 0.2.0: all that it added to 0.1.0.

``python -m tests.released_0_2_0`` stores the numbers of whichever package it imports, each with
its deviation over other seeds. The stored file came from commit f2b3e44, and is never written
again.
"""

import re
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from tests.released_0_1_0 import frames, numbers
from tests.samples import (
    autoregression,
    clean_prices,
    equicorrelation,
    garch_returns,
    gaussian_frame,
    t_rows,
    with_t_margins,
)

STORED = Path(__file__).parent / "data" / "release_0.2.0.csv"
OTHER_SEEDS = range(1, 31)
WEIGHTS = {"a": 0.7, "b": -0.2, "c": 0.5}


def heavy_tailed():
    """Returns with a t copula and t margins."""
    normals = t_rows(np.random.default_rng(5), (700,), equicorrelation(3, 0.5), nu=8)
    return pd.DataFrame(with_t_margins(normals, 4) / 100, columns=list("abc"))


def clustered():
    return heavy_tailed().apply(lambda column: garch_returns(100 * column.to_numpy()))


def smooth():
    return gaussian_frame(300, seed=6).apply(autoregression, phi=0.6)


def damaged_prices():
    """Newest first, with filled weekends, a repeated week, a stale price and a gap."""
    prices = clean_prices(40).round(4)
    prices.iloc[10:17, 0] = prices.iloc[9, 0]
    prices = prices.asfreq("D").ffill()
    prices.iloc[30, 1] = np.nan
    prices = pd.concat([prices, prices[:7]])[::-1]
    return prices.set_axis(prices.index.strftime("%d/%m/%Y")).reset_index()


def dated_returns(kind, rng):
    returns = gg.returns(damaged_prices(), kind=kind)
    return returns.assign(day_of_year=returns.index.day_of_year)


def volatility(options, rng):
    fits = gg.volatility(clustered(), **options)
    return pd.concat([fits.to_frame(), fits.residuals[::50]])


def effects(frame, rng):
    pairs = gg.pairwise(frame, tests="omnibus").effects()
    against = gg.against(frame, "b", tests="omnibus").effects(tail=0.1)
    return pd.concat([pairs, against])


def excess(rng):
    return gg.conditional_corr(heavy_tailed(), n_resamples=99, rng=rng).excess


def report(rng):
    """The figures of the page's finding, and those by which its table of pairs is sorted."""
    page = gg.report(clustered()[:400], weights=WEIGHTS, rng=rng)
    verdict = re.findall(r"rejected for (\d+) of (\d+)", page.finding[0])[0]
    ratios = re.findall(r"(\d\.\d\d) times", page.finding[-1])[:2]
    pairs = re.findall(r'data-key="(.*?)"', page.as_html())
    figures = {"verdict": verdict, "risk": ratios, "pairs": pairs}
    return pd.concat(
        {name: pd.Series(texts).astype(float) for name, texts in figures.items()}, axis=1
    )


def calls():
    """Each call by name. It takes ``rng``, and returns a result or a frame."""
    by_name = {"excess": excess, "report": report}
    for kind in "log", "simple", "diff":
        by_name[f"returns, {kind}"] = partial(dated_returns, kind)
    by_name["volatility"] = partial(volatility, {})
    by_name["volatility, GJR"] = partial(volatility, {"o": 1, "lags": 2, "dist": "t"})

    data = {**frames(), "heavy tails": heavy_tailed()}
    for kind, frame in data.items():
        by_name[f"heavy and coskew, {kind}"] = partial(
            gg.pairwise, frame, tests=("heavy", "coskew"), n_resamples=499
        )
        by_name[f"effects, {kind}"] = partial(effects, frame)
        by_name[f"twins, {kind}"] = partial(gg.against, frame, WEIGHTS, n_resamples=199)
        by_name[f"joint omnibus, {kind}"] = partial(
            gg.joint, frame, test="omnibus", n_resamples=199
        )
        by_name[f"tail_risk, {kind}"] = partial(
            gg.tail_risk, frame, WEIGHTS, levels=(0.9, 0.95), n_resamples=49
        )
    by_name["joint omnibus, normal margins"] = partial(
        gg.joint, data["clean"], test="omnibus", margins="standardize"
    )
    by_name["twins, counted"] = partial(
        gg.against, heavy_tailed(), {"a": 1, "b": 2}, method="simulation", n_resamples=199
    )
    by_name["tail_risk, clustered"] = partial(gg.tail_risk, clustered(), n_resamples=49)

    surrogates = {"method": "surrogate", "n_resamples": 199}
    by_name["surrogates"] = partial(gg.pairwise, smooth(), **surrogates)
    by_name["surrogates, ties"] = partial(gg.pairwise, smooth().round(), **surrogates)
    by_name["surrogates, normal margins"] = partial(
        gg.pairwise, smooth(), margins="standardize", **surrogates
    )
    by_name["surrogates, portfolio"] = partial(gg.against, smooth(), **surrogates)
    by_name["surrogates, joint"] = partial(gg.joint, smooth(), test="omnibus", **surrogates)
    return by_name


def numbers_with_deviations(call):
    pinned = numbers(partial(call, rng=0))
    others = np.array([numbers(partial(call, rng=seed))["value"] for seed in OTHER_SEEDS])
    is_finite = np.isfinite(others).all(axis=0)
    deviation = np.where(is_finite, others, 0).std(axis=0, ddof=1)
    return pinned.assign(deviation=np.where(deviation < 1e-9, 0, deviation))


if __name__ == "__main__":
    tables = {name: numbers_with_deviations(call) for name, call in calls().items()}
    pd.concat(tables, names=["call"]).to_csv(STORED, mode="x", float_format="%.13g")

"""Calls whose numbers are pinned to those of release 0.3.0: all that it added to 0.2.0.

``python -m tests.released_0_3_0`` stores the numbers of whichever package it imports, each with
its deviation over other seeds. The stored file came from commit cd5ee88, and is never written
again.
"""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.distributions.copula.api import StudentTCopula

import pandas_gaussgof as gg
from tests.changing_samples import broken, dated, listed_late, steady, with_t_shock
from tests.copula_samples import SkewT, as_returns, with_central_zeros, with_gaps
from tests.released_0_2_0 import numbers_with_deviations
from tests.samples import clean_prices

STORED = Path(__file__).parent / "data" / "release_0.3.0.csv"
TRUTH = SkewT(4, 5, -0.35, hedges=True)
LONG_ONLY = {"c0": 0.5, "c1": 0.3, "c3": 0.2}
LONG_AND_SHORT = {"c0": 1, "c1": -0.5, "c2": 0.3}


def frames():
    clean = as_returns(TRUTH.frame(600, 7))
    awkward = with_gaps(with_central_zeros(clean), np.random.default_rng(8))
    return {"clean": clean, "awkward": awkward}


def given_models():
    return {
        "function": TRUTH.rows,
        "scenarios": TRUTH.frame(3000, 9),
        "statsmodels": StudentTCopula(TRUTH.corr, df=5, k_dim=4),
        "fitted elsewhere": gg.fit(TRUTH.frame(1000, 10), "t", nu=5),
    }


def with_reciprocals(table, columns):
    """1 / nu has an error of one size all the way to an infinite nu."""
    return table.assign(**{name: 1 / table[name] for name in columns})


def fit(frame, family, nu, rng):
    copula = gg.fit(frame, family, nu=nu, rng=rng)
    shape = copula.to_frame().set_index("parameter").T
    # Samples of 20,000 rows pin the copula that they come from, and not only the seed.
    sampled = copula.sample(20_000, rng=rng).corr("spearman").add_prefix("sampled ")
    return pd.concat([with_reciprocals(shape, ["nu"]), copula.corr, copula.signs, sampled])


def pairs_under(frame, model, rng):
    result = gg.pairwise(frame, tests=("omnibus", "L"), model=model, n_resamples=99, rng=rng)
    ratios = result.effects(0.1)[["lower_ratio", "upper_ratio"]]
    return pd.concat([result.to_frame(), ratios])


def contributions(frame, weights, model, rng):
    risk = gg.tail_risk(frame, weights, levels=0.95, model=model, n_resamples=49, rng=rng)
    return pd.concat([risk.to_frame(), risk.contributions(0.95)])


def compare(frame, rng):
    result = gg.compare(frame, weights=LONG_ONLY, n_resamples=39, rng=rng)
    return with_reciprocals(result.to_frame(), ["nu"])


def stability(columns, options, rng):
    result = gg.stability(dated(columns), rng=rng, **options)
    test = {"statistic": result.statistic, "pvalue": result.pvalue, "method": result.conclusion}
    return pd.concat([with_reciprocals(result.to_frame(), ["nu"]), pd.DataFrame([test])])


def changing_columns():
    rng = np.random.default_rng(11)
    return {
        "a break": broken(rng, 3),
        "a slight break and a hedge": broken(rng, 4, 0.3, 0.5) * [[1], [1], [-1], [1]],
        "late listings": listed_late(rng, broken(rng, 5)),
        "heavy tails": with_t_shock(rng, steady(rng, 1000, 3)),
        "one steady pair": steady(rng, 500, 2),
    }


def dated_returns(prices, options, rng):
    returns = gg.returns(prices, **options)
    return returns.assign(day=returns.index.day_of_year, hour=returns.index.hour)


def prices_and_options():
    daily = clean_prices(70).round(4)
    daily.iloc[[9, 30], 1] = np.nan
    every_day = daily.set_axis(pd.date_range("2015-01-05", periods=70))
    every_day.loc[every_day.index.day_of_week > 4, "c"] = np.nan
    hours = pd.date_range("2021-03-01", periods=240, freq="h")
    hourly = daily.set_axis(hours[(hours.hour >= 9) & (hours.hour < 16)])
    download = pd.concat({"Open": daily.shift(), "Close": daily}, axis=1)[:20]
    return {
        "weeks": (daily, {"period": "W-WED"}),
        "months": (daily, {"period": "M", "kind": "simple"}),
        "weeks in a zone": (daily.tz_localize("Asia/Tokyo"), {"period": "W"}),
        "months in UTC": (daily.tz_localize("Asia/Tokyo").tz_convert("UTC"), {"period": "M"}),
        "shared dates": (every_day[:30], {"calendar": "shared"}),
        "no nights": (hourly[:28], {"overnight": False}),
        "hours": (hourly.tz_localize("America/New_York"), {"period": "4h"}),
        "a field": (download, {"columns": "Close"}),
    }


def calls():
    """Each call by name. It takes ``rng``, and returns a result or a frame."""
    by_name = {}
    for kind, frame in frames().items():
        for family, nu in ("gaussian", None), ("t", None), ("skew-t", None), ("skew-t", 6):
            by_name[f"fit {family}, nu {nu}, {kind}"] = partial(fit, frame, family, nu)
        by_name[f"pairwise under skew-t, {kind}"] = partial(pairs_under, frame, "skew-t")
        for book, weights in ("long", LONG_ONLY), ("long and short", LONG_AND_SHORT):
            by_name[f"contributions, {book}, {kind}"] = partial(
                contributions, frame, weights, "gaussian"
            )

    clean = frames()["clean"]
    by_name["compare"] = partial(compare, clean)
    for name, model in {"t": "t", **given_models()}.items():
        by_name[f"pairwise under {name}"] = partial(pairs_under, clean, model)
        by_name[f"joint under {name}"] = partial(
            gg.joint, clean, test="omnibus", model=model, n_resamples=99
        )
        by_name[f"tail_risk under {name}"] = partial(contributions, clean, LONG_ONLY, model)
    by_name["pair under t"] = partial(gg.pair, clean, "c3", "c0", model="t", n_resamples=99)

    for kind, columns in changing_columns().items():
        by_name[f"stability, {kind}"] = partial(stability, columns, {})
    options = {"shortest": 400, "alpha": 0.01}
    by_name["stability, options"] = partial(stability, changing_columns()["a break"], options)
    for kind, (prices, options) in prices_and_options().items():
        by_name[f"returns, {kind}"] = partial(dated_returns, prices, options)
    return by_name


if __name__ == "__main__":
    tables = {name: numbers_with_deviations(call) for name, call in calls().items()}
    pd.concat(tables, names=["call"]).to_csv(STORED, mode="x", float_format="%.13g")

"""The 980 rejection rates of the paper's tables, reproduced with `power_study`."""

from pathlib import Path

import pandas as pd
from statsmodels.distributions.copula import api as sm

import pandas_gaussgof as gg

CASE = ["copula", "parameter", "df"]
FAMILIES = {
    "gaussian": sm.GaussianCopula,
    "frank": sm.FrankCopula,
    "gumbel": sm.GumbelCopula,
    "joe": gg.copulas.Joe,
    "galambos": gg.copulas.Galambos,
    "husler_reiss": gg.copulas.HuslerReiss,
}


def published_rates():
    """``df`` is zero for any family but Student's t."""
    return pd.read_csv(Path(__file__).parents[1] / "data" / "published_power.csv").fillna({"df": 0})


def copula_of(family, parameter, df):
    return sm.StudentTCopula(parameter, df) if family == "t" else FAMILIES[family](parameter)


def reproduce(rng, rows, samples, n_resamples):
    """Add our rate to published rows that share a sample size and an alternative."""
    cases = dict.fromkeys(rows[CASE].itertuples(index=False, name=None))
    study = gg.power_study(
        {case: copula_of(*case) for case in cases},
        int(rows["n"].iloc[0]),
        tests=list(rows["statistic"].unique()),
        alternative=rows["alternative"].iloc[0],
        margins="none",
        n_simulations=samples,
        n_resamples=n_resamples,
        rng=rng,
        progress=False,
    ).to_frame()
    power = dict(zip(zip(study["copula"], study["test"], strict=True), study["power"], strict=True))
    keys = rows[[*CASE, "statistic"]].itertuples(index=False, name=None)
    ours = pd.Series([power[key[:-1], key[-1]] for key in keys], rows.index)
    return rows.assign(ours=ours, difference=ours - rows["rejection_rate"])


def reproduce_block(rng, n, alternative):
    rows = published_rates().query("n == @n and alternative == @alternative")
    return reproduce(rng, rows, samples=5000, n_resamples=99_999)


def run(cells):
    blocks = published_rates()[["n", "alternative"]].drop_duplicates()
    return cells.map(reproduce_block, blocks.sort_values("n", ascending=False).to_dict("records"))


def report(cells):
    found = run(cells)
    gaps = found["difference"].abs()
    sizes = {"cells": "size", "mean": "mean", "largest": "max"}
    by_test = gaps.groupby(found["statistic"]).agg(**sizes)
    by_test.loc["all"] = len(gaps), gaps.mean(), gaps.max()
    yield "Absolute differences from the published rates", by_test.astype({"cells": int}).round(4)
    yield "Cells off by more than 0.05", found[gaps > 0.05].set_index("copula").round(3)

"""Calls whose numbers are pinned to those of release 0.1.0.

``python -m tests.released_0_1_0`` stores the numbers of whichever package it imports. The stored
file came from commit b85412a, and is never written again.
"""

import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr

import pandas_gaussgof as gg
from tests.samples import garch_returns, gaussian_frame, with_zeros

STORED = Path(__file__).parent / "data" / "release_0.1.0.csv"
NINE = ("omnibus", "T", "L", "R", "T_tilde", "L_tilde", "R_tilde", "tails", "asymmetry")
RIVALS = ("BHEP", "AD", "CM", "MS", "MK", "Mardia")
RESAMPLES = 1999
SEEDED = {"n_resamples": RESAMPLES, "rng": 0}


def frames():
    clean = gaussian_frame(1100, seed=1) * [1, -1.5, 0.7]
    gaps = gaussian_frame(260, seed=2)
    gaps.loc[:40, "a"] = gaps.loc[::9, "b"] = np.nan
    mild = gaussian_frame(1200, seed=3).apply(with_zeros, share=0.2)
    mild.loc[:100, "c"] = np.nan
    return {
        "clean": clean,
        "gaps": gaps,
        "mild ties": mild,
        "heavy ties": np.round(gaussian_frame(200, seed=4)),
    }


def calls():
    """Each call by name; it returns a result or a frame."""
    found = {}
    for kind, frame in frames().items():
        for margins in "ranks", "standardize", "uniform", "none":
            data = frame.apply(ndtr) if margins == "uniform" else frame
            shared = {"margins": margins, **SEEDED}
            for name, call in {
                "pairwise": partial(gg.pairwise, data, tests=NINE, **shared),
                "against": partial(gg.against, data, "b", **shared),
                "joint": partial(gg.joint, data, **shared),
                "conditional_corr": partial(gg.conditional_corr, data, margins=margins),
                "conditional_cov": partial(gg.conditional_cov, data, margins=margins),
            }.items():
                found[f"{name}, {kind}, {margins}"] = call
        short = frame[-200:]
        options = {"tests": ("R", "L_tilde", *RIVALS), "loadings": (2, 1), **SEEDED}
        found[f"pair, {kind}"] = partial(gg.pair, short, "b", "a", **options)
        found[f"rolling, {kind}"] = partial(gg.rolling, short, 150, step=50, tests="L", **SEEDED)
        found[f"marginal, {kind}"] = partial(gg.marginal, frame, **SEEDED)
        found[f"normal_scores, {kind}"] = lambda frame=frame: gg.normal_scores(frame)[::40]
    returns = frames()["clean"].apply(lambda column: garch_returns(column.to_numpy() / 1.5))
    found["devolatilize"] = lambda: gg.devolatilize(returns)[::40]
    for margins in "ranks", "none":
        study = partial(gg.power_study, gg.copulas.Joe(2), 80, margins=margins, **SEEDED)
        found[f"power_study, {margins}"] = study
    return found


def numbers(call):
    """A call's numbers, as rows of (row, field, value, test, method)."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gg.GaussGofWarning)
        result = call()
    table = result if isinstance(result, pd.DataFrame) else result.to_frame()
    table = table.reset_index(drop=True).rename_axis("row")
    values = table.select_dtypes("number").drop(columns="pvalue_adjusted", errors="ignore")
    long = values.melt(var_name="field", ignore_index=False).astype({"value": float})
    method = table["method"] if "method" in table else getattr(result, "method", "")
    return long.join(pd.DataFrame({"test": table.get("test", ""), "method": method}, table.index))


if __name__ == "__main__":
    every = pd.concat({name: numbers(call) for name, call in calls().items()}, names=["call"])
    every.to_csv(STORED, mode="x", float_format="%.13g")

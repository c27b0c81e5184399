"""Every method that gives a verdict, on true models whose ranks say little.

A verdict is 1 if it faults the true model, 0 if not, and NaN if the method says that it cannot
answer.
"""

import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from pandas_gaussgof._notes import of_kind
from pandas_gaussgof.analyses.pairwise.result import pooled_test
from tests.changing_samples import listed_late, steady, with_random_gaps, with_t_shock
from tests.copula_samples import ENGINES
from tests.edge_samples import Edge
from tests.samples import equicorrelation, garch_returns, t_rows

from .cells import grid, in_pieces
from .coverage import covered, literal_risk
from .joint import both_pvalues

NOBS = 500
FRAMES = 100
EDGES = {
    "0.9, t(3)": Edge(0.9, "t(3)"),
    "0.99": Edge(0.99),
    "-0.99, lognormal, late": Edge(-0.99, "lognormal", late=0.4),
    "0.99, defaults": Edge(0.99, "defaults"),
    "0.99, ticks": Edge(0.99, "ticks"),
    "0.999, t(3)": Edge(0.999, "t(3)"),
    "0.9999, lognormal": Edge(0.9999, "lognormal"),
    "-0.9999, late": Edge(-0.9999, late=0.4),
    "0.8, five points": Edge(0.8, "five points"),
}
QUIET = {"progress": False}
QUICK = {"n_resamples": 99, **QUIET}
NU = 5


def is_small(pvalue):
    return np.nan if np.isnan(pvalue) else pvalue <= 0.05 + 1e-12


def leaves_out(truth, low, high):
    return np.nan if np.isnan(low) else not low <= truth <= high


def of_pairs(frame, model, rng):
    result = gg.pairwise(frame, tests="omnibus", model=model, rng=rng, **QUICK)
    pvalues = result.pvalues["omnibus"]
    verdicts = {
        "pairwise, the tight pair": is_small(pvalues["a", "b"]),
        "pairwise, another pair": is_small(pvalues["b", "c"]),
    }
    pooled = pooled_test(result)
    if pooled is not None:
        verdicts["pooled"] = is_small(pooled.pvalue)
    return verdicts


def of_whole_frame(frame, edge, model, rng):
    joint = both_pvalues(gg.joint(frame, model=model, rng=rng, **QUICK))
    options = {"levels": 0.95, "model": model, "n_resamples": 49, "rng": rng, **QUIET}
    risk = gg.tail_risk(frame, edge.hedge, **options)
    shortfall = risk.to_frame().iloc[1]
    return {
        "joint, Q": is_small(joint["Q"]),
        "joint, omnibus": is_small(joint["omnibus"]),
        "tail_risk": leaves_out(1, shortfall["ratio_low"], shortfall["ratio_high"]),
        "ratio": shortfall["ratio"],
    }


def only_gaussian(frame, edge, rng):
    """The methods that know no other model."""
    quick = {"tests": "omnibus", "rng": rng, **QUICK}
    pair = frame[["a", "b"]]
    effects = gg.pairwise(pair, **quick).effects().iloc[0]
    excess = gg.conditional_corr(frame, n_resamples=49, rng=rng, **QUIET).excess.iloc[0]
    against = gg.against(frame, edge.hedge, **quick)
    can_rebuild = not of_kind(against.notes, "hedge not rebuilt")
    windows = gg.rolling(pair, 250, step=250, **quick).to_frame()
    return {
        "against a hedge": is_small(against.pvalues.iloc[0, 0]) if can_rebuild else np.nan,
        "rolling": is_small(windows["pvalue"].iloc[-1]),
        "stability": is_small(gg.stability(pair, rng=rng, **QUICK).pvalue),
        "excess": leaves_out(0, excess["low"], excess["high"]),
        "a pair's nu": leaves_out(np.inf, effects["nu_low"], effects["nu_high"]),
        "a pair's crashes": leaves_out(1, effects["lower_low"], effects["lower_high"]),
    }


def of_fit(frame, edge, rng):
    copula = gg.fit(frame, "t", rng=rng, **QUIET)
    return copula, {"fit": leaves_out(edge.nu, *copula.conf_int().loc["nu"])}


def under_gaussian(edge, rng):
    frame = edge.frame(NOBS, rng)
    verdicts = of_pairs(frame, "gaussian", rng) | of_whole_frame(frame, edge, "gaussian", rng)
    # The table has no pooled test, so compare draws its own.
    comparison = gg.compare(frame[["a", "b", "c"]], ["gaussian"], n_resamples=39, rng=rng, **QUIET)
    verdicts["pooled"] = is_small(comparison.to_frame()["pvalue"].item())
    return verdicts | of_fit(frame, edge, rng)[1] | only_gaussian(frame, edge, rng)


def under_fitted_t(edge, rng):
    edge = edge._replace(nu=NU)
    frame = edge.frame(NOBS, rng)
    copula, verdicts = of_fit(frame, edge, rng)
    return verdicts | of_pairs(frame, copula, rng) | of_whole_frame(frame, edge, copula, rng)


def under_scenarios(edge, rng):
    frame = edge.frame(NOBS, rng)
    scenarios = edge.rows(10 * NOBS, rng)
    return of_pairs(frame, scenarios, rng) | of_whole_frame(frame, edge, scenarios, rng)


def under_engine(edge, rng):
    """Each kind of engine has a third of the frames."""
    normals = list(ENGINES.values())[rng.integers(len(ENGINES))]
    root = np.linalg.cholesky(edge.signed_corr)

    def engine(nobs, rng):
        return normals(nobs, 4, rng) @ root.T

    frame = edge.frame(NOBS, rng)
    return of_pairs(frame, engine, rng) | of_whole_frame(frame, edge, engine, rng)


MODELS = {
    "Gaussian": under_gaussian,
    "fitted t": under_fitted_t,
    "scenarios": under_scenarios,
    "engine": under_engine,
}


def verdicts_of_cell(rng, model, edge, frames, piece):
    return pd.DataFrame([MODELS[model](EDGES[edge], rng) for _ in range(frames)], dtype=float)


def run(cells):
    """A row for each frame and verdict of its model, which is NaN if there was no answer."""
    table = cells.map(verdicts_of_cell, in_pieces(grid(model=MODELS, edge=EDGES, frames=[FRAMES])))
    long = table.drop(columns=["frames", "piece"]).melt(["model", "edge"], var_name="verdict")
    return long[long.groupby(["model", "verdict"])["value"].transform("count") > 0]


def rates(outcomes):
    """The share of frames that are faulted, by edge."""
    verdicts = outcomes.query("verdict != 'ratio'")
    by_cell = verdicts.groupby(["model", "verdict", "edge"], sort=False)["value"]
    return pd.DataFrame({"rate": by_cell.sum() / FRAMES, "answered": by_cell.count() / FRAMES})


def ratios(outcomes):
    by_cell = outcomes.query("verdict == 'ratio'").groupby(["model", "edge"], sort=False)
    return by_cell["value"].agg(["mean", "sem"])


def overall(outcomes):
    """The mean rate over the edges at which most frames get an answer."""
    answered = rates(outcomes).query("answered > 0.5")
    return answered["rate"].groupby(["model", "verdict"], sort=False).mean()


def true_gap_of_cell(rng, rho, nobs, frames):
    """A t(3) copula, for whose hedge the Gaussian one has too little risk."""
    corr = equicorrelation(2, rho)
    hedge = {"weights": [1, -1], "levels": [0.975]}
    large = t_rows(rng, [1_000_000], corr, 3)
    gaussian = t_rows(rng, [len(large)], np.corrcoef(large.T), np.inf)
    _, truth = literal_risk(large, **hedge) / literal_risk(gaussian, **hedge)
    shortfalls = pd.DataFrame(
        gg.tail_risk(returns, **hedge, n_resamples=49, rng=rng, **QUIET).to_frame().iloc[1]
        for returns in t_rows(rng, [frames, nobs], corr, 3)
    )
    summary = {
        "ratio": shortfalls["ratio"].mean(),
        "found": (shortfalls["ratio_low"] > 1).mean(),
        "covered": covered(shortfalls["ratio_low"], truth, shortfalls["ratio_high"]),
        "truth": truth,
    }
    return pd.DataFrame([summary])


def true_gaps(cells):
    return cells.map(true_gap_of_cell, grid(rho=(0.9, 0.99, 0.999), nobs=(500, 2500), frames=[200]))


def notes_of_cell(rng, ncols, frames):
    """On GARCH returns with a t copula, late listings and stray gaps."""
    kinds = [
        "gaps follow values",
        "correlation moved",
        "pairs too close",
        "means shift",
        "labels out of order",
    ]
    rows = []
    for _ in range(frames):
        columns = garch_returns(with_t_shock(rng, steady(rng, 1000, ncols)))
        frame = with_random_gaps(rng, listed_late(rng, columns), 0.02).T
        notes = gg.fit(frame, "t", nu=4).notes + gg.stability(frame, **QUIET).notes
        rows.append({kind: bool(of_kind(notes, kind)) for kind in kinds})
    return pd.DataFrame(rows).mean().to_frame().T


def notes_on_clean_frames(cells):
    every = grid(ncols=(3, 10, 20), frames=[200])
    return cells.map(notes_of_cell, every).drop(columns="frames").set_index("ncols")


def report(cells):
    outcomes = run(cells)
    table = rates(outcomes)
    by_edge = table["rate"].unstack(sort=False).assign(all=overall(outcomes))
    yield "Per cent of true models that are faulted", (100 * by_edge).round(1)
    unanswered = 1 - table["answered"].unstack(sort=False)
    yield "Per cent without an answer", (100 * unanswered[unanswered.any(axis=1)]).round()
    means = ratios(outcomes)["mean"].unstack(sort=False)
    yield "The mean ratio of a hedge's expected shortfall", means.round(3)
    yield "A true gap in a hedge's risk", true_gaps(cells).set_index(["rho", "nobs"]).round(3)
    yield "Per cent of clean frames with a note", 100 * notes_on_clean_frames(cells)

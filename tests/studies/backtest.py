"""What `backtest` says of true forecasts, of one fault at a time, and of a user's mistakes."""

import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from pandas_gaussgof.analyses.backtest.result import causes, has_wrong_level, has_wrong_moves
from tests.forecast_samples import FAULTS, TOO_LOW, dcc

from .cells import grid, in_pieces

FACTORS = ["volatility", "correlation", "margins", "copula", "total"]
PAIR_TESTS = ["corr_pvalue", "slope_pvalue", "tails_pvalue"]
QUICK = {"n_resamples": 49, "progress": False}
#: The columns' mean correlation, and their weights.
BOOKS = {
    "long-only": (0.4, [1] * 6),
    "long-short": (0.8, [1, -1] * 3),
    "hedge at 0.99": (0.99, [1, -1]),
    "hedge at 0.999": (0.999, [1, -1]),
}
FRAMES = {250: 2000, 1000: 1000, 2500: 1000}


def findings_of(result):
    factors = result.to_frame().set_index("factor")
    named = [factor.factor for factor in causes(result)]
    pairs = result.pairs
    pvalues = pairs[PAIR_TESTS]
    return {
        **(result.pvalues <= 0.05),
        **(pvalues <= 0.05).astype(float).where(pvalues.notna()).mean(),
        **factors["ratio"],
        **factors["ratio_low"].add_suffix(" low"),
        **factors["ratio_high"].add_suffix(" high"),
        **{f"names {factor}": factor in named for factor in FACTORS[:4]},
        "names the moves": has_wrong_moves(result),
        "names a cause": bool(named) or has_wrong_level(result) or has_wrong_moves(result),
        "slope": pairs["slope"].mean(),
        "material": result.verdict() == "material",
        "kinds": {note.kind for note in result.notes},
    }


def backtests(rng, book, nobs, fault, frames, piece=0):
    rho, weights = BOOKS[book]
    rows = []
    for _ in range(frames):
        sample = dcc(rng, nobs, len(weights), rho, fault)
        rows.append(findings_of(gg.backtest(*sample, weights, rng=rng, **QUICK)))
    return pd.DataFrame(rows)


def covers(found, truth):
    """Whether each factor's interval holds the truth."""
    return pd.DataFrame(
        {
            name: (found[f"{name} low"] <= truth[name]) & (truth[name] <= found[f"{name} high"])
            for name in FACTORS
        }
    )


def rates_on_truth(found):
    rates = found[["coverage", "independence", *PAIR_TESTS, "names a cause", "material"]]
    rates = rates.join(covers(found, dict.fromkeys(FACTORS, 1)))
    rates["warns"] = [
        bool(kinds - {"", "hedge smoothed", "rows left out"}) for kinds in found["kinds"]
    ]
    return rates


def on_true_forecasts(cells):
    every = []
    for nobs, frames in FRAMES.items():
        every += grid(book=BOOKS, nobs=[nobs], fault=[None], frames=[frames])
    found = cells.map(backtests, in_pieces(every))
    return rates_on_truth(found).groupby([found["book"], found["nobs"]]).mean()


def on_one_fault(cells):
    every = grid(book=["long-only", "long-short"], nobs=[1000], fault=FAULTS, frames=[300])
    found = cells.map(backtests, in_pieces(every))
    by_fault = [found["book"], found["fault"]]
    means = found[FACTORS].groupby(by_fault).transform("mean")
    named = [column for column in found if column.startswith("names")]
    held = covers(found, means).add_prefix("covers ")
    return found[[*FACTORS, "slope", *named, *PAIR_TESTS]].join(held).groupby(by_fault).mean()


def wrong_correlations(rng, book, frames):
    """The true factor moves with the correlations, so each frame has its own."""
    rho, weights = BOOKS[book]
    rows = []
    for _ in range(frames):
        returns, forecasts = dcc(rng, 1000, len(weights), rho, "correlation")
        held = weights * np.sqrt(forecasts.diagonal(axis1=1, axis2=2))
        left_out = TOO_LOW * (held.sum(axis=1) ** 2 - (held**2).sum(axis=1))
        truth = np.sqrt(1 + np.mean(left_out / (forecasts @ weights @ weights)))
        found = gg.backtest(returns, forecasts, weights, rng=rng, **QUICK).to_frame().iloc[1]
        rows.append({"covers": found["ratio_low"] <= truth <= found["ratio_high"]})
    return pd.DataFrame(rows)


def on_wrong_correlations(cells):
    found = cells.map(wrong_correlations, grid(book=["long-only", "long-short"], frames=[400]))
    return found.groupby("book")[["covers"]].mean()


def awkward_backtests(rng, case, frames, piece=0):
    """Each has 1,000 rows to test, and true forecasts unless it is an EWMA."""
    rows = []
    for _ in range(frames):
        returns, forecasts = dcc(rng, 1000, 20 if case == "twenty columns" else 6)
        weights = None
        if case == "changing positions, gaps and a late start":
            weights = pd.DataFrame(rng.normal(size=(50, 6)), returns.index[::20], returns.columns)
            weights.iloc[:25, 0] = 0
            returns.iloc[:500, 0] = np.nan
            returns = returns.mask(rng.random(returns.shape) < 0.01)
        elif case == "a tenth zeros":
            returns = returns.mask(returns.abs() < 0.00125, 0)
        elif case == "EWMA of 0.94 on one normal law":
            returns = pd.DataFrame(rng.multivariate_normal([0] * 6, forecasts[0], 1250))
            forecasts = gg.ewma(0.94)
        result = gg.backtest(returns, forecasts, weights, dated="target", rng=rng, **QUICK)
        rows.append(findings_of(result))
    return pd.DataFrame(rows)


def on_awkward_frames(cells):
    cases = ["twenty columns", "changing positions, gaps and a late start", "a tenth zeros"]
    found = cells.map(awkward_backtests, in_pieces(grid(case=cases, frames=[500])))
    return rates_on_truth(found).groupby(found["case"]).mean()


def on_noisy_forecasts(cells):
    every = grid(case=["EWMA of 0.94 on one normal law"], frames=[200])
    found = cells.map(awkward_backtests, in_pieces(every))
    named = [column for column in found if column.startswith("names")]
    return found.groupby("case")[[*FACTORS, "slope", *named, *PAIR_TESTS]].mean()


def monthly(returns, label):
    return returns.groupby(pd.Grouper(freq=label)).cov()


def stacked(returns):
    return returns.ewm(alpha=0.06, min_periods=100).cov()


def last_of_month(returns, label):
    return stacked(returns).groupby([pd.Grouper(level=0, freq=label), pd.Grouper(level=1)]).last()


def window(returns):
    return returns.rolling(250, min_periods=200).cov()


#: Each gives the options of a backtest, and the note that it should get.
USES = {
    "ewma": (lambda r: {"forecasts": gg.ewma()}, None),
    "ewm().cov()": (lambda r: {"forecasts": stacked(r)}, None),
    "rolling().cov()": (lambda r: {"forecasts": window(r)}, None),
    "last month's matrix": (lambda r: {"forecasts": monthly(r, "ME")}, None),
    "one earlier matrix": (lambda r: {"forecasts": r[:100].cov()}, None),
    "ewm().cov() as targets": (
        lambda r: {"forecasts": stacked(r), "dated": "target"},
        "looks ahead",
    ),
    "rolling().cov() as targets": (
        lambda r: {"forecasts": window(r), "dated": "target"},
        "looks ahead",
    ),
    "this month's matrix": (lambda r: {"forecasts": monthly(r, "MS")}, "looks ahead"),
    "an EWMA at the month's end": (lambda r: {"forecasts": last_of_month(r, "ME")}, None),
    "the same, dated by its start": (
        lambda r: {"forecasts": last_of_month(r, "MS")},
        "looks ahead",
    ),
    "five rows early": (lambda r: {"forecasts": stacked(r).shift(-5 * r.shape[1])}, "looks ahead"),
    "shifted twice": (lambda r: {"forecasts": stacked(r).shift(r.shape[1])}, "shifted twice"),
    "annual": (lambda r: {"forecasts": 252 * stacked(r)}, "other units"),
    "per cent": (lambda r: {"forecasts": stacked(100 * r)}, "other units"),
}
MISTAKES = ("looks ahead", "shifted twice", "other units")


def awkward(rng, nobs, data):
    if data == "Gaussian":
        return dcc(rng, nobs, 3).returns
    returns = dcc(rng, nobs, 3, fault="margins").returns
    if data == "heavy, with zeros and gaps":
        returns = returns.mask(returns.abs() < 0.0015, 0).mask(rng.random(returns.shape) < 0.01)
    else:
        returns = returns.mul(np.exp(np.sin(np.arange(nobs) / 60)), axis=0)
    return returns


def notes_on_use(rng, use, data, nobs, frames):
    options_for, expected = USES[use]
    rows = []
    for _ in range(frames):
        returns = awkward(rng, nobs, data)
        result = gg.backtest(returns, **options_for(returns), rng=rng, n_resamples=19)
        kinds = {note.kind for note in result.notes} & set(MISTAKES)
        rows.append({"named": expected in kinds, "false": bool(kinds - {expected})})
    return pd.DataFrame(rows)


def on_mistakes(cells):
    data = ["Gaussian", "heavy, with zeros and gaps", "heavy, with storms"]
    found = cells.map(notes_on_use, grid(use=USES, data=data, nobs=[1000], frames=[50]))
    return found.groupby("use", sort=False)[["named", "false"]].mean()


def report(cells):
    yield "On true forecasts, in per cent", (100 * on_true_forecasts(cells)).round(1)
    yield "The same on awkward frames", (100 * on_awkward_frames(cells)).round(1)
    yield "With noisy forecasts", on_noisy_forecasts(cells).round(3)
    yield "With one fault", on_one_fault(cells).round(3)
    yield "Intervals that hold a frame's own true factor", on_wrong_correlations(cells).round(3)
    yield "Notes on mistakes, in per cent", (100 * on_mistakes(cells)).round(1)

"""How often the warnings speak on clean data."""

import warnings

import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from pandas_gaussgof.core.serial import wanders
from tests.samples import (
    MARGINS,
    equicorrelation,
    garch_returns,
    t_rows,
    with_t_margins,
    with_zeros,
)

from .cells import grid, span
from .surrogates import BURN_IN, filtered

CLEAN = {
    "t(4)": lambda rows: with_t_margins(rows, 4) / 100,
    "t(3) in per cent, to two decimals": lambda rows: (2 * with_t_margins(rows, 3)).round(2),
    "5% zeros": lambda rows: with_zeros(rows, 0.05) / 100,
    "GARCH, 5% zeros": lambda rows: with_zeros(100 * garch_returns(rows.T).T, 0.05) / 100,
}


def _speaks(category, function, data):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        function(data)
    return any(issubclass(own.category, category) for own in caught)


def clean_returns(rng, kind, ncols):
    nobs, rho = rng.choice([100, 500, 2500]), rng.choice([0, 0.5, 0.95])
    values = CLEAN[kind](t_rows(rng, [nobs], equicorrelation(ncols, rho), np.inf))
    return pd.DataFrame(values, pd.date_range("2010", periods=nobs))


def data_warnings(rng, kind, ncols, frames):
    """Every method shares the checks, and `normal_scores` adds the least to them."""
    spoke = sum(
        _speaks(gg.DataWarning, gg.normal_scores, clean_returns(rng, kind, ncols))
        for _ in range(frames)
    )
    return pd.DataFrame({"any method": [spoke]})


def clean_prices(rng, tails, volatility, ncols):
    """Business days of shares on three exchanges, each with nine holidays a year of its own."""
    nobs, rho = rng.choice([250, 1000, 2500]), rng.choice([0, 0.5])
    normals = np.sqrt(rho) * rng.standard_normal((nobs, 1))
    normals = normals + np.sqrt(1 - rho) * rng.standard_normal((nobs, ncols))
    changes = with_t_margins(normals, 3 if tails == "t(3)" else 4)
    if tails == "GARCH":
        changes = 100 * garch_returns(with_t_margins(normals, 6).T).T
    prices = 100 * np.exp(volatility * changes.cumsum(axis=0))
    is_holiday = rng.random((nobs, 3)) < 9 / 260
    prices[is_holiday[:, np.arange(ncols) % 3]] = np.nan
    return pd.DataFrame(prices, pd.bdate_range("2010", periods=nobs))


def price_warnings(rng, tails, volatility, ncols, frames):
    """How often `returns` warns, and how often it does once one share has split two for one."""
    spoke = {"clean": 0, "split": 0}
    for _ in range(frames):
        prices = clean_prices(rng, tails, volatility, ncols)
        spoke["clean"] += _speaks(gg.DataWarning, gg.returns, prices)
        prices.iloc[len(prices) // 2 :, 0] /= 2
        spoke["split"] += _speaks(gg.DataWarning, gg.returns, prices)
    return pd.DataFrame([spoke])


def fit_warnings(rng, shocks, nobs, columns):
    drawn = rng.standard_normal((columns, nobs))
    series = garch_returns(with_t_margins(drawn, 5) if shocks == "t(5)" else drawn)
    return pd.DataFrame(
        {"spoke": [sum(_speaks(gg.FitWarning, gg.devolatilize, own[:, None]) for own in series)]}
    )


def level_warnings(rng, process, nobs, columns):
    """With surrogates, only a column that wanders should warn."""
    shocks = rng.standard_normal((columns, nobs + BURN_IN))
    walks = shocks[:, :nobs].cumsum(axis=1)
    series = {"random walk": walks, "prices": 100 * np.exp(walks / 50)}.get(process)
    series = filtered(shocks, process) if series is None else series
    return pd.DataFrame({"share": [np.mean([wanders(column) for column in series])]})


def risk_verdicts(rng, margins, nobs, ncols, frames):
    """Whether the summary says that Gaussian dependence misstates a Gaussian frame's risk."""
    claims = 0
    for _ in range(frames):
        values = MARGINS[margins](t_rows(rng, [nobs], equicorrelation(ncols, 0.5), np.inf))
        result = gg.tail_risk(values, n_resamples=199, rng=rng, progress=False)
        claims += "no clear difference" not in result.summary().as_csv()
    return pd.DataFrame({"claims": [claims]})


def of_risk_verdicts(cells):
    every = grid(margins=list(MARGINS)[:2], nobs=(500, 2500), ncols=(2, 10), frames=[250])
    every += grid(margins=list(MARGINS)[:2], nobs=[1000], ncols=[40], frames=[200])
    return cells.map(risk_verdicts, every)


def of_data(cells):
    every = grid(kind=CLEAN, ncols=(2, 5, 20), frames=[600]) + grid(
        kind=CLEAN, ncols=[500], frames=[50]
    )
    return cells.map(data_warnings, every)


def of_prices(cells):
    shares = {"tails": ("t(4)", "t(3)", "GARCH"), "volatility": (0.014, 0.025)}
    every = grid(**shares, ncols=(2, 5, 20, 100), frames=[300])
    return cells.map(price_warnings, every + grid(**shares, ncols=(500, 2000), frames=[100]))


def report(cells):
    found = of_data(cells)
    for by in "kind", "ncols":
        yield (
            "Frames with a DataWarning",
            found.groupby(by, sort=False)[["frames", "any method"]].sum(),
        )
    found = of_prices(cells)
    for by in "ncols", "tails", ["volatility", "ncols"]:
        counts = found.groupby(by, sort=False)[["frames", "clean", "split"]].sum()
        rates = 100 * counts[["clean", "split"]].div(counts["frames"], axis=0)
        yield "Per cent of price frames with a warning", rates.round(1)
    yield (
        "Gaussian frames whose tail risk is said to differ",
        of_risk_verdicts(cells).groupby(["margins", "nobs"])[["frames", "claims"]].sum(),
    )
    every = grid(shocks=("normal", "t(5)"), nobs=(250, 1000), columns=[500])
    yield (
        "GARCH columns with a FitWarning",
        cells.map(fit_warnings, every).set_index(["shocks", "nobs", "columns"]),
    )
    processes = "AR(1), 0.9", "10-day sums", "21-day sums", "random walk", "prices"
    found = cells.map(level_warnings, grid(process=processes, nobs=(250, 1000), columns=[2000]))
    yield (
        "Per cent of columns taken for levels",
        found.groupby(["process", "nobs"], sort=False)["share"].agg(span).unstack(),
    )

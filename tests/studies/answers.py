"""How often a report finds a fault in clean data or in a true model, and how it dates a break."""

from unittest import mock

import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from pandas_gaussgof.analyses.report import sections
from pandas_gaussgof.analyses.report.outcomes import Failed
from tests.changing_samples import with_t_shock
from tests.quick_reports import without_pictures
from tests.samples import equicorrelation, garch_returns, gaussian_frame

from .cells import grid

FRAMES_PER_CELL = 25
CELLS_PER_CASE = 8
#: Columns and rows. The last has so many cells that its comparison draws only 99 frames.
CASES = {"10 x 240, monthly": (10, 240), "6 x 1,000": (6, 1000), "16 x 2,000": (16, 2000)}
CORRELATION = 0.4


def clean_returns_and_forecasts(rng, case):
    """The forecasts are the rows' true covariances."""
    ncols, nobs = CASES[case]
    shocks = gaussian_frame(nobs, ncols, rho=CORRELATION, seed=rng.integers(2**32))
    returns = shocks / 20
    if "monthly" not in case:
        returns = shocks.apply(lambda column: garch_returns(column.to_numpy(), ar=0))
    deviations = (returns / shocks).to_numpy()
    corr = equicorrelation(ncols, CORRELATION)
    return returns, deviations[:, :, None] * corr * deviations[:, None, :]


def faults_found(rng, case, part):
    rows = []
    for _ in range(FRAMES_PER_CELL):
        returns, forecasts = clean_returns_and_forecasts(rng, case)
        # No answer depends on the pictures, or on these two sections of the appendix.
        left_out = mock.Mock(return_value=Failed("It is left out."))
        with without_pictures(), mock.patch.multiple(sections, matrices=left_out, windows=left_out):
            page = gg.report(returns, forecasts=forecasts, rng=rng, progress=False)
        pairs, cost, models, stability, data = page.answers.values()
        passes, its_cost, why = page.review.values()
        rows.append(
            {
                "a pair is rejected": not pairs.startswith("No pair rejects it."),
                "... or a caution": "does not show that the model is Gaussian" not in pairs,
                "a material cost": cost.startswith("Material") or "; material" in cost,
                "the Gaussian copula fails": not models.startswith("The Gaussian copula passes"),
                "a change": stability.startswith("No. "),
                "the latest quarter differs": "differs from before" in stability,
                "a doubt": not data.startswith("No check finds a fault."),
                "the forecasts fail": not passes.startswith("Yes."),
                "their cost is material": its_cost.startswith("Material"),
                "a cause is named": not why.startswith("No cause stands out"),
            }
        )
    return pd.DataFrame(rows)


def dates_covered(rng, ncols, after, has_heavy_tails):
    """Of the breaks that are found, those whose true row lies in the range that is given."""
    rows = []
    for _ in range(150):
        periods = [
            gaussian_frame(600, ncols, rho=0.3, seed=rng.integers(2**32)),
            gaussian_frame(400, ncols, rho=after, seed=rng.integers(2**32)),
        ]
        columns = np.vstack(periods).T
        if has_heavy_tails:
            columns = with_t_shock(rng, columns)
        bounds = gg.stability(columns.T, progress=False)._bounds
        if len(bounds) == 1:
            earliest, latest = bounds[0]
            rows.append({"covered": earliest <= 600 <= latest, "rows": latest - earliest})
    return pd.DataFrame(rows)


def coverage_of_dates(cells):
    every = grid(ncols=(2, 6, 20), after=(0.45, 0.7), has_heavy_tails=(False, True))
    found = cells.map(dates_covered, every)
    return found.groupby(["ncols", "after", "has_heavy_tails"]).mean()


def shares_of_faults(cells):
    table = cells.map(faults_found, grid(part=range(CELLS_PER_CASE), case=CASES))
    return table.drop(columns="part").groupby("case", sort=False).mean()


def report(cells):
    yield "The range of a break's date", coverage_of_dates(cells).round(2)
    shares = shares_of_faults(cells).T
    yield "The report's answers on clean data, in per cent", np.round(100 * shares, 1)

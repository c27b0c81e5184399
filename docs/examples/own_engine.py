"""Test your own scenario engine. Here it is a vine copula, so this needs pyvinecopulib and arch."""

import pandas as pd
import pyvinecopulib as pv
from arch.data import nasdaq, sp500, wti

import pandas_gaussgof as gg

prices = pd.DataFrame(
    {
        "S&P 500": sp500.load()["Adj Close"],
        "NASDAQ": nasdaq.load()["Adj Close"],
        "WTI": wti.load()["DCOILWTICO"],
    }
).loc["2014":"2018"]
residuals = gg.devolatilize(gg.returns(prices), o=1).dropna()

# An engine passes too easily on the rows that built it, so it is tested on every other week.
is_odd_week = residuals.index.isocalendar()["week"] % 2 == 1
for_building = residuals[is_odd_week]
for_testing = residuals[~is_odd_week]

# Put your own engine here. It must give a frame with a row for each scenario.
controls = pv.FitControlsVinecop(family_set=pv.families.parametric)
vine = pv.Vinecop.from_data(pv.to_pseudo_obs(for_building.to_numpy()), controls=controls)
scenarios = pd.DataFrame(vine.sample(20_000, seeds=[1]), columns=residuals.columns)

# Only the scenarios' ranks count, so they may stay uniform.
result = gg.pairwise(for_testing, model=scenarios, tests="omnibus", rng=0)
print(result.summary(), end="\n\n")

comparison = gg.compare(for_testing, {"gaussian": "gaussian", "vine": scenarios}, rng=0)
print(comparison.summary())

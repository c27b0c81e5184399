"""Fit a copula on one period, and test it on the next. Needs arch."""

import pandas as pd
from arch.data import nasdaq, sp500, wti

import pandas_gaussgof as gg

prices = pd.DataFrame(
    {
        "S&P 500": sp500.load()["Adj Close"],
        "NASDAQ": nasdaq.load()["Adj Close"],
        "WTI": wti.load()["DCOILWTICO"],
    }
).loc["2003":"2012"]
residuals = gg.devolatilize(gg.returns(prices), o=1)

copula = gg.fit(residuals.loc[:"2007"], "t", rng=0)
print(copula.summary(), end="\n\n")

# On other rows than its own, the copula is taken as given, so its correlations are tested too.
result = gg.pairwise(residuals.loc["2008":], model=copula, tests="omnibus", rng=0)
print(result.summary())

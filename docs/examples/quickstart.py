"""Do US shares and oil have Gaussian dependence? Needs the extra report; writes dependence.html."""

import pandas as pd
from arch.data import nasdaq, sp500, wti

import pandas_gaussgof  # noqa: F401  (registers DataFrame.gaussgof)

prices = pd.DataFrame(
    {
        "S&P 500": sp500.load()["Adj Close"],
        "NASDAQ": nasdaq.load()["Adj Close"],
        "WTI": wti.load()["DCOILWTICO"],
    }
).loc["1999":"2018"]

returns = prices.gaussgof.returns()
print(returns.gaussgof.devolatilize(o=1).gaussgof.pairwise().summary())

weights = {"S&P 500": 0.4, "NASDAQ": 0.3, "WTI": 0.3}
returns.gaussgof.report(weights=weights, title="US shares and oil", rng=0).save("dependence.html")
print("\nWrote dependence.html")

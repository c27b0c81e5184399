"""From daily prices to a conclusion. Needs the extras garch and plot; writes four PNG files."""

import numpy as np
import pandas as pd
from arch.data import nasdaq, sp500, wti

import pandas_gaussgof  # noqa: F401  (registers DataFrame.gaussgof)

prices = pd.DataFrame(
    {
        "S&P 500": sp500.load()["Adj Close"],
        "NASDAQ": nasdaq.load()["Adj Close"],
        "WTI": wti.load()["DCOILWTICO"],
    }
).dropna()

shocks = np.log(prices).diff().gaussgof.devolatilize(o=1).dropna()
result = shocks.gaussgof.pairwise()
print(result.summary())

result.plot().figure.savefig("pairwise.png")
result["S&P 500", "WTI"].plot().figure.savefig("pair.png")
shocks.gaussgof.conditional_corr(benchmark="S&P 500").plot().savefig("conditional.png")
shocks.gaussgof.rolling(500, step=5).plot(("S&P 500", "WTI")).figure.savefig("rolling.png")

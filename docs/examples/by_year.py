"""A table of p-values by year, with groupby. Needs the extra garch."""

import pandas as pd
from arch.data import nasdaq, sp500

import pandas_gaussgof as gg

prices = pd.DataFrame({"S&P 500": sp500.load()["Adj Close"], "NASDAQ": nasdaq.load()["Adj Close"]})
# Filter the whole history first: one year is too short for a GARCH fit.
shocks = gg.devolatilize(gg.returns(prices), o=1)
by_year = shocks.groupby(shocks.index.year.rename("year")).apply(
    lambda year: gg.pair(year, "S&P 500", "NASDAQ", tests=["omnibus", "L", "R"]).pvalues
)
print("P-values, not adjusted for the number of years")
print(by_year.to_string(float_format="{:.2g}".format))

"""Does RiskMetrics' model hold for US shares and oil? Needs the extra report."""

import pandas as pd
from arch.data import nasdaq, sp500, wti

import pandas_gaussgof as gg

prices = pd.DataFrame(
    {
        "S&P 500": sp500.load()["Adj Close"],
        "NASDAQ": nasdaq.load()["Adj Close"],
        "WTI": wti.load()["DCOILWTICO"],
    }
).loc["2006":"2016"]

report = gg.report(
    gg.returns(prices, kind="simple"),
    forecasts=gg.ewma(0.94),
    weights={"S&P 500": 0.4, "NASDAQ": 0.3, "WTI": 0.3},
    title="US shares and oil",
    source="the data sets of arch",
    rng=0,
)
for question, answer in report.review.items():
    print(question, answer, sep="\n", end="\n\n")

report.save("dependence.html")
print("Wrote dependence.html")

"""Test a factor model that was fixed by sector, and find where it is wrong. Needs matplotlib."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import pandas_gaussgof as gg

names = [f"{prefix}{number}" for prefix in ("BANK", "OIL", "TECH") for number in range(6)]
sectors = pd.Series(np.repeat(["financials", "energy", "technology"], 6), names)

# Each share loads on the market, and on its own sector alone.
loadings = 0.45 * pd.get_dummies(sectors)
loadings["market"] = 0.55
model = gg.GivenCopula.from_loadings(loadings)

# Put your filtered returns here. In these, the financials are closer than the model has them.
true_loadings = loadings.assign(financials=1.25 * loadings["financials"])
rows = gg.GivenCopula.from_loadings(true_loadings).rvs(1000, random_state=0)
residuals = pd.DataFrame(rows, columns=names)

result = residuals.gaussgof.pairwise(model=model, tests="omnibus")
print(result.summary(max_pairs=5))
print(result.blocks(sectors).round(3).to_string())
result.plot(value="pvalue", sectors=sectors)
plt.savefig("sectors.png")

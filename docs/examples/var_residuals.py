"""Check the Gaussian dependence that VAR and VECM forecast intervals assume of their errors."""

import numpy as np
import pandas as pd
from statsmodels.datasets import macrodata
from statsmodels.tsa.api import VAR, VECM

import pandas_gaussgof as gg

levels = np.log(macrodata.load_pandas().data[["realgdp", "realcons", "realinv"]])
levels.index = pd.period_range("1959Q1", periods=len(levels), freq="Q")

var = VAR(levels.diff().dropna()).fit(2)
print(gg.pairwise(var.resid, tests="omnibus").summary(), end="\n\n")
print(gg.marginal(var.resid, rng=0).summary(), end="\n\n")

vecm = VECM(levels, k_ar_diff=2, coint_rank=1, deterministic="co").fit()
errors = pd.DataFrame(vecm.resid, columns=levels.columns)
print(gg.pairwise(errors, tests="omnibus").summary(), end="\n\n")
print(gg.joint(errors, test="omnibus", rng=0).summary())

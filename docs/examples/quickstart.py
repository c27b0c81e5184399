"""Do US output, consumption, investment and income grow with Gaussian dependence?"""

import numpy as np
from statsmodels.datasets import macrodata

import pandas_gaussgof  # noqa: F401  (registers DataFrame.gaussgof)

levels = macrodata.load_pandas().data[["realgdp", "realcons", "realinv", "realdpi"]]
growth = np.log(levels).diff().dropna()
print(growth.gaussgof.pairwise().summary())

"""How many of 100 borrowers default in the worst year in a thousand? It needs no extra.

This extrapolates. The copulas are fitted to ten years of daily moves, in which the tests see the
worst 5% or so. Nothing in those data can confirm a copula at 99.9% over a year.
"""

import numpy as np
import pandas as pd
from scipy.stats import multivariate_t

import pandas_gaussgof as gg

BORROWERS = 100
CHANCE_OF_DEFAULT = 0.01
YEARS = 100_000

# Put the filtered returns of your borrowers' shares here. These have a t copula with nu 6.
correlation = 0.4 + 0.6 * np.eye(BORROWERS)
residuals = pd.DataFrame(multivariate_t(shape=correlation, df=6).rvs(2500, random_state=0))

defaults_at_the_level = {}
for family in "gaussian", "t":
    copula = gg.fit(residuals, family, rng=0)
    # Each row is a year, in which a borrower defaults if its uniform draw is low enough.
    uniforms = copula.rvs(YEARS, random_state=0)
    defaults = (uniforms < CHANCE_OF_DEFAULT).sum(axis=1)
    defaults_at_the_level[family] = np.quantile(defaults, 0.999, method="higher")
    print(f"{family} copula: {defaults_at_the_level[family]} defaults at 99.9%")

print("The t copula's 95% interval:", copula.conf_int().round(1), sep="\n")

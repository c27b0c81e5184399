"""Returns of a DCC-GARCH with their true covariance matrices, or with one fault in those."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from tests.samples import equicorrelation

FAULTS = ("volatility", "correlation", "margins", "copula", "moves")
NU = 5
TOO_LOW = 0.12


class Sample(NamedTuple):
    returns: pd.DataFrame
    #: Shape (rows, columns, columns). Each is for the row of its place.
    forecasts: np.ndarray

    def by_date(self):
        """Stacked as pandas does it, but dated by the row that each is for."""
        index = pd.MultiIndex.from_product([self.returns.index, self.returns.columns])
        return pd.DataFrame(np.vstack(self.forecasts), index, self.returns.columns)


def dcc(rng, nobs, ncols=6, rho=0.4, fault=None):
    """A fault is added afterwards, so it does not feed back into the recursion."""
    noise = rng.standard_normal((nobs, ncols))
    target = equicorrelation(ncols, rho)
    sums, variances = target, np.ones(ncols)
    shocks, deviations, corrs = np.empty((nobs, ncols)), np.empty((nobs, ncols)), []
    for row in range(nobs):
        scales = np.sqrt(sums.diagonal())
        corrs.append(sums / np.outer(scales, scales))
        deviations[row] = 0.01 * np.sqrt(variances)
        shocks[row] = np.linalg.cholesky(corrs[-1]) @ noise[row]
        sums = 0.02 * target + 0.03 * np.outer(shocks[row], shocks[row]) + 0.95 * sums
        variances = 0.02 + (0.06 * shocks[row] ** 2 + 0.92) * variances
    corrs = np.array(corrs)

    if fault == "volatility":
        shocks *= 1.2
    elif fault == "correlation":
        corrs -= TOO_LOW * (1 - np.eye(ncols))
    elif fault == "margins":
        shocks = special.stdtrit(NU, special.ndtr(shocks)) * np.sqrt(1 - 2 / NU)
    elif fault == "copula":
        mixing = np.sqrt(rng.chisquare(NU, (nobs, 1)) / NU)
        shocks = special.ndtri(special.stdtr(NU, shocks / mixing))
    elif fault == "moves":
        shocks = np.einsum("tij,tj->ti", np.linalg.cholesky((corrs + target) / 2), noise)

    labels = [f"c{place}" for place in range(ncols)]
    returns = pd.DataFrame(deviations * shocks, pd.bdate_range("2010", periods=nobs), labels)
    return Sample(returns, corrs * deviations[:, :, None] * deviations[:, None, :])

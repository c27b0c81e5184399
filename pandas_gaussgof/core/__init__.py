"""Pure functions on arrays, batched over leading axes.

The names listed in ``__all__`` are public, and take data of shape (..., n, k): n rows of k columns.
The submodules are not public, and mostly hold columns as (k, n).
"""

from .constants import CUT, REGION_VARIANCE, TAIL_SHARE
from .multivariate import joint_terms, marginal_statistic
from .pair_statistics import pair_statistics
from .ranks import normal_scores
from .regions import (
    band_weights,
    conditional_corr,
    conditional_cov,
    conditional_mean,
    gaussian_corr,
    gaussian_cov,
    gaussian_mean,
    split,
)

__all__ = [
    "CUT",
    "REGION_VARIANCE",
    "TAIL_SHARE",
    "band_weights",
    "conditional_corr",
    "conditional_cov",
    "conditional_mean",
    "gaussian_corr",
    "gaussian_cov",
    "gaussian_mean",
    "joint_terms",
    "marginal_statistic",
    "normal_scores",
    "pair_statistics",
    "split",
]

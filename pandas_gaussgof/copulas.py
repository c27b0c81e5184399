"""The bivariate copulas of the paper's power study that statsmodels cannot sample.

They follow statsmodels' ``rvs`` convention and the paper's parameters. Every sampler is exact.
Take the Gaussian, Student t, Clayton, Frank and Gumbel copulas from statsmodels.
"""

from .models.copulas import Galambos, HuslerReiss, Joe

__all__ = ["Galambos", "HuslerReiss", "Joe"]

"""How much the mean correlation still moves within periods, in spells too brief to split off."""

import math
from collections.abc import Sequence

import numpy as np

from .._types import Floats
from .breaks import Stretch
from .mean_correlation import influence_of_rows

_LAGS = 20
#: Rows with a constant correlation pass this once in a thousand times.
_CRITICAL_Z = 3.1


def wandering_within(periods: Sequence[Stretch], columns: Floats) -> float:
    """The variance of its Fisher's z around each period's level; zero unless that is beyond chance.

    Rows near each other share the correlation of their spell, and nothing else. So the variance is
    the autocovariance of the rows' influence.
    """
    values, slopes = np.hstack([_in_fisher_z(period.of(columns)) for period in periods])

    products = _lagged_products(values)
    if products <= _CRITICAL_Z * math.sqrt(_lagged_products(values**2)) + 1e-12:
        return 0.0
    return products / _lagged_products(slopes)


def _in_fisher_z(columns: Floats) -> Floats:
    """Shape (2, rows): their influence, and what a rise of z by one would add to each."""
    influence = influence_of_rows(columns)
    slopes = influence.weights * (1 - influence.usual_corr**2).clip(1e-3)
    return np.asarray(np.array([influence.values, slopes]) / slopes.mean())


def _lagged_products(values: Floats) -> float:
    return float(sum(values[lag:] @ values[:-lag] for lag in range(1, _LAGS + 1)))

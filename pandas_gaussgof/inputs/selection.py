"""Loadings and portfolio weights, given in order or by label."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._types import Floats
from ..core.regions import loading_vector, weight_vector
from .labels import locate

Loadings: TypeAlias = ArrayLike | Mapping[Any, float]


def loadings_by_label(loadings: Loadings | None, labels: "pd.Index[Any]") -> Floats:
    """Loadings in column order. A mapping or Series gives zero to the columns that it omits."""
    if not isinstance(loadings, Mapping | pd.Series):
        return loading_vector(loadings, len(labels))
    by_label = dict(loadings.items())
    given = loading_vector(list(by_label.values()), len(by_label))
    vector = np.zeros(len(labels))
    vector[locate(labels, by_label, "The loading's column")] = given
    return vector


def checked_weights(weights: ArrayLike, ncols: int) -> Floats:
    """A portfolio's weights, one for each column."""
    return weight_vector(weights, ncols, name="Portfolio weights", their_sum="portfolio")

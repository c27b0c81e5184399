"""Where ranks say too little: of a pair that moves as one, and of a column with few values."""

import numpy as np

from .._types import Floats
from .attenuation import fidelity

#: Ties that leave every column this `fidelity` need only the first-order correction.
NEARLY_FAITHFUL = 0.99


def sorted_columns(scores: Floats) -> list[Floats]:
    """Each without its gaps."""
    columns = [np.sort(column[~np.isnan(column)]) for column in scores]
    return [column if len(column) > 1 else np.zeros(2) for column in columns]


def has_heavy_ties(scores: Floats) -> bool:
    return any(fidelity(column) <= NEARLY_FAITHFUL for column in sorted_columns(scores))

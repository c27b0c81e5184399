"""The check that columns can be tested all at once."""

import math

import numpy as np

from .._errors import listing
from .._types import Floats, Margins
from ..core.constants import TAIL_SHARE
from ..core.correlation import correlation
from ..core.multivariate import SINGULAR
from ..inputs.columns import Columns


def require_full_rank(columns: Columns, margins: Margins) -> Floats:
    """The complete columns after the margins' transform, if their covariance has an inverse."""
    values = columns.transformed(margins)
    ncols, nobs = values.shape
    if nobs < (needed := math.ceil((ncols + 1) / TAIL_SHARE)):
        raise ValueError(
            f"joint needs more rows in each tail than there are columns: at least {needed:,} "
            f"complete rows for {ncols:,} columns; got {nobs:,}. Use fewer columns, or pairwise()."
        )
    if (constant := values.min(axis=1) == values.max(axis=1)).any():
        raise ValueError(
            f"The covariance is singular, as these columns are constant: "
            f"{listing(columns.labels_where(constant))}. Leave them out."
        )
    sizes, directions = np.linalg.eigh(correlation(values))
    if sizes[0] < SINGULAR:
        involved = columns.labels_where(np.abs(directions[:, 0]) > 1e-4)
        raise ValueError(
            f"The covariance is singular: one of {listing(involved)} "
            "is a function of the others. Leave it out."
        )
    return values

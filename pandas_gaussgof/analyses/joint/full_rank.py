"""The check that columns can be tested all at once."""

import math

import numpy as np

from ..._errors import UntestableError, listing
from ..._types import Floats
from ...core.constants import TAIL_SHARE
from ...core.correlation import correlation
from ...core.multivariate import SINGULAR
from ...inputs.columns import Columns


def require_full_rank(values: Floats, columns: Columns) -> None:
    """Refuse the columns' transformed ``values`` unless their covariance has an inverse."""
    ncols, nobs = values.shape
    rows_needed = math.ceil((ncols + 1) / TAIL_SHARE)
    if nobs < rows_needed:
        raise UntestableError(
            f"joint needs more rows in each tail than there are columns: at least {rows_needed:,} "
            f"complete rows for {ncols:,} columns; got {nobs:,}. Use fewer columns, or pairwise()."
        )
    constant = values.min(axis=1) == values.max(axis=1)
    if constant.any():
        raise UntestableError(
            "The covariance is singular, as these columns are constant: "
            f"{listing(columns.labels_where(constant))}. Leave them out."
        )
    variances, directions = np.linalg.eigh(correlation(values))
    if variances[0] < SINGULAR:
        involved = columns.labels_where(np.abs(directions[:, 0]) > 1e-4)
        raise UntestableError(
            f"The covariance is singular: one of {listing(involved)} is a function of the others. "
            "Leave it out."
        )

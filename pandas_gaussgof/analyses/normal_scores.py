"""`normal_scores`: each column's ranks, on the normal scale."""

from __future__ import annotations

import pandas as pd

from .._docstrings import documented
from .._errors import suggesting_options
from .._notes import Notes
from .._options import Options
from ..inputs.reading import Data, as_frame, with_numbers
from ..inputs.validation import check_data


@documented
@suggesting_options
def normal_scores(data: Data) -> pd.DataFrame:
    """Replace each column of numbers by its normal scores, ``Phi^-1(rank / (n + 1))``.

    Parameters
    ----------
    data : DataFrame or 2-D array
        Rows are observations.

    Returns
    -------
    DataFrame
        With the same index and columns. Ties get mid-ranks, gaps stay gaps, and columns that do
        not hold numbers pass through unchanged.

    Raises
    ------
    ValueError
        If a value is infinite, or a column holds numbers that were read as text.

    See Also
    --------
    pairwise : It ranks the columns itself, and needs no scores.

    References
    ----------
    $paper

    Examples
    --------
    >>> gg.normal_scores(pd.DataFrame({"a": [5.0, 1.0, 2.0]}))["a"].round(3).tolist()
    [0.674, -0.674, 0.0]
    """
    frame = as_frame(data)
    chosen = check_data(
        frame,
        Options(),
        Notes(),
        min_columns=1,
        min_rows=1,
        max_columns=None,
        assumes="nothing",
    )
    return with_numbers(frame, chosen, chosen.ranking.scores)

"""`devolatilize`: each column's standardised AR-GARCH residuals."""

from __future__ import annotations

import pandas as pd

from .._docstrings import documented
from .._errors import suggesting_options
from ..inputs.reading import Data
from .volatility.garch import Distribution
from .volatility.method import volatility


@documented
@suggesting_options
def devolatilize(
    data: Data,
    *,
    lags: int = 1,
    p: int = 1,
    o: int = 0,
    q: int = 1,
    dist: Distribution = "normal",
    n_jobs: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Replace each column of returns by the standardised residuals of its own AR-GARCH model.

    Clustered volatility makes every test reject too often, and this removes it. It is
    ``volatility(...).residuals``, and needs arch (the extra ``garch``).

    Parameters
    ----------
    data : DataFrame or 2-D array
        Rows are returns, from the oldest to the newest; their units do not matter.
    $garch $n_jobs $progress

    Returns
    -------
    DataFrame
        With the same index and columns. Gaps stay NaN, and columns that do not hold numbers pass
        through unchanged. If a twentieth or more of a column's returns are zero, they stay zero.
        Its ``attrs`` mark it as residuals, so that `tail_risk` and `compare` can point out weights
        that were meant for the returns.

    Raises
    ------
    $garch_errors

    Warns
    -----
    FitWarning
        Names each column whose fit is poor, or failed and is NaN. If all fail it is an error.

    See Also
    --------
    volatility : The same fits, and how well they suit each column.
    residuals : Those of models that you have fitted yourself.

    Notes
    -----
    It keeps zeros tied, but no other ties. So it warns of coarsely rounded columns, such as daily
    changes in yields, which are better tested unfiltered. It closes up the gaps in a column, and it
    cannot remove a regime such as a currency peg.

    References
    ----------
    $bollerslev

    Examples
    --------
    >>> from arch.data import sp500
    >>> returns = gg.returns(sp500.load()[["Close"]])
    >>> round(float(gg.devolatilize(returns)["Close"].std()), 1)
    1.0
    """
    fitted = volatility(data, lags=lags, p=p, o=o, q=q, dist=dist, n_jobs=n_jobs, progress=progress)
    return fitted.residuals

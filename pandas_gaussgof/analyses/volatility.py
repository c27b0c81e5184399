"""`volatility`: each column's AR-GARCH fit."""

import pandas as pd

from .._errors import import_extra, suggesting_options
from .._notes import Notes
from .._options import Options
from ..inputs.door import admit
from ..inputs.options import check_options
from ..inputs.reading import Data, as_frame
from ..models.garch import MIN_VALUES, Distribution, Garch, checked_garch, fit_columns
from ..models.garch_checks import USUAL_ADVICE, Advice, diagnose
from ..results.volatility import VolatilityResults, build_volatility_results


@suggesting_options
def volatility(
    data: Data,
    *,
    lags: int = 1,
    p: int = 1,
    o: int = 0,
    q: int = 1,
    dist: Distribution = "normal",
    n_jobs: int | None = None,
    progress: bool = True,
) -> VolatilityResults:
    """Fit an AR-GARCH model to each column of returns, and show how well it fits.

    It needs arch (the extra ``garch``). Rows must run from the oldest to the newest.

    Parameters
    ----------
    data : DataFrame or 2-D array
        Rows are returns, in any units. A column is fitted on its own values, with gaps closed up.
    lags : int
        The order of the autoregressive mean. A column's first ``lags`` residuals are NaN.
    p : int
        The number of lagged squared shocks in the variance, as in ``arch.arch_model``.
    o : int
        The number of asymmetric terms; 1 gives GJR-GARCH.
    q : int
        The number of lagged variances.
    dist : {"normal", "t", "skewt", "ged"}
        The likelihood used for fitting.
    n_jobs, progress
        How the fits run, as in `pairwise`.

    Returns
    -------
    VolatilityResults
        Its ``residuals`` are what `devolatilize` returns.

    Warns
    -----
    FitWarning
        Names each column whose fit failed or is poor. If all fail it is an error.

    Examples
    --------
    >>> from arch.data import sp500
    >>> gg.volatility(gg.returns(sp500.load()[["Close"]]), o=1)
    <VolatilityResults: AR(1)-GJR-GARCH(1, 1, 1) fits 1 of 1 column well>
    """
    garch = checked_garch(lags, p, o, q, dist)
    options = check_options(n_jobs=n_jobs, progress=progress)
    import_extra("arch", "garch", "The volatility filter")
    return fit_volatility(as_frame(data), garch, USUAL_ADVICE, options)


def fit_volatility(
    frame: pd.DataFrame, garch: Garch, advice: Advice, options: Options
) -> VolatilityResults:
    """What `volatility` and `report` do once their options are checked."""
    notes = Notes()
    chosen = admit(
        frame,
        options,
        notes,
        min_columns=1,
        min_rows=MIN_VALUES,
        max_columns=None,
        assumes="returns",
    )
    fits = fit_columns(chosen.values, garch, options)
    diagnosis = diagnose(chosen, fits, garch, advice, notes)
    return build_volatility_results(frame, chosen, garch, fits, diagnosis, options, tuple(notes))

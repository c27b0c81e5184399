"""The function `volatility`."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..._docstrings import documented
from ..._errors import import_extra, suggesting_options
from ..._notes import Notes
from ..._options import Options
from ...inputs.columns import Columns, describe_rows
from ...inputs.options import check_options
from ...inputs.reading import RESIDUALS_KEY, Data, as_frame, with_numbers
from ...inputs.validation import check_data
from .diagnosis import USUAL_ADVICE, Advice, diagnose
from .garch import MIN_VALUES, Distribution, Garch, checked_garch, describe_garch, fit_columns
from .result import VolatilityResults


@documented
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
    $garch $n_jobs $progress

    Returns
    -------
    VolatilityResults
        Its ``residuals`` are what `devolatilize` returns.

    Raises
    ------
    $garch_errors

    Warns
    -----
    FitWarning
        Names each column whose fit failed or is poor. If all fail it is an error.

    See Also
    --------
    devolatilize : The residuals alone.

    References
    ----------
    $bollerslev

    Examples
    --------
    >>> from arch.data import sp500
    >>> fits = gg.volatility(gg.returns(sp500.load()[["Close"]]), o=1)
    >>> fits
    <VolatilityResults: AR(1)-GJR-GARCH(1, 1, 1) fits 1 of 1 column well>
    >>> chart = fits.plot()
    >>> plt.show()
    """
    garch = checked_garch(lags, p, o, q, dist)
    options = check_options(n_jobs=n_jobs, progress=progress)
    import_extra("arch", "garch", "The volatility filter")

    frame = as_frame(data)
    notes = Notes()
    chosen = check_data(
        frame,
        options,
        notes,
        min_columns=1,
        min_rows=MIN_VALUES,
        max_columns=None,
        assumes="returns",
    )
    return fit_volatility(frame, chosen, garch, USUAL_ADVICE, options, notes)


def fit_volatility(
    frame: pd.DataFrame,
    chosen: Columns,
    garch: Garch,
    advice: Advice,
    options: Options,
    notes: Notes,
) -> VolatilityResults:
    """What `volatility` and `report` do once their data are checked."""
    fits = fit_columns(chosen.values, garch, options)
    diagnosis = diagnose(chosen, fits, garch, advice, notes)

    parameters = {}
    for name in next(fit.parameters for fit in fits if not fit.failure):
        parameters[name] = np.array([fit.parameters.get(name, np.nan) for fit in fits])
    residuals = with_numbers(frame, chosen, np.array([fit.residuals for fit in fits]))
    residuals.attrs[RESIDUALS_KEY] = True
    return VolatilityResults(
        notes=tuple(notes),
        _options=options,
        _data=describe_rows(chosen),
        _model=describe_garch(garch),
        _labels=chosen.labels,
        _residuals=residuals,
        _dates=chosen.dates_or_index,
        _returns=chosen.values,
        _volatility=np.array([fit.volatility for fit in fits]),
        _nobs=chosen.ranking.counts,
        _parameters=parameters,
        _deviation=diagnosis.deviation,
        _autocorrelation=diagnosis.autocorrelation,
        _clustering=diagnosis.clustering,
        _flaws=[list(map(str, flaws)) for flaws in diagnosis.flaws],
        _failures=diagnosis.failures,
    )

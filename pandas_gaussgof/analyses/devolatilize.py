"""`devolatilize`: each column's standardised AR-GARCH residuals."""

import warnings
from typing import Literal, get_args

import numpy as np
import pandas as pd

from .._errors import FitWarning, check_choice, import_extra, warn
from .._types import Floats
from ..core.scores import standardize
from ..inputs.frame import Data, as_frame, read, require_shape, with_numbers
from ..inputs.guards import warn_of_levels, warn_of_unsorted_dates
from ..inputs.options import runner_of, whole_number
from .public import public

Distribution = Literal["normal", "t", "skewt", "ged"]

MIN_VALUES = 100
#: Starting worker processes takes about as long as this many fits.
_FITS_THAT_REPAY_WORKERS = 100
#: The optimiser sometimes stalls at one scale and not at another. Residuals do not depend on it.
_SCALES = (1.0, 3.0, 10.0)


def _residuals(column: Floats, orders: dict[str, int], dist: Distribution) -> Floats | str:
    """Standardised residuals in the column's own rows, or why there are none."""
    from arch import arch_model

    present = np.isfinite(column)
    if present.sum() < MIN_VALUES:
        return f"it has {present.sum()} values, and a fit needs {MIN_VALUES}"
    values, spread = standardize(column[present])
    if spread == 0:
        return "it is constant"
    # Rounding gives the optimiser the very same numbers for decimals and for per cent.
    values, problem = values.round(9), ""
    for scale in _SCALES:
        try:
            # Failure is judged from the fit itself, and arch alters the warning filters.
            with warnings.catch_warnings(), np.errstate(all="ignore"):
                warnings.simplefilter("ignore")
                lags, p, o, q = (orders[name] for name in ("lags", "p", "o", "q"))
                model = arch_model(
                    values * scale, mean="ar", lags=lags, p=p, o=o, q=q, dist=dist, rescale=False
                )
                fit = model.fit(disp="off", show_warning=False, options={"maxiter": 500})
        except (ValueError, ArithmeticError, np.linalg.LinAlgError) as error:
            problem = str(error)
            continue
        found = np.asarray(fit.std_resid)
        if fit.convergence_flag == 0 and np.isfinite(found[lags:]).all():
            residuals = np.full(len(column), np.nan)
            residuals[present] = found
            return residuals
        problem = f"the optimiser did not converge ({fit.optimization_result.message})"
    return problem


@public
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

    Clustered volatility makes every test reject too often, and this removes it. It needs arch
    (the extra ``garch``). Rows must run from the oldest to the newest; their units do not matter.

    Parameters
    ----------
    lags : int
        The order of the autoregressive mean. A column's first ``lags`` values become NaN.
    p : int
        The number of lagged squared shocks in the variance, as in ``arch.arch_model``.
    o : int
        The number of asymmetric terms; 1 gives GJR-GARCH.
    q : int
        The number of lagged variances.
    dist : {"normal", "t", "skewt", "ged"}
        The likelihood used for fitting.

    Returns
    -------
    DataFrame
        With the same index and columns. A column is fitted on its own values with its gaps closed
        up, and the gaps stay NaN. Columns that do not hold numbers pass through unchanged.

    Warns
    -----
    FitWarning
        Names each column whose fit failed, which is returned as NaN. If all fail it is an error.

    Examples
    --------
    >>> from arch.data import sp500
    >>> returns = np.log(sp500.load()[["Close"]]).diff()
    >>> round(float(gg.devolatilize(returns)["Close"].std()), 1)
    1.0
    """
    given = {"lags": lags, "p": p, "o": o, "q": q}
    orders = {name: whole_number(name, value, 0, 50) for name, value in given.items()}
    if p + o == 0:
        raise ValueError("p or o must be at least 1, or shocks never reach the variance; got 0.")
    check_choice("dist", dist, get_args(Distribution))
    frame = as_frame(data)
    columns = read(frame, limit=None)
    require_shape(columns, 1, MIN_VALUES)
    runner = runner_of(n_jobs, progress).unless_small(
        len(columns.labels) < _FITS_THAT_REPAY_WORKERS
    )
    import_extra("arch", "garch", "devolatilize")
    warn_of_levels(columns)
    warn_of_unsorted_dates(columns)

    tasks = [(column, orders, dist) for column in columns.values]
    fits = list(runner.map(_residuals, tasks, "Fitting GARCH", "processes"))
    labelled = zip(columns.labels.tolist(), fits, strict=True)
    failures = [f"{label!r}: {fit}" for label, fit in labelled if isinstance(fit, str)]
    if len(failures) == len(fits):
        raise ValueError(f"No column could be fitted. {'; '.join(failures[:10])}.")
    if failures:
        warn(f"These columns were not fitted, and are now NaN. {'; '.join(failures)}.", FitWarning)
    empty = np.full(len(frame), np.nan)
    return with_numbers(
        frame, columns, np.array([empty if isinstance(f, str) else f for f in fits])
    )

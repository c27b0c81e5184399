"""`residuals`: the errors of fitted models, as a frame that is ready to be tested."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from .._docstrings import documented
from .._errors import listing, suggesting_options
from .._types import Floats
from ..inputs.reading import RESIDUALS_KEY

_FORMS = (
    "fitted must be a fitted VAR, VECM or VARMAX, or a mapping of names to single fits of "
    "statsmodels or arch"
)
_SAME_DATES = "Fit each to a Series with the same kind of dates."
#: A filter is still starting up while its forecast variance is over this many times the usual.
_VARIANCE_OF_START_UP = 10


@documented
@suggesting_options
def residuals(fitted: object) -> pd.DataFrame:
    """The residuals of fitted models, with their names and dates and without start-up rows.

    Parameters
    ----------
    fitted : fitted model, or mapping of names to fitted models
        What ``fit()`` returns for statsmodels' VAR, VECM or VARMAX. Or one fit for each column,
        such as an ARIMA, an AutoReg or a regression of statsmodels, or any model of arch.

    Returns
    -------
    DataFrame
        A column for each variable, or for each name. Those from arch are standardised by their
        conditional volatility, and those of a weighted regression are whitened. Single fits are
        matched by date, with NaN where one has no residual, and a row that none has is left out.
        Fits to rows without dates are matched by position, and must be of one length.

    Raises
    ------
    ValueError
        If there is no fit, or single fits cannot be matched by their rows.
    TypeError
        If ``fitted`` is no fitted model of a kind that is named above.

    See Also
    --------
    devolatilize : Fit a GARCH model to each column, and take its residuals.
    summary_col : Set the tests of several models side by side.

    Notes
    -----
    An autoregression has no residuals for the rows that it holds back as lags. A state space
    model, such as ARIMA or VARMAX, has one for every row, but its first are errors of a forecast
    that knew nothing: that of a differenced ARIMA is the series' first value. Left out are the
    rows that the fit counts in ``loglikelihood_burn`` or ``nobs_diffuse``, as its own diagnostics
    do, and any row for which its ``forecasts_error_cov`` is over ten times the median. That
    catches the start of a very persistent series too, and a restart after a long gap.

    To fit a GARCH to an ARIMA's errors, take those from this function too.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> levels = np.log(sm.datasets.macrodata.load_pandas().data[["realgdp", "realcons"]])
    >>> levels.index = pd.period_range("1959Q1", periods=len(levels), freq="Q")
    >>> errors = gg.residuals(sm.tsa.VECM(levels, k_ar_diff=2).fit())
    >>> errors.columns.tolist(), str(errors.index[0])
    (['realgdp', 'realcons'], '1959Q4')
    """
    if isinstance(fitted, Mapping):
        return _of_single_fits(fitted).dropna(how="all")
    errors = _errors_of(fitted, "got")
    if errors.shape[1] < 2:
        raise TypeError(
            f"{_FORMS}; got one fit of one series. Name one for each column, as in "
            '{"gdp": first, "consumption": second}.'
        )
    return errors.dropna(how="all")


def _of_single_fits(fits: Mapping[Hashable, Any]) -> pd.DataFrame:
    if not fits:
        raise ValueError(f"{_FORMS}; got an empty mapping.")
    columns = {}
    for name, fit in fits.items():
        errors = _errors_of(fit, f"{name!r} is")
        if errors.shape[1] > 1:
            raise TypeError(
                f"{_FORMS}; {name!r} is a fit of {errors.shape[1]:,} series. Pass it alone, and "
                "join the frames."
            )
        columns[name] = errors.iloc[:, 0]
    # Rows that were matched wrongly would look independent, and so pass any test.
    _require_alike({name: _kind_of_labels(column.index) for name, column in columns.items()})
    lengths = {name: _length_if_only_numbered(fit) for name, fit in fits.items()}
    _require_alike({name: f"{rows:,} rows without dates" for name, rows in lengths.items() if rows})

    frame = _joined(columns)
    if all(_is_from_arch(fit) for fit in fits.values()):
        frame.attrs[RESIDUALS_KEY] = True
    return frame


def _require_alike(fitted_to: Mapping[Hashable, str]) -> None:
    for (first, its_rows), (second, other_rows) in pairwise(fitted_to.items()):
        if its_rows != other_rows:
            raise ValueError(
                f"The rows of the fits cannot be matched: {first!r} was fitted to {its_rows}, and "
                f"{second!r} to {other_rows}. {_SAME_DATES}"
            )


def _kind_of_labels(index: pd.Index[Any]) -> str:
    if isinstance(index, pd.PeriodIndex):
        return f"periods of {index.freqstr}"
    if isinstance(index, pd.DatetimeIndex):
        return "dates" if index.tz is None else f"dates in {index.tz}"
    return "rows without dates"


def _length_if_only_numbered(fit: Any) -> int:
    """Of rows that are labelled 0, 1, 2 and so on, as an array's are; otherwise zero.

    Such labels say nothing of where a series that was differenced or cut begins.
    """
    rows = pd.Series(fit.resid).index if _is_from_arch(fit) else _rows_of(fit.model.data)
    dropped = [] if _is_from_arch(fit) else _dropped_rows(fit.model.data)
    length = len(rows) + len(dropped)
    return length if rows.equals(pd.RangeIndex(length).delete(dropped)) else 0


def _joined(columns: Mapping[Hashable, pd.Series[float]]) -> pd.DataFrame:
    first, *others = columns.values()
    has_same_rows = all(column.index.equals(first.index) for column in others)
    repeating = [name for name, column in columns.items() if column.index.has_duplicates]
    if repeating and not has_same_rows:
        raise ValueError(
            f"The rows of the fits cannot be matched, as labels repeat in {listing(repeating)}. "
            "Give each row a label of its own, such as its date."
        )
    frame = pd.concat(list(columns.values()), axis=1, sort=not has_same_rows)
    frame.columns = pd.Index(list(columns), tupleize_cols=False)

    is_present = frame.notna()
    is_alone = ~is_present[is_present.sum(axis=1) > 1].any()
    if others and is_alone.any():
        raise ValueError(
            f"No other fit shares a row with {listing(frame.columns[is_alone])}. {_SAME_DATES} "
            "For quarters or months, to_period() makes first and last days alike."
        )
    return frame


def _is_from_arch(fit: object) -> bool:
    return hasattr(fit, "conditional_volatility")


def _errors_of(fit: Any, subject: str) -> pd.DataFrame:
    """With NaN in start-up rows. ``subject`` names the fit in an error."""
    is_table = isinstance(fit, pd.DataFrame | pd.Series)
    model = None if is_table else getattr(fit, "model", None)
    if hasattr(model, "endog") and fit.model.endog is None:
        raise ValueError(
            f"The residuals are gone: {subject} a fit that has been through remove_data(). Fit it "
            "again, or save it with remove_data=False."
        )
    if model is None or getattr(fit, "resid", None) is None:
        hint = " Call its fit() first." if hasattr(type(fit), "fit") else ""
        raise TypeError(f"{_FORMS}; {subject} {type(fit).__name__}, which has no resid.{hint}")
    if _is_from_arch(fit):
        return pd.DataFrame(fit.std_resid, copy=True)  # It has NaN for the rows that it held back.

    # Of a weighted regression, only the whitened residuals are meant to be alike and independent.
    errors = getattr(fit, "wresid", fit.resid)
    values = np.array(errors, dtype=float).reshape(len(errors), -1)
    if hasattr(fit, "loglikelihood_burn"):
        _blank_start_up(values, fit)
    given = fit.model.data.orig_endog
    labels = None
    if values.shape[1] > 1:
        labels = given.columns.copy() if isinstance(given, pd.DataFrame) else fit.model.endog_names
    # Lags and differences cost the first rows, so the residuals belong to the last.
    return pd.DataFrame(values, _rows_of(fit.model.data)[-len(values) :], labels)


def _blank_start_up(values: Floats, fit: Any) -> None:
    """For a state space model. If a series starts late, so does its start-up."""
    values[np.isnan(fit.model.endog)] = np.nan  # With low_memory=True, gaps have a residual too.
    first_observed = np.isfinite(values).any(axis=1).argmax()
    values[: max(first_observed + fit.loglikelihood_burn, fit.nobs_diffuse)] = np.nan
    if fit.forecasts_error_cov is None:
        # With low_memory=True nothing tells whether the first forecast was a good one.
        values[first_observed] = np.nan
    else:
        variances = np.diagonal(fit.forecasts_error_cov)
        usual = np.nanmedian(np.where(np.isnan(values), np.nan, variances), axis=0)
        values[variances > _VARIANCE_OF_START_UP * usual] = np.nan


def _rows_of(data: Any) -> pd.Index[Any]:
    """The labels of a statsmodels model's rows, or their places in the arrays that it was given."""
    for given in data.orig_endog, data.orig_exog:
        if isinstance(given, pd.DataFrame | pd.Series):
            return given.index.copy(deep=True)
    dropped = _dropped_rows(data)
    return pd.RangeIndex(len(data.orig_endog) + len(dropped)).delete(dropped)


def _dropped_rows(data: Any) -> list[int]:
    """The places of those that ``missing="drop"`` took out."""
    return list(getattr(data, "missing_row_idx", []))

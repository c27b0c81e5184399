"""Checks of what the nulls assume: independent rows, and margins that are what the user says."""

import numpy as np
import pandas as pd

from .._errors import GaussGofWarning, SerialDependenceWarning, warn
from .._types import Bools, Floats, Margins
from ..core.constants import MIN_ROWS
from ..core.scores import column_scores, row_dots
from .frame import Columns

#: The chance that either check speaks on independent rows, however many columns there are.
_FALSE_ALARM = 0.001
#: Weaker autocorrelation hardly moves the tests' level.
STRONG_AUTOCORRELATION = 0.4
_VOLATILITY_LAGS = 5


class _Series:
    """Columns of normal scores with their gaps closed up, and padded at the end with zeros."""

    def __init__(self, scores: Floats) -> None:
        from scipy.special import ndtri

        present = ~np.isnan(scores)
        self.counts = np.maximum(present.sum(axis=1), 1)
        self.values, self.filled = scores, present
        if not present.all():
            self.filled = np.arange(scores.shape[1]) < present.sum(axis=1)[:, None]
            self.values = np.zeros(scores.shape)
            self.values[self.filled] = scores[present]
        self.critical_z = -ndtri(_FALSE_ALARM / 2 / len(scores))

    def autocorrelation(self, values: Floats, lags: int) -> Floats:
        """The sum of the first few autocorrelations; zero for a short or constant column."""
        centred = values - (values.sum(axis=1) / self.counts)[:, None]
        centred[~self.filled] = 0
        squares = row_dots(centred, centred)
        products = sum(row_dots(centred[:, lag:], centred[:, :-lag]) for lag in range(1, lags + 1))
        usable = (self.counts >= MIN_ROWS) & (squares > 1e-9)
        return np.where(usable, products / np.where(usable, squares, 1), 0)

    def persistent(self, least: float) -> Bools:
        noise = self.critical_z / np.sqrt(self.counts)
        flagged: Bools = np.abs(self.autocorrelation(self.values, 1)) > np.maximum(least, noise)
        return flagged

    def clustered(self) -> Bools:
        sizes = np.minimum(np.abs(self.values), 2.5)
        z = self.autocorrelation(sizes, _VOLATILITY_LAGS) * np.sqrt(self.counts / _VOLATILITY_LAGS)
        # The sum is skewed to the right, the more so if only a few values differ from the rest.
        varied = np.maximum(np.count_nonzero(self.values, axis=1), 1)
        skew_allowance = (self.critical_z**2 - 1) * 1.2 / np.sqrt(varied)
        flagged: Bools = z > self.critical_z + skew_allowance
        return flagged


def _warn_of(columns: Columns, persistent: Bools) -> tuple[str, ...]:
    if not persistent.any():
        return ()
    message = (
        f"Rows are strongly autocorrelated in {columns.names(persistent)}, but the p-values assume "
        "independent rows. Difference price levels first, as with np.log(prices).diff(), and "
        "filter other series with devolatilize(). If the rows were only sorted, ignore this."
    )
    suspects = columns.values[persistent]
    if (rising := (suspects[:, 1:] > suspects[:, :-1]).all(axis=1)).any():
        message += (
            f" {columns.labels[persistent].tolist()[rising.argmax()]!r} rises in every row: if it "
            "labels the rows, use set_index() or read_csv(..., index_col=0)."
        )
    warn(message, SerialDependenceWarning)
    return (message,)


def warn_of_levels(columns: Columns) -> tuple[str, ...]:
    """Warn of autocorrelation so strong that the columns are probably not returns."""
    return _warn_of(columns, _Series(column_scores(columns.values)).persistent(0.9))


def warn_of_unsorted_dates(columns: Columns) -> tuple[str, ...]:
    """For the methods that take the order of the rows as the order of time."""
    dated = isinstance(columns.index, pd.DatetimeIndex | pd.PeriodIndex)
    if not dated or columns.index.dropna().is_monotonic_increasing:
        return ()
    message = "The dates do not rise, and rows are taken in frame order. Use sort_index()."
    warn(message, GaussGofWarning)
    return (message,)


def check_assumptions(columns: Columns, scores: Floats, margins: Margins) -> tuple[str, ...]:
    """Warn of strong autocorrelation, and return notes on it and on milder doubts."""
    series = _Series(scores)
    persistent = series.persistent(STRONG_AUTOCORRELATION)
    notes = _warn_of(columns, persistent)
    if (clustered := series.clustered() & ~persistent).any():
        notes += (
            f"Volatility clusters in {columns.names(clustered)}, which makes the tests reject too "
            "often. Filter the columns with devolatilize(); if it persists, distrust their "
            "p-values.",
        )
    if margins != "ranks" and (ranked := _are_scores(columns.values, scores)).any():
        notes += (
            f"The values of {columns.names(ranked)} are already ranks or normal scores, for which "
            'these p-values are not valid. Use margins="ranks".',
        )
    return notes


def _are_scores(values: Floats, scores: Floats) -> Bools:
    gaps = np.nan_to_num(np.abs(values - scores))
    flagged: Bools = (gaps.max(axis=1) < 1e-6) & (np.nan_to_num(scores).max(axis=1) > 1)
    return flagged

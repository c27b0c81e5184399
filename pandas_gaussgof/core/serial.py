"""Dependence between rows: autocorrelation, a mean that shifts, and clustered volatility."""

from functools import cached_property

import numpy as np

from .._batches import row_dots
from .._types import Bools, Floats
from .constants import MIN_ROWS
from .ranks import standardize

#: The chance that a check speaks on independent rows, however many columns there are.
_FALSE_ALARM = 0.001
_VOLATILITY_LAGS = 5
#: For each row, that of a mean which is a sixth of a deviation higher in one half of the rows.
_LEAST_DRIFT = 0.04


class ScoreSeries:
    """Columns of normal scores with their gaps closed up, and padded at the end with zeros."""

    def __init__(self, scores: Floats) -> None:
        from scipy.special import ndtri

        present = ~np.isnan(scores)
        self.counts = np.maximum(present.sum(axis=1), 1)
        if present.all():
            self._has_value = present
            self._values = scores
        else:
            self._has_value = np.arange(scores.shape[1]) < present.sum(axis=1)[:, None]
            self._values = np.zeros(scores.shape)
            self._values[self._has_value] = scores[present]
        self._critical_z = -ndtri(_FALSE_ALARM / 2 / len(scores))

    def _mean_autocorrelation(self, values: Floats, lags: int) -> Floats:
        """The mean of the first few autocorrelations; zero for a short or constant column."""
        centred = values - (values.sum(axis=1) / self.counts)[:, None]
        centred[~self._has_value] = 0
        squares = row_dots(centred, centred)
        products = sum(row_dots(centred[:, lag:], centred[:, :-lag]) for lag in range(1, lags + 1))
        usable = (self.counts >= MIN_ROWS) & (squares > 1e-9)
        return np.where(usable, products / np.where(usable, squares, 1), 0) / lags

    @cached_property
    def autocorrelation(self) -> Floats:
        """At lag 1."""
        return self._mean_autocorrelation(self._values, 1)

    @cached_property
    def clustering(self) -> Floats:
        """The autocorrelation of the scores' sizes, over the first few lags."""
        return self._mean_autocorrelation(np.minimum(np.abs(self._values), 2.5), _VOLATILITY_LAGS)

    def persistent(self, least: float) -> Bools:
        """Which columns have an autocorrelation beyond ``least``, and beyond chance."""
        noise = self._critical_z / np.sqrt(self.counts)
        flagged: Bools = np.abs(self.autocorrelation) > np.maximum(least, noise)
        return flagged

    def shifting(self) -> Bools:
        """Which columns have a mean that changes over the rows, by more than chance explains."""
        from scipy.special import kolmogi

        centred = self._values - (self._values.sum(axis=1) / self.counts)[:, None]
        centred[~self._has_value] = 0
        drift = np.abs(np.cumsum(centred, axis=1)).max(axis=1)
        memory = self.autocorrelation.clip(0, 0.99)
        noise = np.sqrt(row_dots(centred, centred) * (1 + memory) / (1 - memory))
        beyond_chance = drift > noise * kolmogi(_FALSE_ALARM / len(centred))
        return np.asarray(beyond_chance & (drift > _LEAST_DRIFT * self.counts))

    def clustered(self) -> Bools:
        """Which columns have more `clustering` than chance explains."""
        z = self.clustering * np.sqrt(self.counts * _VOLATILITY_LAGS)
        # The sum is skewed to the right, the more so if only a few values differ from the rest.
        varied = np.maximum(np.count_nonzero(self._values, axis=1), 1)
        skew_allowance = (self._critical_z**2 - 1) * 1.2 / np.sqrt(varied)
        flagged: Bools = z > self._critical_z + skew_allowance
        return flagged


def _variogram(standardised: Floats, lag: int) -> float:
    """One less the autocorrelation."""
    return float(np.mean((standardised[lag:] - standardised[:-lag]) ** 2) / 2)


def wanders(column: Floats) -> bool:
    """Whether a strongly autocorrelated column looks more like a level than like a smooth return.

    A random walk's n (1 - autocorrelation) stays under about 25. A short smooth series can too, and
    then a level is the one that moves little against its size, or is slow to come back.
    """
    values = column[~np.isnan(column)]
    standardised = standardize(values).columns
    after_one_row = _variogram(standardised, 1)
    after_an_eighth = _variogram(standardised, max(len(values) // 8, 1))

    like_a_random_walk = len(values) * after_one_row < 25
    like_a_price = values.min() > 0 and np.mean(np.abs(np.diff(np.log(values)))) < 0.08
    slow_to_come_back = after_one_row < 0.022 or after_an_eighth < 0.55
    return bool(like_a_random_walk and (like_a_price or slow_to_come_back))

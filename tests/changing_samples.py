"""Frames whose correlation or volatility changes over the rows, for the tests and the studies."""

import numpy as np
import pandas as pd

from tests.samples import garch_returns


def normal_rows(rng, ncols, corr_by_row):
    """Columns (k, n) that all have the given correlation in each row."""
    corr = np.asarray(corr_by_row, dtype=float)
    common = rng.standard_normal(len(corr))
    return np.sqrt(corr) * common + np.sqrt(1 - corr) * rng.standard_normal((ncols, len(corr)))


def steady(rng, nobs, ncols, corr=0.4):
    return normal_rows(rng, ncols, np.full(nobs, corr))


def broken(rng, ncols, before=0.1, after=0.7):
    """The change comes after 1,000 of 1,500 rows."""
    return normal_rows(rng, ncols, np.repeat([before, after], [1000, 500]))


def with_t_shock(rng, columns, nu=4):
    return columns / np.sqrt(rng.chisquare(nu, columns.shape[1]) / nu)


def doubled_late(columns, every=1):
    """The volatility of every so many columns doubles for the last third of the rows."""
    columns = columns.copy()
    columns[::every, 2 * columns.shape[1] // 3 :] *= 2
    return columns


def switching(rng, nobs, ncols, spell):
    """Between correlations of 0.1 and 0.7, in spells of this mean length."""
    is_tense = np.cumsum(rng.random(nobs) < 1 / spell) % 2
    return normal_rows(rng, ncols, 0.1 + 0.6 * is_tense)


def offsetting(rng, ncols):
    """Half-way through 1,500 rows, one sector's correlation falls as the other's rises."""
    falling = np.repeat([0.8, 0.1], 750)
    return np.vstack([normal_rows(rng, ncols // 2, corr) for corr in (falling, falling[::-1])])


def with_storm(rng, nobs, ncols, rows):
    """The common factor is three times as volatile in some rows: the correlation is 0.3, or 0.8."""
    common = rng.standard_normal(nobs)
    common[rows] *= 3
    return np.sqrt(0.3) * common + np.sqrt(0.7) * rng.standard_normal((ncols, nobs))


def with_garch_factor(rng, nobs, ncols):
    common = 100 * garch_returns(rng.standard_normal(nobs), ar=0)
    return np.sqrt(0.4) * common + np.sqrt(0.6) * rng.standard_normal((ncols, nobs))


def with_random_gaps(rng, columns, share=0.1):
    return np.where(rng.random(columns.shape) < share, np.nan, columns)


def listed_late(rng, columns, share=0.5):
    """The last columns each start at a random row in the first four fifths."""
    ncols, nobs = columns.shape
    first_rows = rng.integers(0.8 * nobs, size=(ncols, 1))
    first_rows[: max(round((1 - share) * ncols), 2)] = 0
    return np.where(np.arange(nobs) < first_rows, np.nan, columns)


def dated(columns):
    frame = pd.DataFrame(columns.T, pd.bdate_range("2010-01-04", periods=columns.shape[1]))
    return frame.add_prefix("c")

"""Daily returns like those that users bring, from simulated prices in whole ticks."""

import numpy as np
import pandas as pd

from tests.samples import garch_returns

_EXCHANGES = 4


def one_factor_shocks(rng, nobs, ncols, nu=np.inf):
    """Rows (n, k) of unit variance, with a t copula if ``nu`` is finite."""
    beta = rng.uniform(0.4, 0.8, ncols)
    shocks = beta * rng.standard_normal((nobs, 1))
    shocks += np.sqrt(1 - beta**2) * rng.standard_normal((nobs, ncols))
    if np.isinf(nu):
        return shocks
    return shocks * np.sqrt((nu - 2) / rng.chisquare(nu, (nobs, 1)))


def _returns_of(prices):
    """Prices are in ticks."""
    days = pd.bdate_range("2000", periods=len(prices))
    frame = pd.DataFrame(np.round(prices).clip(1), days).add_prefix("s")
    return np.log(frame).diff().iloc[1:]


def _with_zeros(paths, wanted_zeros):
    """Each path starts at the price, in ticks, that gives it about that share of zero returns."""
    starts = np.geomspace(2, 10_000, 200)
    zeros = np.array([(_returns_of(start * paths) == 0).mean() for start in starts])
    return _returns_of(starts[np.abs(zeros - wanted_zeros).argmin(axis=0)] * paths)


def liquid_shares(nobs, ncols, nu=np.inf, seed=0):
    """Without gaps, and from 20 to 200 dollars in cents, so with only a few zeros."""
    rng = np.random.default_rng(seed)
    log_prices = 0.015 * one_factor_shocks(rng, nobs + 1, ncols, nu).cumsum(axis=0)
    return _returns_of(rng.uniform(2_000, 20_000, ncols) * np.exp(log_prices))


def stormy_shares(nobs, ncols, seed=0):
    """With a t copula and clustered volatility. From 1% to 13% of a share's returns are zero."""
    rng = np.random.default_rng(seed)
    shocks = one_factor_shocks(rng, nobs + 1, ncols, nu=7)
    paths = np.exp(1.5 * garch_returns(shocks.T).T.cumsum(axis=0))
    return _with_zeros(paths, rng.permutation(np.geomspace(0.01, 0.13, ncols)))


def with_delistings(returns):
    """One share ends early, and another has only the last 6% of the rows, so no row is complete."""
    gapped = returns.copy()
    gapped.iloc[len(returns) * 3 // 4 :, 3] = np.nan
    gapped.iloc[: len(returns) * 94 // 100, 7] = np.nan
    return gapped


def with_calendars(returns, seed=0):
    """Four exchanges' holidays. A seventh of the shares start late, and a seventh have own gaps."""
    rng = np.random.default_rng(seed)
    nobs, ncols = returns.shape
    holidays = rng.random((nobs, _EXCHANGES)) < 9 / 260
    is_missing = holidays[:, rng.integers(_EXCHANGES, size=ncols)]
    first_row = rng.integers(nobs // 2, size=ncols) * (rng.random(ncols) < 1 / 7)
    is_missing |= np.arange(nobs)[:, None] < first_row
    is_missing |= (rng.random((nobs, ncols)) < 5 / nobs) & (rng.random(ncols) < 1 / 7)
    return returns.mask(is_missing)


def cheap_shares(nobs=3000, ncols=30, seed=0):
    """So few ticks dear that a fifth to three quarters of their returns are zero."""
    rng = np.random.default_rng(seed)
    log_prices = 0.02 * one_factor_shocks(rng, nobs + 1, ncols).cumsum(axis=0)
    return _with_zeros(np.exp(log_prices), np.linspace(0.2, 0.75, ncols))

"""Seeded data with known dependence, shared by the tests, the studies and the benchmark."""

import numpy as np
import pandas as pd
from scipy import stats
from scipy.signal import lfilter
from scipy.special import ndtri

import pandas_gaussgof as gg

#: Monotone distortions of two normal columns, so that the underlying copula is still Gaussian.
TIE_PATTERNS = {
    "a quarter zeros": lambda x, y: (with_zeros(x, 0.25), with_zeros(y, 0.25)),
    "rounded to one sd": lambda x, y: (np.round(x), np.round(y)),
    "one column capped at 90%": lambda x, y: (np.minimum(x, ndtri(0.9)), y),
}
MILD_TIE_PATTERNS = {
    "2% zeros": lambda x, y: (with_zeros(x, 0.02), with_zeros(y, 0.02)),
    "a tenth zeros": lambda x, y: (with_zeros(x, 0.1), with_zeros(y, 0.1)),
    "rounded to a fifth of an sd": lambda x, y: (np.round(5 * x), np.round(5 * y)),
    "one column capped at 99%": lambda x, y: (np.minimum(x, ndtri(0.99)), y),
}


def with_zeros(normals, share):
    """Set the values nearest to zero to zero."""
    return np.where(np.abs(normals) < ndtri(0.5 + share / 2), 0.0, normals)


def gaussian_pairs(rng, size, nobs, rho):
    """Two arrays (size, nobs) with correlation rho."""
    x, noise = rng.standard_normal((2, size, nobs))
    return x, rho * x + np.sqrt(1 - rho**2) * noise


def gaussian_frame(nobs, ncols=3, rho=0.5, seed=0):
    """Equicorrelated normal columns, named a, b, c... or numbered if there are many."""
    rng = np.random.default_rng(seed)
    common, own = rng.standard_normal((nobs, 1)), rng.standard_normal((nobs, ncols))
    names = list("abcdefghij"[:ncols]) if ncols <= 10 else None
    return pd.DataFrame(np.sqrt(rho) * common + np.sqrt(1 - rho) * own, columns=names)


def garch_returns(shocks, persistence=0.88, reaction=0.1, ar=0.05):
    """AR(1)-GARCH(1, 1) returns from shocks with time on the last axis, in decimals."""
    returns, variance, last = np.empty_like(shocks), np.ones(shocks.shape[:-1]), 0.0
    for t in range(shocks.shape[-1]):
        innovation = np.sqrt(variance) * shocks[..., t]
        returns[..., t] = last = ar * last + innovation
        variance = 1 - persistence - reaction + reaction * innovation**2 + persistence * variance
    return returns / 100


def autoregression(shocks, phi):
    return lfilter([1], [1, -phi], shocks, axis=-1)


def pvalues_of_pairs(x, y, **options):
    """The public p-values of many separate pairs, from arrays (size, nobs), in one call."""
    size = len(x)
    pairs = [(i, size + i) for i in range(size)]
    options = {"adjust": None, "progress": False} | options
    return gg.pairwise(np.concatenate([x, y]).T, pairs=pairs, **options).pvalues


def assert_level(rates, samples):
    """Each rate is within the central 99.98% of its binomial law."""
    low, high = stats.binom.interval(0.9998, samples, rates["level"])
    outside = rates[~(rates["rate"] * samples).round().between(low, high)]
    assert outside.empty, outside


def stock_prices(nobs=4000, ncols=50, start=(1, 10), seed=0):
    """One-factor prices in cents. Half the columns are listed late, and 0.2% are missing."""
    rng = np.random.default_rng(seed)
    beta = rng.uniform(0.4, 0.8, ncols)
    common, own = rng.standard_normal((nobs, 1)), rng.standard_normal((nobs, ncols))
    returns = 0.015 * (beta * common + np.sqrt(1 - beta**2) * own)
    prices = np.round(rng.uniform(*start, ncols) * np.exp(returns.cumsum(axis=0)), 2).clip(0.01)
    listed = rng.integers(nobs // 2, size=ncols) * (np.arange(ncols) % 2)
    prices[(np.arange(nobs)[:, None] < listed) | (rng.random(prices.shape) < 0.002)] = np.nan
    return pd.DataFrame(prices, pd.bdate_range("2000", periods=nobs)).add_prefix("s")


def stock_returns(*shape, **options):
    return np.log(stock_prices(*shape, **options)).diff()


def with_gaussian_copula(frame, rng):
    """The frame's own values and gaps, rearranged to have a one-factor Gaussian copula."""
    beta = rng.uniform(0.4, 0.8, frame.shape[1])
    latent = beta * rng.standard_normal((len(frame), 1))
    latent += np.sqrt(1 - beta**2) * rng.standard_normal(frame.shape)
    values = frame.to_numpy(copy=True)
    for column, own in zip(values.T, latent.T, strict=True):
        rows = ~np.isnan(column)
        column[rows] = np.sort(column[rows])[own[rows].argsort().argsort()]
    return pd.DataFrame(values, frame.index, frame.columns)


def t_rows(rng, shape, corr, nu):
    """Rows (..., k) with normal margins and a t copula, which for nu = inf is Gaussian."""
    rows = rng.standard_normal((*shape, len(corr))) @ np.linalg.cholesky(corr).T
    if np.isinf(nu):
        return rows
    rows /= np.sqrt(rng.chisquare(nu, (*shape, 1)) / nu)
    # Interpolation is far quicker than the t law's own distribution function.
    grid = np.linspace(-7, 7, 4001)
    return np.interp(np.arcsinh(rows), np.arcsinh(stats.t.ppf(stats.norm.cdf(grid), nu)), grid)


def equicorrelation(ncols, rho):
    """For a negative rho, every other column is negated."""
    signs = np.sign(rho) ** np.arange(ncols) if rho else np.ones(ncols)
    return (abs(rho) + (1 - abs(rho)) * np.eye(ncols)) * np.outer(signs, signs)


def with_t_margins(normals, nu):
    """Unit variance, and the same ranks."""
    grid = np.linspace(-7, 7, 4001)
    return np.interp(normals, grid, stats.t.ppf(stats.norm.cdf(grid), nu)) * np.sqrt(1 - 2 / nu)


MARGINS = {
    "normal": np.asarray,
    "t(3)": lambda normals: with_t_margins(normals, 3),
    "lognormal": np.exp,
    "t(3), a quarter zeros": lambda normals: with_t_margins(with_zeros(normals, 0.25), 3).round(12),
    "rounded to one sd": np.round,
}


def clean_prices(nobs=1000, ncols=3, seed=0):
    """Business days of prices whose returns have a Gaussian copula."""
    prices = 100 * np.exp(gaussian_frame(nobs, ncols, seed=seed).cumsum() / 100)
    return prices.set_axis(pd.bdate_range("2015-01-05", periods=nobs, name="Date"))

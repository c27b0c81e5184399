"""The level of the default call on Gaussian data with ties."""

import numpy as np

from tests.samples import MILD_TIE_PATTERNS, TIE_PATTERNS, gaussian_pairs

from .cells import grid, many_pvalues, rates, span

PATTERNS = TIE_PATTERNS | MILD_TIE_PATTERNS


def level_with_ties(rng, pattern, nobs, rho, samples):
    def draw(size):
        return PATTERNS[pattern](*gaussian_pairs(rng, size, nobs, rho))

    # Pairs of one call share their null's draws. Small calls average over that error.
    return rates(many_pvalues(draw, samples, 100_000, n_resamples=199, rng=rng))


def stale_prices(rng, share, nobs, rho, samples):
    """Zeros that replace values of any size are not a monotone distortion."""

    def draw(size):
        pair = np.array(gaussian_pairs(rng, size, nobs, rho))
        return np.where(rng.random(pair.shape) < share, 0.0, pair)

    return rates(many_pvalues(draw, samples, 100_000, tests="omnibus", n_resamples=199, rng=rng))


def monotone_ties(cells):
    heavy, mild = list(TIE_PATTERNS), list(MILD_TIE_PATTERNS)
    every = grid(pattern=heavy, nobs=(50, 250), rho=(-0.95, 0, 0.5, 0.95), samples=[2000])
    every += grid(pattern=heavy, nobs=[1000], rho=(-0.95, 0.5), samples=[2000])
    every += grid(pattern=mild, nobs=(250, 2500), rho=[0.7], samples=[2000])
    every += grid(pattern=heavy[:2], nobs=[10_000], rho=[0.5], samples=[600])
    # The cap distorts most, so it gets a standard error well inside the target.
    every += grid(pattern=heavy[2:], nobs=[10_000], rho=[0.5], samples=[4000])
    return cells.map(level_with_ties, every)


def report(cells):
    found = monotone_ties(cells).groupby(["pattern", "nobs"], sort=False)["rate"].agg(span)
    yield "Rejections at 5%, least and greatest over tests and rho", found.unstack().fillna("")
    every = grid(share=(0.02, 0.1), nobs=[1000], rho=(0.3, 0.8), samples=[400])
    stale = cells.map(stale_prices, every).groupby(["share", "rho"])["rate"].agg(span)
    yield "Omnibus rejections at 5% with zeros in random rows", stale.unstack()

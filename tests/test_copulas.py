"""The samplers against their distribution functions, written here in textbook form."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm

from pandas_gaussgof.copulas import Galambos, HuslerReiss, Joe


def joe(u, v, theta):
    a, b = (1 - u) ** theta, (1 - v) ** theta
    return 1 - (a + b - a * b) ** (1 / theta)


def galambos(u, v, theta):
    return u * v * np.exp(((-np.log(u)) ** -theta + (-np.log(v)) ** -theta) ** (-1 / theta))


def husler_reiss(u, v, theta):
    tilt = theta / 2 * np.log(np.log(u) / np.log(v))
    return u ** norm.cdf(1 / theta + tilt) * v ** norm.cdf(1 / theta - tilt)


CASES = [
    *((Joe(theta), joe) for theta in (1, 1.001, 1.4, 4.4, 30)),
    *((Galambos(theta), galambos) for theta in (0.05, 0.5, 1.8, 20)),
    *((HuslerReiss(theta), husler_reiss) for theta in (0.1, 0.85, 2.4, 20)),
]


@pytest.mark.parametrize(("copula", "cdf"), CASES, ids=[repr(copula) for copula, _ in CASES])
def test_sample_follows_the_distribution_function(copula, cdf):
    nobs, edges = 200_000, np.array([0, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 1 - 1e-9])
    u, v = np.meshgrid(edges[1:], edges[1:], indexing="ij")
    expected = cdf(u, v, copula.theta)
    assert_allclose(copula.cdf(np.stack([u, v], axis=-1)), expected, atol=1e-12)
    counts = np.histogram2d(*copula.rvs(nobs, rng=0).T, bins=edges)[0].cumsum(0).cumsum(1)
    assert (
        np.abs(counts - nobs * expected) <= 4.5 * np.sqrt(nobs * expected * (1 - expected)) + 1
    ).all()


@pytest.mark.parametrize("family", [Joe, Galambos, HuslerReiss])
def test_rvs_follows_statsmodels(family):
    expected = family(2).rvs(10, (), np.random.default_rng(1))
    assert_array_equal(
        family(3).rvs(10, args=(2,), random_state=np.random.default_rng(1)), expected
    )
    for theta in 0, -1, np.nan, np.inf, "2":
        with pytest.raises(ValueError, match="theta must be"):
            family(theta)

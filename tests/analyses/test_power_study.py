"""Power studies."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.distributions.copula.api import GaussianCopula, GumbelCopula

import pandas_gaussgof as gg
from tests.samples import pvalues_of_pairs
from tests.studies import published


def test_a_subset_of_the_published_rates():
    rng, blocks = np.random.default_rng(0), published.published_rates().query("n == 100")
    found = pd.concat(
        published.reproduce(rng, rows, samples=1000, n_resamples=9999)
        for _, rows in blocks.groupby("alternative")
    )
    assert found["difference"].abs().mean() < 0.015
    # The documented gap of 0.05, and three standard errors of 1,000 samples.
    assert found["difference"].abs().max() < 0.05 + 3 * 0.016


def test_power_on_ranks_is_that_of_pairwise():
    copula = GumbelCopula(1.5)
    table = gg.power_study({"g": copula, "n": GaussianCopula(0.5)}, [150, 40], rng=0).to_frame()
    assert list(table) == ["copula", "nobs", "test", "power", "stderr"]
    assert_allclose(table["stderr"], np.sqrt(table["power"] * (1 - table["power"]) / 2000))
    samples = copula.rvs(2000 * 150, (), np.random.default_rng(1)).T.reshape(2, 2000, 150)
    own = table.query("copula == 'g' and nobs == 150")
    direct = (pvalues_of_pairs(*samples) <= 0.05).mean().to_numpy()
    assert (np.abs(own["power"] - direct) < 4 * np.sqrt(2) * own["stderr"]).all()
    assert_allclose(table.query("copula == 'n'")["power"], 0.05, atol=4 * np.sqrt(0.05 / 2000))


@pytest.mark.parametrize(
    ("copula", "nobs", "message"),
    [
        (gg.copulas.Joe, 50, "must be a copula object"),
        ({}, 50, "at least one copula"),
        (GaussianCopula(np.eye(3), k_dim=3), 50, "must be bivariate"),
        (GumbelCopula(), 50, "'GumbelCopula' cannot be sampled"),
        (gg.copulas.Joe(2), 5, "nobs must be at least 20"),
        (gg.copulas.Joe(2), [50, 50], "several different"),
    ],
)
def test_bad_studies(copula, nobs, message):
    with pytest.raises((TypeError, ValueError), match=message):
        gg.power_study(copula, nobs)

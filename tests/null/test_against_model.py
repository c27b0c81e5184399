"""The pieces of a model's null, against statsmodels and closed forms."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

import pandas_gaussgof as gg
from pandas_gaussgof.models.scenarios import Swaps
from pandas_gaussgof.null.conditioning import Regressors, condition
from pandas_gaussgof.null.counted import continued_tails
from tests.copula_samples import SkewT


def test_conditioning_is_least_squares_with_each_frame_left_out():
    rng = np.random.default_rng(0)
    regressors = rng.standard_normal((3, 60))
    draws = [1, -2, 0.5] @ regressors + rng.standard_normal((1, 60))
    in_data = np.array([0.3, -1, 1.5])
    found = condition(draws, Regressors(regressors[:2], in_data[:2], regressors[2:], in_data[2:]))

    ols = sm.OLS(draws[0], sm.add_constant(regressors.T)).fit()
    prediction = ols.get_prediction([[1, *in_data]])
    assert_allclose(found.of_data, [prediction.predicted_mean, prediction.se_obs])
    studentised = ols.get_influence().resid_studentized_external
    assert_allclose(found.of_frames.standardize(draws)[0], studentised)


def test_a_continued_tail_overstates_a_normal_one():
    draws = stats.norm.ppf((np.arange(5000) + 0.5) / 5000)
    values = np.array([1, 2.5, 3.5, 5, 8])
    tails = continued_tails(draws, values)
    assert_allclose(tails.above[:2], stats.norm.sf(values[:2]), rtol=0.04)
    assert (tails.above[2:] > stats.norm.sf(values[2:])).all()
    assert tails.above[-1] < 1e-8
    assert_allclose(continued_tails(draws, -values).below, tails.above)


@pytest.mark.parametrize(("nobs", "nscenarios"), [(6, 18), (18, 6), (6, 6)])
def test_swaps_give_every_row_of_both_samples_the_same_chance(nobs, nscenarios):
    rows = np.arange(nobs + nscenarios, dtype=float)[None]
    frames = Swaps(rows[:, :nobs], rows[:, nobs:]).draw(np.random.default_rng(0), 4000)[:, 0]
    assert (np.diff(np.sort(frames)) > 0).all()
    shares = np.bincount(frames.astype(int).ravel()) / 4000
    assert_allclose(shares, nobs / (nobs + nscenarios), atol=4 * np.sqrt(0.25 / 4000))


def test_many_small_p_values_are_no_clean_bill():
    monthly = gg.pairwise(SkewT(20, 5).frame(60, 7))
    small = (monthly.pvalues["omnibus"] <= 0.05).sum()
    text = monthly.summary().as_csv()
    assert "rejected for 0 of 190" in text
    assert f"But {small} pairs have an unadjusted p-value of at most 0.05" in text
    assert "does not clear" not in gg.pairwise(SkewT(20).frame(60, 3)).summary().as_csv()

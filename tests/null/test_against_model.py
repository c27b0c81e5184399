"""The pieces of a model's null, against statsmodels and closed forms."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

import pandas_gaussgof as gg
from pandas_gaussgof._options import Options
from pandas_gaussgof.measure import Stack
from pandas_gaussgof.models.scenarios import Swaps
from pandas_gaussgof.null import against_model, first_look
from pandas_gaussgof.null.conditioning import FittedMoments, Matching, condition
from pandas_gaussgof.null.counted import continued_tails
from pandas_gaussgof.null.first_look import take_first_look
from tests.copula_samples import SkewT


def test_conditioning_follows_the_fit_and_then_leaves_each_frame_out():
    rng = np.random.default_rng(0)
    moment, fisher_z, noise = rng.standard_normal((3, 1, 60))
    draws = moment - 2 * fisher_z + noise
    # With the parameter the part moves three times as far as the moment, and in the frames once.
    fitted = FittedMoments(moment, np.array([0.3]), np.array([[1e5]]))
    matching = Matching(fitted, fisher_z, np.array([-1.0]))
    found = condition(draws, np.array([[3e5]]), matching)

    ols = sm.OLS(draws[0] - 3 * (moment[0] - 0.3), sm.add_constant(fisher_z[0])).fit()
    prediction = ols.get_prediction([[1, -1]])
    assert_allclose(found.of_data, [prediction.predicted_mean, prediction.se_obs])
    studentised = ols.get_influence().resid_studentized_external
    assert_allclose(found.of_frames.standardize(draws)[0], studentised, atol=1e-8)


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
    monthly = gg.pairwise(SkewT(20, 5, rho=0.2).frame(60, 2))
    small = (monthly.pvalues["omnibus"] <= 0.05).sum()
    text = monthly.summary().as_csv()
    assert "rejected for 0 of 190" in text
    assert f"But {small} pairs have an unadjusted p-value of at most 0.05" in text
    assert "does not clear" not in gg.pairwise(SkewT(20).frame(60, 3)).summary().as_csv()


@pytest.mark.parametrize("has_gap", [False, True])
def test_frames_of_scores_with_empty_rows_measure_as_if_they_were_ranked_again(has_gap):
    rows = np.random.default_rng(0).normal(size=(2, 80, 3))
    rows[:, :2] = np.nan
    if has_gap:
        rows[:, 10, 0] = np.nan
    frames = gg.core.normal_scores(rows).swapaxes(1, 2)
    pairs = (np.array([0, 0, 1]), np.array([1, 2, 2]), Options(tests=("omnibus", "T")))
    quick = Stack(frames, are_scores=True).measure(*pairs)
    assert_allclose(quick.parts, Stack(frames).measure(*pairs).parts, atol=1e-9)
    assert quick.nobs.tolist() == [78 - has_gap, 78 - has_gap, 78] * 2


def test_a_first_look_at_most_pairs_gives_the_z_scores_of_all_the_frames(monkeypatch):
    looks = []

    def recorded(*arguments):
        looks.append(take_first_look(*arguments))
        return looks[-1]

    monkeypatch.setattr(against_model, "take_first_look", recorded)
    truth = SkewT(50, 5)
    options = {"model": truth.frame(1500, 1), "tests": "T", "alternative": "less", "rng": 0}
    quick, full = (
        gg.pairwise(truth.frame(150, 0), method=method, n_resamples=199, **options).pvalues["T"]
        for method in ("auto", "simulation")
    )
    assert len(looks[0].pairs) > 600
    assert len(looks[1].pairs) == 0
    gaps = (stats.norm.ppf(quick) - stats.norm.ppf(full))[looks[0].pairs]
    # A mean of 49 frames is off by 0.14 deviations, and one of 199 by 0.07.
    assert 0.08 < gaps.std() < 0.2
    assert abs(gaps.mean()) < 0.1


def test_a_pair_with_a_spread_of_its_own_does_not_share_the_others():
    draws = np.random.default_rng(0).normal(scale=3, size=(600, 49))
    draws[0] *= 2
    deviations, is_alike = first_look._shared_deviations(draws, np.ones((600, 1)))
    assert not is_alike[0]
    assert is_alike[1:].mean() > 0.98
    # Each pair's own deviation is off by a tenth.
    assert_allclose(deviations[is_alike], 3, rtol=0.08)

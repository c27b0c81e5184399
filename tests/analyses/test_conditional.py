"""Conditional moments, their Gaussian values, and normal scores."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pandas_gaussgof as gg
from pandas_gaussgof import core
from tests import literal
from tests.samples import gaussian_frame

REGIONS = ("lower", "middle", "upper")


def test_regions_are_slices_of_the_sorted_rows(frame):
    result = frame.gaussgof.conditional_cov(loadings={"a": 2, "c": -1}, splits=(0.29, 0.9))
    ordered = frame.loc[(2 * frame["a"] - frame["c"]).sort_values().index]
    for region, rows in zip(REGIONS, (ordered[:87], ordered[87:270], ordered[270:]), strict=True):
        assert_frame_equal(getattr(result, region), rows.cov(ddof=0))
        assert set(result.regions[rows.index]) == {region}
    assert_frame_equal(result.overall, frame.cov(ddof=0))
    assert "the weighted sum ('a', 2.0), ('c', -1.0)" in str(result.summary())
    assert "lower 29% (87 rows), middle 61% (183 rows)" in str(result.summary())


@pytest.mark.parametrize(
    ("margins", "transform"),
    [("ranks", literal.scores), ("standardize", stats.zscore), ("none", np.asarray)],
)
def test_correlations_with_ties_at_the_cuts(frame, margins, transform):
    frame = np.round(frame * [1, 2, 3])
    result, data = gg.conditional_corr(frame, margins=margins), transform(frame.to_numpy())
    for region, cov in zip(REGIONS, literal.region_covariances(data, data.sum(1)), strict=True):
        assert_allclose(getattr(result, region), cov / np.sqrt(np.outer(*[np.diag(cov)] * 2)))


def test_benchmark_need_not_be_a_column(frame):
    inside = gg.conditional_cov(frame, benchmark="c")
    outside = gg.conditional_cov(frame[["a", "b"]], benchmark=frame["c"][::-1])
    assert_frame_equal(outside.upper, frame.nlargest(60, "c")[["a", "b"]].cov(ddof=0))
    assert_frame_equal(outside.gaussian["upper"], inside.gaussian["upper"].iloc[:2, :2])


@pytest.mark.parametrize("band", [(0, 0.05), (0.3, 0.45), (0.6, 1)])
def test_gaussian_values_are_those_of_a_large_gaussian_sample(band):
    mean, cov = [1, -2, 0], np.array([[1, 0.6, -0.2], [0.6, 2, 0.3], [-0.2, 0.3, 1]])
    data = np.random.default_rng(0).multivariate_normal(mean, cov, 400_000)
    options = {"band": band, "loadings": [1, -0.5, 2]}
    # Four standard errors of a variance of 2, estimated from the band's rows.
    tolerance = 4 * 2 * np.sqrt(2 / (len(data) * (band[1] - band[0])))
    for observed, implied in (
        (core.conditional_mean(data, **options), core.gaussian_mean(mean, cov, **options)),
        (core.conditional_cov(data, **options), core.gaussian_cov(cov, **options)),
        (core.conditional_corr(data, **options), core.gaussian_corr(cov, **options)),
    ):
        assert_allclose(observed, implied, atol=tolerance)


def test_gaussian_moments_of_one_column_are_the_truncated_normals():
    law = stats.truncnorm(*stats.norm.ppf([0.1, 0.7]), loc=3, scale=2)
    assert_allclose(core.gaussian_mean([3], [[4]], (0.1, 0.7)), [law.mean()])
    assert_allclose(core.gaussian_cov([[4]], (0.1, 0.7)), [[law.var()]])


def test_the_rule_gives_one_gaussian_matrix_for_all_regions(frame):
    implied = gg.conditional_cov(frame).gaussian
    assert_frame_equal(implied["lower"], implied["middle"])
    assert_frame_equal(implied["upper"], implied["middle"])


def test_gaps_are_dropped_with_a_note_and_have_no_region(frame):
    frame.loc[:9, "a"] = np.nan
    result = gg.conditional_corr(frame)
    assert_frame_equal(result.lower, gg.conditional_corr(frame.dropna()).lower)
    assert result.regions.isna().equals(frame["a"].isna())
    assert "Dropped 10 of 300 rows" in result.notes[0]


def test_tidy_form_holds_the_matrices(frame):
    result = gg.conditional_corr(frame)
    row = result.to_frame().set_index(["x", "y", "region"]).loc["a", "c", "upper"]
    assert row.tolist() == [result.upper.loc["a", "c"], result.gaussian["upper"].loc["a", "c"]]


def test_excess_is_observed_less_gaussian(frame):
    result = gg.conditional_cov(frame)
    table, excess = result.to_frame(), result.excess
    assert " ".join(excess) == "region x y excess low high"
    assert_allclose(excess["excess"], table["observed"] - table["gaussian"])
    assert excess[["low", "high"]].isna().all(axis=None)
    assert result.seed is None


def test_bounds_of_the_excess_are_a_literal_bootstraps(frame):
    result, rng = (
        gg.conditional_corr(frame, n_resamples=399, alpha=0.1, rng=0),
        np.random.default_rng(1),
    )
    draws = []
    for _ in range(399):
        scores = literal.scores(frame.to_numpy()[rng.integers(300, size=300)])
        band = 0, literal.Q
        draws.append(
            core.conditional_corr(scores, band) - core.gaussian_corr(np.cov(scores.T), band)
        )
    lower = result.excess.query("region == 'lower'")
    # Each deviation has a relative error of 1 / sqrt(2 * 399).
    assert_allclose(
        lower["high"] - lower["low"],
        2 * 1.645 * np.std(draws, axis=0)[np.triu_indices(3, 1)],
        rtol=0.17,
    )
    assert "+/-" in str(result.summary())


def test_a_pair_has_its_own_matrices(frame):
    result = gg.pairwise(frame, loadings=(0, 1), tests="T")["a", "c"].conditional
    assert_frame_equal(result.lower, gg.conditional_corr(frame[["a", "c"]], benchmark="c").lower)


def test_normal_scores_keep_gaps_labels_and_text():
    frame = np.round(gaussian_frame(50)).mask(np.eye(50, 3, dtype=bool)).assign(name="text")
    frame.index = pd.date_range("2020", periods=50)
    numbers = frame[["a", "b", "c"]]
    expected = (numbers.rank() / (numbers.count() + 1)).apply(stats.norm.ppf).assign(name="text")
    assert_frame_equal(frame.gaussgof.normal_scores(), expected)

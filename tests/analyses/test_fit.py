"""`fit`, against samplers of the tests' own, closed forms and invariances."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import pandas_gaussgof as gg
from pandas_gaussgof.core.correlation import nearest_by_weights
from pandas_gaussgof.models.skew_t import Shape
from pandas_gaussgof.models.skew_t_table import SkewTTable
from tests.copula_samples import SkewT, as_returns, with_central_zeros, with_gaps
from tests.samples import gaussian_frame

TRUTH = SkewT(6, 7, -0.35, hedges=True)
DATA = as_returns(TRUTH.frame(3000, 0))


@pytest.fixture(scope="module")
def fitted():
    return gg.fit(DATA, rng=0)


def covers(copula, **truth):
    """At a level that one seed in a thousand would miss."""
    bounds = copula.conf_int(0.001)
    return all(bounds.loc[name, 0] <= value <= bounds.loc[name, 1] for name, value in truth.items())


def test_it_recovers_a_skew_t_copula_with_hedges(fitted):
    assert covers(fitted, nu=7, skew=-0.35)
    assert fitted.conf_int().loc["nu", 1] < 10
    assert fitted.conf_int().loc["skew", 1] < -0.15
    assert fitted.signs.tolist() == TRUTH.signs.tolist()
    assert_allclose(fitted.corr, TRUTH.corr, atol=0.07)  # Four standard errors.


def test_gaps_and_ties_are_allowed_for():
    coarse = (2 * gg.normal_scores(DATA)).round() / 2
    copula = gg.fit(with_gaps(with_central_zeros(coarse, 0.3), np.random.default_rng(0)), rng=0)
    assert covers(copula, nu=7, skew=-0.35)
    assert np.abs((copula.corr - TRUTH.corr).to_numpy()).mean() < 0.025


def test_coarse_columns_are_not_taken_for_heavy_tails():
    gaussian = SkewT(4).frame(1000, 0)
    grades = gaussian.apply(pd.qcut, q=5, labels=False)
    assert gg.fit(grades, "t", rng=0).conf_int(0.001).loc["nu", 1] == np.inf
    with pytest.warns(gg.FitWarning, match="so few distinct values"):
        binary = gg.fit(np.sign(gaussian), "t", rng=0)
    assert binary.conf_int().loc["nu"].tolist() == [2, np.inf]


def test_the_table_has_the_moments_of_a_literal_simulation():
    rng = np.random.default_rng(0)
    rows = SkewT(2, 5.5, -0.42, rho=0.6).rows(2000 * 400, rng).reshape(2000, 400, 2)
    x, y = np.moveaxis(stats.zscore(stats.norm.ppf(stats.rankdata(rows, axis=1) / 401), 1), 2, 0)
    v, w = stats.zscore(x + y, axis=1), stats.zscore(x - y, axis=1)
    moments = np.array([((v**2 + w**2) ** 2).mean(axis=1), -(v * w**2).mean(axis=1) / np.sqrt(2)])

    table = SkewTTable(np.array([400]), np.array([(x * y).mean()]))
    shape = Shape(1 / 5.5, -0.42)
    # The table's own error is as large as this simulation's.
    error = np.abs(table.means(shape)[:, 0] - moments.mean(axis=1))
    assert (error < 8 * stats.sem(moments, axis=1)).all()
    assert_allclose(table.precisions(shape)[:, 0], 1 / moments.var(axis=1), rtol=0.3)
    assert_allclose(table.latent_corr(shape), 0.6, atol=0.006)


def test_gaussian_data_have_no_finite_nu_and_no_skew():
    copula = gg.fit(SkewT(5).frame(2000, 0), rng=0)
    assert copula.params["nu"] > 50
    assert copula.params["skew"] == 0
    assert copula.conf_int().loc["nu", 1] == np.inf
    assert copula.conf_int().loc["skew"].tolist() == [-np.inf, np.inf]
    assert "skew has no meaning" in copula.summary().as_csv()


def test_two_opposed_columns_and_more_columns_than_rows():
    pair = SkewT(2, 4).frame(2000, 0) * [1, -1]
    copula = gg.fit(pair, "t", rng=0)
    assert covers(copula, nu=4)
    assert copula.corr.iloc[0, 1] == pytest.approx(-0.425, abs=0.08)

    wide = gg.fit(SkewT(60, 5).frame(40, 0), "t", rng=0)
    assert covers(wide, nu=5)
    assert np.linalg.eigvalsh(wide.corr)[0] > -1e-9
    assert wide.sample(7, rng=0).shape == (7, 60)


def test_only_the_ranks_count_and_negating_all_columns_negates_the_skew(fitted):
    assert gg.fit(np.exp(DATA)[::-1], rng=0).params.equals(fitted.params)
    mirrored = gg.fit(-DATA, rng=0).params
    assert_allclose(mirrored * [1, -1], fitted.params, rtol=0.05)


def test_a_fixed_nu_stays():
    copula = gg.fit(DATA, nu=7, rng=0)
    assert copula.params["nu"] == 7
    assert copula.conf_int().loc["nu"].tolist() == [7, 7]
    assert covers(copula, skew=-0.35)
    assert gg.fit(DATA, "t", nu=4).seed is None


def test_a_gaussian_fit_has_the_scores_correlations():
    copula = gg.fit(DATA, "gaussian")
    assert_allclose(copula.corr, gg.normal_scores(DATA).corr(), atol=0.003)
    assert copula.params.to_dict() == {"nu": np.inf}


@pytest.mark.parametrize("nu", [2, 7])
def test_rvs_is_uniform_and_has_the_fitted_copula(nu):
    copula = gg.fit(DATA.iloc[:, :3], nu=nu, rng=0)
    uniforms = copula.rvs(200_000, random_state=0)
    for column in uniforms.T:
        assert stats.kstest(column, "uniform").pvalue > 0.001
        for share in (column < 0.001).mean(), (column > 0.999).mean():
            assert share == pytest.approx(0.001, abs=4 * np.sqrt(0.001 / 200_000))

    rng = np.random.default_rng(1)
    shocks = nu / rng.chisquare(nu, (200_000, 1))
    normals = rng.multivariate_normal(np.zeros(3), copula.corr, 200_000)
    literal = copula.params["skew"] * copula.signs.to_numpy() * shocks + np.sqrt(shocks) * normals
    literal = stats.rankdata(literal, axis=0) / 200_001

    def crashes(rows):
        return ((rows[:, 0] < 0.05) & (rows[:, 2] > 0.95)).mean()

    assert crashes(uniforms) == pytest.approx(crashes(literal), abs=4 * np.sqrt(0.06 / 200_000))


def test_a_sample_has_the_datas_own_margins(fitted):
    sample = fitted.sample(20_000, rng=0)
    assert sample.columns.equals(DATA.columns)
    assert sample.equals(fitted.sample(20_000, rng=0))
    assert sample["c2"].isin(DATA["c2"]).all()
    assert stats.ks_2samp(sample["c2"], DATA["c2"]).pvalue > 0.5
    assert_allclose(sample.corr("spearman"), DATA.corr("spearman"), atol=0.04)


def test_it_says_when_its_family_cannot_reach_the_data():
    angle = np.random.default_rng(0).uniform(0, 2 * np.pi, 1000)
    ring = np.column_stack([np.cos(angle), np.sin(angle + 0.5)])
    (note,) = gg.fit(ring, "t", rng=0).notes
    assert "lighter joint tails than the nearest t copula" in note
    assert gg.pair(ring, 0, 1, model="t", rng=0, n_resamples=199).pvalues["omnibus"] < 0.001


def test_columns_that_share_no_rows_get_a_correlation_and_a_note():
    frame = DATA.copy()
    frame.loc[:1499, "c3"] = np.nan
    frame.loc[1500:, "c4"] = np.nan
    copula = gg.fit(frame, "t", nu=7)
    assert any("no correlation for 1 pair" in note for note in copula.notes)
    assert copula.corr.loc["c3", "c4"] == pytest.approx(DATA["c3"].corr(DATA["c4"]), abs=0.1)


def test_the_plot_has_the_datas_joint_extremes_beside_the_models(fitted):
    pytest.importorskip("matplotlib.pyplot")
    crashes, rallies, model_crashes, _, gaussian_crashes, *_ = fitted.plot().lines
    is_low = ((DATA * TRUTH.signs).rank() <= 150).astype(float)
    both = (is_low.T @ is_low).to_numpy()[np.triu_indices(6, 1)]
    assert crashes.get_ydata()[3] == pytest.approx(both.mean() / 150)
    assert_allclose(model_crashes.get_ydata()[3:], crashes.get_ydata()[3:], atol=0.04)
    assert rallies.get_ydata()[3] < gaussian_crashes.get_ydata()[3] < crashes.get_ydata()[3]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (DATA, {"family": "student"}, "Did you mean 't'"),
        (DATA, {"nu": 1}, "at least 2"),
        (DATA, {"nu": "4"}, "at least 2"),
        (DATA, {"family": "gaussian", "nu": 4}, "has no nu"),
        (DATA.assign(flat=1.0), {}, "Leave out 'flat'"),
        (pd.DataFrame({"a": DATA["c0"], "b": 2 * DATA["c0"]}), {}, "monotone function"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises(ValueError, match=message):
        gg.fit(data, **options)


def test_a_late_column_gives_way_when_the_correlations_form_no_valid_matrix():
    """Two columns part ways just when a third starts, which follows one and opposes the other."""
    frame = gaussian_frame(2000, 3, rho=0.9)
    late = frame.index >= 1900
    frame.loc[late, "b"] *= -1
    frame["c"] = frame["c"].where(late)
    by_pair = gg.pairwise(frame, tests="T").corr
    copula = gg.fit(frame, "gaussian")
    assert np.linalg.eigvalsh(copula.corr)[0] > -1e-9
    assert copula.corr.loc["a", "b"] == pytest.approx(by_pair["a", "b"], abs=0.01)
    largest_move = max(abs(copula.corr.loc[pair] - corr) for pair, corr in by_pair.items())
    printed = re.search(r"largest move is (\S+), .* and 'c' \(100 rows\)", copula.notes[-1])
    assert float(printed[1]) == pytest.approx(largest_move, abs=0.02)


def test_the_repair_has_the_least_weighted_squares():
    rng = np.random.default_rng(0)
    first, second = np.triu_indices(5, 1)
    matrix, weights = np.ones((2, 5, 5))
    matrix[first, second] = matrix[second, first] = rng.uniform(-0.9, 0.9, 10)
    weights[first, second] = weights[second, first] = rng.uniform(0.1, 1, 10) ** 2

    def corr_of(entries):
        root = entries.reshape(5, 5) / np.linalg.norm(entries.reshape(5, 5), axis=1, keepdims=True)
        return root @ root.T

    best = optimize.minimize(
        lambda entries: np.sum(weights * (corr_of(entries) - matrix) ** 2), np.eye(5).ravel()
    )
    assert_allclose(nearest_by_weights(matrix, weights), corr_of(best.x), atol=0.005)

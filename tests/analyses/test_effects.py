"""Effect sizes, against a likelihood fit, literal counts and their own claims."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from statsmodels.distributions.copula.api import ClaytonCopula

import pandas_gaussgof as gg
from tests import literal
from tests.samples import equicorrelation, gaussian_frame, t_rows, with_zeros
from tests.studies import coverage

COLUMNS = (
    "nu nu_low nu_high t_pvalue lower_ratio lower_low lower_high upper_ratio upper_low upper_high"
)


@pytest.fixture
def rng():
    return np.random.default_rng(11)


def pseudo_likelihood_fit(data):
    """1 / nu of a t copula, with its correlation from Kendall's tau."""
    uniforms, rho = (
        stats.rankdata(data, axis=0) / (len(data) + 1),
        np.sin(np.pi / 2 * stats.kendalltau(*data.T)[0]),
    )

    def loss(inverse):
        points = stats.t.ppf(uniforms, 1 / inverse)
        joint = stats.multivariate_t(shape=[[1, rho], [rho, 1]], df=1 / inverse).logpdf(points)
        return stats.t.logpdf(points, 1 / inverse).sum() - joint.sum()

    return optimize.minimize_scalar(loss, bounds=(0.005, 0.5), options={"xatol": 1e-3}).x


@pytest.mark.parametrize(("nu", "rho"), [(3, 0.6), (6, -0.3), (12, 0.85)])
def test_nu_agrees_with_pseudo_maximum_likelihood(rng, nu, rho):
    samples = t_rows(rng, [6, 4000], equicorrelation(2, rho), nu)
    gaps = [
        1 / gg.pair(s, 0, 1, tests="T").effects()["nu"] - pseudo_likelihood_fit(s) for s in samples
    ]
    # Either estimate has a deviation of about 0.02, and their difference of no more.
    assert abs(np.mean(gaps)) < 3 * 0.02 / np.sqrt(6)


@pytest.mark.parametrize("tie", [lambda f: f, lambda f: np.round(8 * f)], ids=["untied", "tied"])
@pytest.mark.parametrize("sign", [1, -1])
def test_ratios_are_literal_counts_over_the_gaussian_number(tie, sign):
    frame = tie(gaussian_frame(530, 3)) * [1, sign, 1]
    frame.loc[:40, "b"] = np.nan
    result = gg.pairwise(frame, alpha=0.1)
    found = result.effects(tail=0.08).loc["a", "b"]
    x, y = (frame[["a", "b"]].dropna() * [1, sign]).to_numpy().T
    n, k, r = len(x), int(0.08 * len(x)), abs(result.corr["a", "b"])
    expected = n * stats.multivariate_normal(cov=[[1, r], [r, 1]]).cdf([stats.norm.ppf(k / n)] * 2)
    for tail, places in ("lower", (0, k)), ("upper", (n - k, n)):
        count = literal.membership(x, *places) @ literal.membership(y, *places)
        # The count's variance, given the margins of its two-by-two table.
        variance = 1 / (1 / count + 2 / (k - count) + 1 / (n - 2 * k + count))
        trials = count * (k - count) / variance
        hits = trials * count / k
        bounds = k * stats.beta.ppf([0.05, 0.95], hits + 0.5, trials - hits + 0.5)
        names = [f"{tail}_{name}" for name in ("ratio", "low", "high")]
        assert_allclose(found[names], np.array([count, *bounds]) / expected, rtol=1e-3)


def test_shape_and_untested_pairs(frame):
    result = gg.pairwise(frame.assign(flat=1.0), margins="none", method="asymptotic")
    found = result.effects()
    assert " ".join(found) == COLUMNS
    assert found.index.equals(result.pvalues.index)
    assert found.loc["a", "flat"].isna().all()
    assert result["a", "flat"].effects().isna().all()
    assert_allclose(found.dropna(), gg.pairwise(frame).effects())
    pd.testing.assert_series_equal(result["a", "c"].effects(), found.loc["a", "c"])


@pytest.mark.parametrize("tail", [0, 0.5, "5%"])
def test_bad_tail(frame, tail):
    with pytest.raises(ValueError, match=r"tail must be a number between 0 and 0\.5"):
        gg.pairwise(frame).effects(tail)


@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_the_larger_ratio_is_the_tail_of_the_departure(rng, signs):
    data = ClaytonCopula(2).rvs(3000, (), rng) * signs
    for result in gg.pairwise(data), gg.against(data, 1):
        found = result.effects().iloc[0]
        larger = "lower" if found["lower_ratio"] > found["upper_ratio"] else "upper"
        assert larger in result.departure.iloc[0]
        assert found["t_pvalue"] < 0.001


def test_both_ends_of_the_tables(rng):
    square = rng.uniform(-1, 1, (3000, 2))
    assert gg.pair(square[np.hypot(*square.T) < 1], 0, 1).effects()["nu"] == np.inf
    cauchy = gg.pair(t_rows(rng, [3000], np.eye(2), 1), 0, 1)
    assert cauchy.effects()["nu"] == 2
    assert "under 2 degrees" in cauchy.summary().as_csv()


def test_the_interval_is_finite_just_when_tails_rejects(rng):
    result = gg.pairwise(
        t_rows(rng, [400], equicorrelation(12, 0.3), 12), tests="tails", alternative="greater"
    )
    finite = np.isfinite(result.effects()["nu_high"])
    assert finite.equals(result.pvalues["tails"] < 0.025)
    assert 0 < finite.sum() < len(finite)


def test_zeros_do_not_pass_for_heavy_tails():
    frame = gaussian_frame(6000, 4)
    tied, untied = (
        1 / gg.pairwise(own).effects()["nu_low"]
        for own in (frame.apply(with_zeros, share=0.3), frame)
    )
    # Taken for heavy tails, these zeros would add 0.09.
    assert_allclose(tied, untied, atol=0.025)
    assert gg.pairwise(np.round(frame[:300]), n_resamples=299).effects()["nu"].isna().all()


@pytest.mark.parametrize(
    "tie",
    [
        lambda z: np.maximum(z, -1),
        lambda z: (z * [0.6, 1.2]).round(),
        lambda z: 1.0 * (z > 0),
        lambda z: with_zeros(z, 0.7),
    ],
    ids=["floor", "rounded", "binary", "zeros"],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_heavy_ties_leave_a_gaussian_copulas_ratios_at_one(tie, sign):
    data = tie(gaussian_frame(60_000, 2, rho=0.7).to_numpy()) * [1, sign]
    with pytest.warns(gg.AsymptoticWarning):
        found = gg.pair(data, 0, 1, tests="T", method="asymptotic").effects()
    # About 1,200 rows are expected in each corner.
    assert_allclose(found[["lower_ratio", "upper_ratio"]], 1, atol=3 / np.sqrt(1200))


@pytest.mark.parametrize(("rho", "nu"), [(-0.6, 5), (0.3, 10)])
def test_coverage(rng, rho, nu):
    found = coverage.of_effects(rng, 400, rho, nu, 1500).set_index("interval")["rate"]
    error = 3.5 * np.sqrt(0.05 * 0.95 / 1500)
    assert found["nu"] == pytest.approx(0.95, abs=error)
    assert found["t_pvalue rejects"] == pytest.approx(0.05, abs=error)
    assert found["ratios, under ten"] == pytest.approx(0.95, abs=error)

"""P-values: their level, their agreement with an independent null, and the choice of method."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats
from statsmodels.distributions.copula.api import ClaytonCopula, StudentTCopula
from statsmodels.stats.multitest import multipletests

import pandas_gaussgof as gg
from pandas_gaussgof.models.pair_samples import Shocks
from pandas_gaussgof.null.counted import counted_tails
from tests import literal
from tests.benchmarks.panels import cheap_shares
from tests.samples import assert_level, gaussian_frame, gaussian_pairs, pvalues_of_pairs, with_zeros
from tests.studies import joint, normal_margins, ties, untied


@pytest.fixture
def rng():
    return np.random.default_rng(2060)


@pytest.mark.parametrize(("nobs", "rho"), [(61, -0.8), (137, 0), (250, 0.95), (1000, 0.5)])
def test_level_of_tables(rng, nobs, rho):
    assert_level(untied.level_of_tables(rng, nobs, rho, 4000).query("level >= 0.01"), 4000)


def test_level_of_asymptotic_pvalues(rng):
    found = normal_margins.level_of_limits(rng, "asymptotic", 2000, 0.5, "two-sided", 2000)
    assert_level(found.query("level >= 0.01"), 2000)


@pytest.mark.parametrize(
    "margins", ["ranks", "standardize", pytest.param("none", marks=pytest.mark.slow)]
)
def test_level_of_simulated_pvalues(rng, margins):
    assert_level(normal_margins.level_of_simulation(rng, margins, 40, 0.7, 800), 800)


@pytest.mark.parametrize(
    ("pattern", "nobs"), [*((p, 250) for p in ties.TIE_PATTERNS), ("a tenth zeros", 1000)]
)
def test_level_with_ties(rng, pattern, nobs):
    assert_level(ties.level_with_ties(rng, pattern, nobs, 0.5, 400), 400)


@pytest.mark.filterwarnings("ignore::pandas_gaussgof.SerialDependenceWarning")
@pytest.mark.parametrize(("data", "nobs"), [("ranks", 80), ("normal, chi-squared", 3000)])
def test_level_of_joint(rng, data, nobs):
    assert_level(joint.level_of_joint(rng, data, 3, nobs, 500), 500)


@pytest.mark.parametrize(("method", "nobs"), [("simulation", 30), ("asymptotic", 2000)])
def test_level_of_marginal(rng, method, nobs):
    found = normal_margins.level_of_marginal(rng, method, nobs, 2000)
    # One simulated null serves all the columns, and its error is as large again.
    assert_level(found.query("level >= 0.01"), 1000)


def test_normal_limit_is_wrong_on_ranks_and_warns(rng):
    with pytest.warns(gg.AsymptoticWarning, match="not valid on ranks"):
        found = pvalues_of_pairs(*gaussian_pairs(rng, 1000, 500, 0.95), method="asymptotic")
    assert (found["T"] <= 0.05).mean() < 0.01


@pytest.mark.parametrize("alternative", ["less", "greater", "two-sided"])
@pytest.mark.parametrize("method", ["table", "simulation"])
def test_pvalue_agrees_with_a_plain_bootstrap(rng, method, alternative):
    """Re-rank ordinary Gaussian samples, and keep those whose correlation is near the data's."""
    data = gaussian_frame(80, 2, rho=0.7, seed=5)
    result = gg.pair(data, "a", "b", tests="R", method=method, alternative=alternative, rng=1)
    samples = np.stack(gaussian_pairs(rng, 30_000, 80, result.corr), axis=-1)
    scores = stats.norm.ppf(stats.rankdata(samples, axis=1) / 81)
    corr = scores.prod(axis=2).sum(axis=1) / (scores[0, :, 0] ** 2).sum()
    null = gg.core.pair_statistics(scores[np.abs(corr - result.corr) < 0.02], "R")["R"]
    less = np.mean(null <= literal.papers("R", literal.scores(data.to_numpy())))
    expected = {"less": less, "greater": 1 - less, "two-sided": 2 * min(less, 1 - less)}
    error = np.sqrt(1 / len(null) + 1 / 9999)
    assert result.pvalues["R"] == pytest.approx(expected[alternative], abs=3 * error)


TIED = {
    "central": lambda frame: frame.apply(with_zeros, share=0.15),
    "wide and unequal": lambda frame: pd.DataFrame(
        {"a": with_zeros(frame["a"], 0.45), "b": with_zeros(frame["b"], 0.2)}
    ),
    "two thirds zeros": lambda frame: frame.assign(a=with_zeros(frame["a"], 0.66)),
    "two thirds zeros in both": lambda frame: frame.apply(with_zeros, share=0.66),
    "rounded": lambda frame: np.round(4 * frame),
}


@pytest.mark.parametrize("ties", TIED)
@pytest.mark.parametrize("loadings", [(1, 1), (1, 0)])
def test_corrected_table_agrees_with_full_simulation(ties, loadings):
    data = TIED[ties](gaussian_frame(1100, 2, rho=0.45, seed=3))
    options = {
        "loadings": loadings,
        "tests": ["tails", "asymmetry", "T", "L"],
        "alternative": "less",
        "rng": 0,
    }
    quick, full = (gg.pair(data, "a", "b", method=m, **options) for m in ("auto", "simulation"))
    assert set(quick.to_frame()["method"]) == {"table+ties"}
    assert_allclose(stats.norm.ppf(quick.pvalues), stats.norm.ppf(full.pvalues), atol=0.15)


@pytest.mark.parametrize("share", [0.77, 0.85])
def test_ties_whose_common_rows_reach_a_cut_are_simulated(share):
    data = gaussian_frame(1100, 2, rho=0.3).apply(with_zeros, share=share)
    result = gg.pair(data, "a", "b", tests="T", n_resamples=2001, rng=0)
    assert set(result.to_frame()["method"]) == {"simulation"}


def test_a_lattice_gives_the_chance_of_a_quadrant():
    """Random rows would miss Sheppard's formula by 0.002."""
    shocks = Shocks.on_lattice(range(64), 64, 1000)
    both_low = (shocks.lead < 0) & (shocks.follower(np.arctanh(0.4)) < 0)
    assert both_low.mean() == pytest.approx(1 / 4 + np.arcsin(0.4) / (2 * np.pi), abs=3e-4)


def test_a_pair_with_wide_ties_does_not_depend_on_the_others():
    frame = cheap_shares(1100, 5).iloc[:, 1:]
    every = gg.pairwise(frame, tests="T", n_jobs=2).pvalues
    for x, y in every.index[::2]:
        assert_allclose(gg.pair(frame, x, y, tests="T").pvalues, every.loc[(x, y)])


def test_asymptotic_pvalues_are_the_normal_and_chi_squared_tails(frame):
    options = {"tests": ["omnibus", "T"], "margins": "none", "method": "asymptotic"}
    result = gg.pair(frame, "a", "b", alternative="less", **options)
    omnibus, t = result.statistics
    assert_allclose(result.pvalues, [stats.chi2.sf(omnibus, 2), stats.norm.cdf(t)])


def test_the_limit_of_heavy_is_a_mixture_of_chi_squared_laws(frame):
    result = gg.pair(frame**3, "a", "b", tests="heavy", margins="none", method="asymptotic")
    plain = gg.pair(frame, "a", "b", tests="heavy", margins="none", method="asymptotic")
    for own in result, plain:
        expected = stats.chi2.sf(own.statistics["heavy"], [1, 2]).mean()
        assert_allclose(own.pvalues["heavy"], max(expected, 1e-300), rtol=1e-3)


def test_auto_widens_only_the_limits_far_tail_and_says_so(rng):
    options = {"margins": "standardize", "tests": ["omnibus", "T"]}
    data = np.column_stack([rng.standard_normal((1500, 2)), rng.standard_t(5, 1500)])
    auto, plain = (
        gg.pairwise(data, method=m, **options).to_frame() for m in ("auto", "asymptotic")
    )
    widened = auto["method"] == "asymptotic+tail"
    assert 0 < widened.sum() < len(auto)
    assert (auto["pvalue"][widened] > plain["pvalue"][widened]).all()
    assert (auto["pvalue"][widened] < 0.01).all()
    assert auto["pvalue"][~widened].equals(plain["pvalue"][~widened])


def test_simulated_pvalue_counts_the_observed_value_and_keeps_nan():
    draws = np.array([1.0, 2, 2, 3, np.nan])
    below, above = counted_tails(draws, np.array([0, 2, 9, np.nan]))
    assert_allclose(below, [1 / 5, 4 / 5, 1, np.nan])
    assert_allclose(above, [1, 4 / 5, 1 / 5, np.nan])


def test_uniform_margins_are_mapped_to_normal_ones(frame):
    options = {"method": "simulation", "n_resamples": 199, "rng": 0}
    uniform = gg.pairwise(frame.apply(stats.norm.cdf), margins="uniform", **options)
    assert_frame_equal(uniform.to_frame(), gg.pairwise(frame, margins="none", **options).to_frame())


def test_default_is_deterministic_and_names_each_pairs_method():
    frame = gaussian_frame(1500, 4)
    frame["c"], frame["d"] = with_zeros(frame["c"], 0.15), np.round(frame["d"])
    result = gg.against(frame, "a", n_resamples=199)
    methods = result.to_frame().query("test == 'omnibus'")["method"]
    assert methods.tolist() == ["table", "table+ties", "simulation"]
    again = gg.against(frame[["a", "b", "c"]], "a")
    assert_frame_equal(again.pvalues, result.pvalues[:2])
    assert again.seed is None


@pytest.mark.parametrize(
    "seed", [None, 3, np.random.default_rng(0), np.random.RandomState(0), np.random.SeedSequence(1)]
)
def test_stated_seed_repeats_a_simulation(frame, seed):
    options = {"method": "simulation", "n_resamples": 199}
    first = gg.pairwise(frame, rng=seed, **options)
    assert f"rng={first.seed}" in str(first.summary())
    assert_frame_equal(gg.pairwise(frame, rng=first.seed, **options).pvalues, first.pvalues)
    assert not gg.pairwise(frame, rng=first.seed + 1, **options).pvalues.equals(first.pvalues)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "table", "margins": "none"}, 'needs margins="ranks"'),
        ({"method": "table", "tests": "MK"}, "cannot serve 'MK'"),
        ({"method": "table", "loadings": (1, 2)}, "cannot serve 'T'"),
        ({"method": "table"}, "'a' and 'b': the pair has heavy ties"),
        ({"method": "asymptotic", "margins": "none", "tests": "BHEP"}, "cannot serve 'BHEP'"),
    ],
)
def test_a_method_that_cannot_serve_is_an_error(frame, options, message):
    with pytest.raises(ValueError, match=message):
        gg.pairwise(np.round(frame), **options)


@pytest.mark.parametrize("adjust", ["holm", "bonferroni", "fdr_bh", "hommel", "sidak"])
def test_adjustment_is_statsmodels_over_the_tested_pairs(adjust):
    frame = gaussian_frame(400, 6).assign(a=lambda f: f["b"] * f["a"].abs(), constant=0.1)
    result = gg.pairwise(frame, adjust=adjust, alpha=0.1)
    for test, tested in result.pvalues.dropna().items():
        reject, adjusted, *_ = multipletests(tested, 0.1, adjust)
        assert_allclose(result.pvalues_adjusted[test].dropna(), adjusted)
        assert result.reject[test].dropna().tolist() == reject.tolist()


def test_too_few_resamples_warn_with_the_number_needed(frame):
    options = {"tests": "T", "method": "simulation", "rng": 0}
    # Three pairs, two-sided: 3 * 2 / (119 + 1) is 0.05.
    with pytest.warns(gg.ResolutionWarning, match="n_resamples=119 "):
        gg.pairwise(frame, n_resamples=118, **options)
    assert gg.pairwise(frame, n_resamples=119, **options).notes == ()


@pytest.mark.parametrize(
    ("copula", "signs", "words"),
    [
        (ClaytonCopula(2), (1, 1), "lower"),
        (ClaytonCopula(2), (1, -1), "lower"),
        (ClaytonCopula(2), (-1, 1), "upper"),
        (gg.copulas.Joe(2), (1, 1), "upper"),
        (StudentTCopula(0.3, 4), (1, 1), "heavy tails"),
    ],
)
@pytest.mark.parametrize("test", ["omnibus", "heavy"])
def test_departure_names_the_right_tail(rng, test, copula, signs, words):
    assert words in gg.pairwise(copula.rvs(4000, (), rng) * signs, tests=test).departure[0, 1]


def test_a_uniform_disc_has_light_tails(rng):
    square = rng.uniform(-1, 1, (2000, 2))
    result = gg.pairwise(square[np.hypot(*square.T) < 1], tests=["omnibus", "heavy"])
    assert result.departure[0, 1] == "light tails"
    assert not result.reject["heavy"].any()


def test_joint_and_marginal_tell_margins_from_dependence(rng):
    bad_margins = gaussian_frame(1000) ** 3
    bad_dependence = stats.norm.ppf(StudentTCopula(np.eye(3), 3, k_dim=3).rvs(1000, (), rng))
    options = {"n_resamples": 199, "rng": 0}
    assert gg.marginal(bad_margins, **options).reject.all()
    assert not gg.marginal(bad_dependence, **options).reject.any()
    assert gg.joint(bad_margins, **options).pvalue > 0.05
    result = gg.joint(bad_dependence, **options)
    assert result.pvalue < 0.05
    assert (result.df, result.nobs) == (6, 1000)
    assert_allclose(result.terms, literal.joint_terms(literal.scores(bad_dependence), np.ones(3)))
    assert result.statistic == pytest.approx(result.terms.sum())

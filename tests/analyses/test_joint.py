"""The two tests of all columns at once."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pandas_gaussgof as gg
from pandas_gaussgof.analyses.joint import pvalues as null_of_joint
from pandas_gaussgof.null.counted import is_far_above
from tests import literal
from tests.copula_samples import SkewT
from tests.samples import equicorrelation, gaussian_frame, t_rows

QUICK = {"n_resamples": 399, "rng": 0}


def test_omnibus_agrees_with_a_literal_version():
    rng = np.random.default_rng(0)
    data, loadings = t_rows(rng, [150], equicorrelation(3, 0.4), 8), np.array([1, 2, 0.5])
    null = np.array(
        [
            literal.joint_omnibus_parts(literal.scores(literal.twin(data, rng)), loadings)
            for _ in range(1500)
        ]
    )
    expected = (
        literal.joint_omnibus_parts(literal.scores(data), loadings) - null.mean(axis=0)
    ) / null.std(axis=0)
    result = gg.joint(data, loadings=loadings, test="omnibus", rng=0)
    # Each z-score has the errors of a mean and of a deviation from 1,500 draws.
    assert_allclose(np.sqrt(result.terms), np.abs(expected), rtol=0.07, atol=0.1)
    assert (result.df, result.statistic) == (2, pytest.approx(result.terms.sum()))


def test_the_limit_of_omnibus_agrees_with_simulation():
    frame, options = (
        gaussian_frame(1500, 5, seed=3),
        {"test": "omnibus", "margins": "none", "rng": 0},
    )
    limit, simulated = (
        gg.joint(frame, method=m, n_resamples=2999, **options) for m in ("auto", "simulation")
    )
    assert (limit.method, limit.seed) == ("asymptotic", None)
    assert_allclose(np.sqrt(limit.terms), np.sqrt(simulated.terms), rtol=0.05, atol=0.08)


def test_the_summary_shows_both_and_says_when_they_disagree():
    data = t_rows(np.random.default_rng(1), [250], equicorrelation(6, 0.5), 14)
    default, omnibus = gg.joint(data, **QUICK), gg.joint(data, test="omnibus", **QUICK)
    assert omnibus.pvalue < 0.01 < 0.05 < default.pvalue
    assert default.to_frame()["term"].tolist() == ["benchmark", "mixed", "residual", "total"]
    text = default.summary().as_csv()
    assert "The two tests disagree: omnibus rejects" in text
    assert "Q does not reject" in omnibus.summary().as_csv()
    with pytest.raises(ValueError, match="Did you mean 'omnibus'"):
        gg.joint(data, test="omnibuss")


@pytest.fixture
def every_job_is_slow(monkeypatch):
    monkeypatch.setattr(null_of_joint, "_CELLS_WORTH_A_LOOK", 0)


def heavy_rows():
    return t_rows(np.random.default_rng(0), [400], equicorrelation(5, 0.4), 2)


def test_a_plain_verdict_stops_early_with_the_pvalue_of_the_whole_run(request):
    options = {"test": "omnibus", "n_resamples": 3999, "rng": 0}
    whole = gg.joint(heavy_rows(), **options)
    request.getfixturevalue("every_job_is_slow")
    stopped = gg.joint(heavy_rows(), **options)

    assert "Stopped" not in str(whole.summary())
    assert "only 400 of the resamples were drawn" in " ".join(str(stopped.summary()).split())
    assert stopped.pvalue == whole.pvalue == 1 / 4000
    # The variance of 400 draws has a relative error of 0.07, and a p-value at most 0.025.
    assert stopped.statistic == pytest.approx(whole.statistic, rel=0.14)
    assert_allclose(stopped.to_frame()["pvalue"], whole.to_frame()["pvalue"], atol=0.05)


@pytest.mark.parametrize("nu", [15, 500])
def test_a_verdict_within_reach_draws_the_same_frames_as_one_run(request, nu):
    data = t_rows(np.random.default_rng(0), [400], equicorrelation(5, 0.4), nu)
    options = {"test": "omnibus", "n_resamples": 1499, "rng": 0}
    whole = gg.joint(data, **options)
    request.getfixturevalue("every_job_is_slow")
    assert str(gg.joint(data, **options).summary()) == str(whole.summary())


@pytest.mark.usefixtures("every_job_is_slow")
def test_stopping_does_not_depend_on_the_workers():
    one, two = (gg.joint(heavy_rows(), test="omnibus", rng=0, n_jobs=n) for n in (1, 2))
    assert str(one.summary()) == str(two.summary())
    assert one.statistic == two.statistic


@pytest.mark.parametrize("law", [stats.chi2(1), stats.chi2(2), stats.chi2(200), stats.lognorm(0.5)])
def test_what_is_far_above_the_draws_is_out_of_their_reach(law):
    for draws in law.rvs((20, 999), random_state=0):
        assert not is_far_above(draws, law.isf(1e-6))
        assert is_far_above(draws, law.mean() + 100 * law.std())


def test_degrees_of_freedom_stand_only_beside_chi_squared_p_values():
    frame = gaussian_frame(1000)
    assert '"df"' in gg.joint(frame, margins="standardize").summary().as_csv()
    assert "df" not in gg.joint(frame, n_resamples=39).summary().as_csv()


def test_a_fit_gets_no_credit_from_the_omnibus_test():
    """Taken as given, a fitted skew-t has a mean p-value of 0.8."""
    rng = np.random.default_rng(0)
    options = {"test": "omnibus", "model": "skew-t", "n_resamples": 39, "rng": rng}
    frames = [SkewT(3, 7, -0.35).frame(400, rng) for _ in range(25)]
    pvalues = [gg.joint(frame, **options).pvalue for frame in frames]
    assert np.mean(pvalues) == pytest.approx(0.5, abs=3 * np.sqrt(1 / 12 / 25))

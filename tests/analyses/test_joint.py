"""The two tests of all columns at once."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pandas_gaussgof as gg
from tests import literal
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
    assert "heavier" in text
    assert "Q does not reject" in omnibus.summary().as_csv()
    with pytest.raises(ValueError, match="Did you mean 'omnibus'"):
        gg.joint(data, test="omnibuss")

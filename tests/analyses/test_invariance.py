"""What must not change a result, as seeded property tests."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pandas_gaussgof as gg
from pandas_gaussgof import measure
from tests.benchmarks.panels import liquid_shares, with_calendars
from tests.samples import gaussian_pairs, with_zeros
from tests.studies.normal_margins import RIVALS
from tests.studies.untied import NINE

pytestmark = pytest.mark.filterwarnings("ignore::pandas_gaussgof.SerialDependenceWarning")

TIES = [
    np.asarray,
    np.round,
    lambda x: np.round(4 * x),
    lambda x: np.minimum(with_zeros(x, 0.1), 2),
]
seeds = st.integers(0, 2**32 - 1)


@st.composite
def pairs(draw):
    nobs, rho = draw(st.integers(30, 300)), draw(st.floats(-0.85, 0.85))
    columns = gaussian_pairs(np.random.default_rng(draw(seeds)), 1, nobs, rho)
    return np.column_stack([draw(st.sampled_from(TIES))(column[0]) for column in columns])


def outcome(data, **options):
    options = {"tests": NINE + RIVALS, "n_resamples": 39, "rng": 0} | options
    result = gg.pair(data, 0, 1, **options)
    return np.array([result.statistics, result.pvalues])


def same(actual, expected, tolerance=1e-8):
    assert np.isfinite(expected).all()
    assert_allclose(actual, expected, rtol=tolerance, atol=tolerance)


@given(pairs(), seeds, st.sampled_from(["ranks", "standardize", "none"]))
def test_row_order(data, seed, margins):
    shuffled = np.random.default_rng(seed).permutation(data)
    same(outcome(shuffled, margins=margins), outcome(data, margins=margins))


@given(pairs(), st.sampled_from([(1, 1), (1, -1), (-1, 1), (-1, -1)]), st.sampled_from([1, -1]))
def test_omnibus_ignores_column_order_and_sign(data, signs, order):
    same(outcome((data * signs)[:, ::order], tests="omnibus"), outcome(data, tests="omnibus"))


@given(pairs(), st.sampled_from([np.exp, np.arctan, lambda x: x**3 + 7]))
def test_ranks_ignore_increasing_transforms(data, transform):
    same(outcome(np.column_stack([transform(data[:, 0]), data[:, 1]])), outcome(data))


@given(pairs(), st.sampled_from([1e-150, 1e-3, 7, 1e150]))
def test_common_scale(data, scale):
    same(outcome(data * scale, margins="none"), outcome(data, margins="none"))


@given(pairs(), st.sampled_from([-5, 1e9]))
def test_shift(data, shift):
    shifted = data + shift
    same(outcome(shifted, margins="none"), outcome(shifted - shift, margins="none"))


@given(pairs(), st.floats(1e-6, 1e6))
def test_standardize_ignores_each_columns_scale(data, scale):
    same(outcome(data * [scale, 1], margins="standardize"), outcome(data, margins="standardize"))


@given(pairs(), st.floats(1e-6, 1e6))
def test_only_the_direction_of_loadings_matters(data, scale):
    same(outcome(data, loadings=(scale, 2 * scale)), outcome(data, loadings=(1, 2)))


@given(pairs(), seeds)
def test_joint_and_marginal_ignore_row_order(data, seed):
    shuffled = np.random.default_rng(seed).permutation(data)
    for function in gg.joint, gg.marginal:
        one, other = (function(d, n_resamples=99, rng=0).to_frame() for d in (data, shuffled))
        same(one[["statistic", "pvalue"]], other[["statistic", "pvalue"]].to_numpy())


@pytest.mark.parametrize("margins", ["ranks", "standardize"])
def test_a_pair_on_shared_calendars_is_the_pair_alone(monkeypatch, margins, engine):
    monkeypatch.setattr(measure, "_CELLS_RANKED_PER_TASK", 3000)
    frame = with_calendars(liquid_shares(300, 14)).round(3)
    options = {"tests": ["T", "tails"], "margins": margins, "method": "asymptotic"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gg.GaussGofWarning)
        together = gg.pairwise(frame, engine=engine, **options).statistics
        for x, y in together.index:
            alone = gg.pairwise(frame[[x, y]].dropna(), **options).statistics
            assert_allclose(together.loc[(x, y)], alone.iloc[0], atol=1e-9)

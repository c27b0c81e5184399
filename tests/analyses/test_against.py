"""Columns against an index or a portfolio."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pandas_gaussgof as gg
from pandas_gaussgof.null.tables import twin_correction
from tests import literal
from tests.samples import MARGINS, gaussian_frame
from tests.studies import portfolio


def test_rows_are_split_by_the_index_alone(frame):
    result = frame.gaussgof.against("b")
    assert list(result) == [("a", "b"), ("c", "b")]
    assert result.tests == ("omnibus", "T", "L", "R")
    assert set(result.to_frame()["method"]) == {"table"}
    scores = literal.scores(frame[["c", "b"]].to_numpy())
    expected = [literal.papers(name, scores, (0, 1)) for name in "TLR"]
    assert_allclose(result["c", "b"].statistics[1:], expected)


def test_series_is_aligned_by_index(frame):
    index = frame["c"].drop(range(20)).sample(frac=1, random_state=0)
    result = gg.against(frame[["a", "b"]], index)
    assert_frame_equal(result.to_frame(), gg.against(frame[20:], "c").to_frame())
    assert "lacks 20 of the frame's rows" in result.notes[0]


@pytest.mark.parametrize("weights", [None, {"a": 2, "c": -0.5}])
def test_weights_apply_before_the_margins(frame, weights):
    frame = np.exp(frame)
    portfolio = frame.mean(axis=1) if weights is None else 2 * frame["a"] - 0.5 * frame["c"]
    expected = gg.against(frame.assign(portfolio=portfolio), "portfolio")
    with pytest.warns(gg.GaussGofWarning, match="not valid against a portfolio"):
        forced = gg.against(frame, weights, method="table")
    assert_frame_equal(forced.to_frame(), expected.to_frame())
    result = gg.against(frame, weights)
    assert set(result.to_frame()["method"]) == {"table+twins"}
    assert result.seed is None
    assert_frame_equal(result.statistics[["T", "L", "R"]], expected.statistics[["T", "L", "R"]])


def test_twins_agree_with_a_literal_version(frame):
    data, weights, rng = np.exp(frame.to_numpy()), np.array([1, 0, -0.5]), np.random.default_rng(0)
    twins = np.array([literal.twin(data, rng) for _ in range(1500)])
    pairs = gg.core.normal_scores(
        np.stack([twins, np.repeat(twins @ weights[:, None], 3, axis=2)], axis=-1).swapaxes(1, 2)
    )
    null = gg.core.pair_statistics(pairs, "R", loadings=(0, 1))["R"]
    options = {"tests": "R", "alternative": "greater", "n_resamples": 2999, "rng": 0}
    for method in "simulation", "auto":
        result = gg.against(data, {0: 1, 2: -0.5}, method=method, **options)
        expected = (null >= result.statistics["R"].to_numpy()).mean(axis=0)
        # The corrected table rests on 400 twins.
        assert_allclose(result.pvalues["R"], expected, atol=3.5 * np.sqrt(0.25 / 1500 + 0.16 / 400))


@pytest.mark.parametrize(
    ("margins", "shape", "are_few"), [("t(3)", (600, 60), True), ("lognormal", (7200, 5), False)]
)
def test_twins_are_few_where_their_controls_resemble_them(monkeypatch, margins, shape, are_few):
    data = MARGINS[margins](gaussian_frame(*shape).to_numpy())
    ncols = shape[1]
    options = {"columns": [0, 1, 2], "rng": 0}
    simulated = gg.against(
        data, dict.fromkeys(range(ncols), 1), method="simulation", n_resamples=799, **options
    )

    counts = []
    simulate_groups = twin_correction.simulate_groups

    def counting(request, **controls):
        counts.append(request.options.n_resamples)
        return simulate_groups(request, **controls)

    monkeypatch.setattr(twin_correction, "simulate_groups", counting)
    corrected = gg.against(data, dict.fromkeys(range(ncols), 1), **options)
    assert counts[0] == 50
    assert (max(counts) <= 100) == are_few
    # A two-sided p-value has twice the error of a tail, from the simulation and from 400 twins.
    error = 2 * np.sqrt(0.25 / 799 + 0.16 / 400)
    assert_allclose(corrected.pvalues, simulated.pvalues, atol=3 * error)


def test_twins_do_not_depend_on_the_other_tests():
    frame = np.exp(gaussian_frame(1800, 20))
    assert_allclose(gg.against(frame, tests="L").pvalues["L"], gg.against(frame).pvalues["L"])


def test_level_against_a_portfolio_of_heavy_tails():
    found = portfolio.rejections(np.random.default_rng(0), "lognormal", "long and short", 250, 40)
    assert found["rate"].max() < 0.05 + 3.5 * np.sqrt(2 * 0.05 / 240)
    assert found["rate"].mean() > 0.015


def test_twins_do_not_depend_on_the_other_columns_tested():
    frame, weights = np.exp(gaussian_frame(300, 5)), {"a": 1, "b": 2}
    frame.loc[:30, "e"] = np.nan
    every = gg.against(frame, weights).pvalues
    for column in "a", "d", "e":
        assert_allclose(gg.against(frame, weights, columns=column).pvalues, every.loc[column])


def test_twins_of_more_columns_than_rows():
    pvalues = gg.against(np.exp(gaussian_frame(60, 150)), tests="omnibus").pvalues["omnibus"]
    assert pvalues.notna().all()
    assert 0.25 < pvalues.median() < 0.75


def test_a_series_that_shares_a_columns_name_stays_apart(frame):
    result = gg.against(frame[["a", "b"]], frame["c"].rename("a"))
    assert list(result) == [("a", "a (benchmark)"), ("b", "a (benchmark)")]


@pytest.mark.parametrize(
    ("benchmark", "message"),
    [
        (pd.Series({"a": 0.5, "b": 0.5}), r"weights.to_dict\(\)"),
        (pd.Series(np.arange(300.0), np.arange(300) // 2), "is repeated"),
        ({"a": 0, "b": 0}, "weights must not be all zero"),
        ({"aa": 1}, "Did you mean 'a'"),
        ([0.5, 0.5, 0], "benchmark must be"),
    ],
)
def test_bad_benchmarks(frame, benchmark, message):
    with pytest.raises((ValueError, KeyError, TypeError), match=message):
        gg.against(frame, benchmark)


@pytest.mark.parametrize("sign", [1, -1])
def test_lower_means_the_benchmarks_lower_tail(sign):
    crashes_together = -gg.copulas.Joe(2).rvs(2000, rng=0)
    result = gg.against(crashes_together * [sign, 1], 1)
    assert result.departure[0, 1].endswith("lower")
    assert "where the benchmark is low" in result[0, 1].summary().extra_txt


def test_an_empty_column_stays_out_of_the_default_portfolio(frame):
    result = gg.against(frame.assign(empty=np.nan))
    assert_allclose(result.pvalues_adjusted.dropna(), gg.against(frame).pvalues_adjusted)
    assert "Not in the portfolio, for lack of values: 'empty'" in result.notes[0]
    assert "'c' has the most gaps" in gg.against(frame.assign(c=frame["c"][:50])).notes[1]

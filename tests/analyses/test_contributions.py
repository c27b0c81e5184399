"""A portfolio's expected shortfall, split by holding."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pandas_gaussgof as gg
from pandas_gaussgof.analyses.tail_risk.contributions import pvalues_of_shares
from tests import literal
from tests.samples import equicorrelation, gaussian_frame, t_rows, with_t_margins

QUICK = {"n_resamples": 49, "rng": 0}
WEIGHTS = {"c": -0.5, "a": 1.0, "b": 0.7}
ROWS = with_t_margins(t_rows(np.random.default_rng(0), [1001], equicorrelation(4, 0.4), 3), 4)
FRAME = pd.DataFrame(ROWS, columns=list("abcd"))


@pytest.fixture(scope="module")
def result():
    return gg.tail_risk(FRAME, WEIGHTS, n_resamples=99, rng=0)


def in_one_line(result):
    return " ".join(str(result.summary()).split())


def literal_split(rows, weights, level):
    losses = -rows * weights
    total = losses.sum(axis=1)
    return losses[total >= np.quantile(total, level) - 1e-12].mean(axis=0)


@pytest.mark.parametrize("level", [0.95, 0.975])
def test_both_sides_against_a_literal_version(result, level):
    table = result.contributions(level)
    assert list(table) == ["observed", "gaussian", "gap"]
    assert table.index.tolist() == list(WEIGHTS)
    rows, weights = FRAME[list(WEIGHTS)].to_numpy(), np.array(list(WEIGHTS.values()))
    assert_allclose(table["observed"], literal_split(rows, weights, level))

    rng = np.random.default_rng(1)
    twins = np.array([literal_split(literal.twin(rows, rng), weights, level) for _ in range(99)])
    error = twins.std(axis=0) * np.sqrt(2 / 99)
    assert (np.abs(table["gaussian"] - twins.mean(axis=0)) < 4 * error).all()
    assert_allclose(table["gap"], table["observed"] - table["gaussian"])


def test_normal_columns_have_the_closed_form_and_a_hedge_gains():
    frame, weights = gg.normal_scores(gaussian_frame(20_000)), np.array([1, 1, -0.4])
    table = gg.tail_risk(frame, weights, levels=0.975, n_resamples=19, rng=0).contributions()
    covariances = weights * (frame.cov() @ weights)
    in_deviations = stats.norm.pdf(stats.norm.ppf(0.975)) / 0.025
    expected = in_deviations * covariances / np.sqrt(covariances.sum())
    # A twin's part rests on 500 rows, in which a holding's deviation is under 0.6.
    assert_allclose(table["gaussian"], expected, atol=4 * 0.6 / np.sqrt(500 * 19))
    assert table.loc["c", "observed"] < 0


@pytest.mark.parametrize(
    "model",
    [
        "gaussian",
        "skew-t",
        gaussian_frame(3000, 4).iloc[:, ::-1],
        lambda n, rng: rng.random((n, 3)),
    ],
    ids=["gaussian", "fitted", "scenarios", "function"],
)
def test_the_parts_add_up_under_any_model_with_ties_and_gaps(model):
    frame = FRAME.round(0).mask(FRAME.abs() < 0.01)
    result = gg.tail_risk(frame, WEIGHTS, levels=(0.9, 0.975), model=model, n_resamples=19, rng=0)
    name = "gaussian" if result.model == "gaussian" else "model"
    for _, shortfall in result.to_frame().query("measure == 'ES'").iterrows():
        totals = result.contributions(shortfall["level"]).sum()
        assert totals.index.tolist() == ["observed", name, "gap"]
        assert_allclose(totals[["observed", name]], shortfall[["observed", name]].astype(float))


def test_rows_that_are_tied_at_the_cut_count_alike_in_any_order():
    frame = FRAME.round(0)
    forwards, backwards = (
        gg.tail_risk(rows, n_resamples=19).contributions()["observed"]
        for rows in (frame, frame[::-1])
    )
    assert_allclose(forwards, backwards)


def test_the_summary_names_the_holdings_that_crash_together():
    frame = gaussian_frame(6000, 6, rho=0.0)
    frame[["b", "e"]] = -stats.norm.ppf(gg.copulas.Joe(2).rvs(6000, rng=0))
    result = gg.tail_risk(frame, [1, 3, 1, 1, 3, 1], **QUICK)
    gaps = result.contributions()["gap"]
    first, second = gaps.nlargest(2).index
    assert {first, second} == {"b", "e"}
    assert f"of the gap comes from {first} and {second}" in in_one_line(result)
    assert gaps[["b", "e"]].sum() > gaps.sum()
    assert "more than all of it" in in_one_line(result)
    assert f"{gaps[first] / gaps.sum():.0%}" in in_one_line(result)


def test_a_gap_that_is_an_overstatement_has_carriers_too():
    scenarios = gaussian_frame(20_000, 6, rho=0.0)
    scenarios["d"] = scenarios["c"] + 0.1 * scenarios["d"]
    result = gg.tail_risk(gaussian_frame(4000, 6, rho=0.0, seed=1), model=scenarios, **QUICK)
    text = in_one_line(result)
    assert "overstates" in text
    assert "comes from c and d" in text or "comes from d and c" in text
    assert "Most of the gap" in text


def test_an_even_spread_is_not_pinned_on_a_few():
    rows = t_rows(np.random.default_rng(0), [4000], equicorrelation(30, 0.2), 3)
    text = in_one_line(gg.tail_risk(rows, n_resamples=19, rng=0))
    assert "Most of the gap" not in text
    assert "no holding has more of it than its share of the risk and chance explain" in text
    assert "The other 20 are in contributions(0.975)." in text


@pytest.mark.parametrize("sign", [1, -1])
def test_a_dozen_tail_rows_seldom_single_out_one_of_twenty_alike(sign):
    rng = np.random.default_rng(0)
    rows = t_rows(rng, [400, 500], equicorrelation(20, 0.3), 3)
    worst = np.argsort(rows.sum(axis=-1))[:, :13, None]
    singled_out = []
    for losses in -np.take_along_axis(rows, worst, axis=1):
        under_model = np.full(20, (1 - 0.1 * sign) * losses.mean())
        pvalues = pvalues_of_shares(losses.T, np.full(13, 1 / 13), under_model)
        singled_out.append(pvalues.min() < 0.05 / 20)
    assert np.mean(singled_out) <= 0.05 + 3 * np.sqrt(0.05 * 0.95 / 400)


def test_without_skew_a_share_gets_students_test():
    steps = np.tile([-1.0, 1.0], 10)
    losses = np.array([5.4 + steps, 4.6 - steps])
    pvalues = pvalues_of_shares(losses, np.full(20, 1 / 20), np.array([4.0, 4.0]))
    expected = stats.ttest_1samp(losses, 5, axis=1, alternative="greater").pvalue
    assert_allclose(pvalues, expected)


def test_no_holding_is_named_without_a_clear_gap():
    text = in_one_line(gg.tail_risk(gaussian_frame(1200, 4), **QUICK))
    assert "no clear difference" in text
    assert "of the gap" not in text


@pytest.mark.parametrize(
    ("level", "message"),
    [
        (0.9, r"one of this result's levels, 0.95, 0.975, 0.99; .* tail_risk\(levels=0.9\)"),
        (97.5, "between 0.5 and 1"),
        ([0.95], "between 0.5 and 1"),
    ],
)
def test_a_level_that_was_not_measured_is_refused(result, level, message):
    with pytest.raises(ValueError, match=message):
        result.contributions(level)


def test_a_level_with_too_few_rows_is_refused():
    with pytest.raises(ValueError, match="99% needs 1,000 complete rows; got 500"):
        gg.tail_risk(FRAME[:500], n_resamples=19).contributions(0.99)


def test_the_table_is_the_callers_own_and_is_stored(result):
    before = result.contributions().copy(deep=True)
    edited = result.contributions()
    edited.iloc[:] = 0.0
    assert_frame_equal(pickle.loads(pickle.dumps(result)).contributions(), before)


def test_a_result_of_an_earlier_release_says_what_to_do():
    stored = pickle.loads((Path(__file__).parents[1] / "data" / "format_2.pickle").read_bytes())
    with pytest.raises(ValueError, match=r"release 0\.2\.0.* Run tail_risk\(\) again"):
        stored["tail_risk"][0].contributions(0.9)

"""True models whose ranks say little: a pair that moves as one, and columns with few values."""

import numpy as np
import pandas as pd
import pytest

import pandas_gaussgof as gg
from pandas_gaussgof._notes import of_kind
from tests.edge_samples import Edge, five_point_scale
from tests.samples import equicorrelation, gaussian_frame, t_rows

QUICK = {"n_resamples": 39, "rng": 0}


def with_near_copy(seed):
    frame = gaussian_frame(1000, 4, seed=seed)
    return frame.assign(copy=frame["a"] + np.random.default_rng(seed).normal(0, 0.002, 1000))


def test_a_near_copy_is_left_out_of_a_comparison_and_named():
    result = gg.compare(with_near_copy(1), **QUICK)
    assert result.best == "gaussian"
    assert result.to_frame()["pairs"].tolist() == [9, 9, 9]
    assert (result.to_frame()[["pvalue", "joint_pvalue"]] > 0.05).all(axis=None)
    assert ["('a' and 'copy')" in note for note in result.notes] == [True]
    assert "Not tested: 'a' and 'copy'" in result["t"].summary().as_csv()


@pytest.mark.parametrize(("in_data", "in_model"), [(0.9999, 0.9), (0.998, 0.99999)])
def test_a_given_model_is_still_rejected_for_a_close_pairs_correlation(in_data, in_model):
    data = Edge(in_data).frame(500, np.random.default_rng(0))
    result = gg.pairwise(data, tests="omnibus", model=Edge(in_model).rows, **QUICK)
    assert result.reject["omnibus"].tolist() == [True] + [False] * 5


def test_a_given_model_with_a_close_pairs_correlation_is_not_tested_for_it():
    data = Edge(0.999).frame(500, np.random.default_rng(0))
    result = gg.pairwise(data, tests="omnibus", model=Edge(0.999).rows, **QUICK)
    assert result.pvalues["omnibus"].isna().tolist() == [True] + [False] * 5


def test_a_close_pair_does_not_decide_a_fit():
    for seed in range(4):
        copula = gg.fit(Edge(0.9999).frame(500, np.random.default_rng(seed)), "t", rng=0)
        assert copula.conf_int(0.01).loc["nu", 0] > 4
        assert copula.conf_int(0.01).loc["nu", 1] == np.inf


@pytest.mark.parametrize("family", ["t", "skew-t"])
def test_near_copies_alone_give_no_estimate(family):
    rng = np.random.default_rng(0)
    copies = pd.DataFrame(rng.normal(size=(500, 1)) + rng.normal(0, 0.003, (500, 5)))
    with pytest.warns(gg.FitWarning, match="were not estimated"):
        copula = gg.fit(copies, family, rng=0)
    assert copula.conf_int().loc["nu"].tolist() == [2, np.inf]
    assert copula.params["nu"] == np.inf
    with pytest.warns(gg.FitWarning), pytest.raises(ValueError, match="cannot tell one copula"):
        gg.pairwise(copies, model=family)


@pytest.mark.parametrize("nu", [np.inf, 5])
def test_answers_on_a_five_point_scale_give_an_interval_that_holds_nu(nu):
    answers = five_point_scale(
        t_rows(np.random.default_rng(0), [1000], equicorrelation(4, 0.8), nu)
    )
    copula = gg.fit(answers, "t", rng=0)
    low, high = copula.conf_int(0.01).loc["nu"]
    assert low <= nu <= high
    assert (high == np.inf) == (nu == np.inf)
    assert copula.notes == ()


def test_a_tight_pair_with_light_tails_is_not_given_the_heaviest():
    pairs = t_rows(np.random.default_rng(0), [8, 1000], equicorrelation(2, 0.992), np.inf)
    assert min(gg.fit(pair, "t", rng=0).params["nu"] for pair in pairs) > 5


def test_a_headline_states_no_shape_that_a_note_withdraws():
    rng = np.random.default_rng(0)
    with pytest.warns(gg.FitWarning, match="so few distinct values"):
        hidden = gg.fit(np.sign(t_rows(rng, [300], equicorrelation(3, 0.5), 3)), "t", rng=0)
    assert hidden.conf_int().loc["nu"].tolist() == [2, np.inf]
    out_of_reach = gg.fit(t_rows(rng, [2000], equicorrelation(3, 0.3), 1), "t", rng=0)
    assert "end of its family" in out_of_reach.notes[-1]
    for copula in hidden, out_of_reach:
        assert repr(copula).endswith("3 columns, whose shape is in doubt>")
        assert "than Gaussian ones" not in copula.summary().as_csv()


def test_a_fit_gives_a_pair_beyond_its_table_the_right_distance_from_one():
    pairs = t_rows(np.random.default_rng(0), [30, 500], equicorrelation(2, 0.99999), 5)
    distances = [1 - gg.fit(pair, "t", nu=5).corr.iloc[0, 1] for pair in pairs]
    assert np.median(distances) == pytest.approx(1e-5, rel=0.25)


def test_defaults_that_a_tight_pair_shares_do_not_make_it_tighter():
    frame = Edge(0.99, "defaults").frame(20_000, np.random.default_rng(0))
    assert 1 - gg.fit(frame, "gaussian").corr.loc["a", "b"] == pytest.approx(0.01, rel=0.06)


def test_a_late_start_does_not_pull_a_close_pair_apart():
    frame = Edge(-0.9999, late=0.4).frame(1000, np.random.default_rng(0))
    alone = gg.fit(frame[["a", "b"]], "t", nu=5).corr.loc["a", "b"]
    assert 1 + gg.fit(frame, "t", nu=5).corr.loc["a", "b"] == pytest.approx(1 + alone, rel=0.01)


def test_a_tight_pair_in_whole_ticks_does_not_fault_its_true_scenarios():
    rng = np.random.default_rng(0)
    edge = Edge(0.99, "ticks")
    quick = {"model": edge.rows(20_000, rng), "n_resamples": 39, "rng": rng}
    pvalues, claims = [], []
    for _ in range(50):
        frame = edge.frame(500, rng)[["a", "b"]]
        pvalues.append(gg.pairwise(frame, tests="omnibus", **quick).pvalues.iloc[0, 0])
        risk = gg.tail_risk(frame, edge.hedge, levels=0.95, **quick).to_frame().iloc[1]
        claims.append(not risk["ratio_low"] < 1 < risk["ratio_high"])
    assert np.mean(pvalues) == pytest.approx(0.5, abs=2.6 * np.sqrt(1 / 12 / 50))
    assert sum(claims) <= 5


@pytest.mark.parametrize(("rho", "speaks"), [(0.9, False), (-0.999, True)])
def test_against_says_that_it_cannot_rebuild_a_very_tight_hedge(rho, speaks):
    edge = Edge(rho, late=0.2)
    result = gg.against(edge.frame(300, np.random.default_rng(0)), edge.hedge, tests="omnibus")
    assert bool(of_kind(result.notes, "hedge not rebuilt")) == speaks


def test_a_late_start_does_not_make_true_scenarios_seem_too_loose():
    rng = np.random.default_rng(0)
    edge = Edge(-0.996, late=0.5)
    quick = {"tests": "omnibus", "model": edge.rows(3000, rng), "n_resamples": 39, "rng": rng}
    frames = [edge.frame(1500, rng)[["a", "b"]] for _ in range(30)]
    pvalues = [gg.pairwise(frame, **quick).pvalues.iloc[0, 0] for frame in frames]
    assert np.mean(pvalues) == pytest.approx(0.5, abs=3 * np.sqrt(1 / 12 / 30))

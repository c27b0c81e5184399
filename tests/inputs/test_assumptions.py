"""The guards on independent rows, and on the margins."""

import numpy as np
import pytest

import pandas_gaussgof as gg
from tests.samples import autoregression, gaussian_frame, stock_returns
from tests.studies import time_series


@pytest.mark.parametrize(
    "name",
    ["pairwise", "against", "joint", "marginal", "rolling", "devolatilize", "conditional_cov"],
)
def test_price_levels_warn_at_the_callers_line(frame, name):
    if name == "devolatilize":
        pytest.importorskip("arch")
    options = {"rolling": {"window": 300}, "joint": {"n_resamples": 99}}.get(name, {})
    prices = frame.assign(b=frame["b"].cumsum())
    with pytest.warns(gg.SerialDependenceWarning, match="in 'b'.*Difference") as caught:
        getattr(prices.gaussgof, name)(**options)
    assert caught[0].filename == __file__


def test_a_row_counter_is_recognised(frame):
    with pytest.warns(gg.SerialDependenceWarning, match="'index' rises in every row.*index_col"):
        gg.pairwise(frame.reset_index())


def test_only_strong_autocorrelation_warns(shocks):
    assert gg.pairwise(shocks.apply(autoregression, phi=0.15), tests="T").notes == ()
    with pytest.warns(gg.SerialDependenceWarning):
        gg.pairwise(shocks.apply(autoregression, phi=0.6))


def test_volatility_clustering_gets_a_note(returns, shocks):
    result = gg.pairwise(shocks.assign(c=returns["c"]))
    assert "Volatility clusters in 'c' (0.08), which" in result.notes[0]
    assert "devolatilize()" in str(result.summary())


@pytest.mark.parametrize("margins", ["t(3)", "rounded t(3)"])
def test_guards_are_quiet_on_500_independent_columns(margins):
    assert time_series.false_alarms(np.random.default_rng(0), margins, 250, 20)["alarms"].sum() == 0


def test_scores_passed_off_as_normal_margins_get_a_note(frame):
    result = gg.pairwise(gg.normal_scores(frame), margins="none", method="asymptotic")
    assert "already ranks or normal scores" in result.notes[0]


@pytest.mark.parametrize("method", [gg.pairwise, gg.joint, gg.stability])
def test_the_empty_first_row_of_residuals_is_no_gap(returns, method):
    pytest.importorskip("arch")
    notes = method(gg.devolatilize(returns), n_resamples=199, rng=0).notes
    assert not any("row" in note for note in notes)


def test_residuals_that_still_cluster_get_no_advice_to_filter_them(returns):
    pytest.importorskip("arch")
    (of_returns,) = gg.pairwise(returns, tests="omnibus").notes
    assert "Filter returns with devolatilize()" in of_returns
    still_clustered = gg.devolatilize(returns)
    still_clustered[:] = returns
    (of_residuals,) = gg.pairwise(still_clustered, tests="omnibus").notes
    assert "Volatility clusters" in of_residuals
    assert "devolatilize" not in of_residuals


def note_on_the_values_in_gaps(frame, **options):
    notes = gg.fit(frame, "gaussian", **options).notes
    return next((note for note in notes if "must not depend on the values" in note), None)


@pytest.mark.parametrize("missing", ["pairwise", "listwise"])
def test_gaps_that_depend_on_the_values_get_a_note(missing):
    frame = gaussian_frame(300, rho=0.7)
    frame["b"] = frame["b"].where(frame["a"] > 0)
    assert "gaps of 'b' fall where 'a' is low" in note_on_the_values_in_gaps(frame, missing=missing)


@pytest.mark.filterwarnings("ignore::pandas_gaussgof.DataWarning")
def test_late_listings_and_stray_gaps_get_no_such_note():
    frames = [stock_returns(400, 10, seed=seed) for seed in range(40)]
    assert not any(note_on_the_values_in_gaps(frame) for frame in frames)

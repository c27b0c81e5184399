"""The studies against their targets: ``pytest -m slow``. They share the studies' cache."""

from pathlib import Path

import pytest

from tests.samples import assert_level
from tests.studies import (
    alarms,
    answers,
    backtest,
    coverage,
    edges,
    groups,
    holdings,
    joint,
    models,
    panels,
    portfolio,
    power,
    published,
    rivals,
    sectors,
    stability,
    surrogates,
    ties,
    time_series,
    untied,
    wide,
)
from tests.studies.cells import Cells

pytestmark = pytest.mark.slow
CELLS = Cells(Path(".studies"))


@pytest.mark.parametrize(
    ("level", "least", "most"), [(0.05, 0.04, 0.06), (0.01, 0.006, 0.014), (0.001, 0, 0.002)]
)
def test_level_on_untied_pairs(level, least, most):
    assert untied.main_range(CELLS).query("level == @level")["rate"].between(least, most).all()


def test_size_of_heavy():
    found = untied.main_range(CELLS).query("level == 0.05 and test == 'heavy'")
    assert found["rate"].between(0.043, 0.057).all()


def test_size_of_sn_and_hz():
    assert rivals.main_range(CELLS).query("level == 0.05")["rate"].between(0.043, 0.057).all()
    with_ties = rivals.with_ties(CELLS)
    assert with_ties.query("share < 0.2")["rate"].between(0.043, 0.057).all()
    # The manual says that very many zeros make these tests conservative.
    assert with_ties.query("share > 0.2")["rate"].between(0.005, 0.06).all()


def test_size_on_stock_panels():
    assert panels.level(CELLS).between(0.04, 0.06).all()


@pytest.mark.parametrize("panel", panels.PANELS)
def test_quick_pvalues_on_stock_panels_agree_with_simulation(panel):
    """The manual says that a column which is half zeros or more can be off by 0.2."""
    distances = panels.agreement(CELLS).query("panel == @panel")["distance"]
    assert distances.max() <= (0.2 if "three quarters zeros" in panel else 0.15)
    assert (distances > 0.15).mean() <= 0.02


def test_size_against_a_portfolio():
    assert portfolio.level(CELLS)["rate"].between(0.04, 0.07).all()


def test_size_with_surrogates():
    assert surrogates.level(CELLS).query("test == 'omnibus'")["rate"].between(0.035, 0.08).all()


def test_surrogates_keep_their_power():
    found = surrogates.powers(CELLS).pivot_table("rate", ["nu", "nobs"], "test")
    assert (found["surrogate"] >= 0.9 * found["table"]).all()


def test_coverage_of_the_sizes():
    found = coverage.effects(CELLS).set_index("interval")["rate"]
    assert found["nu"].between(0.92, 0.98).all()
    assert found["ratios, ten or more expected"].between(0.93, 0.97).all()
    assert found["ratios, under ten"].min() >= 0.92


def test_coverage_of_the_bootstraps():
    assert coverage.bootstraps(CELLS)["rate"].between(0.92, 0.98).all()
    assert coverage.of_large_books(CELLS)["rate"].between(0.92, 0.98).all()


def test_clean_returns_seldom_warn():
    found = alarms.of_data(CELLS)
    assert found["any method"].sum() < found["frames"].sum() / 200


def test_clean_prices_seldom_warn_at_any_width():
    found = alarms.of_prices(CELLS).groupby("ncols")[["frames", "clean"]].sum()
    assert (found["clean"] <= 0.05 * found["frames"]).all()


def test_the_verdict_of_tail_risk_on_gaussian_frames():
    found = alarms.of_risk_verdicts(CELLS)
    assert found["claims"].sum() <= 0.08 * found["frames"].sum()


def test_power_of_the_joint_omnibus():
    found = joint.power(CELLS).set_index(["test", "nu", "ncols"])["rate"]
    assert min(found["omnibus", 10, 6], found["omnibus", 30, 20]) >= 0.9


def test_holm_on_200_columns():
    assert untied.holm(CELLS)["rate"].max() <= 0.07


def test_size_with_ties():
    assert ties.monotone_ties(CELLS)["rate"].max() <= 0.07


def test_size_of_joint():
    found = joint.run(CELLS)
    assert_level(found, found["samples"])


def test_size_after_devolatilize():
    found = time_series.run(CELLS).query("process.str.contains('devolatilized')")
    assert found["rate"].between(0.035, 0.065).all()


@pytest.mark.parametrize(("test", "least"), [("omnibus", 0.57), ("heavy", 0.645)])
def test_power(test, least):
    found = power.run(CELLS).query("family != 'clayton' and nobs == 250 and test == @test")
    assert len(found) == 27
    assert found["power"].mean() >= least


def test_published_rates():
    found = published.run(CELLS)
    assert len(found) == 980
    assert found["difference"].abs().mean() < 0.015


def test_levels_under_other_models():
    found = models.of_pair_levels(CELLS)
    assert found.groupby("model")["omnibus"].mean().between(0.035, 0.065).all()
    assert (found.groupby("model")[["any by Holm", "pooled"]].mean() <= 0.08).all(axis=None)
    whole = models.of_whole_frame_levels(CELLS).groupby("model")
    assert (whole[["joint Q", "joint omnibus", "tail_risk"]].mean() <= 0.08).all(axis=None)


@pytest.mark.parametrize("model", models.FITTED)
def test_a_fitted_model_is_rejected_often_enough(model):
    whole = models.of_whole_frame_levels(CELLS).query("model == @model")
    assert whole[["joint Q", "joint omnibus", "tail_risk"]].mean().between(0.025, 0.075).all()
    of_wide = models.of_pair_levels(CELLS).query("model == @model and ncols >= 50")
    assert 0.025 <= of_wide["pooled"].mean() <= 0.075


def test_no_edge_makes_a_method_fault_true_models():
    """Of 100 frames, a 5% test faults over 13 once in 2,000 cells, and there are 288."""
    assert edges.rates(edges.run(CELLS))["rate"].max() <= 0.13


def test_each_verdict_keeps_its_level_over_all_the_edges():
    rates = edges.overall(edges.run(CELLS))
    # A method that never answered would be missing here, and so would fault nothing.
    answered = rates.groupby("model").size().to_dict()
    assert answered == {"Gaussian": 13, "fitted t": 7, "scenarios": 6, "engine": 6}
    assert rates.max() <= 0.075
    # At a Gaussian copula an interval of nu can err on one side only. The rest are the intervals
    # that the manual calls cautious at the edges.
    verdicts = rates.index.get_level_values("verdict")
    is_cautious = verdicts.isin(["fit", "a pair's nu", "a pair's crashes", "excess", "tail_risk"])
    assert rates[is_cautious].min() >= 0.0125
    assert rates[~is_cautious].min() >= 0.025


def test_a_true_model_has_a_hedges_risk_at_every_edge():
    ratios = edges.ratios(edges.run(CELLS))
    # The manual says that a given model seems to overstate a hedge that moves by a tick or none.
    is_given = ratios.index.get_level_values("model").isin(["scenarios", "engine"])
    is_a_stated_limit = is_given & (ratios.index.get_level_values("edge") == "0.99, ticks")
    assert ratios["mean"][is_a_stated_limit].between(0.9, 0.97).all()
    others = ratios[~is_a_stated_limit]
    assert ((others["mean"] - 1).abs() <= 0.03 + others["sem"]).all()


def test_a_true_gap_in_a_hedges_risk_is_found():
    gaps = edges.true_gaps(CELLS).query("nobs == 2500")
    assert (gaps["found"] >= 0.8).all()
    # The manual states 88% at 0.999, where smoothing draws the ratio towards 1.
    is_a_stated_limit = gaps["rho"] == 0.999
    assert gaps["covered"][is_a_stated_limit].between(0.83, 0.92).all()
    assert gaps["covered"][~is_a_stated_limit].between(0.92, 0.98).all()


def test_clean_frames_seldom_get_a_note_on_their_gaps_means_or_order():
    assert edges.notes_on_clean_frames(CELLS).max(axis=None) <= 0.05


def test_coverage_of_the_fit():
    found = models.of_coverage(CELLS)
    assert found.groupby("shape")["nu"].mean().between(0.92, 0.98).all()
    assert 0.92 <= found["skew"].mean() <= 0.98


def test_the_best_model_is_the_true_one():
    assert (models.of_choices(CELLS).groupby("shape")["right"].mean() >= 0.9).all()


@pytest.mark.parametrize("ncols", [2, 10, 100])
@pytest.mark.parametrize("process", stability.MAIN_NULLS)
def test_level_of_stability(process, ncols):
    found = stability.level(CELLS).query("process == @process and ncols == @ncols")
    # The manual states 5-8% where half of a hundred volatilities double.
    is_a_stated_limit = (process, ncols) == ("every other volatility doubles", 100)
    least, most = (0.045, 0.085) if is_a_stated_limit else (0.03, 0.07)
    assert found["rate"].between(least, most).all()


def test_breaks_are_found_and_seldom_doubled():
    found = stability.dates(CELLS)
    assert (found["found"] >= 0.95).all()
    assert (found["second break"] <= 0.1).all()


@pytest.mark.parametrize("ncols", [2, 3, 10, 100])
def test_a_large_change_is_dated_closely(ncols):
    found = stability.dates(CELLS).query("before == 0.1 and ncols == @ncols")
    # The manual states 88% for one pair, whose rows tell no more.
    least, most = (0.87, 0.9) if ncols == 2 else (0.9, 1)
    assert found["within 10 rows"].between(least, most).all()


@pytest.mark.parametrize("ncols", [2, 10, 100])
@pytest.mark.parametrize(("frame", "right"), stability.RIGHT.items())
def test_the_conclusion_of_stability(frame, right, ncols):
    found = stability.conclusions(CELLS).query("frame == @frame and ncols == @ncols")
    # The manual states 86% for a small change in one pair, which takes three tests to come right.
    least, most = (0.83, 0.89) if (frame, ncols) == ("Gaussian, 0.3 to 0.5", 2) else (0.9, 1)
    assert least <= found[right].item() <= most


def test_holdings_that_are_alike_are_seldom_singled_out():
    alike = holdings.run(CELLS).query("book.str.startswith('all alike')")
    assert (alike["called uneven"] <= 0.07).all()


def test_holdings_that_crash_together_are_singled_out_more_often_than_by_chance():
    unlike = holdings.run(CELLS).query("book == 'three crash together' and nobs == 2500")
    assert (unlike["called uneven"] >= 0.1).all()


def test_the_reports_verdicts_seldom_fault_clean_data():
    """Each is a 5% test, and 2% is two standard errors over the 450 reports."""
    shares = answers.shares_of_faults(CELLS).mean()
    verdicts = ["a pair is rejected", "the Gaussian copula fails", "a change"]
    assert shares[[*verdicts, "the latest quarter differs"]].between(0.03, 0.07).all()
    assert 0.03 <= shares["... or a caution"] <= 0.08
    assert shares[["the forecasts fail", "a cause is named"]].between(0.01, 0.07).all()
    assert answers.coverage_of_dates(CELLS)["covered"].between(0.85, 1).all()
    assert shares["a doubt"] <= 0.07


def test_a_first_look_at_a_wide_frame_keeps_the_levels():
    rates = wide.of_levels(CELLS).groupby("engine")
    assert rates[["omnibus", "L"]].mean().stack().between(0.04, 0.06).all()
    assert rates[["any by Holm", "pooled"]].mean().stack().between(0.02, 0.08).all()


def test_a_backtest_of_true_forecasts_keeps_its_levels():
    for rates in backtest.on_true_forecasts(CELLS), backtest.on_awkward_frames(CELLS):
        assert rates[backtest.PAIR_TESTS].stack().dropna().between(0.035, 0.07).all()
        assert rates[backtest.FACTORS].stack().between(0.92, 0.98).all()
        assert rates["names a cause"].between(0.01, 0.07).all()
        assert (rates[["material", "warns"]] <= 0.005).all(axis=None)


def test_the_tests_of_exceptions_are_as_far_off_their_level_as_the_manual_says():
    rates = backtest.on_true_forecasts(CELLS).groupby("nobs").mean()
    assert rates["coverage"].between([0.085, 0.035, 0.035], [0.105, 0.07, 0.07]).all()
    assert rates["independence"].between(0.005, 0.03).all()


@pytest.mark.parametrize("fault", backtest.FACTORS[:4])
def test_a_backtest_names_one_fault_more_often_than_any_other_cause(fault):
    found = backtest.on_one_fault(CELLS).xs(fault, level="fault")
    named = found[[f"names {factor}" for factor in backtest.FACTORS[:4]]]
    assert (named.idxmax(axis=1) == f"names {fault}").all()


def test_the_interval_of_wrong_correlations_holds_the_frames_own_factor():
    assert backtest.on_wrong_correlations(CELLS)["covers"].between(0.92, 0.98).all()


def test_a_backtest_names_mistakes_and_no_honest_use():
    found = backtest.on_mistakes(CELLS)
    named = found["named"][[expected is not None for _, expected in backtest.USES.values()]]
    # Four years have too few months to show this one, as the manual says.
    assert 0.15 <= named.pop("the same, dated by its start") <= 0.35
    assert (named >= 0.95).all()
    assert (found["false"] <= 0.01).all()


def test_a_true_given_matrix_keeps_its_levels_and_its_blocks_intervals_hold():
    for study in sectors.on_gaussian_models, sectors.on_wide_frames, sectors.on_t_models:
        rates = study(CELLS).reset_index()
        assert rates["Holm"].between(0.015, 0.07).all()
        assert (rates["caution"] <= 0.06).all()

        # The manual gives the lower rates of these two.
        is_binary = rates["data"] == "binary"
        is_tight_and_coarse = (rates["matrix"] == "0.99") & rates["data"].isin(sectors.COARSE)
        others = rates[~is_binary & ~is_tight_and_coarse]
        assert others[[*sectors.TESTS, "corr_pvalue"]].stack().between(0.035, 0.065).all()
        assert others["covers"].between(0.93, 0.97).all()
        assert rates[sectors.TESTS].stack().between(0.005, 0.065).all()
        assert rates["corr_pvalue"].between(0.025, 0.065).all()
        assert rates["covers"].between(0.925, 0.97).all()


def test_groups_of_one_copula_keep_their_levels():
    for rates in groups.level(CELLS), groups.level_of_wide_frames(CELLS):
        assert rates["each pair"].between(0.035, 0.065).all()
        assert rates["Holm"].between(0.015, 0.07).all()
        assert rates["pooled"].between(0.03, 0.065).all()


def test_what_differs_between_groups_is_named():
    for part, rates in groups.power(CELLS).iterrows():
        assert rates["pooled"] >= 0.9
        assert rates[part] >= 0.9


def test_a_groups_intervals_hold_and_its_notes_are_quiet():
    rates = groups.intervals(CELLS)
    assert rates["corr"].between(0.92, 0.98).all()
    # The manual states 90% for heavy tails in few rows, where the fit makes them too heavy.
    assert rates["nu held"].between(0.89, 0.995).all()
    assert (rates["doubt"] <= 0.05).all()

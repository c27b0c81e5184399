"""What a report says of a model under review, of sectors and of the latest quarter."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pandas_gaussgof as gg
from tests.analyses.test_report import ON_RISK, ON_STABILITY, Text, draw_few, rows_of_table
from tests.quick_reports import without_pictures
from tests.samples import equicorrelation, gaussian_frame, t_rows

PASSES = "Does the model pass?"
COSTS = "What does its miss cost?"
WHY = "Why does it miss?"
SECTORS = {"a": "<b>banks</b>", "b": "<b>banks</b>", "c": "oil", "d": "oil"}
QUICK = {"devolatilize": False, "levels": 0.95, "rng": 0}


@pytest.fixture(autouse=True)
def _quick_reports(monkeypatch):
    draw_few(monkeypatch)
    with without_pictures():
        yield


def matrix(within_banks, others):
    values = equicorrelation(4, others)
    values[0, 1] = values[1, 0] = within_banks
    return pd.DataFrame(values, list(SECTORS), list(SECTORS))


def rows_from(corr, nobs):
    rows = np.random.default_rng(0).multivariate_normal(np.zeros(4), corr, nobs)
    return pd.DataFrame(rows, pd.bdate_range("2020", periods=nobs), corr.columns)


def figures(page, question):
    return page.to_frame().set_index(["question", "measure"]).sort_index().loc[question]


def test_a_true_daily_model_passes_though_one_fixed_copula_does_not():
    scales = np.exp(np.sin(np.arange(600) / 20))
    frame = gaussian_frame(600, 2).mul(scales, axis=0)
    page = gg.report(frame, forecasts=scales[:, None, None] ** 2 * equicorrelation(2, 0.5), **QUICK)
    assert page.review[PASSES].startswith("Yes.")
    assert page.finding[0].startswith("Gaussian dependence is rejected for 1 of 1")
    assert repr(page).startswith(f"<Report: {PASSES} Yes.")
    assert len(page.answers) == 5
    assert Text(page).text.index(PASSES) < Text(page).text.index("Is the dependence Gaussian?")


def test_wrong_forecasts_fail_by_the_figures_of_their_backtest():
    frame = rows_from(matrix(0.8, 0.3), 600)
    forecasts = matrix(0.3, 0.3) / 1.4**2
    page = gg.report(frame, forecasts=forecasts, sectors=SECTORS, **QUICK)
    backtest = gg.backtest(frame, forecasts, es_level=0.95, rng=0)
    assert page.review[PASSES].startswith("No: its VaR is exceeded too often.")
    assert page.review[COSTS].startswith("Material")
    assert page.review[WHY].startswith("Mostly volatility")

    factors = backtest.to_frame().set_index("factor")
    assert_allclose(figures(page, COSTS).loc["ES ratio"], factors.loc["total"])
    assert_allclose(figures(page, WHY).loc["copula"], factors.loc["copula"])
    assert figures(page, PASSES).loc["exceptions", "value"] == backtest.exceptions
    first, *others = rows_of_table(page, "By sector")
    assert first[0] == "within <b>banks</b>"
    assert float(first[3]) == pytest.approx(backtest.pairs.loc[("a", "b"), "realized"], abs=0.0051)
    assert len(others) == 2
    assert "b" not in Text(page).tags
    assert pickle.loads(pickle.dumps(page)).to_frame().equals(page.to_frame())


@pytest.mark.filterwarnings("ignore::pandas_gaussgof.DataWarning")
def test_a_finished_backtest_that_looks_ahead_has_no_verdict_and_no_figures():
    frame = gaussian_frame(300, 2)
    backtest = gg.backtest(frame, frame.ewm(alpha=0.06).cov(), dated="target", rng=0)
    page = gg.report(frame, forecasts=backtest, **QUICK)
    assert all(answer.startswith("Not known.") for answer in page.review.values())
    assert "look ahead" in page.review[PASSES]
    assert PASSES not in set(page.to_frame()["question"])


def test_forecasts_with_no_row_to_test_cost_only_their_section():
    page = gg.report(gaussian_frame(60, 2), forecasts=gg.ewma(), **QUICK)
    assert "No row is left to test" in page.review[PASSES]
    assert any("No row is left to test" in note for note in page.notes)
    assert page.finding[0].startswith("Gaussian dependence is rejected for 0 of 1")


@pytest.mark.parametrize("most_columns", [60, 3])
def test_a_given_matrix_misses_by_its_correlations_in_one_sector(monkeypatch, most_columns):
    for name in "_MOST_COLUMNS_SIMULATED", "_COLUMNS_COMPARED_IF_CUT":
        monkeypatch.setattr(f"pandas_gaussgof.analyses.report.method.{name}", most_columns)
    frame = rows_from(matrix(0.1, 0.5), 200)
    page = gg.report(frame, models=[matrix(0.5, 0.5)], sectors=SECTORS, **QUICK)
    assert page.review[PASSES].startswith("No. Your Gaussian copula fails")
    assert page.review[WHY].startswith("Mostly its correlations.")
    blocks = gg.pairwise(frame, model=matrix(0.5, 0.5)).blocks(SECTORS)[:3]
    misses = sorted(blocks["corr"] - blocks["model_corr"], key=abs, reverse=True)
    assert_allclose([float(row[6]) for row in rows_of_table(page, "By sector")], misses, atol=0.02)


def test_a_function_without_a_name_misses_by_its_tails():
    corr = equicorrelation(3, 0.5)
    frame = pd.DataFrame(t_rows(np.random.default_rng(0), [300], corr, nu=2))
    models = [lambda nobs, rng: rng.multivariate_normal(np.zeros(3), corr, nobs)]
    page = gg.report(frame, models=models, **QUICK)
    assert page.review[PASSES].startswith("No. Your function's copula fails")
    assert page.review[WHY].startswith("Mostly its joint tails.")
    assert "model 'function'" not in Text(page).text


def test_without_a_model_the_sectors_are_ranked_by_their_tails():
    frame = gaussian_frame(400, 4)
    frame[["c", "d"]] = t_rows(np.random.default_rng(0), [400], equicorrelation(2, 0.5), nu=2)
    page = gg.report(frame, sectors=SECTORS, devolatilize=False, rng=0)
    assert page.review == {}
    assert rows_of_table(page, "By sector")[0][0] == "within oil"
    text = Text(page).text
    assert "report(forecasts=...)" in text.partition("Words")[0]
    assert [row[0] for row in rows_of_table(page, "Losses")] == ["95%", "95%", "97.5%", "97.5%"]
    assert "99% needs 1,000 complete rows" in text
    assert "Every column has the weight 0.25." in text


def test_shared_storms_cost_on_raw_returns_and_not_on_filtered_ones():
    scales = np.exp(1.3 * np.sin(np.arange(1000) / 50))
    frame = gaussian_frame(1000, 5, rho=0.1).mul(scales, axis=0)
    page = gg.report(frame, tolerance=0.2, levels=0.975, rng=0)
    ratios = figures(page, ON_RISK)
    raw = gg.tail_risk(frame, levels=0.975, rng=0)
    assert_allclose(ratios.loc["ES ratio"], raw.to_frame().iloc[1, -3:].astype(float))
    assert ratios.loc["ES ratio, filtered", "value"] < ratios.loc["ES ratio", "value"] - 0.05
    assert page.answers[ON_RISK].startswith(
        f"{raw.verdict(0.2).capitalize()} on raw returns; immaterial on filtered ones."
    )


def test_a_change_in_the_latest_quarter_is_found_as_groups_finds_it():
    frame = pd.concat([gaussian_frame(440, rho=0.25), gaussian_frame(60, rho=0.7, seed=1)])
    frame = frame.set_axis(pd.bdate_range(end="2020-03-31", periods=500))
    page = gg.report(frame, **QUICK)
    expected = gg.groups(frame, "2020-01-01", rng=0)
    found = figures(page, ON_STABILITY)["value"]
    assert found["p-value of the latest quarter"] == expected.pvalue < 0.05
    corr = found[["correlation, before that quarter", "correlation, latest quarter"]]
    assert_allclose(corr, expected.to_frame()["corr"])
    assert "from 2020-01-01), the dependence differs from before" in page.answers[ON_STABILITY]
    assert not page.answers[ON_STABILITY].startswith("Yes")


@pytest.mark.parametrize(("nobs", "level"), [(449, 0.95), (450, 0.975)])
def test_the_shortfall_keeps_the_backtests_level_if_the_rows_after_the_warm_up_allow(nobs, level):
    frame = gaussian_frame(nobs, 2)
    page = gg.report(frame, forecasts=gg.ewma(), devolatilize=False, rng=0)
    total = gg.backtest(frame, gg.ewma(), es_level=level, rng=0).to_frame()["ratio"].iloc[-1]
    assert figures(page, COSTS)["value"].to_dict() == {"ES ratio": total, "ES level": level}


def test_a_backtest_that_is_too_short_for_a_shortfall_is_judged_by_its_exceptions():
    short = gg.report(gaussian_frame(300, 2), forecasts=gg.ewma(), **QUICK)
    assert short.review[PASSES].startswith("Yes, but by its exceptions alone.")
    assert short.review[WHY].startswith("Not known.")
    assert "nan" not in " ".join(short.review.values())


@pytest.mark.filterwarnings("ignore::pandas_gaussgof.FitWarning")
def test_a_copula_that_can_be_tested_only_on_the_raw_returns():
    frame = gaussian_frame(200, 2)
    frame.iloc[:140, 1] = np.nan
    page = gg.report(frame, models=[matrix(0.5, 0.5)], levels=0.8, rng=0)
    assert "could not be tested on the filtered ones" in page.review[PASSES]


def test_a_finished_backtest_is_set_against_the_reports_own_portfolio():
    frame = gaussian_frame(110)
    backtest = gg.backtest(frame, equicorrelation(3, 0.5), es_level=0.9, rng=0)
    assert (
        "A doubt"
        not in gg.report(frame, forecasts=backtest, **QUICK | {"levels": 0.9}).review[PASSES]
    )
    other = gg.report(frame, forecasts=backtest, weights={"c": 1}, alpha=0.1, **QUICK)
    assert "run with other weights or rows and alpha=0.05" in other.review[PASSES]
    with pytest.raises(KeyError, match="The backtest holds 'c'"):
        gg.report(frame[["a", "b"]], forecasts=backtest)


@pytest.mark.filterwarnings("ignore::pandas_gaussgof.FitWarning")
def test_a_verdict_agrees_with_the_figures_beside_it():
    alone = gg.report(gaussian_frame(200, 2), weights={"b": 0.3}, tolerance=0, **QUICK)
    assert alone.answers[ON_RISK].startswith("Immaterial. ")
    tight = gg.report(gaussian_frame(300, 2, rho=0.9999), weights=[1, -1], tolerance=0.925, **QUICK)
    assert tight.answers[ON_RISK].startswith("Undecided: the hedge is too tight")
    assert "wholly above 1.925" in tight.answers[ON_RISK]


def test_the_latest_rows_are_reported_without_a_search_for_breaks():
    frame = pd.concat([gaussian_frame(23, rho=0), gaussian_frame(62, rho=0.95)], ignore_index=True)
    frame.iloc[20:, 2] = np.nan
    answer = gg.report(frame, **QUICK).answers[ON_STABILITY]
    assert "differs from before" in answer
    assert "of 2 of the columns" in answer


def test_a_return_that_only_the_backtest_doubts_is_a_doubt_about_the_data():
    frame = gaussian_frame(300, 2)
    forecasts = np.tile(equicorrelation(2, 0.5), (300, 1, 1))
    forecasts[frame["a"].abs().argmax()] /= 400
    page = gg.report(frame, forecasts=forecasts, **QUICK)
    assert page.answers["Are the data sound?"].startswith("There is doubt.")
    assert figures(page, "Are the data sound?").loc["doubts", "value"] == 1


def test_no_sector_is_named_for_a_miss_that_is_too_small_to_show():
    frame = rows_from(matrix(0.5, 0.5), 300)
    frame = (frame - frame.mean()) / frame.std()
    page = gg.report(frame, forecasts=frame.cov(), sectors=SECTORS | {"d": "gold"}, **QUICK)
    assert "furthest off" not in page.review[WHY]
    assert "across: correlation" in figures(page, WHY).index

"""Every form of forecasts and of positions, and what can be wrong with them."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pandas_gaussgof as gg
from pandas_gaussgof._notes import of_kind
from tests.forecast_samples import dcc
from tests.samples import gaussian_frame
from tests.studies import backtest as study

SAMPLE = dcc(np.random.default_rng(0), 400, 3)
RETURNS, TRUE = SAMPLE
LABELS = list(RETURNS)
DATES = RETURNS.index
QUICK = {"n_resamples": 19, "rng": 0}


def backtest(forecasts, weights=None, returns=RETURNS, **options):
    return gg.backtest(returns, forecasts, weights, **QUICK, **options)


def labelled(matrix):
    return pd.DataFrame(matrix, LABELS, LABELS)


def deviations(result):
    return result.history["var"] / stats.norm.ppf(0.99)


def assert_same(found, expected):
    assert_allclose(found.history.astype(float), expected.history.astype(float))
    assert_frame_equal(found.to_frame(), expected.to_frame())
    assert_allclose(found.pairs, expected.pairs)


def shuffled_with_an_extra(matrix):
    return labelled(matrix).assign(extra=1.0).iloc[[2, 0, 1], ::-1]


FORMS = {
    "list": lambda: backtest(list(TRUE)),
    "stacked": lambda: backtest(SAMPLE.by_date(), dated="target"),
    "nullable": lambda: backtest(
        SAMPLE.by_date().assign(extra=np.nan).astype("Float64"), dated="target"
    ),
    "stacked, shuffled": lambda: backtest(
        SAMPLE.by_date().sample(frac=1, random_state=0), dated="target"
    ),
    "mapping": lambda: backtest(
        dict(zip(DATES, map(shuffled_with_an_extra, TRUE), strict=True)), dated="target"
    ),
    "mapping by text": lambda: backtest(
        dict(zip(DATES.strftime("%Y-%m-%d"), TRUE, strict=True)), dated="target"
    ),
    "the evening before": lambda: backtest(
        dict(zip(DATES - pd.Timedelta(hours=6), TRUE, strict=True))
    ),
    "dates in a column": lambda: backtest(
        SAMPLE.by_date(), returns=RETURNS.reset_index(names="Date"), dated="target"
    ),
    "rows at the close, in a zone": lambda: backtest(
        dict(zip((DATES - pd.offsets.BDay()).date, TRUE, strict=True)),
        returns=RETURNS.shift(16, freq="h").tz_localize("America/New_York"),
    ),
    "forecasts in another zone": lambda: backtest(
        dict(zip(DATES.tz_localize("Asia/Tokyo").tz_convert("UTC"), TRUE, strict=True)),
        returns=RETURNS.tz_localize("Asia/Tokyo"),
        dated="target",
    ),
    "no dates": lambda: backtest(dict(enumerate(TRUE, -1)), returns=RETURNS.to_numpy()),
    "positions": lambda: backtest(TRUE, pd.DataFrame(1 / 3, DATES[::20], LABELS), dated="target"),
}


@pytest.fixture(scope="module")
def by_place():
    return backtest(TRUE)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_the_same_forecasts_gives_one_result(form, by_place):
    result = FORMS[form]()
    assert_same(result, by_place)
    assert [note for note in result.notes if "not columns of numbers" not in note] == []


def literal_ewma(past, decay=0.94):
    rows = past.dropna().to_numpy()
    weights = decay ** np.arange(len(rows))[::-1]
    return rows.T * weights @ rows / weights.sum()


@pytest.mark.parametrize("step", [1, 7])
def test_ewma_is_a_weighted_mean_of_earlier_products(step):
    returns = RETURNS.copy()
    returns.iloc[[20, 200, 201], [0, 2]] = np.nan
    options = {"returns": returns, "warmup": 100, "step": step}
    result = backtest(gg.ewma(0.9), **options)
    assert_same(result, backtest(lambda past: literal_ewma(past, 0.9), **options))
    assert result.nobs == 298
    assert "2 with a gap in a holding" in of_kind(result.notes, "rows left out")[0]


def test_a_function_sees_only_earlier_rows_once_each_step_and_cannot_change_them():
    seen = []

    def meddling(past):
        seen.append((len(past), past.index[-1], past.equals(RETURNS[: len(past)])))
        matrix = past.cov()
        past.iloc[:] = 0
        return matrix

    result = backtest(meddling, {"c2": 2}, warmup=100, step=120)
    assert seen == [(rows, DATES[rows - 1], True) for rows in (100, 220, 340)]
    expected = [2 * RETURNS["c2"][:rows].std() for rows in (100, 220, 340)]
    assert_allclose(deviations(result), np.repeat(expected, 120)[:300])


@pytest.mark.parametrize("columns", [LABELS, pd.MultiIndex.from_product([["US"], LABELS])])
def test_pandas_matrices_serve_the_next_row(columns):
    returns = RETURNS.set_axis(columns, axis=1)
    result = backtest(returns.rolling(100).cov(), returns=returns)
    assert_allclose(deviations(result), RETURNS.mean(axis=1).rolling(100).std().shift()[100:])
    assert "100 with no usable forecast" in of_kind(result.notes, "rows left out")[0]


@pytest.mark.parametrize(
    "by", [pd.Grouper(freq="ME"), DATES.to_period("M")], ids=["ends", "months"]
)
def test_a_months_matrix_serves_the_next_month(by):
    result = backtest(RETURNS.groupby(by).cov())
    months = DATES.to_period("M")
    expected = RETURNS.mean(axis=1).groupby(months).std().shift()[months].dropna()
    assert_allclose(deviations(result), expected)


def test_periods_stay_periods():
    returns = RETURNS.set_axis(pd.period_range("1980-01", periods=400, freq="M"))
    result = backtest(returns.rolling(60).cov(), returns=returns)
    assert result.history.index.equals(returns.index[60:])


def test_singular_and_indefinite_matrices_are_no_error():
    returns = gaussian_frame(300, 8, rho=0.8)
    returns = returns.mask(np.random.default_rng(0).random(returns.shape) < 0.03)
    matrices = returns.rolling(6, min_periods=2).cov()
    stack = matrices.to_numpy().reshape(300, 8, 8)[10:]
    assert (np.linalg.eigvalsh(stack)[:, 0] < -1e-3).any()
    result = backtest(matrices, returns=returns)
    assert np.isfinite(result.to_frame().iloc[:, 1:]).all(axis=None)
    assert result.pairs.notna().all(axis=None)


def test_positions_are_those_of_the_row_before_and_a_gap_counts_only_while_held():
    returns = RETURNS.assign(c2=RETURNS["c2"][150:])
    positions = pd.DataFrame(np.random.default_rng(0).normal(size=(400, 3)), DATES, LABELS)
    positions.iloc[:199, 2] = 0
    positions.iloc[300:305] = 0
    result = backtest(TRUE, positions.iloc[:, ::-1], returns)
    held = positions.shift()[lambda table: table.any(axis=1)]
    assert result.nobs == len(held) == 394
    assert_allclose(result.history["return"], (held * returns).sum(axis=1)[held.index])
    variances = np.einsum("ti,tij,tj->t", held, TRUE[DATES.isin(held.index)], held)
    assert_allclose(deviations(result), np.sqrt(variances))
    assert np.isfinite(result.to_frame().iloc[:, 1:]).all(axis=None)
    assert "6 with no position" in of_kind(result.notes, "rows left out")[0]


def test_a_matrix_need_not_have_a_column_before_it_is_held():
    matrices = {DATES[0]: labelled(TRUE[0]).iloc[:2, :2], DATES[200]: labelled(TRUE[0])}
    positions = pd.DataFrame([[1, 1, 0], [1, 1, 1]], DATES[[0, 200]], LABELS)
    assert backtest(matrices, positions).nobs == 399


def test_a_holding_that_starts_late_warms_up_too():
    returns = RETURNS.assign(c2=RETURNS["c2"][200:])
    assert backtest(gg.ewma(), returns=returns, warmup=100).history.index[0] == DATES[250]


@pytest.mark.parametrize("interest", [0, 1e-4])
@pytest.mark.parametrize("forecasts", [gg.ewma(), lambda past: past.cov()], ids=["ewma", "cov"])
def test_cash_is_a_holding_with_no_pairs(forecasts, interest):
    result = backtest(forecasts, [1, 1, 1, 5], RETURNS.assign(cash=interest), warmup=100)
    assert result.pairs["corr_pvalue"].isna().tolist() == [
        y == "cash" for _, y in result.pairs.index
    ]
    assert np.isfinite(result.to_frame().iloc[:, 1:]).all(axis=None)


@pytest.mark.parametrize("use", study.USES)
def test_a_mistake_is_named_and_an_honest_use_is_not(use, recwarn):
    options_for, expected = study.USES[use]
    returns = study.awkward(np.random.default_rng(0), 1000, "heavy, with storms")
    result = gg.backtest(returns, **options_for(returns), **QUICK)
    assert [note.kind for note in of_kind(result.notes, *study.MISTAKES)] == [expected] * bool(
        expected
    )
    has_verdict = expected not in ("looks ahead", "other units")
    assert [warning.category for warning in recwarn] == ([] if has_verdict else [gg.DataWarning])
    assert (result.verdict(1000) == "immaterial") == has_verdict
    assert bool(result.summary().tables) == has_verdict


@pytest.mark.parametrize(
    ("scales", "cause"),
    [
        ([100] * 3, "they are in per cent"),
        ([0.01] * 3, "the returns are in per cent"),
        ([252**0.5] * 3, "annual, divide the matrices by 252"),
        ([100 * 252**0.5] * 3, "annual and in per cent"),
        ([1e6] * 3, "in their own units"),
        ([1, 252**0.5, 1], "of 'c1'"),
    ],
)
def test_other_units_are_named(scales, cause):
    with pytest.warns(gg.DataWarning, match=cause):
        assert backtest(TRUE * np.outer(scales, scales)).verdict() == "undecided"


def test_annual_forecasts_of_monthly_returns_are_named_and_a_calm_model_in_a_storm_is_not():
    months = RETURNS.set_axis(pd.period_range("1980-01", periods=400, freq="M"))
    with pytest.warns(gg.DataWarning, match="divide the matrices by 12"):
        backtest(12 * TRUE, returns=months)
    assert backtest(TRUE / 25).verdict() == "material"


@pytest.mark.parametrize(
    ("forecasts", "options", "note"),
    [
        (RETURNS.cov(), {}, "the very rows"),
        (RETURNS.ewm(alpha=0.06).cov(), {}, "min_periods"),
        (SAMPLE.by_date()[:600], {"dated": "target"}, "serve 201 rows"),
        (TRUE, {"weights": RETURNS[:300].abs()}, "positions of 2011-02-24 serve 100 rows"),
        (TRUE * np.outer([1, 1, 0], [1, 1, 0]), {}, "no variance to 'c2'"),
        (10 * TRUE, {}, "a horizon of several rows"),
        (RETURNS.corr(), {"returns": 70 * RETURNS}, "correlation matrices"),
        (TRUE * np.where(DATES[99] == DATES, 1e-6, 1)[:, None, None], {}, "on 2010-05-20"),
        (TRUE, {"step": 5}, "were not used"),
    ],
)
def test_other_doubts(forecasts, options, note):
    assert any(note in text for text in backtest(forecasts, **options).notes)


def failing(past):
    if len(past) == 260:
        raise ZeroDivisionError("no luck")
    return past.cov()


def moved(years):
    return dict(zip(DATES + pd.DateOffset(days=365 * years), TRUE, strict=True))


BAD = {
    "a column": ({"forecasts": RETURNS.cov().iloc[:2, :2]}, "for 2010-01-01 .* missing: 'c2'"),
    "an index": ({"forecasts": RETURNS.cov().reset_index(drop=True)}, "in its index"),
    "shape": ({"forecasts": lambda past: np.eye(2)}, r"for 2010-12-17 must have shape \(3, 3\)"),
    "two orders": ({"forecasts": np.eye(2), "weights": {"c2": 1, "c0": 2}}, "matched by label"),
    "variances": ({"forecasts": lambda past: past.var()}, r"got shape \(3,\)"),
    "an estimator": ({"forecasts": lambda past: object()}, "2010-12-17 must be a covariance"),
    "raises": ({"forecasts": failing}, "before 2010-12-31, with ZeroDivisionError: no luck"),
    "a root": ({"forecasts": np.linalg.cholesky(TRUE)}, "2010-01-01 is not symmetric"),
    "rows": ({"forecasts": TRUE[1:]}, "each of the 400 rows, from 2010-01-01"),
    "rows last": ({"forecasts": TRUE.T}, "moveaxis"),
    "later": ({"forecasts": moved(5)}, "never meet: the forecasts run from 2014-12-31"),
    "earlier": ({"forecasts": moved(-5)}, "never meet: the forecasts run from 2005-01-02"),
    "undated": ({"forecasts": dict(enumerate(TRUE))}, "never meet.* Index both by date"),
    "repeated": ({"forecasts": {"2010-02-01": TRUE[0], DATES[21]: TRUE[0]}}, "is repeated"),
    "levels": ({"forecasts": SAMPLE.by_date().swaplevel()}, "swaplevel"),
    "year and month": (
        {"forecasts": RETURNS.groupby([DATES.year, DATES.month]).cov()},
        "to_period",
    ),
    "weights first": ({"forecasts": {"c0": 1.0}}, "got a mapping to float"),
    "by row": ({"forecasts": RETURNS**2}, r"got DataFrame with shape \(400, 3\)"),
    "dates in positions": ({"weights": RETURNS.reset_index(names="Date")}, "set_index"),
    "empty": ({"forecasts": {}}, "empty"),
    "all NaN": ({"forecasts": TRUE * np.nan}, "400 with no usable forecast"),
    "empty column": ({"returns": RETURNS.assign(c1=np.nan)}, "most often 'c1'"),
    "delisted": (
        {"forecasts": gg.ewma(), "returns": RETURNS.assign(c1=RETURNS["c1"][:200])},
        "150 with a gap in a holding, most often 'c1'",
    ),
    "a name": ({"forecasts": "ewma"}, r"must be gg.ewma\(\), a function"),
    "not called": ({"forecasts": gg.ewma}, "brackets"),
    "short": ({"forecasts": gg.ewma(), "warmup": 400}, "shorter warmup"),
    "nearly short": ({"forecasts": gg.ewma(), "warmup": 390}, "At least 20 rows"),
    "newest first": ({"returns": RETURNS[::-1]}, "must run forwards"),
    "gaps": ({"returns": RETURNS.shift(), "missing": "raise"}, "nan in row 2010-01-01"),
    "position": ({"weights": pd.DataFrame({"c9": 1}, DATES)}, "'c9' is not in the frame"),
    "unclear": ({"weights": RETURNS.assign(c1=np.nan)}, "fillna"),
    "flat": ({"weights": RETURNS * 0}, "all zero"),
    "late book": ({"weights": RETURNS.shift(900, freq="D")}, "never meet: the positions"),
    "level": ({"level": 0.01}, "level must be between 0.5 and 1"),
    "dated": ({"dated": "orgin"}, "Did you mean 'origin'"),
    "step": ({"step": 0}, "step must be at least 1"),
}


@pytest.mark.parametrize("case", BAD)
def test_bad_input_names_its_cause(case):
    options, message = BAD[case]
    with pytest.raises((KeyError, TypeError, ValueError), match=message):
        backtest(**{"forecasts": TRUE} | options)


@pytest.mark.parametrize("decay", [0.06, 1, 94, "0.94", np.nan])
def test_a_bad_decay(decay):
    with pytest.raises(ValueError, match="decay must be"):
        gg.ewma(decay)


def test_a_stack_too_large_for_memory_is_refused_before_it_is_copied(monkeypatch):
    monkeypatch.setattr("pandas_gaussgof._budget._memory_limit", lambda: 1e9)
    returns = np.random.default_rng(0).normal(size=(1100, 500))
    with pytest.raises(ValueError, match=r"1,100 matrices of 500 columns would need about 1\.1 GB"):
        backtest(np.broadcast_to(np.eye(500), (1100, 500, 500)), returns=returns)


def test_neither_ewma_nor_the_result_holds_a_stack(monkeypatch):
    monkeypatch.setattr("pandas_gaussgof.analyses.backtest.pairs._CELLS_PER_TASK", 20_000)
    returns = np.random.default_rng(0).normal(size=(400, 70))
    backtest(gg.ewma())  # Imports and tables are not counted.
    tracemalloc.start()
    result = backtest(gg.ewma(), returns=returns, warmup=100, n_jobs=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    stack = 8 * 300 * 70**2
    assert peak < stack / 2
    assert len(pickle.dumps(result)) < stack / 50


def test_the_callers_inputs_are_left_alone():
    given = RETURNS.copy(), SAMPLE.by_date(), RETURNS.abs()
    gg.backtest(*given, dated="target", **QUICK)
    for found, expected in zip(given, (RETURNS, SAMPLE.by_date(), RETURNS.abs()), strict=True):
        assert_frame_equal(found, expected)


def test_a_hedge_with_cash_and_a_leg_that_is_held_for_one_day():
    returns, forecasts = dcc(np.random.default_rng(0), 400, 3, rho=0.95)
    positions = pd.DataFrame({"c0": 1, "c1": -1, "c2": 0, "cash": 1}, DATES)
    positions.iloc[200, 2] = 1
    with_cash = np.pad(forecasts, [(0, 0), (0, 1), (0, 1)])
    result = backtest(with_cash, positions, returns.assign(cash=0.0))
    assert of_kind(result.notes, "hedge smoothed")
    assert_allclose(result.to_frame().iloc[:, 1:], 1, atol=0.3)

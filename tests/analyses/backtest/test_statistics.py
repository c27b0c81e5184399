"""The backtest's numbers, against a literal loop, published values and known faults."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats
from statsmodels.stats.multitest import multipletests

import pandas_gaussgof as gg
from pandas_gaussgof._notes import of_kind
from pandas_gaussgof.analyses.backtest.result import causes, has_wrong_level, has_wrong_moves
from tests.forecast_samples import dcc
from tests.samples import equicorrelation, gaussian_frame
from tests.studies import backtest as study

WEIGHTS = np.array([0.5, 0.8, -0.2])
SAMPLE = dcc(np.random.default_rng(0), 600, 3, fault="margins")


def rms(values):
    return np.sqrt(np.mean(np.square(values), axis=0))


def shortfall(values):
    losses = -np.asarray(values)
    return losses[losses >= np.quantile(losses, 0.975)].mean()


def half_widths(result):
    table = result.to_frame()
    return np.log(table["ratio_high"] / table["ratio"])


def scores(values):
    return stats.norm.ppf(stats.rankdata(values) / (len(values) + 1))


def literal_rows(returns, forecasts, weights):
    """For each row: z, the correlations, the exposures, and the portfolio's deviation."""
    rows = []
    for row, matrix in zip(np.asarray(returns), forecasts, strict=True):
        sigma = np.sqrt(np.diag(matrix))
        deviation = np.sqrt(weights @ matrix @ weights)
        rho = matrix / np.outer(sigma, sigma)
        rows.append((row / sigma, rho, weights * sigma / deviation, deviation))
    return [np.array(part) for part in zip(*rows, strict=True)]


@pytest.fixture(scope="module")
def result():
    return gg.backtest(*SAMPLE, WEIGHTS, n_resamples=999, rng=0)


def test_the_history_is_that_of_a_literal_loop(result):
    z, _, exposures, deviation = literal_rows(*SAMPLE, WEIGHTS)
    is_exception = (exposures * z).sum(axis=1) < stats.norm.ppf(0.01)
    expected = {
        "return": SAMPLE.returns @ WEIGHTS,
        "var": stats.norm.ppf(0.99) * deviation,
        "exception": is_exception,
    }
    assert_frame_equal(result.history, pd.DataFrame(expected), check_freq=False)
    assert (result.nobs, result.exceptions) == (600, is_exception.sum())


def test_the_factors_are_those_of_a_literal_loop(result):
    rng = np.random.default_rng(1)
    z, rho, exposures, _ = literal_rows(*SAMPLE, WEIGHTS)
    u = (exposures * z).sum(axis=1)
    scaled = rms(z) * exposures
    volatility = np.sqrt(np.mean([e @ corr @ e for e, corr in zip(scaled, rho, strict=True)]))
    draws = np.stack([rng.multivariate_normal(np.zeros(3), corr, 1000) for corr in rho], axis=1)
    shapes = []
    for frame in draws:
        twin = np.take_along_axis(np.sort(z, axis=0), frame.argsort(axis=0).argsort(axis=0), 0)
        portfolio = (exposures * twin).sum(axis=1)
        shapes.append(shortfall(portfolio) / rms(portfolio))
    normal = np.mean([shortfall(rng.standard_normal(600)) for _ in range(4000)])

    ratios = result.to_frame().set_index("factor")["ratio"]
    assert_allclose(ratios[:2], [volatility, rms(u) / volatility])
    assert_allclose(ratios[:4].prod(), ratios["total"])
    # The normal rows' mean has an error of 0.09%, and each mean of twins one of 0.14%.
    assert_allclose(ratios["total"], shortfall(u) / normal, rtol=0.003)
    assert_allclose(ratios["margins"], np.mean(shapes) / normal, rtol=0.007)
    assert_allclose(ratios["copula"], shortfall(u) / rms(u) / np.mean(shapes), rtol=0.007)


def test_the_errors_are_those_of_resampling_the_rows(result):
    rng = np.random.default_rng(2)
    logs = []
    for rows in rng.integers(600, size=(40, 600)):
        # The noise keeps a repeated row from being taken for a flaw of the data.
        returns = SAMPLE.returns.to_numpy()[rows] + 1e-9 * rng.random((600, 3))
        resample = gg.backtest(returns, SAMPLE.forecasts[rows], WEIGHTS, n_resamples=19, rng=0)
        logs.append(np.log(resample.to_frame()["ratio"]))
    # A deviation of 40 values has an error of 11%.
    assert_allclose(half_widths(result) / 2, np.std(logs, axis=0, ddof=1), rtol=0.35)


def test_the_pairs_are_those_of_a_literal_loop(result):
    z, rho, _, _ = literal_rows(*SAMPLE, WEIGHTS)
    pairs = result.pairs
    for i, j in combinations(range(3), 2):
        r = rho[:, i, j]

        def whitened(x, y, r=r):
            return (x + y) / np.sqrt(2 + 2 * r), (x - y) / np.sqrt(2 - 2 * r)

        x, y = (z / rms(z))[:, [i, j]].T
        v, w = whitened(x, y)
        s = (v**2 - w**2) / 2
        expected = {
            "forecast": r.mean(),
            "realized": np.mean(x * y),
            "corr_pvalue": 2 * stats.norm.sf(abs(s.sum()) / np.sqrt(np.sum((s - s.mean()) ** 2))),
        }

        v, w = whitened(scores(x), scores(y))
        s = (v**2 - w**2) / 2
        f = np.arctanh(r)
        m = np.array([f[t] - f[: t + 1].mean() for t in range(len(f))])
        above = np.sum((s - s.mean()) * m)
        expected["slope"] = 1 + above / np.sum(m * (f - f.mean()) * (v**2 + w**2) / 2)
        error = np.sqrt(np.sum(((s - s.mean()) * (m - m.mean())) ** 2))
        expected["slope_pvalue"] = 2 * stats.norm.sf(abs(above) / error)

        along, across = v * np.sqrt((1 + r.mean()) / 2), w * np.sqrt((1 - r.mean()) / 2)
        steady = np.column_stack([along + across, along - across])
        expected["tails_pvalue"] = gg.pair(steady, 0, 1, tests="omnibus").pvalues["omnibus"]
        assert_allclose(pairs.loc[(f"c{i}", f"c{j}"), list(expected)], list(expected.values()))
    for test in study.PAIR_TESTS:
        assert_allclose(pairs[f"{test}_adjusted"], multipletests(pairs[test], method="holm")[1])


def test_under_one_matrix_the_tails_are_those_of_pairwise_and_there_is_no_slope():
    frame = gaussian_frame(500)
    rounded = equicorrelation(3, 0.3) * (1 + 1e-9 * np.random.default_rng(0).random((500, 1, 1)))
    pairs = gg.backtest(frame, rounded, rng=0).pairs
    assert_allclose(pairs["tails_pvalue"], gg.pairwise(frame).pvalues["omnibus"])
    assert pairs[["slope", "slope_pvalue"]].isna().all(axis=None)


def with_exceptions(nobs, rows, **options):
    returns = np.random.default_rng(0).uniform(-1, 1, (nobs, 1))
    returns[rows] -= 5
    return gg.backtest(returns, [[1]], n_resamples=19, **options)


def test_christoffersen_has_its_published_value():
    """MathWorks' example for ``cci``: 57 exceptions in 1,043 days, 4 of them after another."""
    rows = [*range(10, 540, 10), 11, 21, 31, 41]
    result = with_exceptions(1043, rows, level=0.95)
    assert result.exceptions == 57
    assert result.pvalues["independence"] == pytest.approx(0.61104, abs=5e-6)


@pytest.mark.parametrize(
    ("nobs", "count", "level", "statistic"),
    [(1043, 57, 0.95, 0.4614663953), (2500, 70, 0.99, 54.96990448), (250, 0, 0.99, 5.025167927)],
)
def test_kupiec_agrees_with_vartests(nobs, count, level, statistic):
    """The statistics are those of its ``kupiec_test``, in release 0.4.1."""
    result = with_exceptions(nobs, np.arange(count) * 7, level=level)
    assert result.pvalues["coverage"] == pytest.approx(stats.chi2.sf(statistic, 1), rel=1e-5)


@pytest.mark.parametrize(
    ("count", "zone"), [(0, "green"), (4, "green"), (5, "yellow"), (9, "yellow"), (10, "red")]
)
def test_basels_zones_look_at_the_last_year(count, zone):
    assert with_exceptions(400, [*range(0, 150, 5), *range(150, 150 + 9 * count, 9)]).zone == zone


def test_no_exception_is_green_at_any_level():
    result = with_exceptions(100, [], level=0.9999)
    assert (result.zone, result.pvalues["independence"]) == ("green", 1)


@pytest.mark.parametrize(
    ("fault", "size"),
    [("volatility", 1.2), ("correlation", 1.11), ("margins", 1.1), ("copula", 1.06)],
)
def test_one_fault_lands_on_its_own_factor(fault, size):
    result = gg.backtest(*dcc(np.random.default_rng(0), 8000, fault=fault), n_resamples=19, rng=0)
    ratios = result.to_frame().set_index("factor")["ratio"][:4]
    # No factor's error is over 1.2% with these rows.
    assert_allclose(ratios, np.where(ratios.index == fault, size, 1), atol=0.035)
    assert [factor.factor for factor in causes(result)] == [fault]
    assert has_wrong_level(result) == (fault == "correlation")
    assert not has_wrong_moves(result)


def test_forecasts_that_move_twice_too_far_have_half_the_slope():
    result = gg.backtest(*dcc(np.random.default_rng(0), 4000, fault="moves"), n_resamples=19)
    assert result.pairs["slope"].mean() == pytest.approx(0.5, abs=0.15)
    assert has_wrong_moves(result)


@pytest.mark.parametrize("book", ["long-only", "hedge at 0.999"])
def test_true_forecasts_have_factors_of_one_and_intervals_as_wide_as_they_vary(book):
    rho, weights = study.BOOKS[book]
    rng = np.random.default_rng(0)
    corr = equicorrelation(2, rho)
    logs, widths = [], []
    for _ in range(60):
        returns = rng.multivariate_normal([0, 0], corr, 500)
        result = gg.backtest(returns, corr, weights[:2], n_resamples=19, rng=rng)
        logs.append(np.log(result.to_frame()["ratio"]))
        widths.append(half_widths(result))
    spread = np.std(logs, axis=0)
    assert (np.abs(np.mean(logs, axis=0)) < 3.5 * spread / np.sqrt(60)).all()
    assert_allclose(np.median(widths, axis=0) / 2, spread, rtol=0.35)


def test_the_verdict_is_on_the_totals_whole_interval(result):
    low, high = result.to_frame().iloc[-1][["ratio_low", "ratio_high"]]
    assert result.verdict(high - 1 + 1e-6) == "immaterial"
    assert result.verdict(high - 1 - 1e-6) == "undecided"
    calm = gg.backtest(SAMPLE.returns, SAMPLE.forecasts / 4, WEIGHTS, n_resamples=19)
    assert calm.verdict(2 * low - 1 - 1e-6) == "material"
    assert calm.verdict(2 * low - 1 + 1e-6) == "undecided"


def test_the_units_of_a_column_and_the_workers_change_nothing(result):
    units = np.array([1e4, 1e-3, -1])
    returns, forecasts = SAMPLE.returns * units, SAMPLE.forecasts * np.outer(units, units)
    other = gg.backtest(returns, forecasts, 7 * WEIGHTS / units, n_resamples=19, rng=0, n_jobs=2)
    assert_frame_equal(other.to_frame().iloc[[0, 1, 4]], result.to_frame().iloc[[0, 1, 4]])
    assert_allclose(other.pairs.abs(), result.pairs.abs())
    serial = gg.backtest(returns, forecasts, 7 * WEIGHTS / units, n_resamples=19, rng=0, n_jobs=1)
    assert_frame_equal(serial.to_frame(), other.to_frame())


def test_one_holding_has_no_correlation_and_no_copula():
    result = gg.backtest(*SAMPLE, {"c1": -2}, rng=0)
    ratios = result.to_frame().set_index("factor")["ratio"]
    assert_allclose(ratios[["correlation", "copula"]], 1)
    assert result.pairs.empty
    assert {factor.factor for factor in causes(result)} <= {"volatility", "margins"}


def test_too_few_rows_for_the_shortfall_leave_the_first_two_factors():
    result = gg.backtest(SAMPLE.returns[:150], SAMPLE.forecasts[:150], rng=0)
    assert result.to_frame()["ratio_low"].notna().tolist() == [True, True, False, False, False]
    assert result.verdict(9) == "undecided"
    assert "cannot be measured" in str(result.summary())


def test_a_few_zeros_keep_the_tests_of_the_pairs_and_many_do_not():
    returns, forecasts = dcc(np.random.default_rng(0), 1000, 3)
    returns = returns.mask(
        returns.abs() < returns.abs().quantile([0.1, 0, 0.6]).to_numpy().diagonal(), 0
    )
    result = gg.backtest(returns, forecasts, n_resamples=19)
    assert result.pairs["tails_pvalue"].notna().tolist() == [True, False, False]
    assert result.pairs["corr_pvalue"].notna().all()
    assert list(of_kind(result.notes, "coarse columns")[0].details) == ["c2"]


def test_what_a_column_does_while_it_is_not_held_changes_no_factor():
    positions = pd.DataFrame(1.0, SAMPLE.returns.index, SAMPLE.returns.columns)
    positions.iloc[:300, 2] = 0
    tables = [
        gg.backtest(returns, SAMPLE.forecasts, positions, n_resamples=19, rng=0).to_frame()
        for returns in (SAMPLE.returns, SAMPLE.returns * (3 - 2 * positions))
    ]
    assert_frame_equal(*tables)

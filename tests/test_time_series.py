"""Rolling windows, the GARCH filter, and the guards on independent rows."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pandas_gaussgof as gg
from tests.samples import assert_level, autoregression, garch_returns, gaussian_frame
from tests.studies import time_series


@pytest.fixture
def shocks():
    return gaussian_frame(1500)


@pytest.fixture
def returns(shocks):
    return shocks.apply(lambda column: garch_returns(column.to_numpy()))


@pytest.fixture
def arch():
    return pytest.importorskip("arch")


@pytest.mark.parametrize(
    "options",
    [{}, {"missing": "listwise"}, {"margins": "standardize", "adjust": "fdr_bh"}],
    ids=str,
)
def test_each_window_is_pairwise_on_its_slice(options):
    frame = gaussian_frame(200, 4).set_axis(pd.date_range("2020", periods=200))
    frame["b"] = np.round(6 * frame["b"])
    frame.iloc[30:50, 2] = np.nan
    frame.iloc[100:, 3] = 0.1
    options |= {"n_resamples": 399, "rng": 0}
    result = frame.gaussgof.rolling(80, step=37, **options)
    windows = dict(iter(result.to_frame().groupby("end")))
    assert list(windows) == list(frame.index[79::37])
    for end, table in windows.items():
        expected = gg.pairwise(frame[:end][-80:], **options).to_frame()
        assert_frame_equal(table.drop(columns="end").reset_index(drop=True), expected, rtol=1e-8)
    assert any("overlapping windows are not independent" in note for note in result.notes)


@pytest.mark.parametrize("options", [{"window": 10}, {"window": 301}, {"window": "30D"}])
def test_bad_windows(frame, options):
    with pytest.raises((ValueError, TypeError), match="window must be"):
        gg.rolling(frame, **options)


@pytest.mark.parametrize("step", ["30D", pd.Timedelta(weeks=1), 25])
@pytest.mark.parametrize("zone", [None, "America/New_York"])
def test_windows_of_time_are_those_of_pandas(step, zone):
    frame = gaussian_frame(500).set_axis(pd.bdate_range("2020", periods=500))
    frame = frame.drop(frame.index[8::23])
    table = gg.rolling(frame.tz_localize(zone), "365D", step=step, tests="T").to_frame()
    windows = {own.index[-1]: own for own in frame.rolling("365D")}
    ends = pd.DatetimeIndex(table["end"].unique()).tz_localize(None)
    assert ends[0] == pd.Timestamp("2020-12-30")
    if isinstance(step, int):
        assert ends.equals(frame[ends[0] :].index[::step])
    else:
        assert ends.equals(
            pd.DatetimeIndex(
                map(frame.index.asof, pd.date_range(ends[0], frame.index[-1], freq=step))
            )
        )
    for end, (_, own) in zip(ends, table.groupby("end"), strict=True):
        assert_allclose(own["pvalue"], gg.pairwise(windows[end], tests="T").pvalues["T"])


@pytest.mark.parametrize("window", ["12M", "MS", "1Y", "250", "-5D", "3D", "9000D"])
def test_bad_spans(frame, window):
    with pytest.raises(ValueError, match="window must"):
        gg.rolling(frame.set_axis(pd.date_range("2020", periods=300)), window)


def test_volatility_shows_archs_fit_in_the_datas_units(arch, returns):
    returns = 100 * returns + 0.3
    result = returns.gaussgof.volatility(o=1)
    row, fit = (
        result.to_frame().set_index("column").loc["b"],
        arch.arch_model(returns["b"], mean="AR", lags=1, o=1).fit(disp="off"),
    )
    assert_allclose(row["const":"beta[1]"].astype(float), fit.params, atol=2e-3)
    assert row["deviation"] == pytest.approx(fit.std_resid.std(), abs=2e-3)
    assert row["autocorrelation"] == pytest.approx(fit.std_resid.autocorr(), abs=0.01)
    assert row["note"] == ""
    assert_frame_equal(result.residuals, gg.devolatilize(returns, o=1))


@pytest.mark.usefixtures("arch")
@pytest.mark.filterwarnings("ignore::pandas_gaussgof.GaussGofWarning")
def test_a_diverged_fit_is_never_passed_on_silently():
    returns = np.random.default_rng(0).normal(size=(1000, 40))
    returns[-200:, 1:] = 0
    result = gg.volatility(returns)
    silent = result.residuals.loc[:, (result.to_frame()["note"] == "").to_numpy()]
    assert silent.std().between(0.7, 1.25).all()
    assert (silent[:800].corrwith(pd.DataFrame(returns)).dropna() > 0.7).all()


@pytest.mark.usefixtures("arch")
def test_poor_fits_warn_with_their_figures(shocks):
    with pytest.warns(gg.FitWarning, match=r"still clusters in 'a' \(0\.\d\d\).*Try o=1"):
        gg.devolatilize(
            shocks.assign(a=shocks["a"] * np.repeat(np.exp(1.5 * shocks["c"][:150]), 10).to_numpy())
        )
    with pytest.warns(gg.FitWarning, match=r"still autocorrelated in 'a' \(0\.\d\d\).*lags=1"):
        gg.devolatilize(shocks.assign(a=autoregression(shocks["a"], 0.35)), lags=0)


@pytest.mark.usefixtures("arch")
def test_zeros_stay_tied_and_other_coarse_ties_warn(returns):
    zeros = returns.mask(returns.abs() < 0.002, 0)
    assert (gg.devolatilize(zeros) == 0)[1:].equals((zeros == 0)[1:])
    with pytest.warns(gg.FitWarning, match="coarsely rounded in 'a'"):
        gg.devolatilize(returns.cumsum().round(2).diff())


def test_residuals_are_archs_and_recover_the_shocks(arch, returns, shocks):
    found = returns.gaussgof.devolatilize(lags=2, o=1)
    fit = arch.arch_model(100 * returns["b"], mean="AR", lags=2, o=1).fit(disp="off")
    assert_allclose(found["b"], fit.std_resid, atol=2e-3)
    assert (found.corrwith(shocks) > 0.99).all()
    assert not any("Volatility" in note for note in gg.pairwise(found).notes)


@pytest.mark.usefixtures("arch")
def test_decimals_and_per_cent_give_one_answer(returns):
    assert_frame_equal(gg.devolatilize(returns), gg.devolatilize(100 * returns), atol=1e-6)


@pytest.mark.usefixtures("arch")
def test_gaps_and_ragged_starts(returns):
    returns.loc[:400, "a"] = returns.loc[::25, "b"] = np.nan
    found = gg.devolatilize(returns.assign(name="x"), n_jobs=2)
    for column in returns:
        alone = gg.devolatilize(returns[[column]].dropna())[column]
        assert_allclose(found[column], alone.reindex(returns.index), atol=1e-5)
    assert (found["name"] == "x").all()


@pytest.mark.usefixtures("arch")
def test_failed_fits_are_named(returns):
    bad = returns.assign(flat=0.1, short=returns["a"][:30])
    with pytest.warns(gg.FitWarning, match="'flat': it is constant; 'short': it has 30 values"):
        found = gg.devolatilize(bad)
    assert found.count().tolist() == [1499, 1499, 1499, 0, 0]
    with pytest.raises(ValueError, match="No column could be fitted"):
        gg.devolatilize(bad[["flat"]])


@pytest.mark.usefixtures("arch")
@pytest.mark.parametrize("method", [gg.devolatilize, lambda frame: gg.rolling(frame, 1500)])
def test_dates_in_reverse_warn(returns, method):
    with pytest.warns(gg.DataWarning, match=r"Use returns\(\)"):
        method(returns.set_axis(pd.date_range("2000", periods=1500)[::-1]))


@pytest.mark.usefixtures("arch")
@pytest.mark.parametrize("process", ["GARCH, devolatilized", "VAR(2) residuals"])
def test_filtering_restores_the_level(process):
    assert_level(time_series.level_of_process(np.random.default_rng(0), process, 1000, 150), 150)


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

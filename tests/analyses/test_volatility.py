"""The volatility filter."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pandas_gaussgof as gg
from tests.samples import assert_level, autoregression
from tests.studies import time_series


@pytest.fixture
def arch():
    return pytest.importorskip("arch")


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
@pytest.mark.parametrize(
    "process", [pytest.param("GARCH, devolatilized", marks=pytest.mark.slow), "VAR(2) residuals"]
)
def test_filtering_restores_the_level(process):
    assert_level(time_series.level_of_process(np.random.default_rng(0), process, 1000, 150), 150)

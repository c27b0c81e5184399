"""`compare`."""

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import pandas_gaussgof as gg
from pandas_gaussgof.analyses.compare.choice import ModelRow, borderline_rows
from tests.copula_samples import SkewT, as_returns
from tests.samples import gaussian_frame

TRUTH = SkewT(4, 6, -0.4, hedges=True)
DATA = as_returns(TRUTH.frame(1500, 0))
WEIGHTS = {"c0": 1, "c1": 1, "c2": -1}
QUICK = {"n_resamples": 39, "rng": 0}


@pytest.fixture(scope="module")
def comparison():
    return gg.compare(DATA, weights=WEIGHTS, **QUICK)


def test_the_best_is_the_first_that_passes(comparison):
    assert comparison.best == "skew-t"
    assert (comparison.to_frame()["pvalue"] <= 0.05).tolist() == [True, True, False]
    assert gg.compare(SkewT(3).frame(500, 0), ["gaussian", "t"], **QUICK).best == "gaussian"
    assert gg.compare(SkewT(3).frame(500, 0), ["t", "gaussian"], **QUICK).best == "t"


def test_if_none_passes_the_best_is_only_the_closest():
    result = gg.compare(DATA, ["gaussian", "t"], **QUICK)
    assert result.best == "t"
    assert "Every model is rejected, and 't' is only the closest" in result.summary().as_csv()


def test_its_figures_are_those_of_the_other_methods(comparison):
    table = comparison.to_frame().set_index("model")
    assert_frame_equal(comparison["gaussian"].to_frame(), gg.pairwise(DATA).to_frame())
    pairs = gg.pairwise(DATA, model="t", **QUICK)
    assert_frame_equal(comparison["t"].to_frame(), pairs.to_frame())
    assert table.loc["t", "rejected"] == pairs.reject["omnibus"].sum()
    assert table.loc["t", "statistic"] == pytest.approx(pairs.statistics["omnibus"].mean() / 2)

    copula = gg.fit(DATA, rng=0)
    assert table.loc["skew-t", ["nu", "skew"]].tolist() == copula.params.tolist()
    risk = gg.tail_risk(DATA, WEIGHTS, levels=0.975, model=copula, **QUICK).to_frame()
    assert table.loc["skew-t", "es_ratio"] == pytest.approx(risk["ratio"][1])
    together = gg.joint(DATA, loadings=TRUTH.signs, test="omnibus", model=copula, **QUICK)
    assert table.loc["skew-t", "joint_pvalue"] == together.pvalue


def test_the_joint_crashes_are_counted_with_the_hedges_turned(comparison):
    def share_of_crashes(rows, nobs):
        is_low = ((rows * TRUTH.signs).rank() <= nobs // 20).astype(float)
        return np.triu(is_low.T @ is_low, 1).sum() / nobs

    table = comparison.to_frame().set_index("model")
    for family in "gaussian", "t":
        rows = gg.fit(DATA, family, rng=0).sample(100_000, rng=0)
        rows += 1e-12 * np.random.default_rng(0).random(rows.shape)
        literal = share_of_crashes(DATA, 1500) / share_of_crashes(rows, 100_000)
        assert table.loc[family, "crash_ratio"] == pytest.approx(literal, rel=0.08)


def test_the_users_models_have_their_names():
    models = {"engine": TRUTH.rows, "file": SkewT(4).frame(3000, 1)}
    result = gg.compare(DATA, models, **QUICK)
    assert list(result) == ["engine", "file"]
    assert result.best == "engine"
    assert result["file"].model == "file"
    assert result["file"].reject["omnibus"].any()
    with pytest.raises(KeyError, match="Did you mean 'engine'"):
        result["engin"]


def test_a_check_that_cannot_be_made_says_why():
    result = gg.compare(SkewT(12).frame(50, 0), ["gaussian"], **QUICK)
    assert result.to_frame()[["es_ratio", "joint_pvalue"]].isna().all(axis=None)
    assert "There is no es_ratio. A level needs 10 rows" in result.notes[0]
    assert "There is no joint_pvalue" in result.notes[1]


@pytest.mark.parametrize(
    ("models", "error", "message"),
    [
        ([], ValueError, "at least one"),
        ({"t", "gaussian"}, TypeError, "in order"),
        ([DATA, DATA], ValueError, "Two models are called 'scenarios'"),
        (["t", DATA.iloc[:, :2]], KeyError, "missing: 'c2', 'c3'"),
    ],
)
def test_bad_models_are_refused_before_any_simulation(monkeypatch, models, error, message):
    monkeypatch.delattr("pandas_gaussgof._tasks.draw_blocks")
    with pytest.raises(error, match=message):
        gg.compare(DATA, models)


def test_too_few_resamples_would_let_every_model_pass():
    with pytest.raises(ValueError, match="Use n_resamples=9999"):
        gg.compare(DATA, alpha=0.001)


def test_a_column_may_be_named_nan():
    frame = DATA.iloc[:100, :3]
    named, unnamed = (
        gg.compare(data, ["t"], n_resamples=39, rng=0).to_frame()
        for data in (frame, frame.set_axis([1.0, np.nan, 2.0], axis=1))
    )
    assert unnamed.equals(named)


@pytest.mark.parametrize(
    ("pvalues", "borderline"),
    [
        ([0.005, 0.055, 0.04], [1]),
        ([0.03, 0.5, 0.05], [0]),
        ([0.005, 0.005, 0.3], []),
        ([0.005, 0.005, 0.045], [2]),
    ],
)
def test_a_verdict_is_borderline_if_the_choice_turns_on_it(pvalues, borderline):
    blank = ModelRow(*[0] * len(ModelRow._fields))
    rows = [blank._replace(model=place, pvalue=pvalue) for place, pvalue in enumerate(pvalues)]
    assert [row.model for row in borderline_rows(rows, 0.05, 199)] == borderline


def test_weights_on_residuals_get_a_note_whose_advice_works():
    pytest.importorskip("arch")
    returns = gaussian_frame(400, 2, rho=0.9) * [0.01, 0.1]
    residuals = gg.devolatilize(returns, lags=0)
    hedged = {"a": 10, "b": -1}

    def says_so(result):
        return "not those of your portfolio" in " ".join(result.notes)

    assert says_so(gg.tail_risk(residuals, hedged, **QUICK))
    assert not says_so(gg.tail_risk(returns / returns.std(), hedged, **QUICK))
    assert not says_so(gg.compare(residuals, "gaussian", **QUICK))

    on_residuals = gg.compare(residuals, "gaussian", weights=hedged, **QUICK)
    rescaled = gg.compare(residuals * returns.std(), "gaussian", weights=hedged, **QUICK)
    assert says_so(on_residuals)
    assert not says_so(rescaled)
    assert_frame_equal(rescaled["gaussian"].pvalues, on_residuals["gaussian"].pvalues)


def test_an_engine_is_told_that_its_margins_are_not_tested():
    data = gaussian_frame(400, 2)
    far_too_calm = gaussian_frame(2000, 2, seed=1) / 10
    assert "Only a model's copula" in gg.compare(data, far_too_calm, **QUICK).summary().as_csv()
    assert "Only a model's copula" not in gg.compare(data, "gaussian", **QUICK).summary().as_csv()
    risk = gg.tail_risk(data, model=far_too_calm, **QUICK)
    assert "not those that the model itself would report" in risk.summary().as_csv()

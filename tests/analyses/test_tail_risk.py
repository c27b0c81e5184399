"""A portfolio's risk beside its Gaussian twins'."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pandas_gaussgof as gg
from tests import literal
from tests.copula_samples import SkewT
from tests.samples import (
    equicorrelation,
    garch_returns,
    gaussian_frame,
    t_rows,
    with_t_margins,
    with_zeros,
)
from tests.studies import coverage

QUICK = {"n_resamples": 49, "rng": 0}
FRAME = gaussian_frame(1200, 4)


def test_both_sides_against_a_literal_version():
    rng = np.random.default_rng(0)
    data = with_t_margins(t_rows(rng, [1500], equicorrelation(4, 0.4), 3), 4)
    table = gg.tail_risk(data, coverage.WEIGHTS, n_resamples=199, rng=0).to_frame()
    assert " ".join(table) == "level measure observed gaussian ratio ratio_low ratio_high"
    assert_allclose(table["observed"], coverage.literal_risk(data))
    twins = np.array([coverage.literal_risk(literal.twin(data, rng)) for _ in range(199)])
    assert (
        np.abs(table["gaussian"] - twins.mean(axis=0)) < 4 * twins.std(axis=0) * np.sqrt(2 / 199)
    ).all()
    assert_allclose(table["ratio"], table["observed"] / table["gaussian"])


def test_normal_columns_have_the_closed_form():
    frame, weights = gaussian_frame(20_000), np.array([1, 0.5, -0.8])
    value, shortfall = gg.tail_risk(frame, weights, levels=0.975, n_resamples=19, rng=0).to_frame()[
        "gaussian"
    ]
    z, spread = stats.norm.ppf(0.975), (frame @ weights).std()
    assert_allclose(
        [value, shortfall], spread * np.array([z, stats.norm.pdf(z) / 0.025]), rtol=0.025
    )


def test_ties_do_not_weaken_the_twins_correlation():
    frame = gaussian_frame(20_000, 8, rho=0.3).apply(with_zeros, share=0.7)
    ratios = gg.tail_risk(frame, levels=0.95, n_resamples=19, rng=0).to_frame()["ratio"]
    assert_allclose(ratios, 1, atol=0.02)


def test_ties_do_not_weaken_a_hedge():
    frame = gaussian_frame(40_000, 2, rho=0.9).apply(with_zeros, share=0.5)
    ratios = gg.tail_risk(frame, [1, -1], levels=0.975, n_resamples=19, rng=0).to_frame()["ratio"]
    assert_allclose(ratios, 1, atol=0.025)


def test_one_holding_is_no_finding():
    assert "1.00*" not in str(gg.tail_risk(FRAME, [1, 0, 0, 0], **QUICK).summary())


def test_the_conclusion_gives_size_and_direction():
    result = gg.tail_risk(-stats.norm.ppf(gg.copulas.Joe(2).rvs(3000, rng=0)), **QUICK)
    ratio = result.to_frame().query("level == 0.975 and measure == 'ES'")["ratio"].item()
    assert (
        f"understates the portfolio's 97.5% expected shortfall by {1 - 1 / ratio:.0%}"
        in result.summary().as_csv()
    )


def test_the_verdict_rests_on_one_shortfall():
    cautioned = 0
    for seed in range(20):
        result = gg.tail_risk(gaussian_frame(600, seed=seed), alpha=0.2, **QUICK)
        table = result.to_frame().set_index(["level", "measure"])
        is_clear = (table["ratio_low"] > 1) | (table["ratio_high"] < 1)
        text = result.summary().as_csv()
        assert ("makes no clear difference" in text) != is_clear[0.975, "ES"]
        assert "does differ" not in text
        only_elsewhere = is_clear.any() and not is_clear[0.975, "ES"]
        assert ("a * elsewhere may be chance" in text) == only_elsewhere
        cautioned += only_elsewhere
    assert cautioned


def test_weights_in_any_form():
    expected = gg.tail_risk(FRAME[["a", "c"]], [0.7, -0.3], **QUICK)
    gappy = FRAME.assign(b=np.nan)
    for weights in (
        {"a": 0.7, "c": -0.3},
        pd.Series({"a": 0.7, "b": 0, "c": -0.3}),
        (0.7, 0, -0.3, 0),
    ):
        assert_frame_equal(
            gappy.gaussgof.tail_risk(weights, **QUICK).to_frame(), expected.to_frame()
        )
    assert expected.weights.to_dict() == {"a": 0.7, "c": -0.3}
    assert_allclose(gg.tail_risk(FRAME, {"a": 2}, **QUICK).to_frame()[["ratio", "ratio_high"]], 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": {"aa": 1}}, "Did you mean 'a'"),
        ({"weights": [0, 0, 0, 0]}, "must not be all zero"),
        ({"weights": [1, 1]}, "must have length 4"),
        ({"weights": {"a": np.nan}}, "must be finite"),
        ({"weights": pd.Series([1, 2], ["a", "a"])}, "each column once"),
        ({"levels": 0.05}, r"between 0\.5 and 1"),
        ({"levels": (95, 99)}, r"between 0\.5 and 1"),
        ({"missing": "pairwise"}, "listwise"),
    ],
)
def test_bad_portfolios(options, message):
    with pytest.raises((KeyError, ValueError), match=message):
        gg.tail_risk(FRAME, **options)


def test_few_rows():
    result = gg.tail_risk(FRAME.assign(b=FRAME["b"][:500]), **QUICK)
    assert result.to_frame()["ratio"].isna().tolist() == [False] * 4 + [True] * 2
    assert "Dropped 700 of 1,200 rows" in result.notes[0]
    assert "99% needs 1,000 complete rows" in result.notes[1]
    with pytest.raises(ValueError, match="95% needs 200 complete rows; got 60"):
        gg.tail_risk(FRAME[:60])


def test_a_level_without_rows_does_not_overflow():
    result = gg.tail_risk(FRAME[:300], levels=(0.95, 0.999), alpha=1e-4, n_resamples=19, rng=0)
    assert result.to_frame()["ratio_high"].isna().tolist() == [False, False, True, True]


def test_a_portfolio_without_losses_has_no_ratio():
    gains = FRAME + 10
    gains.iloc[0] = -1
    result = gg.tail_risk(gains, **QUICK)
    assert result.to_frame()["ratio"].isna().all()
    assert "no clear loss" in str(result.summary())


def test_claims_are_refused_with_weights_that_work():
    claims = np.exp(gaussian_frame(500))
    with pytest.raises(ValueError, match=r"negate the weights, as in weights=\[-1\] \* 3"):
        gg.tail_risk(claims)
    risk = gg.tail_risk(claims, [-1] * 3, levels=0.95, n_resamples=19, rng=0).to_frame()
    assert risk["observed"][0] == pytest.approx(claims.sum(axis=1).quantile(0.95))


def test_more_columns_than_rows_in_bounded_memory():
    frame = gaussian_frame(200, 260)
    tracemalloc.start()
    table = gg.tail_risk(frame, levels=0.9, n_jobs=1, n_resamples=19, rng=0).to_frame()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert table["ratio"].between(0.8, 1.2).all()
    assert peak < 30 * frame.to_numpy().nbytes + 25e6


def test_clustered_rows_are_resampled_in_blocks():
    clustered = FRAME.apply(lambda column: garch_returns(column.to_numpy()))
    assert "blocks of 35 rows" in str(gg.tail_risk(clustered, **QUICK).summary())


def test_amounts_in_currency_are_written_in_full():
    result = gg.tail_risk(gaussian_frame(400) / 100, [6e6, 4e6, 5e5], n_resamples=19, rng=0)
    text = str(result.summary())
    assert "'a' 6,000,000" in text
    assert f"{result.to_frame()['observed'].iloc[3]:,.0f}" in text
    assert "e+0" not in text


def test_a_short_frame_is_told_a_level_that_works():
    frame = gaussian_frame(60)
    with pytest.raises(ValueError, match=r"such as levels=0\.8\."):
        gg.tail_risk(frame)
    assert gg.tail_risk(frame, levels=0.8, n_resamples=19, rng=0).to_frame()["ratio"].notna().all()


def test_the_interval_under_a_fit_is_as_wide_as_the_ratio_varies():
    """A fitted skew takes a fifth off the ratio's deviation."""
    rng = np.random.default_rng(0)
    options = {"levels": 0.95, "n_resamples": 39, "rng": rng}
    widths = []
    for _ in range(6):
        frame = gg.normal_scores(SkewT(6, 7, -0.35).frame(500, rng))
        copula = gg.fit(frame, rng=0)
        fitted = gg.tail_risk(frame, model=copula, **options).to_frame().iloc[1]
        scenarios = copula.sample(50_000, rng)
        given = gg.tail_risk(frame, model=scenarios, **options).to_frame().iloc[1]
        widths.append([np.log(row["ratio_high"] / row["ratio"]) for row in (fitted, given)])
    under_fit, as_given = np.mean(widths, axis=0)
    assert 0.4 < under_fit / as_given < 0.85


def test_the_shortfall_takes_a_set_number_of_losses_even_if_more_are_tied_at_the_var():
    returns = pd.DataFrame({"a": np.tile([-2.0] + [-1.0] * 9 + [1.0] * 15, 20)})
    risk = gg.tail_risk(returns.sample(frac=1, random_state=0), levels=0.9, n_resamples=19)
    # Those are the 500 - ceil(499 * 0.9) = 50 largest: 20 of 2, and 30 of the 180 at the VaR.
    assert risk.to_frame()["observed"].tolist() == pytest.approx([1, (20 * 2 + 30) / 50])


def test_the_verdict_is_on_the_whole_interval_of_the_leading_shortfall():
    crashing = -stats.norm.ppf(gg.copulas.Joe(2).rvs(2000, rng=0))
    result = gg.tail_risk(crashing, n_resamples=49, rng=0)
    row = result.to_frame().query("level == 0.975 and measure == 'ES'").iloc[0]
    low, high = row["ratio_low"] - 1, row["ratio_high"] - 1
    verdicts = [result.verdict(t) for t in (low - 1e-6, low + 1e-6, high - 1e-6, high + 1e-6)]
    assert verdicts == ["material", "undecided", "undecided", "immaterial"]
    assert result.verdict() == result.verdict(0.1)
    for tolerance in -0.1, np.nan, "10%", True:
        with pytest.raises(ValueError, match="tolerance must be a share"):
            result.verdict(tolerance)


def test_no_verdict_without_a_level_or_for_a_hedge_whose_ranks_hide_its_tails():
    assert gg.tail_risk(gaussian_frame(300), levels=0.99, n_resamples=19).verdict(9) == "undecided"
    for rho, expected in (0.9, "immaterial"), (0.9999, "undecided"):
        hedge = gg.tail_risk(gaussian_frame(500, 2, rho=rho), [1, -1], n_resamples=19, rng=0)
        assert hedge.verdict(9) == expected


@pytest.mark.parametrize("model", ["gaussian", "t"])
def test_a_large_books_short_cuts_keep_its_ratios_and_their_intervals(monkeypatch, model):
    frame = pd.DataFrame(t_rows(np.random.default_rng(0), [400], equicorrelation(8, 0.4), 5))
    options = {"levels": 0.95, "n_resamples": 250, "model": model, "rng": 0}
    in_full = gg.tail_risk(frame, **options).to_frame()
    for module in "book", "risk":
        monkeypatch.setattr(f"pandas_gaussgof.analyses.tail_risk.{module}.SMALL_FRAME", 0)
    result = gg.tail_risk(frame, **options)
    quick = result.to_frame()
    assert result._ntwins == 199
    assert_allclose(quick["ratio"], in_full["ratio"], atol=0.01)
    # A width from 250 resamples has a relative error of 0.045.
    widths = [np.log(own["ratio_high"] / own["ratio_low"]) for own in (quick, in_full)]
    assert_allclose(*widths, rtol=0.2)
    assert not np.allclose(*widths, rtol=1e-6)

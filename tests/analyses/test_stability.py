"""`stability`."""

import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import pandas_gaussgof as gg
from pandas_gaussgof._notes import of_kind
from pandas_gaussgof.analyses.stability.breaks import find_breaks
from tests.changing_samples import (
    broken,
    dated,
    doubled_late,
    listed_late,
    normal_rows,
    offsetting,
    steady,
    switching,
    with_random_gaps,
    with_storm,
    with_t_shock,
)
from tests.samples import (
    autoregression,
    equicorrelation,
    garch_returns,
    gaussian_frame,
    t_rows,
    with_zeros,
)


def seeded(seed=0):
    return np.random.default_rng(seed)


def in_one_line(result):
    return " ".join(str(result.summary()).split())


def numbers_in(note):
    return [float(text) for text in re.findall(r"\d+(?:\.\d+)?", note)]


FRAME = dated(broken(seeded(), 4))


@pytest.fixture(scope="module")
def result():
    return gg.stability(FRAME)


def literal_statistic(frame, shortest):
    """Pair by pair, as the manual describes it."""
    scores = (frame.rank() / (frame.count() + 1)).apply(stats.norm.ppf)
    scores /= np.sqrt((scores**2).rolling(63, center=True, min_periods=1).mean())
    products, squares = {}, {}
    for x, y in combinations(scores, 2):
        products[x, y] = scores[x] * scores[y]
        squares[x, y] = (scores[x] ** 2 + scores[y] ** 2) / 2
    products, squares = pd.DataFrame(products), pd.DataFrame(squares)

    mean_corr = products.sum().sum() / squares.sum().sum()
    weight = 1 / (1 + (frame.count(axis=1) - 1) * mean_corr) ** 2
    corr = products.mul(weight, axis=0).sum() / squares.mul(weight, axis=0).sum()
    influence = (weight * (products - corr * squares).sum(axis=1)).to_numpy()
    information = (weight * products.count(axis=1)).to_numpy()

    def scaled_sum(split):
        share = information[:split].sum() / information.sum()
        return abs(influence[:split].sum()) / np.sqrt(share * (1 - share))

    split = max(range(shortest, len(frame) - shortest + 1), key=scaled_sum)
    rest = influence.copy()
    for side in slice(None, split), slice(split, None):
        rest[side] -= information[side] * influence[side].sum() / information[side].sum()
    autocorrelation = np.sum(rest[1:] * rest[:-1]) / np.sum(rest**2)
    variance = np.sum(influence**2) * (1 + autocorrelation) / (1 - autocorrelation)
    return np.abs(influence.cumsum()).max() / np.sqrt(variance)


@pytest.mark.parametrize("has_gaps", [False, True])
def test_the_statistic_agrees_with_a_literal_version(has_gaps):
    columns = normal_rows(seeded(), 5, np.repeat([0.3, 0.45], 200)).round(1)
    if has_gaps:
        columns[2:] = listed_late(seeded(), with_random_gaps(seeded(), columns))[2:]
    result = gg.stability(dated(columns), shortest=50)
    assert result.statistic == pytest.approx(literal_statistic(dated(columns), 50))
    assert result.pvalue == pytest.approx(stats.kstwobign.sf(result.statistic))


def test_a_break_is_found_dated_and_blamed(result):
    assert result.pvalue < 1e-6
    (label,) = result.breaks
    assert abs(FRAME.index.get_loc(label) - 1000) <= 10
    assert result.conclusion == "correlation"
    assert f"at {label:%Y-%m-%d}." in in_one_line(result)


def test_each_period_has_what_pairwise_finds_in_it():
    frame = dated(
        with_random_gaps(seeded(), with_t_shock(seeded(1), broken(seeded(), 5), nu=6), 0.02)
    )
    result = frame.gaussgof.stability(adjust="fdr_bh", alpha=0.1)
    table = result.to_frame()
    assert " ".join(table) == "start end nobs corr nu pairs rejected"
    assert table["start"].tolist() == [frame.index[0], *result.breaks]
    assert table["nobs"].sum() == len(frame)
    for period in table.itertuples():
        rows = frame.loc[period.start : period.end]
        pairs = gg.pairwise(rows, adjust="fdr_bh", alpha=0.1)
        assert (period.nobs, period.pairs) == (len(rows), len(pairs))
        assert period.rejected == pairs.reject["omnibus"].sum()
        assert period.corr == pytest.approx(pairs.corr.mean())
        assert period.nu == pytest.approx(pairs.effects()["nu"].median())


def test_several_breaks_are_all_found():
    columns = normal_rows(seeded(), 8, np.repeat([0.2, 0.6, 0.1, 0.5], [400, 300, 500, 300]))
    assert gg.stability(columns.T).breaks == pytest.approx([400, 700, 1200], abs=10)


def test_margins_order_and_hedges_change_nothing(result):
    other = gg.stability(np.exp(FRAME.assign(c1=-FRAME["c1"])).iloc[:, ::-1])
    assert other.statistic == pytest.approx(result.statistic)
    assert other.conclusion == result.conclusion
    assert_frame_equal(other.to_frame(), result.to_frame())
    assert [(note.kind, *note.details) for note in other.notes] == [("hedges reversed", "c1")]


def test_unrelated_columns_are_no_hedges():
    assert gg.stability(steady(seeded(), 500, 12, corr=0.0).T).notes == ()


def test_one_pair_keeps_the_sign_of_its_correlation():
    frame = FRAME.assign(c1=-FRAME["c1"])
    table = gg.stability(frame, columns=["c0", "c1"]).to_frame()
    assert table["corr"].tolist() == pytest.approx([-0.1, -0.7], abs=0.1)


def test_a_late_listing_is_no_break():
    columns = np.vstack([steady(seeded(), 1500, 3, 0.7), seeded(1).standard_normal((3, 1500))])
    columns[3:, :700] = np.nan
    result = gg.stability(columns.T)
    assert result.breaks == []
    (note,) = of_kind(result.notes, "pairs come and go")
    assert numbers_in(note) == pytest.approx([0.7 / 5, 0.7], abs=0.05)
    pytest.importorskip("matplotlib")
    moving, baseline = result.plot().lines
    assert np.abs(moving.get_ydata() - baseline.get_ydata()).mean() < 0.05


def test_a_rise_is_not_called_a_fall_for_a_late_listing():
    rising = normal_rows(seeded(), 3, np.repeat([0.5, 0.8], 750))
    columns = np.vstack([rising, seeded(1).standard_normal((3, 1500))])
    columns[3:, :800] = np.nan
    result = gg.stability(columns.T)
    before, after = (gg.pairwise(side.T).corr.mean() for side in np.hsplit(rising, result.breaks))
    assert f"from {before:.2f} to {after:.2f} for the pairs that both" in in_one_line(result)


@pytest.mark.filterwarnings("ignore::pandas_gaussgof.DataWarning")
def test_a_stale_stretch_is_named_and_gets_no_remedy():
    columns = steady(seeded(), 1200, 2, 0.7)
    columns[0, :500] = 0
    result = gg.stability(columns.T)
    assert result.to_frame()["pairs"].tolist() == [0, 1]
    assert "No pair can be tested from 0 to 4" in in_one_line(result)
    assert "shorter window" not in in_one_line(result)


CONSTANT_CORRELATION = {
    "t": lambda rng: with_t_shock(rng, steady(rng, 1000, 3)),
    "one volatility doubles": lambda rng: doubled_late(steady(rng, 3000, 2, 0.85), every=2),
    "autocorrelated": lambda rng: autoregression(steady(rng, 1000, 2), 0.6),
    "zeros": lambda rng: with_zeros(steady(rng, 600, 4), 0.4),
}


@pytest.mark.parametrize("name", CONSTANT_CORRELATION)
def test_level(name):
    rng = seeded()
    rejected = 0
    for _ in range(150):
        breaks = find_breaks(CONSTANT_CORRELATION[name](rng), shortest=125, alpha=0.1)
        assert bool(breaks.changes) == (breaks.pvalue <= 0.1)
        rejected += bool(breaks.changes)
    low, high = stats.binom.interval(0.999, 150, 0.1)
    assert low <= rejected <= high


def light_tailed(rng):
    """Evenly spread over an ellipse."""
    columns = steady(rng, 1000, 2)
    return columns / np.hypot(*columns) * np.sqrt(rng.random(1000))


@pytest.mark.parametrize(
    ("conclusion", "words", "draw"),
    [
        ("gaussian", "little to explain", lambda rng: steady(rng, 500, 3)),
        ("correlation", "little else", lambda rng: broken(rng, 10, 0.3, 0.5)),
        ("tails", "So the tails are heavy", lambda rng: with_t_shock(rng, steady(rng, 1000, 3))),
        ("tails", "stay, so the tails", lambda rng: with_t_shock(rng, broken(rng, 3))),
        (
            "mostly correlation",
            "explain most",
            lambda rng: with_t_shock(rng, broken(rng, 10, 0.0, 0.85), nu=12),
        ),
        ("unfiltered", "go away, but", lambda rng: doubled_late(broken(rng, 6, 0.5, 0.3))),
        ("wandering", "keep moving", lambda rng: switching(rng, 2500, 2, spell=50)),
        ("wandering", "in columns=", lambda rng: offsetting(rng, 6)),
        ("unfiltered", "devolatilize(), and", lambda rng: doubled_late(steady(rng, 2000, 3))),
        ("tails", "not Gaussian in its own", light_tailed),
    ],
)
def test_conclusions(conclusion, words, draw):
    result = gg.stability(draw(seeded()).T)
    assert result.conclusion == conclusion
    assert words in in_one_line(result)


def test_short_periods_that_hide_heavy_tails_are_no_acquittal():
    rng = seeded()
    corr_by_row = np.repeat([0.3, 0.55] * 2, 200)
    frames = [with_t_shock(rng, normal_rows(rng, 4, corr_by_row), nu=12).T for _ in range(12)]
    results = [gg.stability(frame) for frame in frames]
    assert any(result.conclusion == "too short" for result in results)
    assert not any("The rejections go away" in in_one_line(result) for result in results)


def test_a_storm_is_called_one_and_volatility_alone_is_not():
    storm = gg.stability(with_storm(seeded(), 1500, 5, slice(600, 900)).T)
    assert [storm.breaks[0], storm.breaks[-1]] == pytest.approx([600, 900], abs=15)
    assert of_kind(storm.notes, "storm")
    assert "shorter window" not in in_one_line(storm)
    assert not of_kind(gg.stability(garch_returns(steady(seeded(), 1500, 5)).T).notes, "storm")


def test_a_recent_break_is_held_back_with_a_note_whose_advice_works():
    columns = normal_rows(seeded(), 10, np.repeat([0.1, 0.8], [540, 60]))
    held_back = gg.stability(columns.T)
    assert held_back.breaks == [475]
    (note,) = of_kind(held_back.notes, "break held back")
    assert numbers_in(note) == [475, pytest.approx(540, abs=5), 125]
    assert gg.stability(columns.T, shortest=50).breaks == pytest.approx([540], abs=5)


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(1500),
        pd.Index([f"day {row}" for row in range(1500)]),
        pd.period_range("1900", periods=1500, freq="M"),
        pd.MultiIndex.from_product([range(150), list("abcdefghij")]),
    ],
    ids=type,
)
def test_breaks_are_row_labels(result, index):
    other = gg.stability(FRAME.set_axis(index))
    assert other.breaks == [index[FRAME.index.get_loc(result.breaks[0])]]
    assert other.to_frame()["end"].iloc[-1] == index[-1]
    assert str(other.breaks[0]) in in_one_line(other)


def test_a_column_of_dates_dates_the_summary(result):
    other = gg.stability(FRAME.reset_index(names="Date"))
    assert other.breaks == [FRAME.index.get_loc(result.breaks[0])]
    assert f"at {result.breaks[0]:%Y-%m-%d}." in in_one_line(other)


def test_the_newest_row_may_come_first(result):
    with pytest.warns(gg.DataWarning, match="dates fall"):
        other = gg.stability(FRAME[::-1])
    assert_frame_equal(other.to_frame(), result.to_frame())
    assert any("order of their dates" in note for note in other.notes)


def test_what_holds_no_pair_is_left_out_and_named(result):
    frame = FRAME.assign(flat=1.0).reindex(FRAME.index.union([pd.Timestamp("2010-01-09")]))
    other = gg.stability(frame)
    assert_frame_equal(other.to_frame(), result.to_frame(), check_dtype=False)
    assert "Left out, as constant or empty: 'flat'." in other.notes
    assert "Left out 1 of 1,501 rows, for holding no pair of values." in other.notes


def test_a_peg_that_breaks_leaves_a_period_without_a_test():
    x, y = steady(seeded(), 900, 2)
    result = gg.stability(np.column_stack([x, np.where(np.arange(900) < 500, x, y)]))
    assert result.breaks[0] == pytest.approx(500, abs=10)
    assert result.to_frame()["corr"].iloc[0] > 0.99
    assert "nan" not in in_one_line(result)


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (FRAME[:249], {}, "too short: two periods of shortest=125 rows need 250 .* shortest=62"),
        (FRAME[:30], {}, r"got 30\. Use more rows\.$"),
        (FRAME, {"shortest": 5}, "shortest must be at least 20"),
        (FRAME, {"columns": "c0"}, "2 columns"),
        (FRAME[["c0"]].assign(flat=0.5), {}, "2 columns must vary; 'flat' does not"),
        (FRAME[["c0"]].assign(copy=2 * FRAME["c0"]), {}, "No pair can be tested"),
    ],
)
def test_errors(frame, options, message):
    with pytest.raises(ValueError, match=message):
        gg.stability(frame, **options)


def test_the_plot_shows_the_moving_correlation_the_levels_and_the_breaks(result):
    pytest.importorskip("matplotlib")
    ax = result.plot()
    moving, line = ax.lines
    window = gg.normal_scores(FRAME.iloc[438:563]).corr().to_numpy()[np.triu_indices(4, 1)]
    assert moving.get_ydata()[500] == pytest.approx(window.mean(), abs=0.02)
    assert line.get_xdata()[0] == result.breaks[0]
    levels = [segment[0, 1] for segment in ax.collections[0].get_segments()]
    assert levels == result.to_frame()["corr"].tolist()


def test_row_labels_stay_text():
    pytest.importorskip("matplotlib")
    labels = [f"=<b>${row}$" for row in range(1500)]
    result = gg.stability(FRAME.set_axis(labels))
    assert "<b>" not in result.summary().as_html()
    assert "'=<b>$0$" in result.summary().as_csv()
    assert not any(tick.get_parse_math() for tick in result.plot().get_xticklabels())


@pytest.mark.filterwarnings("ignore::pandas_gaussgof.DataWarning")
def test_a_repeated_or_missing_date_does_not_turn_time_round(result):
    dates = FRAME.index.to_series()
    dates.iloc[[5, 6]] = [pd.NaT, dates.iloc[7]]
    frame = FRAME.set_axis(pd.DatetimeIndex(dates))
    assert gg.stability(frame[::-1]).breaks == result.breaks
    shuffled = gg.stability(frame.sample(frac=1, random_state=0))
    assert any("taken in the order given" in note for note in shuffled.notes)


def test_heavy_tails_in_one_period_count_although_all_the_rows_hide_them():
    rng = seeded()
    hidden = []
    for _ in range(8):
        crisis = t_rows(rng, [250], equicorrelation(6, 0.6), 3).T
        text = in_one_line(gg.stability(np.hstack([steady(rng, 3000, 6, 0.3), crisis]).T))
        if "0 of 15 pairs over all the rows" in text:
            hidden.append(text)
    assert hidden
    assert all("So the tails are heavy" in text for text in hidden)


def test_a_break_in_a_close_pair_is_doubted():
    columns = steady(seeded(), 1000, 2, 0.99)
    columns[0, 500:] *= 4
    text = in_one_line(gg.stability(columns.T))
    assert "volatility can pass for a break" in text
    assert "the change is real" not in text


def test_a_correlation_that_turns_round_is_no_storm():
    opposed = gaussian_frame(500, 2, rho=0.5, seed=1) * [3, -3]
    frame = pd.concat([gaussian_frame(500, 2, rho=0.3), opposed])
    result = gg.stability(frame.reset_index(drop=True))
    assert len(result.breaks) == 1
    assert not of_kind(result.notes, "storm")


def test_shuffled_rows_are_sorted_by_year_month_and_day_or_else_get_a_note():
    frame = dated(broken(np.random.default_rng(0), 3))
    parts = {"year": frame.index.year, "month": frame.index.month, "day": frame.index.day}
    frame.index = pd.MultiIndex.from_frame(pd.DataFrame(parts))
    in_order = gg.stability(frame)
    assert in_order.notes == ()
    assert [(year, month) for year, month, _ in in_order.breaks] == [(2013, 11)]
    shuffled = frame.sample(frac=1, random_state=0)
    assert gg.stability(shuffled).breaks == in_order.breaks
    (note,) = gg.stability(shuffled.droplevel("day")).notes
    assert note.kind == "labels out of order"


def test_means_that_shift_together_are_named_and_are_no_change_of_correlation():
    rng = np.random.default_rng(0)
    shift = np.arange(1000) >= 750
    results = [gg.stability((steady(rng, 1000, 2, 0.5) + shift).T) for _ in range(60)]
    for result in results:
        assert [list(note.details) for note in of_kind(result.notes, "means shift")] == [[0, 1]]
    assert 1 <= sum(result.pvalue <= 0.1 for result in results) <= 13


def test_a_change_of_correlation_is_found_beside_a_shift_of_the_means():
    columns = broken(np.random.default_rng(0), 3) + (np.arange(1500) >= 400)
    assert gg.stability(columns.T).breaks == [pytest.approx(1000, abs=20)]

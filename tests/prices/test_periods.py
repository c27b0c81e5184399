"""Returns over weeks or months, and the columns that need them."""

import numpy as np
import pandas as pd
import pytest

import pandas_gaussgof as gg
from tests.prices.checks import PRICES, advised, assert_clean, repaired
from tests.samples import clean_prices


def last_prices(prices, period):
    return prices.groupby(prices.index.to_period(period)).last()


def with_a_fund(is_published, is_carried=True):
    fund = PRICES["b"].where(is_published)
    return PRICES.assign(b=fund.ffill() if is_carried else fund)


@pytest.mark.parametrize("period", ["W", "W-WED", "M", "Q", "Y", "D"])
def test_each_columns_last_price_in_each_period(period):
    prices = PRICES.copy()
    prices.iloc[4::15, 0] = np.nan
    prices.iloc[200:300, 1] = np.nan
    expected = np.log(last_prices(prices, period)).diff()[1:]
    returns = gg.returns(prices, period=period)
    assert_clean(returns.to_period(period), expected)
    assert f"each period of {period}" in returns.attrs["gaussgof"]["repairs"][0]


@pytest.mark.parametrize(
    ("spelling", "offset"),
    [
        ("w", pd.offsets.Week(weekday=6)),
        ("2W-fri", pd.offsets.Week(2, weekday=4)),
        ("m", pd.offsets.MonthEnd()),
        ("3M", pd.offsets.MonthEnd(3)),
        ("MS", pd.offsets.MonthBegin()),
        (pd.offsets.BMonthEnd(), pd.offsets.BMonthEnd()),
        (pd.Timedelta(days=10), pd.Timedelta(days=10)),
    ],
)
def test_spellings(spelling, offset):
    expected = np.log(PRICES.resample(offset).last()).diff()[1:]
    assert_clean(gg.returns(PRICES, period=spelling), expected)


def test_hours_of_bars_in_their_own_zone():
    times = pd.date_range("2021-03-10", periods=1000, freq="15min", tz="America/New_York")
    prices = PRICES.set_axis(times)
    for period in "1h", "D":
        expected = np.log(prices.resample(period).last()).diff()[1:]
        assert_clean(gg.returns(prices, period=period), expected)


@pytest.mark.parametrize("is_carried", [True, False])
@pytest.mark.parametrize(
    ("is_published", "period"),
    [
        (PRICES.index.day_of_week == 4, "W"),
        (PRICES.index.day_of_week == 2, "W-WED"),
        (~PRICES.index.to_period("M").duplicated(keep="last"), "M"),
    ],
)
def test_the_advice_gives_a_funds_true_returns(is_published, period, is_carried):
    prices = with_a_fund(is_published, is_carried)
    assert advised("period", prices) == period
    expected = np.log(last_prices(PRICES, period)).diff()[1:]
    assert_clean(gg.returns(prices, period=period).to_period(period)[:-1], expected[:-1])


def test_a_week_that_ends_on_another_day_than_the_funds_is_doubted():
    prices = with_a_fund(PRICES.index.day_of_week == 1)
    assert advised("period", prices, period="W") == "W-TUE"
    assert len(gg.returns(prices, period="M")) == 46


def test_a_price_at_the_start_of_each_month_suits_no_period():
    is_published = ~PRICES.index.to_period("M").duplicated()
    prices = with_a_fund(is_published, is_carried=False)
    calendar = advised("calendar", prices, period="M")
    assert_clean(gg.returns(prices, calendar=calendar), np.log(PRICES[is_published]).diff()[1:])


def test_funds_of_different_weekdays_need_months():
    prices = with_a_fund(PRICES.index.day_of_week == 1)
    prices["c"] = PRICES["c"].where(PRICES.index.day_of_week == 4).ffill()
    assert len(gg.returns(prices, period=advised("period", prices))) == 46


def test_a_daily_price_among_hours():
    prices = PRICES.set_axis(pd.date_range("2021", periods=1000, freq="60min"))
    prices["b"] = prices["b"].where(prices.index.hour == 23).ffill()
    assert len(repaired(prices, r"'b' \(daily\).*period=\"D\"", stale=None)) == 999
    assert len(gg.returns(prices, period="D")) == 41


def test_cheap_shares_keep_no_timetable():
    coarse = (clean_prices(ncols=20) / 40).round(1)
    assert (coarse.diff() == 0).mean().min() > 0.6
    assert len(gg.returns(coarse.assign(moving=PRICES["a"]), stale=None)) == 999


@pytest.mark.parametrize(
    ("period", "error", "message"),
    [
        ("weekly", ValueError, 'a pandas period, such as "W"'),
        ("", ValueError, "a pandas period"),
        ("0D", ValueError, "a pandas period"),
        ("-1W", ValueError, "a pandas period"),
        (5, TypeError, "must be text"),
        ("1m", ValueError, '"1min" or "1M"'),
        ("15min", ValueError, "shorter than the rows' usual step of 1 day"),
        ("9000D", ValueError, "one period"),
    ],
)
def test_bad_periods(period, error, message):
    with pytest.raises(error, match=message):
        gg.returns(PRICES, period=period)


def test_a_period_needs_dates():
    with pytest.raises(ValueError, match="period needs the rows' dates"):
        gg.returns(PRICES.to_numpy(), period="W")


@pytest.mark.parametrize("zone", ["America/Sao_Paulo", "Africa/Cairo", "Asia/Beirut"])
@pytest.mark.parametrize("period", ["D", "W", "W-THU", "W-SAT", "M"])
def test_clocks_that_change_at_midnight_move_no_period(zone, period):
    prices = clean_prices(1200).set_axis(pd.date_range("2007-01-01 16:00", periods=1200))
    in_zone = gg.returns(prices.tz_localize(zone), period=period)
    without_zone = gg.returns(prices, period=period)
    assert np.array_equal(in_zone, without_zone)
    assert str(in_zone.index.tz) == zone
    assert np.array_equal(in_zone.index.date, without_zone.index.date)


@pytest.mark.parametrize("period", [pd.DateOffset(months=1), "1000000Y", "9" * 20 + "D"], ids=str)
def test_a_period_that_pandas_cannot_resample_by_is_refused(period):
    with pytest.raises(ValueError, match='such as "W"'):
        gg.returns(PRICES, period=period)

"""Intraday bars over several days."""

import numpy as np
import pandas as pd
import pytest

import pandas_gaussgof as gg
from tests.prices.checks import CLEAN, PRICES, advised, assert_clean, repaired
from tests.samples import clean_prices


def bars(hours, freq, days=None):
    """Prices in each of the day's sessions, and each row's session."""
    sessions = []
    for day in pd.bdate_range("2021-03-01", periods=20) if days is None else days:
        for opens, closes in hours:
            start = day + pd.Timedelta(hours=opens)
            sessions.append(pd.date_range(start, day + pd.Timedelta(hours=closes), freq=freq))
    numbers = np.repeat(np.arange(len(sessions)), [len(times) for times in sessions])
    times = sessions[0].append(sessions[1:])
    return clean_prices(len(times)).set_axis(times), pd.Series(numbers, times)


def within_sessions(prices, sessions):
    return np.log(prices).groupby(sessions.to_numpy()).diff().dropna(how="all")


MARKETS = {
    "shares": bars([(9.5, 15.75)], "15min"),
    "two days": bars([(9.5, 15.75)], "15min", pd.bdate_range("2021-03-01", periods=2)),
    "a pause for lunch": bars([(9, 11.25), (12.5, 14.75)], "15min"),
    "hours around lunch": bars([(9, 11), (12.5, 15.5)], "60min"),
    "two lunches": bars([(9, 11.5), (12.5, 15)], "5min", pd.bdate_range("2021-03-01", periods=2)),
    "across midnight": bars([(18, 40)], "60min"),
    "two bars a day": bars([(9.5, 13.5)], "240min"),
    "all week": bars([(0, 119)], "60min", pd.date_range("2021-03-01", periods=8, freq="W-MON")),
}


@pytest.mark.parametrize("market", MARKETS)
def test_the_advice_leaves_out_each_return_across_a_break(market):
    prices, sessions = MARKETS[market]
    returns = gg.returns(prices, overnight=advised("overnight", prices))
    assert_clean(returns, within_sessions(prices, sessions))
    assert f"Left out {sessions.max()} return" in returns.attrs["gaussgof"]["repairs"][0]


def test_the_default_keeps_them():
    prices, _ = MARKETS["shares"]
    returns = repaired(prices, "19 breaks between sessions, the first before 2021-03-02 09:30")
    assert_clean(returns, np.log(prices).diff()[1:])


def test_summer_time_moves_the_breaks_in_utc():
    prices, sessions = MARKETS["across midnight"]
    prices = prices.tz_localize("America/Chicago").tz_convert("UTC")
    assert_clean(gg.returns(prices, overnight=False), within_sessions(prices, sessions))


def test_missing_bars_and_uneven_trades_are_no_breaks():
    prices, sessions = bars([(9.5, 16)], "20s", pd.bdate_range("2021-03-01", periods=4))
    is_traded = np.random.default_rng(0).random(len(prices)) < 0.15
    prices = prices[is_traded]
    assert_clean(gg.returns(prices, overnight=False), within_sessions(prices, sessions[is_traded]))


def test_a_market_that_never_closes():
    prices = PRICES.set_axis(pd.date_range("2021", periods=1000, freq="60min"))
    for overnight in True, False:
        assert len(gg.returns(prices, overnight=overnight)) == 999
    with_an_outage = prices.drop(prices.index[500:510])
    assert len(gg.returns(with_an_outage)) == 989
    assert len(gg.returns(with_an_outage, overnight=False)) == 988


def test_with_a_period_and_a_shared_calendar():
    prices, sessions = MARKETS["a pause for lunch"]
    all_day = pd.date_range(prices.index[0], prices.index[-1], freq="15min")
    coin = clean_prices(len(all_day), seed=1)["a"].set_axis(all_day).rename("coin")
    table = pd.concat([prices, coin], axis=1, sort=True)
    returns = gg.returns(table, period="60min", calendar="shared", overnight=False)

    hourly = table.dropna().resample("60min").last().dropna()
    assert_clean(returns, within_sessions(hourly, sessions.resample("60min").last().dropna()))


def test_days_have_no_breaks_to_leave_out():
    assert_clean(repaired(PRICES, "left nothing out", overnight=False), CLEAN)
    prices, _ = MARKETS["shares"]
    assert len(gg.returns(prices, period="D")) == 19


def test_one_row_a_day_at_any_time_has_no_breaks():
    clocks = pd.to_timedelta(np.random.default_rng(0).integers(0, 86_400, len(PRICES)), "s")
    assert len(gg.returns(PRICES.set_axis(PRICES.index + clocks))) == 999


def test_errors():
    with pytest.raises(TypeError, match="overnight must be True or False; got 'no'"):
        gg.returns(PRICES, overnight="no")
    with pytest.raises(ValueError, match="leaves nothing"):
        gg.returns(MARKETS["a pause for lunch"][0], period="12h", overnight=False)


@pytest.mark.parametrize(
    "clock",
    [
        lambda times: times.strftime("%H:%M:%S"),
        lambda times: times.strftime("%I:%M %p"),
        lambda times: times.time,
        lambda times: times.strftime("%H%M%S").astype(int),
        lambda times: times.strftime("%H%M").astype(int),
    ],
)
def test_the_time_of_day_in_a_column_of_its_own(clock):
    prices, sessions = MARKETS["shares"]
    table = prices.assign(Date=prices.index.strftime("%Y.%m.%d"), Time=clock(prices.index))
    returns = gg.returns(table[::-1].reset_index(drop=True), overnight=False)
    assert_clean(returns, within_sessions(prices, sessions))

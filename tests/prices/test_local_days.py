"""Daily closes from several time zones, joined into one frame."""

import numpy as np
import pandas as pd
import pytest
from dateutil.tz import tzutc

import pandas_gaussgof as gg
from tests.prices.checks import CLEAN, PRICES, assert_clean, repaired, saved

ZONES = [
    ("Asia/Tokyo", "America/New_York", "America/New_York"),
    ("Europe/London", "Europe/Berlin", "UTC"),
    ("Pacific/Auckland", "Pacific/Honolulu", "Asia/Kolkata"),
    ("Australia/Sydney", "America/Sao_Paulo", "Europe/Moscow"),
]


def joined(zones, prices=PRICES, clocks=("0h", "0h", "0h")):
    series = []
    for label, zone, clock in zip(prices, zones, clocks, strict=True):
        times = (prices.index + pd.Timedelta(clock)).tz_localize(zone).tz_convert("UTC")
        series.append(prices[label].set_axis(times).dropna())
    return pd.concat(series, axis=1, sort=True)


@pytest.mark.parametrize("zones", ZONES)
@pytest.mark.parametrize(
    "kept",
    [
        lambda table: table,
        lambda table: table.ffill(),
        lambda table: saved(table[::-1]),
        lambda table: table.tz_convert("America/Chicago"),
        lambda table: table.set_axis([int(time.timestamp()) for time in table.index]),
    ],
    ids=["UTC", "filled", "saved", "another zone", "stamps"],
)
def test_local_midnights(zones, kept):
    assert_clean(gg.returns(kept(joined(zones))))


@pytest.mark.parametrize("latest", ["17h", "19h", "20h", "1439min"])
def test_times_of_closing(latest):
    assert_clean(gg.returns(joined(ZONES[0], clocks=("15h", "16h", latest))))


def test_weekly_times_of_closing():
    prices = PRICES[2::5]
    table = joined(ZONES[0], prices, clocks=("15h", "16h", "16h"))
    assert_clean(gg.returns(table), np.log(prices).diff()[1:])


def test_each_keeps_its_holidays():
    prices = PRICES.copy()
    prices.iloc[10::40, 0] = np.nan
    prices.iloc[:300, 1] = np.nan
    assert_clean(gg.returns(joined(ZONES[0], prices)), np.log(prices).diff()[1:])


def test_a_market_that_opens_on_sundays():
    prices = PRICES.set_axis(PRICES.index - pd.Timedelta("1D"))
    table = joined(("Asia/Riyadh", "Asia/Dubai", "UTC"), prices)
    assert_clean(gg.returns(table), CLEAN.set_axis(prices.index[1:]))


def test_month_ends():
    prices = PRICES.groupby(PRICES.index.to_period("M")).tail(1)
    assert_clean(gg.returns(joined(ZONES[0], prices)), np.log(prices).diff()[1:])


def test_text_that_keeps_each_offset():
    tables = [
        saved(PRICES[[label]].tz_localize(zone))
        for label, zone in zip(PRICES, ZONES[0], strict=True)
    ]
    assert_clean(gg.returns(pd.concat(tables, ignore_index=True)))


def test_without_weekends_the_guess_is_named():
    prices = PRICES.set_axis(pd.date_range("2020-01-01", periods=len(PRICES)))
    returns = repaired(joined(ZONES[0], prices), "times of 'a' were taken for midnights")
    assert_clean(returns, CLEAN.set_axis(prices.index[1:]))


def test_hours_and_a_single_zone_keep_their_times():
    for times in pd.date_range("2020", periods=1000, freq="7h"), PRICES.index:
        prices = PRICES.set_axis(times.tz_localize("Asia/Tokyo"))
        assert_clean(gg.returns(prices), CLEAN.set_axis(prices.index[1:]))


@pytest.mark.parametrize("period", ["W", "M"])
def test_one_market_stamped_in_utc_keeps_its_own_periods(period):
    returns = gg.returns(joined(ZONES[0]), columns="a", period=period)
    assert_clean(returns, gg.returns(PRICES[["a"]], period=period))


def test_a_close_in_the_gulf_is_not_taken_for_midnight_without_a_word():
    prices = PRICES.set_axis(PRICES.index - pd.Timedelta("1D"))
    table = joined(("Asia/Riyadh", "UTC", "UTC"), prices, clocks=("15h", "0h", "0h"))
    repaired(table, "times of 'a' were taken for midnights")


@pytest.mark.parametrize("utc", ["Etc/UTC", "GMT", tzutc()], ids=str)
def test_months_end_on_the_markets_last_day_under_any_name_of_utc(utc):
    from_tokyo = PRICES.tz_localize("Asia/Tokyo").tz_convert(utc)
    assert_clean(gg.returns(from_tokyo, period="M"), gg.returns(PRICES, period="M"))

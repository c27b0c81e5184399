"""Epoch stamps date the rows, and are never a price."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pandas_gaussgof as gg

from .checks import CLEAN, PRICES, assert_clean, repaired, saved

SECONDS = PRICES.index.as_unit("s").astype("int64").to_numpy()


def newest_first(name, stamps=SECONDS):
    return PRICES.set_axis(pd.Index(stamps, name=name))[::-1]


@pytest.mark.parametrize("ticks", [1, 10**3, 10**6, 10**9])
@pytest.mark.parametrize("name", [None, "id"])
def test_stamps_as_the_index_need_no_name(ticks, name):
    assert_clean(gg.returns(newest_first(name, SECONDS * ticks)))


@pytest.mark.parametrize(
    "name",
    ["Unix", "ts", "t", "epoch", "open_time", "Open time", "startTime", "window_start", "time_ms"],
)
@pytest.mark.parametrize("dtype", [int, float, str])
def test_stamps_in_a_column_with_a_telling_name(name, dtype):
    table = newest_first(name, SECONDS * 1000).reset_index().astype({name: dtype})
    assert_clean(gg.returns(table))
    assert_clean(gg.returns(table[["a", "b", "c", name]]))


def test_evenly_spaced_stamps_that_pandas_keeps_as_a_range():
    hours = pd.date_range("2021", periods=1000, freq="h")
    stamps = pd.RangeIndex(1_609_459_200, 1_609_459_200 + 3600 * 1000, 3600)
    assert_clean(gg.returns(PRICES.set_axis(stamps)[::-1]), CLEAN.set_axis(hours[1:]))


def test_a_unit_that_changes_within_the_column():
    stamps = SECONDS * np.where(np.arange(1000) < 600, 10**3, 10**6)
    assert_clean(gg.returns(newest_first("open_time", stamps).reset_index()))


def test_stamps_from_before_1970():
    days = pd.bdate_range("1965-01-04", periods=1000 * 4)[::4]
    table = newest_first("ts", days.as_unit("s").astype("int64")).reset_index()
    assert_clean(gg.returns(table), CLEAN.set_axis(days[1:]))


def test_trades_microseconds_apart():
    stamps = 1_609_459_200_000_000 + np.random.default_rng(0).integers(1, 50, 1000).cumsum()
    times = pd.to_datetime(stamps, unit="us")
    assert_clean(gg.returns(newest_first(None, stamps)), CLEAN.set_axis(times[1:]))


def test_the_times_at_which_a_bar_opens_and_closes():
    table = newest_first("open_time", SECONDS * 1000).reset_index()
    table.insert(2, "close_time", table["open_time"] + 86_399_999)
    assert_clean(gg.returns(table))


def test_stamps_beside_the_same_dates_in_words():
    table = saved(PRICES[::-1])
    table.insert(0, "Unix", SECONDS[::-1] + 5 * 3600)
    assert_clean(gg.returns(table))


@pytest.mark.parametrize("name", ["id", 0, "T"])
def test_stamps_without_a_telling_name_ask_for_date(name):
    table = newest_first(name).reset_index()
    as_given = repaired(table, f'newest first.*date="?{name}')
    assert as_given.columns.tolist() == ["a", "b", "c"]
    assert_clean(gg.returns(table, date=name))


@pytest.mark.parametrize("scale", [1e7, 1e10])
def test_large_prices_are_no_stamps(scale):
    values = (PRICES * scale).round().set_axis(["T", "Time Warner", "Maritime"], axis=1)
    assert_allclose(gg.returns(values.reset_index(drop=True)), CLEAN, atol=1e-8)


def test_unnamed_stamps_are_asked_about_though_the_prices_are_chosen():
    candles = pd.DataFrame({0: PRICES.index.as_unit("ms").asi8, 1: PRICES["a"].to_numpy()})
    assert_allclose(gg.returns(candles, columns=1), CLEAN[["a"]], atol=1e-12)
    newest_first = candles[::-1].reset_index(drop=True)
    repaired(newest_first, "say date=0", columns=1)
    assert_clean(gg.returns(newest_first, columns=1, date=0), CLEAN[["a"]])


def test_assets_that_rise_steadily_beside_dates_are_prices():
    prices = PRICES.assign(fund=1.2e9 * np.exp(np.arange(len(PRICES)) / 1e4))
    assert_clean(gg.returns(prices), np.log(prices).diff()[1:])

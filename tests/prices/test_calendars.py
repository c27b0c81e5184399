"""Markets that open on different days of the week."""

import numpy as np
import pandas as pd
import pytest

import pandas_gaussgof as gg
from tests.prices.checks import CLEAN, PRICES, advised, assert_clean, repaired

EVERY_DAY = PRICES.set_axis(pd.date_range("2015-01-05", periods=len(PRICES)))


def closed_on(weekdays_by_label, prices=EVERY_DAY):
    prices = prices.copy()
    for label, weekdays in weekdays_by_label.items():
        prices.loc[prices.index.day_of_week.isin(weekdays), label] = np.nan
    return prices


@pytest.mark.parametrize(
    "closed", [{"b": [5, 6]}, {"a": [5, 6], "b": [5, 6], "c": [4, 5]}, {"c": [6]}]
)
@pytest.mark.parametrize("is_carried", [False, True])
def test_the_advice_keeps_the_dates_that_all_have(closed, is_carried):
    with_gaps = closed_on(closed)
    prices = with_gaps.ffill() if is_carried else with_gaps
    prices = prices[with_gaps.notna().any(axis=1)]
    returns = gg.returns(prices, calendar=advised("calendar", prices))
    assert_clean(returns, np.log(with_gaps.dropna()).diff()[1:])


def test_the_default_keeps_every_date_and_says_what_is_lost():
    prices = closed_on({"b": [5, 6]})
    returns = repaired(prices, "no new prices on Saturdays or Sundays in 'b',")
    assert_clean(returns, np.log(prices).diff()[1:])


def test_a_month_of_rows_and_a_late_listing_are_enough():
    prices = closed_on({"b": [5, 6]})
    assert advised("calendar", prices[:30]) == "shared"
    prices.iloc[:900, 1] = np.nan
    assert advised("calendar", prices) == "shared"


def test_ordinary_holidays_are_silent():
    prices = PRICES.copy()
    prices.iloc[::20, 0] = np.nan  # One Monday in four.
    prices.iloc[7::33, 1] = np.nan
    assert_clean(gg.returns(prices), np.log(prices).diff()[1:])
    shared = gg.returns(prices, calendar="Shared")
    assert_clean(shared, np.log(prices.dropna()).diff()[1:])
    assert f"Kept the {len(prices.dropna())} of 1,000" in shared.attrs["gaussgof"]["repairs"][0]


def test_rows_without_dates_can_be_shared():
    prices = PRICES.reset_index(drop=True)
    prices.iloc[5, 0] = np.nan
    assert_clean(gg.returns(prices, calendar="shared"), np.log(prices.dropna()).diff()[1:])
    assert_clean(gg.returns(PRICES, calendar="shared"), CLEAN)


def test_errors():
    with pytest.raises(ValueError, match="calendar must be one of 'all', 'shared'; got 'NYSE'"):
        gg.returns(PRICES, calendar="NYSE")
    with pytest.raises(ValueError, match=r"leaves 0 rows.*'d' has the fewest, 0"):
        gg.returns(PRICES.assign(d=np.nan), calendar="shared")


def test_periods_that_end_on_closed_days_are_doubted_unless_they_are_long():
    prices = closed_on({"b": [5, 6]})
    for period in "B", "W":
        calendar = advised("calendar", prices, period=period)
        returns = gg.returns(prices, period=period, calendar=calendar)
        assert_clean(returns, gg.returns(prices.dropna(), period=period))
    assert len(gg.returns(prices, period="W-FRI")) == 143
    assert len(gg.returns(prices, period="M")) == 32

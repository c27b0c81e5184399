"""Years, months and days that are given as whole numbers."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pandas_gaussgof as gg
from tests.prices.checks import CLEAN, PRICES, repaired

PARTS = {"Year": PRICES.index.year, "Month": PRICES.index.month, "day": PRICES.index.day}
UNDATED = PRICES.assign(**PARTS).reset_index(drop=True)


@pytest.mark.parametrize(
    "table",
    [UNDATED, UNDATED[[*PARTS, *PRICES]], PRICES.assign(**PARTS)],
    ids=["last", "first", "beside dates"],
)
def test_parts_of_dates_are_left_out_and_named(table):
    assert_allclose(repaired(table, "rows: 'Year', 'Month', 'day'"), CLEAN)


def test_a_share_may_be_named_like_a_part():
    assert list(gg.returns(PRICES.rename(columns={"a": "DAY"}))) == ["DAY", "b", "c"]


def test_rows_whose_years_fall_are_refused():
    with pytest.raises(ValueError, match="The years in 'Year' do not rise"):
        gg.returns(UNDATED[::-1])


def panel_of(firms):
    index = pd.MultiIndex.from_product([firms, range(2000, 2020)], names=["firm", "year"])
    return PRICES[["a"]][:60].set_axis(index)


@pytest.mark.parametrize("firms", [["X", "Y", "Z"], [1, 2, 3], [1.0, 2.0, 3.0]], ids=str)
@pytest.mark.parametrize(
    "arrange",
    [lambda panel: panel, lambda panel: panel.swaplevel().sort_index(), pd.DataFrame.reset_index],
    ids=["by firm", "by year", "as columns"],
)
def test_a_panel_of_years_is_refused_with_a_pivot_that_works(firms, arrange):
    frame = arrange(panel_of(firms))
    with pytest.raises(ValueError, match="60 rows for 20 dates") as refusal:
        gg.returns(frame)
    pivot = str(refusal.value).partition("own column with ")[2].rstrip(".")
    by_firm = gg.returns(eval(pivot, {"frame": frame}))
    assert_allclose(by_firm[firms[1]], CLEAN["a"][20:39])


@pytest.mark.parametrize("names", [["year", "Quartal"], [None, None]], ids=str)
@pytest.mark.parametrize("quarters", [[1, 2, 3, 4], ["I", "II", "III", "IV"]], ids=str)
def test_years_and_quarters_are_no_panel(names, quarters):
    index = pd.MultiIndex.from_product([range(2000, 2020), quarters], names=names)
    assert_allclose(gg.returns(PRICES[:80].set_axis(index)), CLEAN[:79])


def test_a_long_table_with_dates_and_years_is_pivoted_on_its_dates():
    table = panel_of(["X", "Y", "Z"]).reset_index()
    table["Date"] = pd.to_datetime(table["year"].astype(str) + "-12-31")
    with pytest.raises(ValueError, match="index='Date', columns='firm'"):
        gg.returns(table)

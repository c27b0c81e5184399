"""Years, months and days that are given as whole numbers."""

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

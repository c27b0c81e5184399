"""Series side by side, each with a column of dates, as a terminal's spreadsheet has them."""

import io

import numpy as np
import pandas as pd
import pytest

import pandas_gaussgof as gg
from tests.prices.checks import CLEAN, PRICES, advised, assert_clean, repaired, written_value

#: Each starts on its own day and keeps its own holidays, and the last fills a third of the rows.
SERIES = [
    PRICES["a"].drop(PRICES.index[20::45]),
    PRICES["b"].drop(PRICES.index[31::60])[5:],
    PRICES["c"][650:],
]
EXPECTED = np.log(pd.concat(SERIES, axis=1, sort=True)).diff()[1:]
SPELLINGS = {
    "iso": lambda dates: dates.strftime("%Y-%m-%d"),
    "american": lambda dates: dates.strftime("%m/%d/%Y"),
    "serial": lambda dates: (dates - pd.Timestamp("1899-12-30")).days,
    "digits": lambda dates: dates.strftime("%Y%m%d"),
}


def sheet(top, spell=SPELLINGS["iso"], series=SERIES, spacer=False, **options):
    columns = []
    for prices in series:
        columns += [pd.Series(spell(prices.index), dtype=object), pd.Series(prices.to_numpy())]
        columns += [pd.Series(dtype=float)] * spacer
    body = pd.concat(columns, axis=1).to_csv(index=False, header=False)
    return pd.read_csv(io.StringIO(f"{top}\n{body}"), **options)


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(
    ("read", "options"), [({}, {}), ({"index_col": 0}, {}), ({}, {"date": "Date"})]
)
def test_each_series_keeps_its_own_dates(spelling, read, options):
    table = sheet("Date,a,Date,b,Date,c", SPELLINGS[spelling], **read)
    returns = gg.returns(table, **options)
    assert_clean(returns, EXPECTED)
    assert returns.columns.tolist() == ["a", "b", "c"]
    assert "each on its own dates" in returns.attrs["gaussgof"]["repairs"][0]


@pytest.mark.parametrize(
    "header",
    [
        "a_date,a,b_date,b,c_date,c",
        "a,,b,,c,",
        ",a,,b,,c",
        "Date1,a,Date2,b,Date3,c",
        "NY,a,LN,b,TK,c",
    ],
)
def test_however_the_dates_are_labelled(header):
    returns = gg.returns(sheet(header))
    assert_clean(returns, EXPECTED)
    assert returns.columns.tolist() == ["a", "b", "c"]


def test_empty_columns_between_the_series_and_two_rows_of_header():
    header = "a,,,b,,,c,,\nDate,PX_LAST,,Date,PX_LAST,,Date,PX_LAST,"
    returns = gg.returns(sheet(header, spacer=True, header=[0, 1]), columns="PX_LAST")
    assert_clean(returns, EXPECTED)
    assert returns.columns.tolist() == ["a", "b", "c"]
    assert_clean(gg.returns(sheet(header, spacer=True, header=1)), EXPECTED)


def test_dates_to_the_right_of_their_prices():
    table = sheet("Date,a,Date,b,Date,c").iloc[:, [1, 0, 3, 2, 5, 4]]
    assert_clean(gg.returns(table), EXPECTED)


def test_each_series_may_run_its_own_way():
    series = [SERIES[0][::-1], *SERIES[1:]]
    assert_clean(gg.returns(sheet("Date,a,Date,b,Date,c", series=series)), EXPECTED)


def test_one_chosen_series_is_on_its_own_dates():
    returns = gg.returns(sheet("Date,a,Date,b,Date,c", index_col=0), columns="b")
    assert_clean(returns, np.log(SERIES[1]).diff()[1:].to_frame())


def test_equal_dates_beside_each_series_are_silent():
    series = [PRICES[label] for label in "abc"]
    for options in {}, {"date": "Date"}:
        assert_clean(gg.returns(sheet("Date,a,Date,b,Date,c", series=series), **options))


def test_daily_series_in_their_own_zones():
    zones = ["Asia/Tokyo", "America/New_York", "UTC"]
    tables = [one.tz_localize(zone).reset_index() for one, zone in zip(SERIES, zones, strict=True)]
    assert_clean(gg.returns(pd.concat(tables, axis=1)), EXPECTED)


def test_a_saved_index_is_no_series():
    table = sheet("Date,a,Date,b,Date,c").reset_index()
    assert_clean(repaired(table, "only numbering the rows: 'index'"), EXPECTED)


def test_a_price_without_its_date_is_refused():
    table = sheet("Date,a,Date,b,Date,c")
    table.loc[100, "Date.1"] = np.nan
    with pytest.raises(ValueError, match="Row 100 has prices"):
        gg.returns(table)


def test_dates_that_may_be_those_of_settlement_are_not_guessed():
    series = [PRICES["a"][:-2], PRICES["b"][2:]]
    table = sheet("Traded,a,Settled,b", series=series)
    apart = np.log(pd.concat(series, axis=1, sort=True)).diff()[1:]
    with pytest.raises(ValueError, match="Several columns hold dates") as caught:
        gg.returns(table)
    both = written_value("date", str(caught.value).partition("beside")[2])
    assert_clean(gg.returns(table, date=both), apart)

    together = gg.returns(table, date="Traded", columns=["a", "b"])
    assert np.allclose(together["b"], CLEAN["b"][2:])

    indexed = table.set_index("Traded")
    assert_clean(gg.returns(indexed, date=advised("date", indexed)), apart)


@pytest.mark.parametrize(
    ("date", "message"), [([], "at least one column"), (["Date", "Again"], "prices beside it")]
)
def test_bad_lists_of_dates(date, message):
    table = PRICES.reset_index().assign(Again=PRICES.index[::-1])
    with pytest.raises(ValueError, match=message):
        gg.returns(table, date=date)


def test_a_few_dates_at_the_top_of_a_column_date_nothing():
    notes = pd.Series(["2020-01-06", "2021-03-08", "2021-04-09"], name="Revised")
    table = pd.concat([notes, PRICES[::-1].reset_index()], axis=1)
    assert_clean(repaired(table, "Left out.*'Revised'"))


def test_a_short_series_padded_with_spaces():
    assert_clean(
        gg.returns(sheet("Date,a,Date,b,Date,c").fillna({"Date.1": " ", "Date.2": " "})), EXPECTED
    )

"""`returns`: a table that pandas could read gives the clean returns, or a fix that works."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pandas_gaussgof as gg
from tests.samples import clean_prices, stock_prices

from .checks import CLEAN, PRICES, assert_clean, repaired, saved, suggested_options


@pytest.mark.parametrize(
    ("kind", "expected"),
    [("log", CLEAN), ("simple", PRICES.pct_change()[1:]), ("diff", PRICES.diff()[1:])],
)
def test_each_kind(kind, expected):
    original = PRICES.copy()
    found = PRICES.gaussgof.returns(kind=kind)
    assert_frame_equal(found, expected, check_freq=False, atol=1e-12)
    assert found.attrs == {"gaussgof": {"kind": kind, "repairs": [], "doubts": []}}
    assert_frame_equal(PRICES, original)


def test_equal_steps_of_a_rounded_yield_are_tied():
    found = gg.returns((PRICES / 20).round(2), kind="diff")
    assert found["a"].nunique() == found["a"].round(8).nunique() < 50


SPELLINGS = [
    *("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%d-%b-%y"),
    *("%Y/%m/%d", "%m/%d/%y", "%d.%m.%y", "%y-%m-%d", "%Y%m%d", "%d%m%Y", "%a, %d %b %Y"),
    *("%Y-%m-%d 00:00:00", "%Y-%m-%dT00:00:00Z", "%m/%d/%Y 12:00 AM", " %Y-%m-%d "),
    *("%y-%b-%d", "%Y%m%d0000"),
]


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("in_index", [False, True])
def test_dates_in_any_spelling_and_order(spelling, in_index):
    table = saved(PRICES[::-1], date_format=spelling)
    assert_clean(gg.returns(table.set_index("Date") if in_index else table))


STORED_DATES = {
    "date objects": lambda dates: dates.date,
    "periods": lambda dates: dates.to_period("D"),
    "Arrow dates": lambda dates: pd.array(dates.date, "date32[pyarrow]"),
    "Arrow timestamps": lambda dates: pd.array(dates, "timestamp[ns][pyarrow]"),
    "categories": lambda dates: pd.Categorical(dates.astype(str)),
    "summer time as text": lambda dates: dates.tz_localize("Europe/Warsaw").astype(str),
    "spreadsheet days": lambda dates: (dates - pd.Timestamp("1899-12-30")).days,
    "epoch nanoseconds": lambda dates: dates.as_unit("ns").astype("int64"),
    "epoch seconds": lambda dates: dates.as_unit("s").astype("int64"),
}


@pytest.mark.parametrize("storage", STORED_DATES)
def test_dates_in_any_storage(storage):
    if "Arrow" in storage:
        pytest.importorskip("pyarrow")
    table = PRICES.reset_index(drop=True).assign(Date=STORED_DATES[storage](PRICES.index))
    assert_clean(gg.returns(table.sample(frac=1, random_state=0)))


@pytest.mark.parametrize("spelling", ["%Y%m", "%Y-%m", "%b %Y", "%YM%m", "%b-%y"])
def test_months(spelling):
    monthly = PRICES[:300].set_axis(pd.date_range("1962", periods=300, freq="MS", name="Date"))
    assert_clean(gg.returns(saved(monthly[::-1], date_format=spelling)), np.log(monthly).diff()[1:])


def test_an_hour_that_the_clocks_repeat_is_two_hours():
    hours = pd.date_range("2020-10-20", periods=1000, freq="h", tz="Europe/London", name="Date")
    assert_clean(gg.returns(saved(PRICES.set_axis(hours))), CLEAN.set_axis(hours[1:]))


def test_ambiguous_dates_need_dayfirst():
    monthly = PRICES[:60].set_axis(pd.date_range("2010", periods=60, freq="MS", name="Date"))
    table = saved(monthly, date_format="%d/%m/%Y")
    with pytest.raises(ValueError, match=r"'01/02/2010'.*dayfirst=True"):
        gg.returns(table)
    assert_clean(gg.returns(table, dayfirst=True), np.log(monthly).diff()[1:])
    with pytest.raises(ValueError, match="dayfirst=False does not fit"):
        gg.returns(saved(PRICES, date_format="%d/%m/%Y"), dayfirst=False)


def test_without_dates_rows_keep_their_order():
    assert_allclose(gg.returns(PRICES.to_numpy()), CLEAN)
    assert_allclose(gg.returns(PRICES.reset_index(drop=True)[::-1]), -CLEAN[::-1])


def test_two_columns_of_dates_need_date():
    table = PRICES.reset_index().assign(settled=lambda f: f["Date"][::-1].to_numpy())
    with pytest.raises(ValueError, match="Several columns hold dates: 'Date', 'settled'"):
        gg.returns(table)
    assert_clean(gg.returns(table, date="Date", columns=["a", "b", "c"]))


@pytest.mark.parametrize("wrong", ["2015-02-30", "03/02/2015", "31. Mai 2016", None])
def test_a_row_with_prices_and_no_readable_date_is_never_dropped(wrong):
    table = saved(PRICES)
    table.loc[500, "Date"] = wrong
    with pytest.raises(ValueError, match="Row 500 has prices, but its date is"):
        gg.returns(table)


def test_dates_that_are_not_understood_are_not_ignored():
    with pytest.raises(ValueError, match="'Date' must hold dates"):
        gg.returns(saved(PRICES, date_format="week %W day %w of %Y"))


@pytest.mark.parametrize(
    "dated",
    [
        lambda p: saved(p, date_format="%y%m%d"),
        lambda p: p.set_axis(
            pd.MultiIndex.from_arrays([p.index.year, p.index.day_of_year], names=["year", "n"])
        ),
        lambda p: p.set_axis((p.index.year + p.index.day_of_year / 367).rename(None)),
        lambda p: p.set_axis(pd.DatetimeIndex([pd.NaT] * len(p))),
    ],
)
def test_falling_numbers_that_stand_for_dates_are_not_ignored(dated):
    with pytest.raises(ValueError, match="must hold dates"):
        gg.returns(dated(PRICES[::-1]))


def test_a_spreadsheets_days_under_any_name():
    table = PRICES.set_axis((PRICES.index - pd.Timestamp("1899-12-30")).days.rename(None))
    assert_clean(gg.returns(saved(table[::-1])))


def test_dates_that_a_spreadsheet_half_converted():
    cells = [
        d.replace(month=d.day, day=d.month) if d.day <= 12 else f"{d:%d/%m/%Y}"
        for d in PRICES.index
    ]
    with pytest.raises(ValueError, match="swapped their days and months"):
        gg.returns(PRICES.set_axis(pd.Index(cells, dtype=object)))


@pytest.mark.parametrize("ncols", [1, 2, 3])
def test_weekends(ncols):
    prices, clean = PRICES.iloc[:, :ncols], CLEAN.iloc[:, :ncols]
    assert_clean(gg.returns(prices.asfreq("D")), clean)
    assert_clean(repaired(prices.asfreq("D").ffill(), "398 rows.*first on 2015-01-10"), clean)


@pytest.mark.parametrize("holidays", [slice(40, None, 28), slice(77, 78)])
def test_holidays_carried_forward(holidays):
    traded = PRICES.drop(PRICES.index[holidays])
    found = repaired(traded.reindex(PRICES.index).ffill(), "carried forward")
    assert_clean(found, np.log(traded).diff()[1:])


@pytest.mark.parametrize("ncols", [1, 2, 3])
def test_rows_unchanged_by_chance_stay(ncols):
    coarse = (clean_prices(ncols=ncols) / 90).round(2)
    assert (coarse.diff() == 0).all(axis=1).sum() > 20
    assert len(gg.returns(coarse, stale=None)) == 999


def test_a_closed_market_and_a_late_listing():
    prices = PRICES.copy()
    prices.iloc[:300, 0] = prices.iloc[500, 1] = np.nan
    found = gg.returns(prices)
    assert_clean(found, np.log(prices).diff()[1:])
    assert found.isna().sum().tolist() == [300, 2, 0]


def test_stale_prices():
    prices = PRICES.copy()
    prices.iloc[101:106, 0], prices.iloc[201:205, 0] = prices.iloc[100, 0], prices.iloc[200, 0]
    found = repaired(prices, r"'a' \(6 returns, the first on 2015-05-26\)")
    assert np.flatnonzero(found["a"].isna()).tolist() == list(range(100, 106))
    assert (found["a"][200:204] == 0).all()
    assert gg.returns(prices, stale=None).notna().all(axis=None)
    assert gg.returns(prices, kind="diff").notna().all(axis=None)


def test_overlapping_downloads():
    both = PRICES[:600].to_csv() + PRICES[400:].to_csv()
    assert_clean(repaired(pd.read_csv(io.StringIO(both)), "200 repeated rows"))
    with pytest.raises(ValueError, match="'a' has two prices for 2015-01-12"):
        gg.returns(pd.concat([PRICES, PRICES[5:6] + 1]))


@pytest.mark.parametrize(
    "footer", ["Total,1e5,1e5,1e5", "Average,99,98,97\n\nSource: the exchange", "Notes, see, page"]
)
@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%Y%m%d"])
def test_totals_and_footnotes(footer, spelling):
    table = pd.read_csv(io.StringIO(PRICES.to_csv(date_format=spelling) + footer))
    assert_clean(repaired(table, "without a date"))


@pytest.mark.parametrize("price", [0, -99.99])
def test_prices_without_a_return(price):
    prices = PRICES.copy()
    prices.iloc[5, 1] = price
    with pytest.raises(ValueError, match=rf"'b' has {price}.* 2015-01-12.*na_values.*kind=.diff"):
        gg.returns(prices)


def test_negative_yields_are_pointed_to_differences():
    with pytest.raises(ValueError, match=r"positive prices\. For yields"):
        gg.returns(PRICES - 100)


def test_zero_for_a_missing_yield_warns():
    yields = (PRICES / 30).round(2)
    yields.iloc[20, 1] = 0
    repaired(yields, r"code for a gap.*'b'", kind="diff")


def test_codes_among_yields_warn():
    yields = PRICES / 30
    yields.iloc[5::50, 1] = -99.99
    repaired(yields, r"'b' look like codes.*na_values=\[-99.99\]", kind="diff")


@pytest.mark.parametrize(
    ("rows", "factor"), [(slice(5, 6), 100), (slice(5, None), 0.5), (slice(5, None), 2 / 3)]
)
def test_spikes_and_splits_are_kept_and_named(rows, factor):
    prices = PRICES.copy()
    prices.iloc[rows, 2] *= factor
    assert_clean(
        repaired(prices, r"'c' \(\d jumps?, the first on 2015-01-12"), np.log(prices).diff()[1:]
    )


def test_a_hole_in_the_dates_warns():
    repaired(PRICES.drop(PRICES.index[100:160]), "1 hole, the longest of 87 days")


def in_two_rows(prices):
    return prices.set_axis(
        pd.MultiIndex.from_product([["Close"], prices], names=["Price", "Ticker"]), axis=1
    )


CSV = PRICES.to_csv()
HEADER, _, BODY = CSV.partition("\n")
FILES = {
    "semicolons": PRICES.to_csv(sep=";"),
    "semicolons and decimal commas": PRICES.map("{:.6f}".format).to_csv(sep=";").replace(".", ","),
    "tabs": PRICES.to_csv(sep="\t"),
    "bars": PRICES.to_csv(sep="|"),
    "spaces": PRICES.to_csv(sep=" "),
    "a line that names the separator": "sep=;\n" + PRICES.to_csv(sep=";"),
    "a title and semicolons": "Closing prices;;;\n" + PRICES.to_csv(sep=";"),
    "quoted decimal commas": PRICES.to_csv(decimal=","),
    "thousands": (PRICES * 10).map("{:,.5f}".format).to_csv(),
    "hard spaces": (PRICES * 10)
    .map("{:_.5f}".format)
    .to_csv(sep=";")
    .translate({46: ",", 95: "\xa0"}),
    "a title": "Closing prices,,,\n" + CSV,
    "a bare title": "Closing prices\n" + CSV,
    "titles and blanks": "Closing prices,,,\n\nAs of 2020-01-01,,,\n,,,\n" + CSV,
    "a title over tenors": "Yields,,,\nDate,2,5,10\n" + BODY,
    "a row of units": f"{HEADER}\n,USD,USD,USD\n{BODY}",
    "rows of metadata": f"{HEADER}\nUnit:,USD,USD,USD\nMultiplier:,1,1,1\n{BODY}",
    "two rows of header": in_two_rows(PRICES).to_csv(),
    "no header": BODY,
    "a second table": CSV + "\nVolumes,,,\nDate,x,y,z\n2015-01-05,1,2,3\n",
    "a second table with the same header": CSV + "\nEqual weights,,,\n" + (PRICES + 1).to_csv(),
    "dots in dates and thousands": (PRICES * 10)
    .map("{:_.5f}".format)
    .to_csv(sep=";", date_format="%d_%m_%y")
    .translate({46: ",", 95: "."}),
    "a mark for gaps": CSV + "2019-01-01,ND,ND,ND\n2019-01-02,ND,ND,ND\n",
}


@pytest.mark.parametrize("form", FILES)
def test_the_suggested_option_mends_the_file(form):
    with pytest.raises(ValueError, match="read_csv") as caught:
        gg.returns(pd.read_csv(io.StringIO(FILES[form])))
    assert_clean(
        gg.returns(pd.read_csv(io.StringIO(FILES[form]), **suggested_options(caught.value)))
    )


def test_excel_files(tmp_path):
    pytest.importorskip("openpyxl")
    path = tmp_path / "prices.xlsx"
    pd.concat([PRICES, PRICES.sum().to_frame("Total").T]).to_excel(path)
    assert_clean(repaired(pd.read_excel(path), "'Total'"))
    PRICES.to_excel(path, startrow=2)
    with pytest.raises(ValueError, match="read_excel") as caught:
        gg.returns(pd.read_excel(path))
    assert_clean(gg.returns(pd.read_excel(path, **suggested_options(caught.value))))


@pytest.mark.parametrize("index", [None, "Date", ["Date", "ticker"]])
def test_a_long_table_is_shown_its_pivot(index):
    frame = PRICES.reset_index().melt("Date", var_name="ticker", value_name="price")
    frame = frame.set_index(index) if index else frame
    with pytest.raises(ValueError, match="long table") as caught:
        gg.returns(frame)
    advice = re.search(r"frame\S*\.pivot\(.*?\)", str(caught.value)).group()
    assert_clean(gg.returns(eval(advice, {"frame": frame})))


def test_dates_across_the_columns():
    with pytest.raises(ValueError, match="transpose"):
        gg.returns(saved(PRICES.T))


def test_other_columns_are_left_out_and_named():
    table = saved(saved(PRICES).assign(currency="USD"))
    assert_clean(repaired(table, "'currency'.*numbering the rows: 'Unnamed: 0'"))


def test_returns_are_not_taken_for_prices():
    with pytest.raises(ValueError, match="already returns"):
        gg.returns(CLEAN)
    repaired(1 + CLEAN, "may be returns already")
    repaired(CLEAN, "may be returns already", kind="diff")


@pytest.mark.parametrize(
    "options", [{"kind": "pct"}, {"stale": 0}, {"dayfirst": "yes"}, {"date": "a"}]
)
def test_bad_options(options):
    with pytest.raises((ValueError, TypeError), match="must"):
        gg.returns(PRICES, **options)


def test_a_panel_in_cents_loses_no_row():
    prices = stock_prices(1500, 12)
    assert_clean(gg.returns(prices, stale=None), np.log(prices).diff()[1:])


@pytest.mark.filterwarnings("ignore::pandas_gaussgof.DataWarning")
@given(
    seed=st.integers(0, 2**32 - 1),
    closed=st.sampled_from(["absent", "empty", "carried"]),
    repeats=st.integers(0, 80),
    order=st.sampled_from(["rising", "falling", "shuffled"]),
    spelling=st.sampled_from(SPELLINGS),
    footer=st.sampled_from(["", "Total,1,2,3\n", "\nSource: a vendor\n"]),
    in_index=st.booleans(),
)
def test_several_kinds_of_damage_at_once(seed, closed, repeats, order, spelling, footer, in_index):
    rng = np.random.default_rng(seed)
    prices = clean_prices(400, seed=seed).round(8)
    prices = prices.drop(rng.choice(prices.index[1:], 12, replace=False))
    table = (
        prices
        if closed == "absent"
        else prices.asfreq("D", "ffill" if closed == "carried" else None)
    )
    table = pd.concat([table, table.sample(repeats, random_state=rng)]).sort_index()
    table = {
        "rising": table,
        "falling": table[::-1],
        "shuffled": table.sample(frac=1, random_state=rng),
    }[order]
    text = table.to_csv(date_format=spelling) + footer
    found = pd.read_csv(io.StringIO(text), index_col=0 if in_index else None).gaussgof.returns()
    assert_clean(found, np.log(prices).diff()[1:])


LABELS = {
    "digits": lambda number: str(600519 + number),
    "integers": lambda number: 600519 + number,
    "digits and a market": lambda number: f"{600000 + number}.SS",
    "ISINs": lambda number: f"US{378331005 + number:010}",
    "tenors": lambda number: f"{number + 3} Month",
}


@pytest.mark.parametrize("kind", LABELS)
@pytest.mark.parametrize("shape", [(200, 3), (30, 60)])
def test_codes_and_tenors_are_labels(kind, shape):
    # Whole numbers of this size could be a spreadsheet's days.
    prices = (200 * clean_prices(*shape)).round()
    prices.columns = [LABELS[kind](number) for number in range(shape[1])]
    expected = np.log(prices).diff()[1:]
    for table in prices, prices.rename_axis(None), saved(prices):
        assert_clean(gg.returns(table), expected)
    assert_allclose(gg.returns(prices.reset_index(drop=True)), expected, atol=1e-12)


def test_dates_of_digits_still_show_a_misread_table():
    text = PRICES.to_csv(date_format="%Y%m%d", header=False)
    for index_col in None, 0:
        with pytest.raises(ValueError, match="header=None"):
            gg.returns(pd.read_csv(io.StringIO(text), index_col=index_col))
    with pytest.raises(ValueError, match="transpose"):
        gg.returns(PRICES.set_axis(PRICES.index.strftime("%Y%m%d")).T)


@pytest.mark.parametrize("name", [None, "Year", "Jahr"])
@pytest.mark.parametrize("storage", [range, np.arange, lambda *ends: list(map(str, range(*ends)))])
def test_years_newest_first(name, storage):
    yearly = PRICES[:70].set_axis(pd.Index(storage(1950, 2020), name=name))
    found = gg.returns(yearly[::-1])
    assert_allclose(found, CLEAN[:69], atol=1e-12)
    assert found.index.equals(gg.returns(yearly).index)


@pytest.mark.parametrize("share", [0.001, 0.05, 0.5])
def test_a_minus_sign_that_marks_a_midpoint(share):
    is_midpoint = np.random.default_rng(0).random(PRICES.shape) < share
    with pytest.raises(ValueError, match=r"abs\(\)") as caught:
        gg.returns(PRICES.mask(is_midpoint, -PRICES))
    if is_midpoint.sum() > 4:
        assert "diff" not in str(caught.value)


@pytest.mark.parametrize(
    "values",
    [CLEAN, PRICES - 100, (PRICES / 50 - 2).round(2), PRICES.mask(CLEAN > 0.02, -999.0)],
    ids=["returns", "spreads", "rounded yields", "codes"],
)
def test_other_negative_values_are_not_pointed_to_abs(values):
    with pytest.raises(ValueError, match="positive prices") as caught:
        gg.returns(values)
    assert "abs()" not in str(caught.value)


def test_a_share_with_a_midpoint_on_every_day():
    with pytest.raises(ValueError, match=r'kind="diff".*take abs\(\)'):
        gg.returns(PRICES.assign(a=-PRICES["a"]))

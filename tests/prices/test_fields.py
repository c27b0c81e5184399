"""Downloads that give the open, high, low, close and volume of each instrument."""

import io

import numpy as np
import pandas as pd
import pytest

import pandas_gaussgof as gg

from .checks import (
    CLEAN,
    PRICES,
    advised,
    assert_clean,
    repaired,
    saved,
    suggested_options,
    written_value,
)


def bars_of(closes):
    """Under a header of fields and then tickers."""
    rng = np.random.default_rng(0)
    opens = closes.shift().bfill() * np.exp(rng.normal(0, 0.002, closes.shape))
    fields = {
        "Open": opens,
        "High": np.maximum(opens, closes) * np.exp(rng.exponential(0.003, closes.shape)),
        "Low": np.minimum(opens, closes) / np.exp(rng.exponential(0.003, closes.shape)),
        "Close": closes,
        "Volume": (0 * closes + rng.lognormal(14, 0.3, closes.shape)).round(),
    }
    return pd.concat(fields, axis=1, names=["Price", "Ticker"])


def flat(template):
    return BARS.set_axis([template.format(*label) for label in BARS.columns], axis=1)


BARS = bars_of(PRICES)
ONE_TICKER = BARS.xs("a", axis=1, level="Ticker")
DOWNLOADS = {
    "fields first": BARS,
    "tickers first": BARS.swaplevel(axis=1).sort_index(axis=1),
    "dates in a column": BARS.reset_index(),
    "a.Close": flat("{1}.{0}"),
    "Close_a": flat("{0}_{1}"),
    "a Close": saved(flat("{1} {0}")),
}


@pytest.mark.parametrize("layout", DOWNLOADS)
def test_a_field_is_chosen_by_its_name_and_labelled_by_ticker(layout):
    for columns in "Close", ["Close"]:
        found = gg.returns(DOWNLOADS[layout], columns=columns)
        assert_clean(found)
        assert found.columns.tolist() == ["a", "b", "c"]


def test_whole_labels_keep_both_levels():
    wanted = [("Close", "b"), ("Open", "b")]
    assert gg.returns(BARS, columns=wanted).columns.tolist() == wanted


def test_several_tickers_come_in_the_order_asked():
    found = gg.returns(BARS[["Close"]], columns=["c", "a"])
    assert_clean(found, CLEAN[["c", "a"]])


@pytest.mark.parametrize(
    ("columns", "message"),
    [("close", "Did you mean 'Close'"), (["Close", "a"], "from one level")],
)
def test_names_that_no_level_holds(columns, message):
    with pytest.raises(KeyError, match=message):
        gg.returns(BARS, columns=columns)


def test_a_name_in_both_levels_is_not_guessed():
    with pytest.raises(ValueError, match="Several levels"):
        gg.returns(BARS.rename(columns={"a": "Low"}), columns="Low")


@pytest.mark.parametrize("layout", DOWNLOADS)
def test_several_fields_are_pointed_to_columns(layout):
    assert advised("columns", DOWNLOADS[layout]) == "Close"


@pytest.mark.parametrize(
    "names",
    [
        ["Open", "High", "Low", "Close", "Volume"],
        ["1. open", "2. high", "3. low", "4. close", "5. volume"],
        ["<OPEN>", "<HIGH>", "<LOW>", "<CLOSE>", "<VOL>"],
        ["openPrice", "highPrice", "lowPrice", "closePrice", "volume"],
        ["PX_OPEN", "PX_HIGH", "PX_LOW", "PX_LAST", "PX_VOLUME"],
        ["OPEN_PRC", "HIGH_1", "LOW_1", "TRDPRC_1", "ACVOL_UNS"],
        ["Open", "High", "Low", "Close/Last", "Volume"],
        ["Close", "High", "Low", "Adj Close", "Volume"],
        ["a.Close", "a.High", "a.Low", "a.Adjusted", "a.Volume"],
    ],
)
def test_one_instruments_bars(names):
    bars = ONE_TICKER.set_axis(names, axis=1)
    assert_clean(gg.returns(bars, columns=advised("columns", bars)), CLEAN[["a"]])


def test_downloads_joined_under_repeated_names():
    table = saved(BARS.swaplevel(axis=1).sort_index(axis=1).droplevel(0, axis=1))
    assert_clean(gg.returns(table, columns=advised("columns", table)))


@pytest.mark.parametrize(
    "names", [list("ohlc"), [1, 2, 3, 4], ["Erster", "Hoch", "Tief", "Schluss"]]
)
def test_bars_are_known_by_their_values_too(names):
    bars = ONE_TICKER.iloc[:, :4].set_axis(names, axis=1)
    repaired(bars, f"between {names[2]!r} and {names[1]!r}.*columns=")
    assert_clean(gg.returns(bars, columns=names[3]), CLEAN[["a"]])


@pytest.mark.parametrize(
    "names", [["LOW", "NAV", "OPEN"], ["Gold Price", "Oil Price", "Low Vol"], ["c", "h", "l"]]
)
def test_names_that_only_resemble_fields_give_no_warning(names):
    assert_clean(gg.returns(PRICES.set_axis(names, axis=1)))


def test_a_ticker_that_is_named_as_a_field():
    closes = BARS[["Close"]].rename(columns={"a": "LOW", "b": "OPEN"})
    assert_clean(gg.returns(closes))


def test_a_yield_curve_is_no_bar():
    curve = PRICES / 500 + PRICES[["a"]].to_numpy() / 50 + [0, 0.2, 0.4]
    assert gg.returns(curve, kind="diff").attrs["gaussgof"]["doubts"] == []


@pytest.mark.parametrize("level", [1, 100])
def test_an_export_with_dressed_volumes_and_changes(level):
    prices = (level * ONE_TICKER[["Close", "Open", "High", "Low"]]).map("{:,.8f}".format)
    export = prices.rename(columns={"Close": "Price"})
    export["Vol."] = (ONE_TICKER["Volume"] / 1e6).map("{:.2f}M".format)
    export["Change %"] = ONE_TICKER["Close"].pct_change().fillna(0).map("{:.2%}".format)
    text = export[::-1].to_csv(date_format="%m/%d/%Y")

    with pytest.raises(ValueError, match='columns="Price"') as caught:
        gg.returns(pd.read_csv(io.StringIO(text)))
    options = suggested_options(caught.value) if level == 100 else {}
    assert ("thousands=" in str(caught.value)) == (level == 100)
    table = pd.read_csv(io.StringIO(text), **options)
    assert_clean(gg.returns(table, columns="Price"), CLEAN[["a"]])


def test_a_dividend_of_zero_is_no_gap():
    history = ONE_TICKER.assign(Dividends=0.0)
    with pytest.raises(ValueError, match=r"'Dividends' has 0\.0") as caught:
        gg.returns(history)
    assert "na_values" not in str(caught.value)
    assert_clean(gg.returns(history, columns=written_value("columns", caught.value)), CLEAN[["a"]])


def test_the_dates_as_a_column_under_two_rows_of_header():
    download = pd.concat({"Close": PRICES}, axis=1)
    assert_clean(gg.returns(download.reset_index(), date="Date", columns="Close"))

    with pytest.raises(ValueError, match="more than one row of header") as caught:
        gg.returns(pd.read_csv(io.StringIO(download.to_csv()), header=[0, 1]))
    options = suggested_options(caught.value)
    assert_clean(gg.returns(pd.read_csv(io.StringIO(download.to_csv()), **options)))

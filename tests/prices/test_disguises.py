"""Clean prices give the same returns under any mix of the spellings that lose nothing."""

import io

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import pandas_gaussgof as gg
from tests.prices.checks import PRICES, assert_clean

SHORT = PRICES[:130]
ZONES = ["UTC", "Asia/Tokyo", "America/New_York", "Europe/London", "Asia/Kolkata"]
ORDERS = {
    "oldest first": lambda table: table,
    "newest first": lambda table: table[::-1],
    "shuffled": lambda table: table.sample(frac=1, random_state=0),
}
SPELLINGS = {
    "dates": lambda dates: dates,
    "text": lambda dates: dates.astype(str),
    "seconds": lambda dates: dates.as_unit("s").asi8,
    "milliseconds": lambda dates: dates.as_unit("ms").asi8,
    "nanoseconds": lambda dates: dates.as_unit("ns").asi8,
}
HEADERS = {
    "tickers": lambda ticker, field: ticker,
    "ticker over field": lambda ticker, field: (ticker, field),
    "field over ticker": lambda ticker, field: (field, ticker),
    "dotted": lambda ticker, field: f"{ticker}.{field}",
    "field first": lambda ticker, field: f"{field}_{ticker}",
}


def fields_of(close, header):
    fields = {"Close": close} if header == "tickers" else {"Open": close * 1.01, "Close": close}
    return pd.DataFrame({HEADERS[header](close.name, name): fields[name] for name in fields})


def with_dates_first(table, spelling, name):
    label = (name, "") if table.columns.nlevels > 1 else name
    dated = table.reset_index(drop=True)
    dated.insert(0, label, SPELLINGS[spelling](table.index))
    return dated


@settings(max_examples=100)
@given(
    order=st.sampled_from(list(ORDERS)),
    spelling=st.sampled_from(list(SPELLINGS)),
    header=st.sampled_from(list(HEADERS)),
    zones=st.none() | st.lists(st.sampled_from(ZONES), min_size=3, max_size=3, unique=True),
    name=st.sampled_from(["Date", "timestamp", "open_time"]),
    own_dates=st.booleans(),
    as_index=st.booleans(),
    through_a_file=st.booleans(),
)
def test_any_mix_of_lossless_spellings(
    order, spelling, header, zones, name, own_dates, as_index, through_a_file
):
    series = [SHORT["a"].drop(SHORT.index[20::45]), SHORT["b"][3:], SHORT["c"]]
    expected = np.log(pd.concat(series, axis=1, sort=True)).diff()[1:]

    tables = [fields_of(close, header) for close in series]
    if zones:
        tables = [table.tz_localize(zone) for table, zone in zip(tables, zones, strict=True)]
    if not own_dates:
        tables = [pd.concat(tables, axis=1, sort=True)]
    tables = [with_dates_first(ORDERS[order](table), spelling, name) for table in tables]
    table = pd.concat(tables, axis=1)
    if through_a_file:
        rows_of_header = list(range(table.columns.nlevels))
        table = pd.read_csv(io.StringIO(table.to_csv(index=False)), header=rows_of_header)
    if as_index:
        table = table.iloc[:, 1:].set_axis(pd.Index(table.iloc[:, 0], name=name))

    returns = gg.returns(table, columns=None if header == "tickers" else "Close")
    assert_clean(returns, expected)
    assert returns.columns.tolist() == ["a", "b", "c"]

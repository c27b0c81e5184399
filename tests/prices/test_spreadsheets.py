"""The advice on reading a file mends it, whichever of pandas' readers read it."""

import csv
import io
import re
import unicodedata

import numpy as np
import pandas as pd
import pytest

import pandas_gaussgof as gg
from tests.prices.checks import CLEAN, PRICES, assert_clean, suggested_options

openpyxl = pytest.importorskip("openpyxl")

LEVELS = (1000 * PRICES["a"][:40]).round(2).to_frame()
WIDE = {ord(sign): ord(sign) + 0xFEE0 for sign in "0123456789."}
HEADER = ["Date", "a"]


def reader_of(rows, kind):
    if kind == "csv":
        text = io.StringIO()
        csv.writer(text).writerows([*row, "", ""][:2] for row in rows)
        return lambda **options: pd.read_csv(io.StringIO(text.getvalue()), **options)
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    file = io.BytesIO()
    book.save(file)
    return lambda **options: pd.read_excel(file, **options)


def rows_of(write=float, every=1):
    cells = [write(price) if row % every == 0 else price for row, price in enumerate(LEVELS["a"])]
    return [[day.date(), cell] for day, cell in zip(LEVELS.index, cells, strict=True)]


def continental(price):
    return f"{price:,.2f}".translate(str.maketrans(",.", ".,"))


FILES = {
    "a title": [["Closing prices"], HEADER, *rows_of()],
    "a title and blank rows": [["Closing prices"], [], ["In USD"], [], HEADER, *rows_of()],
    "blank rows": [[], [], HEADER, *rows_of()],
    "a row of units": [HEADER, ["", "USD"], *rows_of()],
    "no header": rows_of(),
    "thousands": [HEADER, *rows_of("{:,.2f}".format, every=2)],
    "decimal commas": [HEADER, *rows_of(continental)],
    "narrow spaces": [HEADER, *rows_of(lambda price: f"{price:,.2f}".replace(",", "\u202f"))],
    "a currency": [HEADER, *rows_of("${:,.2f}".format, every=2)],
    "wide digits": [HEADER, *rows_of(lambda price: f"{price}".translate(WIDE), every=9)],
    "per cent": [HEADER, *rows_of(lambda price: f"{100 * price:.0f}%")],
    "a word for a gap": [HEADER, *rows_of(), [pd.Timestamp("2015-03-02").date(), "n.a."]],
    "a blank for a gap": [HEADER, *rows_of(), [pd.Timestamp("2015-03-02").date(), " "]],
}


@pytest.mark.parametrize("kind", ["csv", "excel"])
@pytest.mark.parametrize("file", FILES)
def test_the_advice_serves_both_readers(file, kind):
    read = reader_of(FILES[file], kind)
    with pytest.raises(ValueError, match="read_excel takes the same") as caught:
        gg.returns(read())
    written = re.findall(r"read_csv\(\.\.\., (.*?)\); read_excel", str(caught.value))[-1]
    options = eval(f"dict({written})", {"unicodedata": unicodedata})
    if kind == "excel" and "without engine" in str(caught.value):
        del options["engine"]
    assert_clean(gg.returns(read(**options)), np.log(LEVELS).diff()[1:])


@pytest.mark.parametrize("names", [None, ["Price", "Ticker"]])
def test_two_rows_of_header_with_merged_cells(names):
    file = io.BytesIO()
    pd.concat({"Close": PRICES[:40], "Open": PRICES[:40] + 1}, axis=1, names=names).to_excel(file)
    with pytest.raises(ValueError, match="more than one row of header") as caught:
        gg.returns(pd.read_excel(file))
    table = pd.read_excel(file, **suggested_options(caught.value))
    assert_clean(gg.returns(table, columns="Close"), CLEAN[:39])

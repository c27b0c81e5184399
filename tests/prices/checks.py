"""Clean prices, and the checks that the tests of `returns` share."""

import ast
import io
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pandas_gaussgof as gg
from tests.samples import clean_prices

PRICES = clean_prices().round(6)
CLEAN = np.log(PRICES).diff()[1:]


def assert_clean(found, expected=CLEAN):
    assert_allclose(found, expected, atol=1e-12)
    assert found.index.tolist() == expected.index.tolist()


def saved(frame, **options):
    return pd.read_csv(io.StringIO(frame.to_csv(**options)))


def repaired(prices, match, **options):
    with pytest.warns(gg.DataWarning, match=match) as caught:
        found = gg.returns(prices, **options)
    assert len(caught) == 1
    return found


def suggested_options(error):
    """The options of ``read_csv`` that a message gives, taken as they are written."""
    written = re.search(r"read_csv\(\.\.\., (.*?)\)(\.|;)", str(error)).group(1)
    call = ast.parse(f"f({written})", mode="eval").body
    return {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}


def advised(option, prices, **options):
    """The value that the warning gives for an option of `returns`, as it is written."""
    with pytest.warns(gg.DataWarning, match=f"{option}=") as caught:
        gg.returns(prices, **options)
    return written_value(option, caught[0].message)


def written_value(option, message):
    return ast.literal_eval(re.search(rf'{option}=("[^"]*"|\[.*?\]|\w+)', str(message)).group(1))

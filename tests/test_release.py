"""Every public method against the numbers of the release that added it."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtri

from tests import released_0_1_0, released_0_2_0, released_0_3_0
from tests.released_0_1_0 import RESAMPLES, numbers

NUMBERS_0_1_0 = pd.read_csv(released_0_1_0.STORED).fillna({"test": "", "method": ""})
NUMBERS_0_2_0 = pd.read_csv(released_0_2_0.STORED).fillna({"test": "", "method": ""})
NUMBERS_0_3_0 = pd.read_csv(released_0_3_0.STORED).fillna({"test": "", "method": ""})
CALLS_0_1_0 = released_0_1_0.calls()
CALLS_0_2_0 = released_0_2_0.calls()
CALLS_0_3_0 = released_0_3_0.calls()
#: The error in z of a table that is corrected for ties.
TIE_ERROR = 0.15
#: These numbers made no allowance for a fit.
CORRECTED_SINCE_0_3_0 = {
    "joint under t": "field != 'df'",
    "compare": "field == 'joint_pvalue' and row > 0",
}


@pytest.mark.parametrize("name", CALLS_0_1_0)
def test_numbers_are_those_of_0_1_0(name):
    if name == "devolatilize":
        pytest.importorskip("arch")
    then = NUMBERS_0_1_0[NUMBERS_0_1_0["call"] == name]
    now = numbers(CALLS_0_1_0[name])
    assert now["field"].tolist() == then["field"].tolist()
    assert now["method"].tolist() == then["method"].tolist()
    old, new = then["value"].to_numpy(), now["value"].to_numpy()
    field, method = then["field"].to_numpy(), then["method"].to_numpy()

    # A composite statistic is scaled by its null's moments, so it shares their error.
    scaled = (field == "statistic") & then["test"].isin(["omnibus", "Mardia"]).to_numpy()
    estimated = np.isin(method, ["simulation", "table+ties"])
    assert_allclose(np.sqrt(new[scaled & estimated]), np.sqrt(old[scaled & estimated]), 0.1, 0.15)
    corrected = (field == "pvalue") & (method == "table+ties")
    assert_allclose(ndtri(new[corrected] / 2), ndtri(old[corrected] / 2), atol=TIE_ERROR)
    # Four standard errors of the difference of two simulations; a two-sided p-value is doubled.
    simulated = ((field == "pvalue") & (method == "simulation")) | (field == "power")
    p = old[simulated].clip(5 / RESAMPLES)
    assert (np.abs(new - old)[simulated] <= 4 * np.sqrt(2 * p * (2 - p) / RESAMPLES)).all()

    exact = ~((scaled & estimated) | corrected | simulated | (field == "stderr"))
    # An optimiser's last digits depend on its version.
    tolerance = 1e-3 if name == "devolatilize" else 1e-9
    assert_allclose(new[exact], old[exact], rtol=tolerance, atol=tolerance)


@pytest.mark.parametrize("name", CALLS_0_2_0)
def test_numbers_are_those_of_0_2_0(name):
    uses_an_optimiser = name.startswith(("volatility", "report"))
    if uses_an_optimiser:
        pytest.importorskip("arch")
    if name == "report":
        pytest.importorskip("jinja2")
        pytest.importorskip("matplotlib")
    then = NUMBERS_0_2_0[NUMBERS_0_2_0["call"] == name]
    now = numbers(partial(CALLS_0_2_0[name], rng=0))
    assert now["field"].tolist() == then["field"].tolist()
    assert now["method"].tolist() == then["method"].tolist()

    old = then["value"].to_numpy()
    new = now["value"].to_numpy()
    deviation = then["deviation"].to_numpy()
    simulated = deviation > 0
    # Four standard errors of the difference of two simulations.
    assert (np.abs(new[simulated] - old[simulated]) <= 4 * np.sqrt(2) * deviation[simulated]).all()
    tolerance = 1e-3 if uses_an_optimiser else 1e-9
    # The intervals of the joint extremes were too wide, and now lie within what they were.
    is_low = then["field"].isin(["lower_low", "upper_low"]).to_numpy()
    is_high = then["field"].isin(["lower_high", "upper_high"]).to_numpy()
    assert (new[is_low] >= old[is_low]).all()
    assert (new[is_high] <= old[is_high]).all()
    # The table for ties was built before a correction to coskew, which moved its fourth digit.
    has_coskew = then["test"].isin(["heavy", "coskew"]) & (then["method"] == "table+ties")
    is_scaled = (then["field"] == "statistic") & (then["test"] == "heavy")
    rebuilt = has_coskew & (is_scaled | then["field"].str.startswith("pvalue"))
    rebuilt = (rebuilt | ((then["field"] == "t_pvalue") & ("mild ties" in name))).to_numpy()
    assert_allclose(new[rebuilt], old[rebuilt], rtol=5e-4)
    exact = ~(simulated | is_low | is_high | rebuilt)
    assert_allclose(new[exact], old[exact], rtol=tolerance, atol=tolerance)


@pytest.mark.parametrize("name", CALLS_0_3_0)
def test_numbers_are_those_of_0_3_0(name):
    then = NUMBERS_0_3_0[NUMBERS_0_3_0["call"] == name]
    now = numbers(partial(CALLS_0_3_0[name], rng=0))
    assert now["field"].tolist() == then["field"].tolist()
    assert now["method"].fillna("").tolist() == then["method"].tolist()

    old = then["value"].to_numpy()
    new = now["value"].to_numpy()
    is_same = np.isclose(new, old, rtol=1e-9, atol=1e-9, equal_nan=True)
    # Four standard errors of the difference of two simulations.
    deviation = then["deviation"].to_numpy()
    simulated = deviation > 0
    distance = np.abs(new[simulated] - old[simulated])
    is_same[simulated] |= distance <= 4 * np.sqrt(2) * deviation[simulated]
    if name in CORRECTED_SINCE_0_3_0:
        is_same |= then.eval(CORRECTED_SINCE_0_3_0[name]).to_numpy()
    assert is_same.all(), then.assign(now=new)[~is_same]

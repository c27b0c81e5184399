"""Every public method against the numbers of release 0.1.0."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtri

from tests.released import RESAMPLES, STORED, calls, numbers

RELEASED = pd.read_csv(STORED).fillna({"test": "", "method": ""})
CALLS = calls()
#: The error in z of a table that is corrected for ties.
TIE_ERROR = 0.15


@pytest.mark.parametrize("name", CALLS)
def test_numbers_are_the_releases(name):
    if name == "devolatilize":
        pytest.importorskip("arch")
    then, now = RELEASED[RELEASED["call"] == name], numbers(CALLS[name])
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

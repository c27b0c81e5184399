import importlib.util
import os
import sys

import pytest
from hypothesis import settings

from tests.samples import garch_returns, gaussian_frame

os.environ["MPLBACKEND"] = "Agg"
# The two processes that run the tests inherit this. Their pools of BLAS threads would fight.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")


@pytest.fixture
def frame():
    return gaussian_frame(300)


@pytest.fixture
def shocks():
    return gaussian_frame(1500)


@pytest.fixture
def returns(shocks):
    return shocks.apply(lambda column: garch_returns(column.to_numpy()))


@pytest.fixture(params=["numpy", "numba"])
def engine(request):
    if importlib.util.find_spec(request.param) is None:
        pytest.skip("needs the extra fast")
    return request.param

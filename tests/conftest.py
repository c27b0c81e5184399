import importlib.util
import math
import os
import sys

import pytest
from hypothesis import settings

from pandas_gaussgof.core.tail_sums import choose_engine
from tests.samples import garch_returns, gaussian_frame

os.environ["MPLBACKEND"] = "Agg"
# The two processes that run the tests inherit these. Their pools of threads would fight.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("LOKY_MAX_CPU_COUNT", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _load_numba():
    """Once it is loaded, "auto" takes it for every job. The fixture `engine` tests both."""
    choose_engine("auto", rows=math.inf)


@pytest.fixture
def blank_pictures(monkeypatch):
    """Writing them takes half of a small report's time."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *args, **kwargs: None)
    monkeypatch.setattr("matplotlib.layout_engine.ConstrainedLayoutEngine.execute", lambda *_: None)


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

"""The studies against their targets: ``pytest -m slow``. They share the studies' cache."""

from pathlib import Path

import pytest

from tests.samples import assert_level
from tests.studies import joint, power, published, size, ties, time_series
from tests.studies.cells import Cells

pytestmark = pytest.mark.slow
CELLS = Cells(Path(".studies"))


@pytest.mark.parametrize(
    ("level", "least", "most"), [(0.05, 0.04, 0.06), (0.01, 0.006, 0.014), (0.001, 0, 0.002)]
)
def test_size(level, least, most):
    assert size.main_range(CELLS).query("level == @level")["rate"].between(least, most).all()


def test_holm_on_200_columns():
    assert size.holm(CELLS)["rate"].max() <= 0.07


def test_size_with_ties():
    assert ties.monotone_ties(CELLS)["rate"].max() <= 0.07


def test_size_of_joint():
    found = joint.run(CELLS)
    assert_level(found, found["samples"])


def test_size_after_devolatilize():
    found = time_series.run(CELLS).query("process.str.contains('devolatilized')")
    assert found["rate"].between(0.035, 0.065).all()


def test_power_of_omnibus():
    found = power.run(CELLS).query("family != 'clayton' and nobs == 250 and test == 'omnibus'")
    assert len(found) == 27
    assert found["power"].mean() >= 0.57


def test_published_rates():
    found = published.run(CELLS)
    assert len(found) == 980
    assert found["difference"].abs().mean() < 0.015

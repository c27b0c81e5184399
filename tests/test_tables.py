"""The shipped nulls, and the command that rebuilds them."""

from importlib import resources

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pandas_gaussgof as gg
from pandas_gaussgof.null.build.gaussian_draws import simulate_size
from pandas_gaussgof.null.build.gaussian_fit import fit_tables
from pandas_gaussgof.null.splines import MAX_FISHER_Z, Splines, shipped

ENTRIES = sorted({name.partition(".")[0] for name in shipped()})


def test_tables_are_under_a_megabyte():
    assert len((resources.files("pandas_gaussgof.null") / "tables.npz").read_bytes()) < 1e6


@pytest.mark.parametrize("nobs", [20, 57, 2500, 10**7])
@pytest.mark.parametrize("entry", ENTRIES)
def test_tail_probabilities_are_continuous_monotone_and_invertible(entry, nobs):
    values = np.linspace(0 if entry in ("omnibus", "heavy") else -12, 12, 3000)
    for z in np.linspace(-MAX_FISHER_Z, MAX_FISHER_Z, 7):
        null = Splines(shipped(), nobs, np.full(len(values), z))
        below, above = null.tail_probabilities(entry, values)
        assert (np.diff(below) >= 0).all()
        assert np.diff(below).max() < 0.1
        assert (above > 0).all()
        one = Splines(shipped(), nobs, np.array([z]))
        for probability in 0.025, 0.95, 1 - 1e-6:
            found = one.tail_probabilities(entry, one.quantile(entry, probability))[1]
            assert_allclose(found, 1 - probability, rtol=1e-6)


def test_far_tail_is_small_enough_for_holm_but_never_zero():
    pvalue = gg.pair(gg.copulas.Joe(3).rvs(200_000, rng=0), 0, 1).pvalues["omnibus"]
    assert 0 < pvalue < 1e-30


def test_builder_is_seeded_resumes_and_agrees_with_the_shipped_tables(tmp_path):
    path = simulate_size(40, tmp_path, 0.06, "numpy")
    written = path.stat().st_mtime_ns
    assert simulate_size(40, tmp_path, 0.06, "numpy").stat().st_mtime_ns == written
    (other := tmp_path / "other").mkdir()
    with np.load(path) as one, np.load(simulate_size(40, other, 0.06, "numpy")) as two:
        assert_allclose(one["T"], two["T"])

    z = np.array([-1, 0, 0.7])
    rebuilt, reference = (Splines(tables, 40, z) for tables in (fit_tables({40: path}), shipped()))
    for entry in "T", "R_tilde", "L_against", "tails":
        # About 3,000 draws inform each point, so a moment's standard error is 0.02.
        assert_allclose(rebuilt.moments(entry), reference.moments(entry), atol=0.08)
    assert_allclose(
        rebuilt.quantile("omnibus", 0.95), reference.quantile("omnibus", 0.95), rtol=0.05
    )

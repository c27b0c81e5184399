"""P-values for autocorrelated rows."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pandas_gaussgof as gg
from tests import literal
from tests.samples import assert_level, autoregression, gaussian_frame
from tests.studies import surrogates

OPTIONS = {"method": "surrogate", "n_resamples": 199, "rng": 0}
SMOOTH = gaussian_frame(400, 4).apply(autoregression, phi=0.8)


@pytest.mark.parametrize("nobs", [150, 151])
def test_pvalue_agrees_with_a_literal_version(nobs):
    data, rng = np.exp(SMOOTH[["a", "b"]][:nobs].to_numpy()), np.random.default_rng(0)
    null = gg.core.pair_statistics([literal.surrogate(data, rng) for _ in range(1000)], "T")["T"]
    result = gg.pair(
        data, 0, 1, tests="T", alternative="greater", **OPTIONS | {"n_resamples": 4999}
    )
    expected = np.mean(null >= result.statistics["T"])
    assert result.pvalues["T"] == pytest.approx(
        expected, abs=3.5 * np.sqrt(0.25 / 1000 + 0.25 / 4999)
    )


@pytest.mark.filterwarnings("ignore::pandas_gaussgof.SerialDependenceWarning")
@pytest.mark.parametrize(
    "margins", ["lognormal", pytest.param("t(3), a quarter zeros", marks=pytest.mark.slow)]
)
def test_level_on_overlapping_returns(margins):
    found = surrogates.level_of_surrogates(
        np.random.default_rng(0), "10-day sums", margins, 250, 0.5, 300
    )
    assert_level(found, 300)


def test_a_pair_does_not_depend_on_its_company():
    frame = SMOOTH.assign(c=np.round(SMOOTH["c"]), d=SMOOTH["d"][40:])
    result = gg.pairwise(frame, adjust=None, **OPTIONS)
    assert set(result.to_frame()["method"]) == {"surrogate"}
    assert result.seed == 0
    assert any("close up each pair's gaps" in note for note in result.notes)
    for x, y in result:
        alone = gg.pair(frame[[x, y]].dropna(), x, y, adjust=None, **OPTIONS)
        assert_frame_equal(result[x, y].to_frame(), alone.to_frame())


def test_the_warning_points_here_and_then_stays_silent():
    with pytest.warns(gg.SerialDependenceWarning, match='method="surrogate"'):
        gg.pairwise(SMOOTH)
    for result in (
        gg.pairwise(SMOOTH, tests="T", adjust=None, **OPTIONS),
        gg.against(SMOOTH, **OPTIONS),
    ):
        assert "too narrow for autocorrelated" in result.summary().extra_txt
    assert gg.joint(SMOOTH, **OPTIONS).method == "surrogate"


@pytest.mark.parametrize("shift", [0, 1000])
def test_price_levels_are_not_excused(shift):
    with pytest.warns(gg.SerialDependenceWarning, match="wander as levels") as caught:
        gg.pair(gaussian_frame(1000).cumsum() + shift, "a", "b", **OPTIONS)
    assert "surrogate" not in str(caught[0].message)


def test_normal_margins_agree_with_simulation_on_independent_rows():
    frame, options = (
        gaussian_frame(600, 2) * [1, 3],
        {"margins": "none", "n_resamples": 3999, "rng": 0},
    )
    found, expected = (
        gg.pair(frame, "a", "b", method=m, **options).pvalues for m in ("surrogate", "simulation")
    )
    assert_allclose(found, expected, atol=4 * np.sqrt(2 / 3999))


@pytest.mark.parametrize(
    "method", [gg.marginal, lambda frame, **options: gg.rolling(frame, 100, **options)]
)
def test_methods_without_surrogates_say_so(method):
    with pytest.raises(ValueError, match='method cannot be "surrogate" here'):
        method(SMOOTH, **OPTIONS)

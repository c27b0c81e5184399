"""What the plots show, read back from their artists."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

import pandas_gaussgof as gg
from tests.results import every_result
from tests.samples import gaussian_frame

plt = pytest.importorskip("matplotlib.pyplot")


@pytest.fixture(autouse=True)
def _never_shown(monkeypatch):
    monkeypatch.setattr(plt, "show", lambda: pytest.fail("show() was called"))
    yield
    plt.close("all")


def test_awkward_names_are_drawn_as_text():
    results = [result for result in every_result().values() if hasattr(result, "plot")]
    assert len(results) == 7
    for result in results:
        figure = result.plot().figure
        figure.canvas.draw()
        named = [
            t for t in figure.findobj(plt.Text) if "<b>x</b>" in t.get_text() or "$" in t.get_text()
        ]
        assert named or isinstance(result, gg.RollingResults)
        assert not any(text.get_parse_math() for text in named)


def test_heat_map_marks_rejected_and_untested_pairs():
    frame = gaussian_frame(2000).assign(flat=1.0)
    frame[["a", "c"]] = gg.copulas.Joe(2).rvs(2000, rng=0)
    result, (_, own) = gg.pairwise(frame, alpha=0.001), plt.subplots()
    assert result.plot(ax=own) is own
    across, down = (
        [t.get_text() for t in ts] for ts in (own.get_xticklabels(), own.get_yticklabels())
    )
    rejected, untested = (
        {(across[round(x)], down[round(y)]) for x, y in line.get_xydata()} for line in own.lines
    )
    assert rejected == {("a", "c")}
    assert untested == {("a", "flat"), ("b", "flat"), ("c", "flat")}


def test_scatter_has_each_regions_rows_and_correlations(frame):
    result = gg.pair(frame, "a", "b")
    ax, matrices = result.plot(), result.conditional
    lower = gg.normal_scores(frame[["a", "b"]])[matrices.regions == "lower"]
    assert_allclose(ax.collections[0].get_offsets(), lower)
    observed, implied = matrices.lower.iloc[0, 1], matrices.gaussian["lower"].iloc[0, 1]
    assert ax.get_legend().texts[0].get_text() == f"lower: {observed:.2f} ({implied:.2f})"


def test_three_matrices_share_a_colour_scale(frame):
    result = gg.conditional_cov(frame)
    images = [ax.images[0] for ax in result.plot().axes[:3]]
    assert len({image.get_clim() for image in images}) == 1
    assert_allclose(images[2].get_array(), result.upper)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"tests": "L", "alternative": "less"},
        {"tests": "R", "method": "simulation", "n_resamples": 99, "rng": 0},
        {"tests": "R", "margins": "none", "alpha": 0.002},
        {"margins": "none", "alpha": 0.002},
    ],
    ids=str,
)
def test_rolling_band_separates_rejections(options):
    frame = gaussian_frame(3000, 2).set_axis(pd.period_range("2000", periods=3000, freq="D"))
    frame.iloc[1500:] = norm.ppf(gg.copulas.Joe(2).rvs(1500, rng=0))
    result = gg.rolling(frame, 1000, step=5, **options)
    statistic, low, high = (line.get_ydata() for line in result.plot().lines)
    table = result.to_frame().drop_duplicates("end")
    assert_allclose(statistic, table["statistic"])
    assert ((statistic < low) | (statistic > high)).tolist() == table["reject"].tolist()
    assert table["reject"].any()


def test_power_is_drawn_against_sorted_sizes():
    study = gg.power_study(gg.copulas.Joe(2), [100, 30], tests="R", n_simulations=50, rng=0)
    expected = study.to_frame().sort_values("nobs")[["nobs", "power"]]
    assert_allclose(study.plot().lines[0].get_xydata(), expected)

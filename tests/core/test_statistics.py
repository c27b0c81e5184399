"""The array functions against literal implementations and published values."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.datasets import macrodata

import pandas_gaussgof as gg
from pandas_gaussgof import core
from pandas_gaussgof.core.constants import ASYMMETRY_VARIANCE, TAILS_VARIANCE
from tests import literal
from tests.samples import gaussian_frame, with_zeros

SIX = ("T", "L", "R", "T_tilde", "L_tilde", "R_tilde")
SHAPES = {
    "continuous": lambda data: data * [1, 3] + [5, -2],
    "negative": lambda data: data * [1, -0.5],
    "skewed": np.exp,
    "ranked": literal.scores,
    "rounded": np.round,
    "rounded and ranked": lambda data: literal.scores(np.round(2 * data)),
    "mostly zeros": lambda data: with_zeros(data, 0.65),
    "one outlier": lambda data: np.vstack([data[1:], [300, -100]]),
}


def close(actual, expected):
    assert_allclose(actual, expected, rtol=1e-9, atol=1e-9)


@pytest.fixture(params=[(shape, n) for shape in SHAPES for n in (20, 101, 404)], ids=str)
def data(request):
    shape, nobs = request.param
    return SHAPES[shape](gaussian_frame(nobs, 2, seed=nobs).to_numpy())


@pytest.mark.parametrize("loadings", [(1, 1), (0, 1), (2, -0.7)])
def test_papers_six(data, loadings, engine):
    found = core.pair_statistics(data, SIX, loadings=loadings, engine=engine)
    close(list(found.values()), [literal.papers(name, data, loadings) for name in SIX])


def test_omnibus_and_its_parts(data, engine):
    found = core.pair_statistics(data, ["tails", "asymmetry", "omnibus"], engine=engine)
    parts = literal.omnibus_parts(data) / np.sqrt([TAILS_VARIANCE, ASYMMETRY_VARIANCE])
    close(list(found.values()), [*parts, parts @ parts])


def test_coskew_and_heavy(data, engine):
    found = core.pair_statistics(data, ["coskew", "heavy"], engine=engine)
    tails, coskew = literal.omnibus_parts(data)[0] / np.sqrt(TAILS_VARIANCE), literal.coskew(data)
    close(list(found.values()), [coskew, max(tails, 0) ** 2 + coskew**2])


def test_rivals(data):
    expected = literal.rivals(data)
    close(list(core.pair_statistics(data, list(expected)).values()), list(expected.values()))


@pytest.mark.parametrize("df", [2, 30], ids=["far outliers", "no outliers"])
def test_kernels_in_several_blocks_of_rows(df):
    data = np.random.default_rng(0).standard_t(df, size=(5100, 2))
    found = core.pair_statistics(data, ["BHEP", "HZ"])
    expected = literal.rivals(data)
    close(list(found.values()), [expected["BHEP"], expected["HZ"]])


def test_henze_zirkler_on_the_iris_setosa():
    """The value is pingouin's, for the length and the width of the sepals."""
    sepals = pytest.importorskip("sklearn.datasets").load_iris().data[:50, :2]
    assert_allclose(core.pair_statistics(sepals, "HZ")["HZ"], 0.2856007, rtol=1e-6)


@pytest.mark.parametrize("decimals", [9, 1, 0], ids=["no ties", "ties", "equal rows"])
@pytest.mark.parametrize("rho", [-0.95, 0, 0.7])
@pytest.mark.parametrize("nobs", [21, 64, 129])
def test_sn(nobs, rho, decimals):
    rng = np.random.default_rng(0)
    samples = rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], (3, nobs)).round(decimals)
    expected = [literal.distance_from_gaussian(sample) for sample in samples]
    close(core.pair_statistics(samples, "Sn")["Sn"], expected)


def test_sn_sees_only_ranks_and_not_the_order_of_columns():
    data = gaussian_frame(200, 2).to_numpy()
    found = core.pair_statistics([data, np.exp(3 * data), data[:, ::-1]], "Sn")["Sn"]
    close(found, literal.distance_from_gaussian(data))


def test_rivals_need_memory_linear_in_rows():
    data = gaussian_frame(100_000, 2).to_numpy()
    tracemalloc.start()
    core.pair_statistics(data, ["Sn", "HZ", "BHEP", "AD", "CM", "MS", "MK"], engine="numpy")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * data.nbytes


def test_check_values_on_macrodata():
    growth = np.log(macrodata.load_pandas().data[["realgdp", "realcons"]]).diff()
    result = gg.pair(growth, "realgdp", "realcons", tests=SIX, margins="none", method="asymptotic")
    assert_allclose(result.statistics, [3.485, 3.579, 1.929, -1.175, -1.860, 0.003], atol=5e-4)


@pytest.mark.parametrize("transform", [np.exp, np.round, literal.scores])
def test_joint_and_marginal(transform):
    data = transform(gaussian_frame(150, 4).to_numpy())
    loadings = np.array([1, 2, 0, -1])
    close(core.joint_terms(data, loadings=loadings), literal.joint_terms(data, loadings))
    close(core.marginal_statistic(data), [literal.marginal(column) for column in data.T])


def test_functions_are_batched_over_leading_axes(engine):
    batch = np.random.default_rng(0).normal(size=(2, 3, 60, 2))
    for function in (
        lambda data: core.pair_statistics(data, "omnibus", engine=engine)["omnibus"],
        lambda data: core.conditional_corr(data, (0.1, 0.6)),
        lambda data: core.conditional_mean(data, (0.1, 0.6)),
        lambda data: core.gaussian_corr(core.conditional_cov(data, (0, 1)), (0, 0.3)),
        core.normal_scores,
        core.joint_terms,
        core.marginal_statistic,
    ):
        close(function(batch), [[function(data) for data in row] for row in batch])


@pytest.mark.parametrize("nobs", [21, 257, 2500, 70_001])
@pytest.mark.parametrize("shape", SHAPES)
def test_engines_agree(shape, nobs):
    pytest.importorskip("numba")
    rng = np.random.default_rng(nobs)
    batch = [SHAPES[shape](rng.normal(size=(nobs, 2))) for _ in range(1 + 20_000 // nobs)]
    tests = (*SIX, "tails", "asymmetry", "coskew", "MK")
    slow, fast = (core.pair_statistics(batch, tests, engine=e) for e in ("numpy", "numba"))
    close(list(fast.values()), list(slow.values()))


def test_normal_scores_tell_neighbouring_floats_apart():
    rng = np.random.default_rng(0)
    steps = rng.integers(-40, 40, size=(500, 3))
    data = np.array([1, -1e9, 0]) + steps * np.array([2.3e-16, 1.2e-7, 5e-324])
    close(core.normal_scores(data), literal.scores(data))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: core.pair_statistics(np.ones((50, 3))), "two columns"),
        (lambda: core.pair_statistics(np.ones((5, 2))), "at least 20 rows"),
        (lambda: core.pair_statistics(np.full((50, 2), np.nan)), "must be finite"),
        (lambda: core.pair_statistics(np.ones((50, 2)), "Mardia"), "simulated null"),
        (lambda: core.joint_terms(np.ones((50, 2))), "non-singular"),
        (lambda: core.band_weights(np.arange(50), (0.6, 0.2)), "band must be"),
        (lambda: core.band_weights(np.arange(50), (0.201, 0.202)), "holds none"),
    ],
)
def test_bad_arrays_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("infinity", [np.inf, -np.inf])
def test_normal_scores_refuse_infinite_values(infinity):
    with pytest.raises(ValueError, match="infinite values"):
        core.normal_scores([1.0, infinity, 0.0, np.nan])

"""Long jobs, large ones, and processes that are set up in unusual ways."""

import io
import os
import subprocess
import sys
import warnings
from itertools import accumulate

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from statsmodels.distributions.copula.api import ExtremeValueCopula
from statsmodels.distributions.copula.depfunc_ev import HR
from statsmodels.stats.multitest import multipletests

import pandas_gaussgof as gg
from pandas_gaussgof import _batches, _budget, _tasks
from tests.samples import garch_returns, gaussian_frame, stock_returns


def run(code, **environment):
    command = [sys.executable, "-c", f"import numpy as np, pandas_gaussgof as gg\n{code}"]
    finished = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | environment, check=False
    )
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


MANY = {"n_resamples": 200_000, "n_jobs": 1}
LONG_JOBS = {
    "ties": lambda: gg.pairwise(np.round(gaussian_frame(1000)), **MANY),
    "joint": lambda: gg.joint(gaussian_frame(200), **MANY),
    "marginal": lambda: gg.marginal(gaussian_frame(900), **MANY),
    "twins": lambda: gg.against(gaussian_frame(200, 20), method="simulation", **MANY),
    "surrogates": lambda: gg.pairwise(gaussian_frame(500), method="surrogate", **MANY),
    "a model": lambda: gg.pairwise(gaussian_frame(500), model="t", method="simulation", **MANY),
    "tail_risk": lambda: gg.tail_risk(gaussian_frame(1000), **MANY),
    "excess": lambda: gg.conditional_corr(gaussian_frame(500), **MANY),
    "power": lambda: gg.power_study(gg.copulas.Joe(2), 1000, n_simulations=10**5, n_jobs=1),
    "rolling": lambda: gg.rolling(gaussian_frame(20_000, 4), 10_000, n_jobs=1),
    "fit": lambda: gg.fit(gaussian_frame(30, 4900), "gaussian"),
    "hommel": lambda: gg.pairwise(gaussian_frame(30, 448), tests="T", adjust="hommel"),
}


@pytest.mark.parametrize("job", LONG_JOBS)
def test_a_long_job_soon_says_so(job, monkeypatch):
    """The tests turn warnings into errors, so the job stops there."""
    monkeypatch.setattr(_budget, "_SECONDS_TIMED", 0)
    monkeypatch.setattr(_budget, "_LONG_SECONDS", 0.2)
    with pytest.raises(gg.CostWarning, match=r"will take roughly .* To shorten it"):
        LONG_JOBS[job]()


@pytest.mark.parametrize(
    ("waits", "runs", "times"),
    [
        ([1] * 50, [1], []),
        ([0.1] * 5 + [30] + [0.1] * 300, [1], []),
        ([500] + [1] * 400, [1], ["5 minutes"]),
        ([1] * 100, [1, 143], ["3 hours"]),
    ],
)
def test_a_long_job_is_known_by_its_pace_and_not_by_one_wait(waits, runs, times, monkeypatch):
    """The longest wait counts as none, so the first estimate is a quarter too low."""
    seconds = accumulate([0, *waits])
    monkeypatch.setattr(_budget, "perf_counter", lambda: next(seconds))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        results = list(_budget.Clock("It", "wait", runs).timed(waits, len(waits)))
    assert results == waits
    expected = [f"It will take roughly {time}. To shorten it, wait." for time in times]
    assert [str(warning.message) for warning in caught] == expected


@pytest.mark.parametrize("shape", [(25_000, 20), (100, 4900)], ids=str)
def test_a_long_report_says_so_before_its_first_section(shape):
    for extra in "arch", "jinja2", "matplotlib":
        pytest.importorskip(extra)
    with pytest.raises(gg.CostWarning, match="The report will take roughly"):
        gg.report(gaussian_frame(*shape))


def test_too_few_resamples_warn_before_any_is_drawn(monkeypatch):
    monkeypatch.setattr(_tasks, "task_rng", lambda *key: pytest.fail("the simulation began"))
    with pytest.raises(gg.ResolutionWarning):
        gg.pairwise(gaussian_frame(100, 5), method="simulation", n_resamples=19)
    with pytest.raises(gg.ResolutionWarning):
        gg.joint(gaussian_frame(100, 5), alpha=0.01, n_resamples=19)


def test_a_stock_panel_needs_no_simulation():
    frame = stock_returns(2000, 16, seed=1)
    result = gg.pairwise(frame, adjust=None)
    assert set(result.to_frame()["method"]) == {"table", "table+ties"}
    for x, y in list(result)[::17]:
        assert_frame_equal(
            result[x, y].to_frame(),
            gg.pair(frame[[x, y]].dropna(), x, y, adjust=None).to_frame(),
            rtol=1e-8,
        )


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit")
def test_large_jobs_fit_or_are_refused_under_a_cap():
    code = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30, 4 * 2**30))
draw = np.random.default_rng(0).normal
for job in (lambda: gg.pairwise(draw(size=(20, 5000))),
            lambda: gg.against(draw(size=(40, 30_000)), 0, tests="T").matrix(),
            lambda: gg.power_study(gg.copulas.Joe(2), 10**9),
            lambda: gg.conditional_corr(draw(size=(100, 1500))).to_frame()):
    try:
        print(len(job()))
    except ValueError as error:
        print("GB of memory, and the limit here is" in str(error))
"""
    assert run(code, OPENBLAS_NUM_THREADS="2").split() == ["True", "True", "True", "3372750"]


@pytest.mark.parametrize("ncols", [2, 20, 80])
def test_tiled_products_are_the_plain_ones(ncols):
    columns = np.random.default_rng(0).normal(size=(2, ncols, 70_000 // ncols + 3))
    gram = columns @ columns.swapaxes(1, 2)
    assert np.allclose(_batches.inner(columns, columns), gram)
    assert np.allclose(_batches.mix(gram, columns), gram @ columns)


@pytest.mark.parametrize("closed", [False, True])
def test_no_stream_for_the_bar(monkeypatch, closed):
    stream = io.StringIO()
    stream.close()
    monkeypatch.setattr(_tasks, "_BAR_DELAY_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", stream if closed else None)
    assert gg.joint(gaussian_frame(2000), n_resamples=199, rng=0).pvalue > 0


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_the_filter_on_workers(backend):
    joblib = pytest.importorskip("joblib")
    pytest.importorskip("arch")
    returns = gaussian_frame(1500, 8).apply(lambda column: garch_returns(column.to_numpy()))
    expected, filters = gg.devolatilize(returns, n_jobs=1), list(warnings.filters)
    with joblib.parallel_config(backend=backend):
        assert_frame_equal(gg.devolatilize(returns, n_jobs=2), expected, check_exact=True)
    assert warnings.filters == filters


@pytest.mark.slow
def test_a_damaged_numba_cache(tmp_path):
    pytest.importorskip("numba")
    data = "np.random.default_rng(0).normal(size=(99, 2))"
    code = f"print(gg.pair({data}, 0, 1, engine='numba').pvalues.round(9))"
    # Both runs compile, which is quicker without optimising.
    environment = {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_OPT": "0"}
    expected = run(code, **environment)
    files = list(tmp_path.rglob("*.nb[ic]"))
    assert files
    for path in files:
        path.write_bytes(path.read_bytes()[:40])
    assert run(code, **environment) == expected


@pytest.mark.parametrize(
    ("alias", "name"), [("h", "Holm"), ("b", "Bonferroni"), ("fdr_i", "Benjamini")]
)
def test_an_alias_is_the_full_name(frame, alias, name):
    assert name in repr(gg.pairwise(frame, adjust=alias))


@pytest.mark.parametrize("name", ["fdr_gbs", "hs", "fdr_twostage"])
def test_any_other_name_that_statsmodels_knows(frame, name):
    result = gg.pairwise(frame, tests="T", adjust=name)
    expected = multipletests(result.pvalues["T"], method=name)[1]
    assert result.pvalues_adjusted["T"].tolist() == pytest.approx(expected)


def test_a_copula_that_statsmodels_cannot_sample():
    with pytest.raises(ValueError, match="'ExtremeValueCopula' cannot be sampled"):
        gg.power_study(ExtremeValueCopula(HR(), (1,)), 50)


@pytest.mark.parametrize(
    "view",
    [
        gg.normal_scores,
        lambda frame: gg.normal_scores(frame.assign(name="x")),
        lambda frame: gg.pairwise(frame).matrix(),
    ],
)
def test_editing_what_was_returned_leaves_the_frame_alone(frame, view):
    frame = frame.set_axis(list(range(300)))
    frame.attrs["source"] = ["a file"]
    found = view(frame)
    found.index.name = found.columns.name = "edited"
    found.attrs.setdefault("source", []).append("edited")
    assert (frame.index.name, frame.columns.name, frame.attrs) == (
        None,
        None,
        {"source": ["a file"]},
    )


def test_editing_a_views_labels_leaves_the_result_alone(frame):
    pairs, matrices, columns = (
        gg.pairwise(frame),
        gg.conditional_corr(frame),
        gg.marginal(frame, n_resamples=199),
    )
    for view in (
        pairs.matrix,
        lambda: matrices.lower,
        lambda: matrices.regions,
        lambda: columns.pvalues,
    ):
        view().index.name = "edited"
        assert view().index.name is None


QUICK = {"n_resamples": 199, "rng": 0}
WITH_NAMED_VALUES = {
    "pairwise": lambda frame, spell: gg.pairwise(
        frame,
        tests=[spell("omnibus"), spell("T_tilde")],
        margins=spell("standardize"),
        alternative=spell("greater"),
        method=spell("simulation"),
        adjust=spell("fdr_bh"),
        missing=spell("listwise"),
        engine=spell("numpy"),
        **QUICK,
    ).matrix(spell("T_tilde"), spell("pvalue_adjusted")),
    "joint": lambda frame, spell: gg.joint(
        frame, test=spell("omnibus"), margins=spell("ranks"), **QUICK
    ).summary(),
    "conditional_cov": lambda frame, spell: gg.conditional_cov(frame, margins=spell("ranks")).lower,
    "returns": lambda frame, spell: gg.returns(100 + frame.cumsum(), kind=spell("log")),
}


@pytest.mark.parametrize("method", WITH_NAMED_VALUES)
@pytest.mark.parametrize("spell", [str.upper, str.title])
def test_named_values_are_read_in_any_letter_case(frame, method, spell):
    call = WITH_NAMED_VALUES[method]
    assert str(call(frame, spell)) == str(call(frame, str))


def test_a_refused_value_is_refused_in_any_letter_case(frame):
    with pytest.raises(ValueError, match='method cannot be "Surrogate" here'):
        gg.rolling(frame, 100, method="Surrogate")

"""One seed gives one answer, whoever runs the tasks, and long runs can be watched and stopped."""

import signal
import subprocess
import sys

import joblib
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from statsmodels.distributions.copula.api import StudentTCopula

import pandas_gaussgof as gg
from pandas_gaussgof import _tasks
from pandas_gaussgof._options import Options
from tests.samples import equicorrelation, gaussian_frame, t_rows, with_zeros

FRAME = gaussian_frame(1200).assign(b=lambda f: with_zeros(f["b"], 0.15))
COPULAS = {"t": StudentTCopula(0.5, 5), "Joe": gg.copulas.Joe(2)}
STUDY = {"tests": ["omnibus", "MK"], "n_simulations": 1200, "n_resamples": 199}
FEW = {"tests": "omnibus", "n_resamples": 139}
JOBS = {
    "ties": lambda **o: gg.pairwise(FRAME, **o),
    "simulation": lambda **o: gg.pairwise(FRAME, method="simulation", n_resamples=999, **o),
    "joint": lambda **o: gg.joint(FRAME, n_resamples=299, **o),
    "joint omnibus": lambda **o: gg.joint(FRAME, test="omnibus", n_resamples=299, **o),
    "sampled ties": lambda **o: gg.pairwise(np.round(5 * gaussian_frame(600, 5)), **o),
    "twins": lambda **o: gg.against(FRAME, **o),
    "surrogates": lambda **o: gg.pairwise(
        FRAME, tests="heavy", method="surrogate", n_resamples=199, **o
    ),
    "tail risk": lambda **o: gg.tail_risk(FRAME, n_resamples=49, **o),
    "fit": lambda **o: gg.fit(FRAME, **o),
    "function": lambda **o: gg.pairwise(FRAME, model=lambda n, rng: rng.random((n, 3)), **FEW, **o),
    "scenarios": lambda **o: gg.pairwise(FRAME, model=gaussian_frame(2000, seed=1), **FEW, **o),
    "excess": lambda **o: gg.conditional_corr(FRAME, n_resamples=60, **o).excess,
    "marginal": lambda **o: gg.marginal(FRAME, method="simulation", n_resamples=999, **o),
    "power": lambda **o: gg.power_study(COPULAS, 100, **STUDY, **o),
    "paper's power": lambda **o: gg.power_study(COPULAS, 100, margins="none", **STUDY, **o),
}


#: Every job is run in threads and in processes. These try the other ways to ask for those.
SOME_JOBS = ("simulation", "joint", "function")


def answers(names=JOBS, **options):
    found = {name: JOBS[name](rng=7, progress=False, **options) for name in names}
    return {name: own if name == "excess" else own.to_frame() for name, own in found.items()}


@pytest.fixture(scope="module")
def serial():
    return answers(n_jobs=1)


def assert_same(found, expected):
    for name in found:
        assert_frame_equal(found[name], expected[name], rtol=1e-9, atol=1e-12, obj=name)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize(
    ("option", "value", "jobs"),
    [
        ("backend", "threading", JOBS),
        ("backend", "loky", JOBS),
        ("backend", "multiprocessing", SOME_JOBS),
        ("prefer", "processes", SOME_JOBS),
        ("require", "sharedmem", SOME_JOBS),
    ],
)
def test_workers_change_nothing(serial, option, value, jobs):
    with joblib.parallel_config(**{option: value}):
        assert_same(answers(jobs, n_jobs=2), serial)


@pytest.mark.parametrize("n_jobs", [1, 3])
def test_an_enclosing_configuration_is_followed(n_jobs, monkeypatch):
    monkeypatch.delenv("LOKY_MAX_CPU_COUNT")
    with joblib.parallel_config(backend="threading", n_jobs=n_jobs):
        assert _tasks.worker_count(Options()) == n_jobs
    assert _tasks.worker_count(Options()) == joblib.cpu_count()


def test_engine_changes_nothing(serial, engine):
    assert_frame_equal(JOBS["simulation"](rng=7, engine=engine).to_frame(), serial["simulation"])


@pytest.mark.parametrize("ncols", [80, 90])
@pytest.mark.parametrize("job", [gg.against, gg.tail_risk])
def test_the_threads_of_matrix_products_change_nothing(job, ncols):
    # A worker has fewer of them than the caller has, which changes how a product is rounded.
    threadpoolctl = pytest.importorskip("threadpoolctl")
    frame = pd.DataFrame(t_rows(np.random.default_rng(0), [1000], equicorrelation(ncols, 0.4), 6))
    tables = []
    for threads in 1, 2:
        with threadpoolctl.threadpool_limits(threads):
            tables.append(job(frame, n_resamples=49, rng=0, n_jobs=1, progress=False).to_frame())
    assert_frame_equal(*tables, rtol=1e-9, atol=1e-12)


def test_dask_cluster_runs_the_tasks_and_changes_nothing(serial):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        assert_same(answers(SOME_JOBS), serial)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert all(count > 0 for count in executed.values())


@pytest.mark.parametrize(
    ("delay", "progress", "shown"), [(0, True, True), (0, False, False), (600, True, False)]
)
def test_bar_appears_only_once_work_runs_long(monkeypatch, capsys, delay, progress, shown):
    monkeypatch.setattr(_tasks, "_BAR_DELAY_SECONDS", delay)
    JOBS["simulation"](rng=np.random.default_rng(0), progress=progress)
    assert ("Simulating the null" in capsys.readouterr().err) == shown


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_stops_a_run_of_hours(n_jobs, tmp_path):
    script = tmp_path / "long_run.py"
    script.write_text(
        "import signal, numpy as np, pandas_gaussgof as gg;"
        "gg._budget._SECONDS_TIMED = 0.1;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "gg.pairwise(np.random.default_rng(0).normal(size=(20_000, 2)), method='simulation',"
        f"n_resamples=3_000_000, engine='numpy', n_jobs={n_jobs})"
    )
    with subprocess.Popen([sys.executable, script], stderr=subprocess.PIPE) as process:
        try:
            warning = process.stderr.readline()
            assert b"CostWarning: Simulating the nulls of 1 pair will take" in warning
            assert b"gg.pairwise" in process.stderr.readline()
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=30)[1]
        finally:
            process.kill()

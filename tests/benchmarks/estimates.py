"""The estimates behind `CostWarning`, beside the times that one core takes."""

import importlib
import pkgutil
from contextlib import ExitStack
from functools import partial
from unittest import mock

from threadpoolctl import threadpool_limits

import pandas_gaussgof as gg
from tests.benchmarks.panels import cheap_shares, liquid_shares, with_calendars
from tests.benchmarks.timing import seconds, show
from tests.samples import gaussian_frame


def calls():
    book = liquid_shares(2500, 90, nu=5)
    narrow = book.iloc[:, :10]
    wide = liquid_shares(2500, 300, nu=5)
    gapped = gaussian_frame(2500, 100).mask(gaussian_frame(2500, 100, rho=0, seed=1) > 2)
    return {
        "`pairwise`, 300 columns": partial(gg.pairwise, wide),
        "... on four calendars": partial(gg.pairwise, with_calendars(wide)),
        "... 100 columns with gaps of their own": partial(gg.pairwise, gapped),
        "... 15 cheap shares": partial(gg.pairwise, cheap_shares(ncols=15)),
        "... 5 columns, simulated": partial(gg.pairwise, book.iloc[:, :5], method="simulation"),
        "... 10 columns, surrogates": partial(
            gg.pairwise, narrow, method="surrogate", n_resamples=999
        ),
        "... 20 columns, under a t copula": partial(gg.pairwise, book.iloc[:, :20], model="t"),
        "... 100 columns, without Numba": partial(gg.pairwise, wide.iloc[:, :100], engine="numpy"),
        "`rolling`, 20 columns": partial(gg.rolling, book.iloc[:, :20], 500, step=2),
        "`against`, 300 columns": partial(gg.against, wide),
        "... 90 columns, simulated": partial(
            gg.against, book, method="simulation", n_resamples=499
        ),
        "`tail_risk`, 10 columns": partial(gg.tail_risk, narrow),
        "... 90 columns": partial(gg.tail_risk, book),
        "... 300 columns": partial(gg.tail_risk, wide, n_resamples=99),
        "`joint`, 20 columns": partial(gg.joint, gaussian_frame(2500, 20), n_resamples=1999),
        "... 200 columns": partial(gg.joint, gaussian_frame(2500, 200), n_resamples=199),
        "`fit`, 1,000 columns": partial(gg.fit, gaussian_frame(2500, 1000)),
        "`conditional_corr`, 90 columns": partial(gg.conditional_corr, book, n_resamples=199),
    }


def modules_that_estimate():
    names = [module.name for module in pkgutil.walk_packages(gg.__path__, "pandas_gaussgof.")]
    modules = map(importlib.import_module, names)
    return [module for module in modules if "warn_of_cost" in vars(module)]


def estimate_and_time(call):
    """Each stage of a call makes its own estimate, so they are added up."""
    estimates = []
    with ExitStack() as stack:
        stack.enter_context(threadpool_limits(1))
        for module in modules_that_estimate():
            stack.enter_context(
                mock.patch.object(module, "warn_of_cost", lambda cost, *_: estimates.append(cost))
            )
        elapsed = seconds(partial(call, rng=0, n_jobs=1, progress=False), repeats=1)
    return sum(estimates), elapsed


def run():
    gg.pairwise(gaussian_frame(100), engine="numba")
    show("Call, on 2,500 rows or 3,000", "Estimate", "Time on one core", "Ratio")
    show("---", "---", "---", "---")
    for case, call in calls().items():
        estimate, elapsed = estimate_and_time(call)
        show(case, f"{estimate:.1f} s", f"{elapsed:.1f} s", f"{estimate / elapsed:.2f}")

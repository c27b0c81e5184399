"""The jobs that users wait for, each beside a peer and, if one is given, another release."""

from collections.abc import Callable, Mapping
from functools import partial
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import pandas as pd
from arch import arch_model

from tests.benchmarks.panels import (
    cheap_shares,
    liquid_shares,
    one_factor_shocks,
    stormy_shares,
    with_calendars,
    with_delistings,
)
from tests.benchmarks.timing import seconds, seconds_in_release, show
from tests.samples import gaussian_frame

#: A release's best time is that of so many turns, which it takes in alternation with the other.
TURNS = 2


class Job(NamedTuple):
    name: str
    function: str
    frame: pd.DataFrame
    peer_name: str
    peer: Callable[[pd.DataFrame], object]
    options: Mapping = MappingProxyType({})


def draw_normal_frames(frame, count):
    rng = np.random.default_rng(0)
    mean, covariance = frame.mean(), frame.cov()
    for _ in range(count):
        rng.multivariate_normal(mean, covariance, len(frame), method="cholesky")


def spearman_with_portfolio(frame):
    return frame.corrwith(frame.mean(axis=1), method="spearman")


def fit_garch(frame):
    for _, column in frame.items():
        arch_model(100 * column.dropna(), mean="AR", lags=1, o=1).fit(disp="off")


def jobs():
    shares = liquid_shares(2500, 230)
    index = with_delistings(with_calendars(stormy_shares(2500, 230)))
    book = stormy_shares(2500, 90)
    scenarios = pd.DataFrame(one_factor_shocks(np.random.default_rng(0), 25_000, 90, nu=7))
    scenarios.columns = book.columns
    pearson = ("`df.corr()`", pd.DataFrame.corr)
    spearman = ('`df.corr("spearman")`', partial(pd.DataFrame.corr, method="spearman"))
    garch = ("arch's GARCH fits", fit_garch)
    twins = ("drawing 499 normal frames", partial(draw_normal_frames, count=499))
    return [
        Job(
            "`pairwise`, clean, 500 x 2,500",
            "pairwise",
            gaussian_frame(2500, 500, rho=0.3),
            *pearson,
        ),
        Job("`pairwise`, 230 liquid shares x 2,500", "pairwise", shares, *pearson),
        Job("`pairwise`, 230 x 2,500 on four calendars", "pairwise", index, *spearman),
        Job("`pairwise`, 30 cheap shares x 3,000", "pairwise", cheap_shares(), *spearman),
        Job(
            "`pairwise(model=scenarios)`, 90 x 2,500",
            "pairwise",
            book,
            *spearman,
            {"model": scenarios},
        ),
        Job(
            "`against` the portfolio, 90 x 2,500",
            "against",
            book,
            "Spearman's `corrwith`",
            spearman_with_portfolio,
        ),
        Job("`tail_risk`, 90 x 2,500", "tail_risk", book, *twins),
        Job('`tail_risk(model="t")`, 90 x 2,500', "tail_risk", book, *twins, {"model": "t"}),
        Job(
            '`joint(test="omnibus")`, 20 x 8,000',
            "joint",
            stormy_shares(8000, 20),
            "drawing 999 normal frames",
            partial(draw_normal_frames, count=999),
            options={"test": "omnibus"},
        ),
        Job("`report`, 20 x 2,500", "report", stormy_shares(2500, 20), *garch),
        Job("`report`, 230 x 2,500 on four calendars", "report", index, *garch),
    ]


def best_times(job, folders, *, has_numba):
    """In this checkout, which is the folder None, and in any other."""
    call = (job.function, job.frame, dict(job.options))
    turns = [
        [seconds_in_release(folder, *call, has_numba=has_numba) for folder in folders]
        for _ in range(TURNS)
    ]
    return np.min(turns, axis=0)


def run(release=None, *, has_numba=True):
    folders = [None, release] if release else [None]
    headings = ["Job", "Time", "Peer", "Its time"]
    if release:
        headings += ["The other release", "Times faster"]
    show(*headings)
    show(*["---"] * len(headings))
    for job in jobs():
        ours, *theirs = best_times(job, folders, has_numba=has_numba)
        peer = seconds(partial(job.peer, job.frame))
        cells = [job.name, f"{ours:.2f} s", job.peer_name, f"{peer:.2f} s"]
        if release:
            cells += [f"{theirs[0]:.2f} s", f"{theirs[0] / ours:.2f}"]
        show(*cells)

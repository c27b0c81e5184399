"""The source that draws whole frames from the model, one set for all pairs with the same rows."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._batches import chunks, pair_dots
from .._options import Options
from .._tasks import serial_if_small, simulate, threads_or_processes, with_bar
from .._types import Floats, Ints
from ..core.panel import Panel, Portfolio, columns_used, in_every_frame
from ..core.plane import sign_of
from ..core.ranks import ladder, standardize, transformed
from ..core.registry import parts_of
from ..measure import with_engine_for
from ..models.base import Sampler, Template
from ..models.pair_samples import PairSamples
from ..models.twins import TwinsWithControls, TwinsWithPortfolio, frames_like
from .base import FEWER_DRAWS, MethodCode, Nulls, Request, Source, clock_for
from .counted import CountedNull

_MOST_PAIRS_PER_GROUP = 256
_MOST_DRAWS_PER_GROUP = 10_000_000
#: So many take about as long as starting worker processes does.
_CELLS_OF_A_SMALL_JOB = 80_000_000


@dataclass(frozen=True)
class FrameSimulation(Source):
    code: MethodCode
    resamples = True

    def nulls(self, request: Request) -> Nulls:
        for group in simulate_groups(request):
            for place in range(len(group.pairs)):
                parts = group.corr_and_parts[1:, place]
                yield group.pairs[[place]], CountedNull(parts, request.options.tests, self.code)


class SimulatedGroup(NamedTuple):
    """Pairs that share their rows, and what was measured on them in the model's frames."""

    pairs: Ints
    nobs: int
    #: Shape (1 + parts, pairs, frames). Any controls follow the pairs, in the same order.
    corr_and_parts: Floats


class _GroupPlan(NamedTuple):
    """All that a worker needs to draw frames for a group, and to find its pairs in them."""

    sampler: Sampler
    #: The deviations that the data's columns had. A portfolio, which comes after them, has none.
    scales: Floats
    first: Ints
    second: Ints
    orientation: Ints


def simulate_groups(
    request: Request, *, with_controls: bool = False, fix: str = FEWER_DRAWS
) -> Iterator[SimulatedGroup]:
    """The random streams depend on the rows and the holdings, and never on the other pairs."""
    options = _with_engine(request, with_controls)
    portfolio = _portfolio_to_rebuild(request)
    n_holdings = 0 if portfolio is None else len(portfolio.weights)
    groups = _groups_of_pairs(request)
    where = threads_or_processes(n_holdings + 1)
    rows = [int(request.observed.nobs[pairs[0]]) for pairs in groups]
    if where == "processes":
        cells = options.n_resamples * sum(rows) * n_holdings
        options = serial_if_small(options, is_small=cells < _CELLS_OF_A_SMALL_JOB)
    work = [nobs * (len(pairs) + n_holdings) for nobs, pairs in zip(rows, groups, strict=True)]
    clock = clock_for(request.pairs, work, fix)
    # One bar counts the groups, unless there is only one, whose own tasks it then counts.
    group_options = replace(options, progress=options.progress and len(groups) == 1)

    for pairs in with_bar(groups, len(groups), "Simulating the null", options.progress):
        if portfolio is None:
            plan = _plan_for_columns(request, pairs)
        else:
            plan = _plan_for_portfolio(request, pairs, portfolio)
        if with_controls:
            plan = _with_controls(plan)
        nobs = int(request.observed.nobs[pairs[0]])
        draws = simulate(
            plan.sampler.measured_by(partial(_corr_and_parts, plan=plan, options=group_options)),
            cells_per_sample=nobs * max(n_holdings, 4),
            options=group_options,
            where=where,
            clock=clock,
        )
        yield SimulatedGroup(pairs, nobs, draws)


def _panel_of(request: Request) -> Panel:
    assert request.panel is not None, "Whole frames are drawn only for the user's own data."
    return request.panel


def _with_engine(request: Request, with_controls: bool) -> Options:
    rows = float(request.observed.nobs[request.pairs].sum()) * (2 if with_controls else 1)
    return with_engine_for(request.options.n_resamples * rows, request.options)


def _portfolio_to_rebuild(request: Request) -> Portfolio | None:
    """With normal margins a portfolio is one more normal column, and needs no rebuilding."""
    return _panel_of(request).portfolio if request.options.margins == "ranks" else None


def _groups_of_pairs(request: Request) -> list[Ints]:
    """The pairs that share their rows, in groups of bounded size."""
    panel = _panel_of(request)
    portfolio = _portfolio_to_rebuild(request)
    distortions = request.observed.take(request.pairs).distortion().tolist()
    by_rows: dict[Hashable, list[int]] = defaultdict(list)
    for pair, distortion in zip(request.pairs.tolist(), distortions, strict=True):
        if portfolio is None and request.model.needs_pair_alone(distortion):
            by_rows[pair].append(pair)
        else:
            by_rows[np.packbits(panel.shared_rows(pair)).tobytes()].append(pair)

    most_pairs = _MOST_PAIRS_PER_GROUP
    if portfolio is not None:  # Every group draws all the holdings, so it should test as many.
        most_pairs = max(most_pairs, len(portfolio.weights))
    draws_per_pair = request.options.n_resamples * len(parts_of(request.options.tests))
    most_pairs = min(most_pairs, _MOST_DRAWS_PER_GROUP // draws_per_pair)
    groups = []
    for pairs in by_rows.values():
        groups += [np.array(pairs[chunk]) for chunk in chunks(len(pairs), most_pairs)]
    return groups


def _plan_for_columns(request: Request, pairs: Ints) -> _GroupPlan:
    panel = _panel_of(request)
    margins = request.options.margins
    used = columns_used(panel.first[pairs], panel.second[pairs])
    values = panel.values[used.columns][:, panel.shared_rows(pairs[0])]
    columns, scales = standardize(transformed(values, margins))
    is_alone = request.model.needs_pair_alone(request.observed.take(pairs[:1]).distortion()[0])
    template = Template(
        columns,
        labels=[panel.labels[place] for place in used.columns.tolist()],
        is_ranked=margins == "ranks",
        n_together=2 if is_alone else 0,
    )
    orientation = sign_of(request.observed.corr[pairs])
    sampler = frames_like(template, request.model)
    return _GroupPlan(sampler, scales, used.first, used.second, orientation)


def _plan_for_portfolio(request: Request, pairs: Ints, portfolio: Portfolio) -> _GroupPlan:
    """The holdings come first, then the pairs' columns that are not held, then the portfolio."""
    panel = _panel_of(request)
    n_holdings = len(portfolio.weights)
    first = portfolio.places[panel.first[pairs]]
    not_held = panel.first[pairs[first < 0]]
    first[first < 0] = n_holdings + np.arange(len(not_held))

    values = np.vstack([portfolio.values, panel.values[not_held]])[:, panel.shared_rows(pairs[0])]
    scores, scales = standardize(transformed(values, "ranks"))
    template = Template(
        scores,
        labels=[*portfolio.labels, *[panel.labels[place] for place in not_held.tolist()]],
        is_ranked=True,
        n_together=n_holdings,
        has_portfolio=True,
    )
    sampler = TwinsWithPortfolio(
        dependence=request.model.sampler(template),
        sorted_scores=np.sort(scores),
        sorted_holdings=np.sort(values[:n_holdings]) * portfolio.weights[:, None],
    )
    second = np.full(len(pairs), len(values))
    return _GroupPlan(sampler, scales, first, second, sign_of(request.observed.corr[pairs]))


def _with_controls(plan: _GroupPlan) -> _GroupPlan:
    twins = plan.sampler
    assert isinstance(twins, TwinsWithPortfolio)
    ncols, nobs = twins.sorted_scores.shape
    untied, untied_scale = standardize(ladder(nobs).untied)
    return _GroupPlan(
        sampler=TwinsWithControls(twins, untied, slopes=twins.sorted_holdings @ untied / nobs),
        scales=np.append(plan.scales, np.full(ncols, untied_scale)),
        first=np.append(plan.first, plan.first + ncols),
        second=np.repeat([2 * ncols, 2 * ncols + 1], len(plan.first)),
        orientation=np.tile(plan.orientation, 2),
    )


def _corr_and_parts(frames: Floats, *, plan: _GroupPlan, options: Options) -> Floats:
    """Shape (1 + parts, pairs, frames)."""
    nframes, ncols, nobs = frames.shape
    scales = np.tile(plan.scales, (nframes, 1))
    if ncols > len(plan.scales):  # A portfolio's ties, and so its scale, differ in each frame.
        portfolios = standardize(frames[:, len(plan.scales) :])
        frames[:, len(plan.scales) :] = portfolios.columns
        scales = np.hstack([scales, portfolios.scales])

    columns = frames.reshape(-1, nobs)
    first = in_every_frame(plan.first, nframes, ncols)
    second = in_every_frame(plan.second, nframes, ncols)
    samples = PairSamples(
        columns=columns,
        first=first,
        second=second,
        corr=pair_dots(columns, first, second) / nobs,
        scales=scales.ravel()[[first, second]].clip(1e-300),
        orientation=np.tile(plan.orientation, nframes),
    )
    return samples.corr_and_parts(options).reshape(-1, nframes, len(plan.first)).swapaxes(1, 2)

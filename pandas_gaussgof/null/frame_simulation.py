"""Nulls that resample whole frames: what twins and surrogates share."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._batches import chunks, pair_dots
from .._options import Options
from .._tasks import simulate, threads_or_processes, with_bar
from .._types import Floats, Ints
from ..core.panel import Portfolio, weighted_sum
from ..core.plane import sign_of
from ..core.ranks import column_scores, sorting_order, standardize, transformed, unsort
from ..core.registry import parts_of, seconds_per_row
from ..measure import with_engine_for
from ..models.pair_samples import PairSamples
from .base import Code, Nulls, Request
from .counted import CountedNull

_MOST_PAIRS, _MOST_DRAWS = 256, 10_000_000

#: Draws Gaussian columns (size, k, n).
Latent = Callable[[np.random.Generator, int], Floats]


class Frame(NamedTuple):
    """Pairs that share their rows, and their columns (k, n) on those rows.

    A portfolio's holdings come first, and the portfolio itself counts as column k.
    """

    pairs: Ints
    values: Floats
    first: Ints
    second: Ints
    orientation: Ints
    #: Empty without a portfolio.
    weights: Floats
    #: Whether its one pair is alone because of its ties.
    alone: bool


class Model(NamedTuple):
    """A way to resample frames."""

    #: The Gaussian columns for a frame, given its own after the margins' transform.
    latent: Callable[[Frame, Floats, Options], Latent]
    #: Whether a pair must have a frame of its own, given how much ties distort it.
    alone: Callable[[float], bool] = lambda distortion: False


def _holdings(request: Request) -> Portfolio | None:
    """With normal margins a portfolio is one more normal column, and needs no rebuilding."""
    return request.panel.portfolio if request.panel and request.options.margins == "ranks" else None


def _groups(request: Request, model: Model) -> list[Ints]:
    """The pairs that share their rows, in groups of bounded size."""
    observed, pairs, options, panel = request
    assert panel is not None
    held, groups = _holdings(request), defaultdict[Hashable, list[int]](list)
    for pair, distortion in zip(
        pairs.tolist(), observed.take(pairs).distortion().tolist(), strict=True
    ):
        alone = held is None and model.alone(distortion)
        groups[pair if alone else np.packbits(panel.shared_rows(pair)).tobytes()].append(pair)
    room = _MOST_DRAWS // (options.n_resamples * len(parts_of(options.tests)))
    most = min(room, max(_MOST_PAIRS, 0 if held is None else len(held.weights)))
    return [np.array(group[part]) for group in groups.values() for part in chunks(len(group), most)]


def _frame(request: Request, pairs: Ints, model: Model) -> Frame:
    panel, held = request.panel, _holdings(request)
    assert panel is not None
    if held is None:
        used, places = np.unique([panel.first[pairs], panel.second[pairs]], return_inverse=True)
        values, (first, second), weights = panel.values[used], places.reshape(2, -1), np.empty(0)
    else:
        first, weights = held.places[panel.first[pairs]], held.weights
        others = first < 0
        first[others] = len(weights) + np.arange(others.sum())
        values = np.vstack([held.values, panel.values[panel.first[pairs[others]]]])
        second = np.full(len(pairs), len(values))
    rows, orientation = panel.shared_rows(pairs[0]), sign_of(request.observed.corr[pairs])
    alone = held is None and model.alone(request.observed.take(pairs[:1]).distortion()[0])
    return Frame(pairs, values[:, rows], first, second, orientation, weights, alone)


class _Margins(NamedTuple):
    """What a resample is given of a frame: sorted scores, their scales, and sorted holdings."""

    scores: Floats
    scales: Floats
    holdings: Floats


def _draw(
    rng: np.random.Generator,
    size: int,
    *,
    latent: Latent,
    frame: Frame,
    margins: _Margins,
    options: Options,
) -> Floats:
    """`PairSamples.draws` of every pair in some resamples: shape (1 + parts, pairs, size)."""
    columns, scales = latent(rng, size), np.tile(margins.scales, (size, 1))
    if options.margins == "ranks":
        order = sorting_order(columns)
        columns = unsort(margins.scores, order)
        if held := len(frame.weights):
            portfolio = weighted_sum(frame.weights, unsort(margins.holdings, order[:, :held]))
            scores, scale = standardize(column_scores(portfolio)[:, None])
            columns, scales = np.hstack([columns, scores]), np.hstack([scales, scale])
    ncols, nobs = columns.shape[1:]
    first, second = (
        (side + ncols * np.arange(size)[:, None]).ravel() for side in (frame.first, frame.second)
    )
    flat = columns.reshape(-1, nobs)
    corr = pair_dots(flat, first, second) / nobs
    samples = PairSamples(
        flat,
        first,
        second,
        corr,
        scales.ravel()[[first, second]].clip(1e-300),
        np.tile(frame.orientation, size),
    )
    return samples.draws(options).reshape(-1, size, len(frame.pairs)).swapaxes(1, 2)


def _resampled(frame: Frame, model: Model, options: Options) -> Floats:
    """The random streams depend on the rows and the holdings, and never on the other pairs."""
    columns, scales = standardize(transformed(frame.values, options.margins))
    held, nobs = len(frame.weights), columns.shape[1]
    margins = _Margins(np.sort(columns), scales, np.sort(frame.values[:held]))
    draw = partial(
        _draw,
        latent=model.latent(frame, columns, options),
        frame=frame._replace(values=np.empty(0)),
        margins=margins,
        options=options,
    )
    return simulate(draw, nobs * max(held, 4), options, where=threads_or_processes(held + 1))


def each_frame(request: Request, model: Model) -> Iterator[tuple[Frame, Floats]]:
    """Each frame with its draws (1 + parts, pairs, resamples), behind one progress bar."""
    options, groups = _with_engine(request), _groups(request, model)
    inner = replace(options, progress=options.progress and len(groups) == 1)
    for pairs in with_bar(groups, len(groups), "Simulating the null", options.progress):
        frame = _frame(request, pairs, model)
        yield frame, _resampled(frame, model, inner)


def counted_nulls(request: Request, model: Model, code: Code) -> Nulls:
    for frame, draws in each_frame(request, model):
        for place in range(len(frame.pairs)):
            yield frame.pairs[[place]], CountedNull(draws[1:, place], request.options.tests, code)


def _with_engine(request: Request) -> Options:
    rows = float(request.observed.nobs[request.pairs].sum())
    return with_engine_for(request.options.n_resamples * rows, request.options)


def seconds(request: Request, model: Model) -> float:
    options, held, total = _with_engine(request), _holdings(request), 0.0
    for pairs in _groups(request, model):
        ncols = 2 * len(pairs) ** 0.5 if held is None else len(held.weights)
        per_row = len(pairs) * (seconds_per_row(options.tests, options.engine) - 1e-8)
        total += request.observed.nobs[pairs[0]] * (
            per_row + ncols * (3e-8 + 1e-10 * min(ncols, 2000))
        )
    return options.n_resamples * total

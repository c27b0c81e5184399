"""Drawing a few hundred frames from a model, with the data's gaps and ties, and measuring them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._budget import Clock, affordable, affordable_draws, draws_to_resolve, require_memory
from .._options import Options
from .._tasks import cut_into_blocks, simulate
from .._types import Floats, Ints
from ..core.observed import Observed
from ..core.panel import Panel, columns_used
from ..core.plane import fisher_z_of, sign_of
from ..core.registry import parts_of
from ..inputs.labels import places_in
from ..measure import Stack, with_engine_for
from ..models.base import Model, Template
from ..models.pooling import Pool
from ..models.twins import frames_like
from .base import clock_for

#: "auto" draws as many frames as have this many rows over all their pairs, within these bounds.
_ROWS = 40_000_000
_FEWEST_FRAMES = 199
_MOST_FRAMES = 1999
#: So many of the frames should lie beyond the level.
_FRAMES_BEYOND_ALPHA = 10
#: A column takes as long to draw and to rank as this many pairs take to measure.
_PAIRS_PER_COLUMN = 4
#: A neighbouring model gets as many frames as have this many cells, within these bounds.
_CELLS_PER_NEIGHBOUR = 100_000
_FRAMES_PER_NEIGHBOUR = (4, 50)
_ERROR_OF_STEP = 0.5


class MeasuredFrames(NamedTuple):
    """The last axis of each array is the frame."""

    #: Shape (parts, pairs, frames).
    parts: Floats
    #: Shape (pairs, frames).
    fisher_z: Floats
    #: Shape (2, frames), or (0, frames) if no fit used them.
    pooled_moments: Floats


class _Plan(NamedTuple):
    """Where a worker finds the pairs in a frame."""

    first: Ints
    second: Ints
    orientation: Ints
    pool: Pool | None


class _Layout(NamedTuple):
    template: Template
    plan: _Plan


def with_number_of_frames(options: Options, panel: Panel, npairs: int) -> Options:
    """``n_resamples`` is the most that are drawn, unless the user has asked for a simulation."""
    if options.method == "simulation":
        return options
    ncols, nobs = panel.values.shape
    cost = nobs * (npairs + _PAIRS_PER_COLUMN * ncols)
    wanted = max(
        affordable_draws(_ROWS, cost, _FEWEST_FRAMES, _MOST_FRAMES, step=100),
        draws_to_resolve(options.alpha, _FRAMES_BEYOND_ALPHA),
    )
    return replace(options, n_resamples=min(options.n_resamples, wanted))


def measure_frames(
    observed: Observed, panel: Panel, pairs: Ints, model: Model, options: Options
) -> tuple[MeasuredFrames, MeasuredFrames]:
    """The given pairs of the panel in ``n_resamples`` frames, and their `steps_of`."""
    nobs = observed.nobs[pairs]
    options = with_engine_for(float(options.n_resamples * nobs.sum()), options)
    _require_room(len(pairs), options)
    orientation = sign_of(observed.corr) if panel.orientation is None else panel.orientation
    layout = _layout(panel, pairs, orientation[pairs], model)
    cells = layout.template.columns.size

    def measured(source: Model, nframes: int, clock: Clock | None = None) -> Floats:
        twins = frames_like(layout.template, source)
        draw = twins.measured_by(partial(_values_of_pairs, plan=layout.plan, options=options))
        blocks = cut_into_blocks(nframes, cells, source.frames_together)
        return simulate(draw, cells, options, blocks=blocks, clock=clock)

    frames = measured(model, options.n_resamples, clock_for(pairs))
    steps = steps_of(model, measured, len(frames), cells)
    nparts = len(parts_of(options.tests))
    return _unpacked(frames, nparts, len(pairs)), _unpacked(steps, nparts, len(pairs))


def steps_of(
    model: Model, measured: Callable[[Model, int], Floats], nvalues: int, cells: int
) -> Floats:
    """Shape (values, fitted parameters), given what measures so many frames of a model.

    A step is the difference that its parameter makes between two neighbouring models, scaled so
    that its error is a set share of one frame's.
    """
    neighbours = model.neighbours()
    per_neighbour = affordable(_CELLS_PER_NEIGHBOUR, cells, *_FRAMES_PER_NEIGHBOUR)
    steps = np.empty((nvalues, len(neighbours)))
    for place, (less, more) in enumerate(neighbours):
        differences = measured(more, per_neighbour) - measured(less, per_neighbour)
        steps[:, place] = (
            np.nansum(differences, axis=1) * _ERROR_OF_STEP / np.sqrt(2 * per_neighbour)
        )
    return steps


def _unpacked(values: Floats, nparts: int, npairs: int) -> MeasuredFrames:
    of_pairs, pooled_moments = np.split(values, [(nparts + 1) * npairs])
    by_pair = of_pairs.reshape(nparts + 1, npairs, values.shape[1])
    return MeasuredFrames(by_pair[1:], by_pair[0], pooled_moments)


def _require_room(npairs: int, options: Options) -> None:
    values_kept = options.n_resamples * npairs * (len(parts_of(options.tests)) + 1)
    require_memory(
        16 * values_kept,
        job=f"Simulating the nulls of {npairs:,} pairs",
        fix="Name fewer columns or tests, or lower n_resamples.",
    )


def _layout(panel: Panel, pairs: Ints, orientation: Ints, model: Model) -> _Layout:
    """A frame holds the pairs' columns, and those that a fit pooled."""
    first = panel.first[pairs]
    second = panel.second[pairs]
    scores = panel.ranking.scores
    labels = panel.labels
    pool = None
    if model.matched is not None and model.matched.used:
        scores, labels, pool, *_ = model.matched
        places = np.array(places_in(labels, panel.labels))
        first = np.concatenate([places[first], pool.first])
        second = np.concatenate([places[second], pool.second])

    used = columns_used(first, second)
    npairs = len(pairs)
    if pool is not None:
        pool = pool._replace(first=used.first[npairs:], second=used.second[npairs:])
    template = Template(
        scores[used.columns],
        labels=[labels[place] for place in used.columns.tolist()],
        is_ranked=True,
        n_together=len(used.columns),
    )
    return _Layout(template, _Plan(used.first[:npairs], used.second[:npairs], orientation, pool))


def _values_of_pairs(twins: Floats, *, plan: _Plan, options: Options) -> Floats:
    """Shape (values, frames): each pair's Fisher z, each part of each pair, and pooled moments."""
    nframes = len(twins)
    frames = Stack(twins, are_scores=True)
    observed = frames.measure(plan.first, plan.second, options, plan.orientation)
    is_tested = np.isfinite(observed.parts).any(axis=0)
    fisher_z = np.where(is_tested, fisher_z_of(observed.corr), np.nan)
    by_frame = np.vstack([fisher_z, observed.parts]).reshape(-1, nframes, len(plan.first))
    values = by_frame.swapaxes(1, 2).reshape(-1, nframes)
    if plan.pool is None:
        return values
    return np.vstack([values, plan.pool.moments_in(frames, options)])

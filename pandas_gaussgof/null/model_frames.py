"""Drawing a few hundred frames from a model, with the data's gaps and ties, and measuring them."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._budget import require_memory, warn_of_cost
from .._options import Options
from .._tasks import simulate
from .._types import Floats, Ints
from ..core.observed import Observed
from ..core.panel import Panel, columns_used
from ..core.plane import fisher_z_of, sign_of
from ..core.registry import parts_of, seconds_per_row
from ..measure import Stack, with_engine_for
from ..models.base import Model, Sampler, Template
from ..models.pooling import Pool
from ..models.twins import frames_like

#: "auto" draws as many frames as have this many rows over all their pairs, within these bounds.
_ROWS = 40_000_000
_FEWEST_FRAMES = 199
_MOST_FRAMES = 1999
#: So many of the frames should lie beyond the level.
_FRAMES_BEYOND_ALPHA = 10
#: A column takes as long to draw and to rank as this many pairs take to measure.
_PAIRS_PER_COLUMN = 4
_SECONDS_TO_RANK_A_PAIRS_ROW = 40e-9


class MeasuredFrames(NamedTuple):
    """The last axis of each array is the frame."""

    #: Shape (parts, pairs, frames).
    parts: Floats
    #: Shape (pairs, frames).
    fisher_z: Floats
    #: Shape (2, frames), or (0, frames) if no fit used them.
    pooled_moments: Floats


class _Plan(NamedTuple):
    """All that a worker needs."""

    twins: Sampler
    first: Ints
    second: Ints
    orientation: Ints
    pool: Pool | None


def with_number_of_frames(options: Options, panel: Panel, npairs: int) -> Options:
    """``n_resamples`` is the most that are drawn, unless the user has asked for a simulation."""
    if options.method == "simulation":
        return options
    ncols, nobs = panel.values.shape
    affordable = _ROWS // (nobs * (npairs + _PAIRS_PER_COLUMN * ncols))
    wanted = max(
        int(np.clip(affordable // 100 * 100 - 1, _FEWEST_FRAMES, _MOST_FRAMES)),
        round(_FRAMES_BEYOND_ALPHA / options.alpha) - 1,
    )
    return replace(options, n_resamples=min(options.n_resamples, wanted))


def measure_frames(
    observed: Observed, panel: Panel, pairs: Ints, model: Model, options: Options
) -> MeasuredFrames:
    """The given pairs of the panel, in ``n_resamples`` frames."""
    nparts = len(parts_of(options.tests))
    nobs = observed.nobs[pairs]
    options = with_engine_for(float(options.n_resamples * nobs.sum()), options)
    _check_cost(nobs, panel, options)
    orientation = sign_of(observed.corr) if panel.orientation is None else panel.orientation

    plan, cells = _plan(panel, pairs, orientation[pairs], model)
    draws = simulate(partial(_draw_and_measure, plan=plan, options=options), cells, options)
    by_pair = draws[: (nparts + 1) * len(pairs)].reshape(nparts + 1, len(pairs), -1)
    return MeasuredFrames(by_pair[1:], by_pair[0], draws[(nparts + 1) * len(pairs) :])


def _check_cost(nobs: Ints, panel: Panel, options: Options) -> None:
    job = f"Simulating the nulls of {len(nobs):,} pairs"
    fix = "name fewer columns or tests, or lower n_resamples"
    values_kept = options.n_resamples * len(nobs) * (len(parts_of(options.tests)) + 1)
    require_memory(16 * values_kept, job, f"{fix.capitalize()}.")

    gapped_rows = nobs[nobs < panel.values.shape[1]].sum()
    per_frame = nobs.sum() * seconds_per_row(options.tests, options.engine) / 4
    per_frame += gapped_rows * _SECONDS_TO_RANK_A_PAIRS_ROW
    warn_of_cost(options.n_resamples * per_frame, job, fix, options)


def _plan(panel: Panel, pairs: Ints, orientation: Ints, model: Model) -> tuple[_Plan, int]:
    """Also the cells of a frame, which holds the pairs' columns and those that a fit pooled."""
    first = panel.first[pairs]
    second = panel.second[pairs]
    scores = panel.ranking.scores
    labels = panel.labels
    pool = None
    if model.matched is not None and model.matched.used:
        scores, labels, pool, *_ = model.matched
        place_of = {label: place for place, label in enumerate(labels)}
        places = np.array([place_of[label] for label in panel.labels])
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
    twins = frames_like(template, model)
    plan = _Plan(twins, used.first[:npairs], used.second[:npairs], orientation, pool)
    return plan, template.columns.size


def _draw_and_measure(
    rng: np.random.Generator, nframes: int, *, plan: _Plan, options: Options
) -> Floats:
    """Shape (values, frames): each pair's Fisher z, each part of each pair, and pooled moments."""
    frames = Stack(plan.twins.draw(rng, nframes), are_scores=True)
    observed = frames.measure(plan.first, plan.second, options, plan.orientation)
    is_tested = np.isfinite(observed.parts).any(axis=0)
    fisher_z = np.where(is_tested, fisher_z_of(observed.corr), np.nan)
    by_frame = np.vstack([fisher_z, observed.parts]).reshape(-1, nframes, len(plan.first))
    values = by_frame.swapaxes(1, 2).reshape(-1, nframes)
    if plan.pool is None:
        return values
    return np.vstack([values, plan.pool.moments_in(frames, options)])

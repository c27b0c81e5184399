"""The factor ``copula``: the portfolio beside twins that have each column's own z."""

from typing import NamedTuple

import numpy as np

from ..._notes import Notes, Remark
from ..._options import Options
from ..._tasks import run_tasks, serial_if_small
from ..._types import Bools, Floats, Ints
from ...core.ranks import Ranking, sorting_order, unsort
from ...core.resolution import TIGHT_HEDGE, smoothed
from ...models.twins import totals_in_order
from ..tail_risk.measures import shortfall_weights
from .influence import Log, log_of, shape_of
from .standardized import Standardized


def copula_factor(
    data: Standardized,
    ranking: Ranking,
    draws: Floats,
    level: float,
    options: Options,
    notes: Notes,
) -> Log:
    """The shape of u over that of its twins."""
    z = data.z
    u = data.u
    # The twins' jumps grow with how far the forecasts, and not the data, offset the holdings.
    if (data.exposures**2).sum(axis=0).mean() > TIGHT_HEDGE:
        z = smoothed(z, ranking.scores)
        u = np.nansum(data.exposures * z, axis=0)
        notes.add(
            Remark(
                "The holdings largely offset each other, so copula is taken with each column's "
                "values smoothed. Ranks blur a hedge, so some of a copula's fault may show in "
                "margins.",
                kind="hedge smoothed",
            )
        )
    sorted_z = np.take_along_axis(z, ranking.order, axis=1)
    is_gap = np.isnan(z)
    sorted_or_zero = np.where(np.isnan(sorted_z), 0, sorted_z)
    tasks = [
        (draws[:, twin].T, sorted_or_zero, is_gap, data.exposures, level)
        for twin in range(draws.shape[1])
    ]
    workers = serial_if_small(options, is_small=z.size < 100_000)
    shapes = []
    slopes = np.zeros(z.shape)
    for twin in run_tasks(_measure_twin, tasks, workers, "Drawing twins", "shared"):
        shapes.append(twin.shape)
        slopes += twin.slopes / len(tasks)

    mean_shape = float(np.mean(shapes))
    in_twins = log_of(mean_shape, _influence_by_margins(slopes, sorted_z, ranking.order))
    noise = float(np.var(shapes, ddof=1)) / len(shapes) / max(mean_shape**2, 1e-300)
    return shape_of(u, level) - Log(in_twins.value, in_twins.influence, noise)


class _Twin(NamedTuple):
    shape: float
    #: How the shape moves with each of the sorted z, (k, n).
    slopes: Floats


def _measure_twin(
    draws: Floats, sorted_z: Floats, is_gap: Bools, exposures: Floats, level: float
) -> _Twin:
    """Each column of ``sorted_z`` ends with a zero for each of its gaps."""
    keys = np.array(draws, dtype=float, order="C")
    keys[is_gap] = np.finfo(float).max  # They then sort last, as the sorted z have them.
    order = sorting_order(keys)
    exposures_in_order = np.take_along_axis(exposures, order, axis=1)
    held = exposures_in_order * sorted_z
    u = totals_in_order(held, order[None])[0]

    weights = shortfall_weights(u, np.array([level]))[0]
    size = max(float(np.sqrt(np.mean(u**2))), 1e-100)
    shape = float(-u @ weights) / size
    slopes_on_u = -weights / size - shape * u / (len(u) * size**2)
    return _Twin(shape, exposures_in_order * slopes_on_u[order])


def _influence_by_margins(slopes: Floats, sorted_z: Floats, order: Ints) -> Floats:
    """Each row's influence on a figure that has these slopes on the sorted z.

    More weight on a row moves every value above it one place up, so each of those places gets the
    next lower value.
    """
    steps = np.nan_to_num(np.diff(sorted_z, axis=1)) * (slopes[:, 1:] + slopes[:, :-1]) / 2
    by_place = np.cumsum(np.pad(steps, [(0, 0), (1, 0)]), axis=1)
    is_present = ~np.isnan(sorted_z)
    means = (by_place * is_present).sum(axis=1) / is_present.sum(axis=1).clip(1)
    return np.asarray(unsort((by_place - means[:, None]) * is_present, order).sum(axis=0))

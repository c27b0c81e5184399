"""The table, corrected for a portfolio by a few hundred twins in which it is rebuilt."""

from dataclasses import replace

import numpy as np

from ..._options import Options
from ..._tasks import FIXED_SEED
from ..base import Code, Nulls, Request, Source
from ..frame_simulation import SimulatedGroup, seconds_to_simulate, simulate_groups
from .lookup import Correction, TableNull, coupling_of, residuals_of

#: There are as many twins as have this many cells in all, within these bounds.
_CELLS = 14_000_000
_FEWEST_TWINS = 200
_MOST_TWINS = 400


class TableWithTwins(Source):
    def nulls(self, request: Request) -> Nulls:
        for group in simulate_groups(_with_few_twins(request)):
            correction = _correction(group, request.options)
            yield group.pairs, TableNull(request, group.pairs, Code.TABLE_WITH_TWINS, correction)

    def seconds(self, request: Request) -> float:
        return seconds_to_simulate(_with_few_twins(request))


def _with_few_twins(request: Request) -> Request:
    assert request.panel is not None
    assert request.panel.portfolio is not None
    cells_per_twin = np.isfinite(request.panel.portfolio.values).sum()
    ntwins = int(np.clip(_CELLS // cells_per_twin, _FEWEST_TWINS, _MOST_TWINS))
    return request._replace(options=replace(request.options, n_resamples=ntwins, seed=FIXED_SEED))


def _correction(group: SimulatedGroup, options: Options) -> Correction:
    distance, sd = residuals_of(group.corr_and_parts, group.nobs, options)
    ntwins = np.isfinite(distance).sum(axis=-1)
    ntwins = np.where(ntwins >= 10, ntwins, np.nan)
    shift = np.nansum(distance, axis=-1) / ntwins
    standardised = np.nan_to_num((distance - shift[..., None]) / sd)
    # Both moments are estimates, whose errors widen the null a little.
    stretch = np.sqrt((standardised**2).sum(axis=-1) / ntwins) * (1 + 2 / ntwins)
    return Correction(shift, stretch, coupling_of(standardised))

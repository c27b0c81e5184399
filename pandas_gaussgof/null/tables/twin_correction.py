"""The table, corrected for a portfolio by twins in which it is rebuilt.

Each twin has a control, whose law is the table's own. The closer the two, the fewer twins it takes
to measure how they differ.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._budget import warn_of_cost
from ..._options import Options
from ..._tasks import FIXED_SEED
from ..._types import Floats, Ints
from ...core.registry import parts_of
from ..base import Code, Nulls, Request, Source
from ..frame_simulation import SimulatedGroup, seconds_to_simulate, simulate_groups
from .lookup import Correction, TableNull, coupling_of, residuals_of
from .splines import MAX_FISHER_Z

_TWINS_IN_FIRST_LOOK = 50
#: A correction is as precise as so many twins without controls would make it: as many as have
#: this many cells in all, within these bounds.
_CELLS = 14_000_000
_PLAIN_TWINS = (200, 400)
#: This test alone decides how many twins a pair gets, so that no p-value depends on the others.
_PROBE = "omnibus"
#: The other tests, and the stretch, may need this many times the twins that its shift needs.
_MARGIN = 1.5
_FEWEST_USABLE = 10


class _Estimate(NamedTuple):
    pairs: Ints
    correction: Correction
    #: The share of the probe's variance that the controls leave unexplained, for each pair.
    unexplained: Floats


class TableWithTwins(Source):
    def nulls(self, request: Request) -> Nulls:
        most = _most_twins(request)
        ntwins = np.zeros(len(request.observed.nobs), dtype=np.intp)
        first_look = _for_twins(request, request.pairs, _TWINS_IN_FIRST_LOOK)
        for pairs, correction, unexplained in _estimates(first_look):
            ntwins[pairs] = _twins_needed(unexplained, most)
            is_enough = ntwins[pairs] == _TWINS_IN_FIRST_LOOK
            if is_enough.any():
                yield _null(request, pairs[is_enough], correction.take(is_enough))

        closer_looks = [
            _for_twins(request, np.flatnonzero(ntwins == count), count)
            for count in np.unique(ntwins[ntwins > _TWINS_IN_FIRST_LOOK]).tolist()
        ]
        seconds = sum(seconds_to_simulate(look, with_controls=True) for look in closer_looks)
        warn_of_cost(seconds, "Drawing further twins", "name fewer columns", request.options)
        for look in closer_looks:
            for pairs, correction, _ in _estimates(look):
                yield _null(request, pairs, correction)

    def seconds(self, request: Request) -> float:
        """Those of the first look, which is all that most portfolios of many holdings need."""
        first_look = _for_twins(request, request.pairs, _TWINS_IN_FIRST_LOOK)
        return seconds_to_simulate(first_look, with_controls=True)


def _null(request: Request, pairs: Ints, correction: Correction) -> tuple[Ints, TableNull]:
    return pairs, TableNull(request, pairs, Code.TABLE_WITH_TWINS, correction)


def _most_twins(request: Request) -> int:
    assert request.panel is not None
    assert request.panel.portfolio is not None
    cells_per_twin = np.isfinite(request.panel.portfolio.values).sum()
    return int(np.clip(_CELLS // cells_per_twin, *_PLAIN_TWINS))


def _twins_needed(unexplained: Floats, most: int) -> Ints:
    """Those of the first look, doubled until they are enough, so that many pairs share a number."""
    needed = np.maximum(_MARGIN * most * np.nan_to_num(unexplained, nan=1), _TWINS_IN_FIRST_LOOK)
    doublings = np.ceil(np.log2(needed / _TWINS_IN_FIRST_LOOK))
    return np.asarray(np.minimum(_TWINS_IN_FIRST_LOOK * 2**doublings, most), dtype=np.intp)


def _for_twins(request: Request, pairs: Ints, ntwins: int) -> Request:
    tests = (*request.options.tests, _PROBE)
    options = replace(request.options, tests=tests, n_resamples=ntwins, seed=FIXED_SEED)
    return request._replace(pairs=pairs, options=options)


def _estimates(look: Request) -> Iterator[_Estimate]:
    measured = list(parts_of(look.options.tests))
    of_probe = [measured.index(part) for part in parts_of([_PROBE])]
    for group in simulate_groups(look, with_controls=True):
        correction, unexplained = _regress_on_controls(group, look.options)
        yield _Estimate(group.pairs, correction, unexplained[of_probe].max(axis=0))


def _regress_on_controls(group: SimulatedGroup, options: Options) -> tuple[Correction, Floats]:
    """The correction, and the share of each part's variance that is left unexplained.

    A twin's part is a multiple of its control's, which has mean 0 and variance 1, plus a remainder.
    Only that multiple and the remainder's moments are estimated.
    """
    distance, sd = residuals_of(group.corr_and_parts, group.nobs, options)
    twins, controls = np.split(distance / sd, 2, axis=1)
    is_usable = np.isfinite(twins)
    ntwins = is_usable.sum(axis=-1)
    ntwins = np.where(ntwins >= _FEWEST_USABLE, ntwins, np.nan)

    def mean(values: Floats) -> Floats:
        return np.asarray(np.where(is_usable, values, 0).sum(axis=-1) / ntwins)

    def centred(values: Floats) -> Floats:
        return np.where(is_usable, np.nan_to_num(values - mean(values)[..., None]), 0)

    # The law of a control beyond the table is not known, so such a pair does without.
    corr_of_controls = group.corr_and_parts[0, len(group.pairs) :]
    controls[:, (np.abs(corr_of_controls) > np.tanh(MAX_FISHER_Z)).any(axis=-1)] = 0
    slope = mean(centred(twins) * controls) / mean(centred(controls) ** 2).clip(1e-300)
    remainder = twins - slope[..., None] * controls
    unexplained = mean(centred(remainder) ** 2)
    variance = slope**2 + unexplained

    # Both moments are estimates, whose errors widen the null a little.
    stretch = np.sqrt(variance) * (1 + 2 * unexplained / variance.clip(1e-300) / ntwins)
    shift = mean(remainder) * mean(sd[:, : len(group.pairs)])
    # A composite's parts are uncorrelated in the controls, so what those show is chance.
    loading = slope / np.sqrt(variance).clip(1e-300)
    by_chance = loading * loading[:, None] * coupling_of(centred(controls))
    coupling = coupling_of(centred(twins)) - by_chance
    return Correction(shift, stretch, coupling), unexplained / variance.clip(1e-300)

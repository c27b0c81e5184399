"""The table, corrected for a portfolio by twins in which it is rebuilt.

In a large frame each twin has a control, whose law is the table's own. The closer the two, the
fewer twins it takes to measure how they differ.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._options import Options
from ..._tasks import FIXED_SEED
from ..._types import Floats, Ints
from ...core.registry import parts_of
from ...models.normals import SMALL_FRAME
from ..base import MethodCode, Nulls, Request, Source
from ..frame_simulation import SimulatedGroup, simulate_groups
from .lookup import Correction, TableNull, coupling_of, residuals_of
from .splines import MAX_FISHER_Z

_TWINS_IN_FIRST_LOOK = 50
#: A correction is as precise as so many twins without controls would make it. Larger frames have
#: fewer than a small one, in proportion, down to the second number.
_MOST_TWINS = 400
_MOST_IF_LARGE = 200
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


class _Look(NamedTuple):
    """A simulation of twins."""

    request: Request
    with_controls: bool


class TableWithTwins(Source):
    def nulls(self, request: Request) -> Nulls:
        first_look = _first_look(request)
        most = _most_twins(request)
        ntwins = np.zeros(len(request.observed.nobs), dtype=np.intp)
        for pairs, correction, unexplained in _estimates(first_look):
            ntwins[pairs] = _twins_needed(unexplained, most)
            is_enough = ntwins[pairs] <= first_look.request.options.n_resamples
            if is_enough.any():
                yield _null(request, pairs[is_enough], correction.take(is_enough))

        counts = np.unique(ntwins[ntwins > first_look.request.options.n_resamples]).tolist()
        closer_looks = [
            _Look(_for_twins(request, np.flatnonzero(ntwins == count), count), with_controls=True)
            for count in counts
        ]
        for look in closer_looks:
            for pairs, correction, _ in _estimates(look):
                yield _null(request, pairs, correction)


def _null(request: Request, pairs: Ints, correction: Correction) -> tuple[Ints, TableNull]:
    return pairs, TableNull(request, pairs, MethodCode.TABLE_WITH_TWINS, correction)


def _cells_per_twin(request: Request) -> int:
    assert request.panel is not None
    assert request.panel.portfolio is not None
    return int(np.isfinite(request.panel.portfolio.values).sum())


def _most_twins(request: Request) -> int:
    in_proportion = _MOST_TWINS * SMALL_FRAME // _cells_per_twin(request)
    return int(np.clip(in_proportion, _MOST_IF_LARGE, _MOST_TWINS))


def _first_look(request: Request) -> _Look:
    """A small frame has few holdings or few rows, and controls would save it little."""
    if _cells_per_twin(request) <= SMALL_FRAME:
        return _Look(_for_twins(request, request.pairs, _MOST_TWINS), with_controls=False)
    return _Look(_for_twins(request, request.pairs, _TWINS_IN_FIRST_LOOK), with_controls=True)


def _twins_needed(unexplained: Floats, most: int) -> Ints:
    """Those of the first look, doubled until they are enough, so that many pairs share a number."""
    needed = np.maximum(_MARGIN * most * np.nan_to_num(unexplained, nan=1), _TWINS_IN_FIRST_LOOK)
    doublings = np.ceil(np.log2(needed / _TWINS_IN_FIRST_LOOK))
    return np.asarray(np.minimum(_TWINS_IN_FIRST_LOOK * 2**doublings, most), dtype=np.intp)


def _for_twins(request: Request, pairs: Ints, ntwins: int) -> Request:
    tests = (*request.options.tests, _PROBE)
    options = replace(request.options, tests=tests, n_resamples=ntwins, seed=FIXED_SEED)
    return request._replace(pairs=pairs, options=options)


def _estimates(look: _Look) -> Iterator[_Estimate]:
    options = look.request.options
    measured = list(parts_of(options.tests))
    of_probe = [measured.index(part) for part in parts_of([_PROBE])]
    fix = "name fewer columns"  # The number of twins does not follow n_resamples.
    for group in simulate_groups(look.request, with_controls=look.with_controls, fix=fix):
        correction, unexplained = _regress_on_controls(group, options)
        yield _Estimate(group.pairs, correction, unexplained[of_probe].max(axis=0))


def _regress_on_controls(group: SimulatedGroup, options: Options) -> tuple[Correction, Floats]:
    """The correction, and the share of each part's variance that is left unexplained.

    A twin's part is a multiple of its control's, which has mean 0 and variance 1, plus a remainder.
    Only that multiple and the remainder's moments are estimated.
    """
    distance, sd = residuals_of(group.corr_and_parts, group.nobs, options)
    npairs = len(group.pairs)
    twins = (distance / sd)[:, :npairs]
    controls = _usable_controls(group, distance / sd)
    sd = sd[:, :npairs]
    is_usable = np.isfinite(twins)
    ntwins = is_usable.sum(axis=-1)
    ntwins = np.where(ntwins >= _FEWEST_USABLE, ntwins, np.nan)

    def mean(values: Floats) -> Floats:
        return np.asarray(np.where(is_usable, values, 0).sum(axis=-1) / ntwins)

    def centred(values: Floats) -> Floats:
        return np.where(is_usable, np.nan_to_num(values - mean(values)[..., None]), 0)

    slope = mean(centred(twins) * controls) / mean(centred(controls) ** 2).clip(1e-300)
    explained = slope[..., None] * controls
    shift = mean((twins - explained) * sd)
    shifted = np.where(is_usable, np.nan_to_num(twins - shift[..., None] / sd), 0)
    unexplained = mean((shifted - explained) ** 2)
    variance = slope**2 + unexplained

    # Both moments are estimates, whose errors widen the null a little.
    stretch = np.sqrt(variance) * (1 + 2 * unexplained / variance.clip(1e-300) / ntwins)
    # A composite's parts are uncorrelated in the controls, so what those show is chance.
    loading = slope / np.sqrt(variance).clip(1e-300)
    by_chance = loading * loading[:, None] * coupling_of(centred(controls))
    coupling = coupling_of(shifted) - by_chance
    return Correction(shift, stretch, coupling), unexplained / variance.clip(1e-300)


def _usable_controls(group: SimulatedGroup, standardised: Floats) -> Floats:
    """Zero for a pair that has none, or whose controls lie beyond the table."""
    npairs = len(group.pairs)
    if standardised.shape[1] == npairs:
        return np.zeros_like(standardised)
    corr = group.corr_and_parts[0, npairs:]
    is_in_table = ~(np.abs(corr) > np.tanh(MAX_FISHER_Z)).any(axis=-1)
    return np.where(is_in_table[:, None], standardised[:, npairs:], 0)

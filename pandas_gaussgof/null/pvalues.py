"""From observed statistics to p-values: choose the sources, and ask them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, starmap
from typing import NamedTuple

import numpy as np

from .._notes import Notes
from .._options import Options
from .._tasks import run_tasks
from .._types import Floats, Ints
from ..core.observed import Observed
from ..core.panel import Panel
from ..core.registry import assemble, parts_of
from ..models.base import Model
from .adjustment import Family, adjusted, warn_if_adjusting_is_slow, warn_if_too_few_resamples
from .base import Codes, Null, Request, alternative_for
from .choice import Job, choose_sources, note_caveats

_PAIRS_THAT_REPAY_THREADS = 30_000
_NULLS_PER_WAVE = 32


class PValues(NamedTuple):
    """The first axis of each array is the test, and the last is the pair."""

    statistics: Floats
    pvalues: Floats
    codes: Codes
    #: Lower and upper critical values, shape (tests, 2, pairs); empty unless asked for.
    band: Floats
    #: The first test's parts, in null standard deviations from the null's mean.
    zscores: Floats
    #: The p-values after the adjustment, once all are known.
    adjusted: Floats = np.empty(0)

    @classmethod
    def untested(cls, npairs: int, tests: Sequence[str], with_band: bool) -> "PValues":
        return cls(
            statistics=np.full((len(tests), npairs), np.nan),
            pvalues=np.full((len(tests), npairs), np.nan),
            codes=np.zeros((len(tests), npairs), dtype=np.int8),
            band=np.full((len(tests), 2 if with_band else 0, npairs), np.nan),
            zscores=np.full((len(parts_of(tests[:1])), npairs), np.nan),
        )

    def put(self, places: Sequence[int], pairs: Ints, piece: "PValues") -> None:
        """Overwrite some tests of some pairs."""
        for place_in_piece, place in enumerate(places):
            self.statistics[place, pairs] = piece.statistics[place_in_piece]
            self.pvalues[place, pairs] = piece.pvalues[place_in_piece]
            self.codes[place, pairs] = piece.codes[place_in_piece]
            self.band[place][:, pairs] = piece.band[place_in_piece]
        if places[0] == 0:
            self.zscores[:, pairs] = piece.zscores


def compute_pvalues(
    observed: Observed,
    panel: Panel | None,
    model: Model,
    options: Options,
    notes: Notes,
    *,
    with_band: bool = False,
) -> PValues:
    """Every tested pair's p-values under the model.

    ``observed`` may hold the panel's pairs several times over, once for each moving window. Each
    test of each window is a family, whose p-values are adjusted together.
    """
    npairs = len(observed.nobs)
    nwindows = 1 if panel is None else npairs // len(panel.first)
    warn_if_adjusting_is_slow(options, npairs // nwindows, nwindows * len(options.tests))
    note_caveats(options, panel, notes)
    jobs = choose_sources(observed, panel, model, options)

    # Whether there are enough resamples depends on the other p-values, so those come first.
    result = PValues.untested(npairs, options.tests, with_band)
    resampling_jobs = [job for job in jobs if job.source.resamples]
    for job in jobs:
        if not job.source.resamples:
            _fill(result, job, options, with_band)
    if resampling_jobs:
        families = _most_resampled_families(result.pvalues, resampling_jobs, options, nwindows)
        warn_if_too_few_resamples(families, options, notes)
    for job in resampling_jobs:
        _fill(result, job, options, with_band)

    adjusted_pvalues = np.empty(result.pvalues.shape)
    for place, pvalues in enumerate(result.pvalues):
        adjusted_pvalues[place] = adjusted(pvalues.reshape(nwindows, -1), options).ravel()
    return result._replace(adjusted=adjusted_pvalues)


def look_up(
    null: Null, parts: Mapping[str, Floats], options: Options, with_band: bool = False
) -> PValues:
    """The p-values of pairs whose statistics' ``parts`` have this null."""
    moments = {part: null.moments(part) for part in parts}
    npairs = len(next(iter(parts.values())))
    result = PValues.untested(npairs, options.tests, with_band)
    for place, test in enumerate(options.tests):
        alternative = alternative_for(test, options)
        result.statistics[place] = assemble(test, parts, moments)
        result.pvalues[place] = null.probabilities(test, result.statistics[place]).pvalues(
            alternative
        )
        result.codes[place] = null.codes(result.pvalues[place], alternative)
        if with_band:
            for side, limit in enumerate(null.band(test, alternative, options.alpha)):
                result.band[place, side] = limit
    for place, part in enumerate(parts_of(options.tests[:1])):
        result.zscores[place] = moments[part].standardize(parts[part])
    return result


def _places_of_tests(request: Request, options: Options) -> list[int]:
    """The places of a request's tests among all those of the call."""
    return [options.tests.index(test) for test in request.options.tests]


def _fill(result: PValues, job: Job, options: Options, with_band: bool) -> None:
    """Ask one source for its nulls, and look its pairs up in them."""
    request = job.request
    all_parts = dict(zip(parts_of(options.tests), request.observed.parts, strict=True))

    def look_up_pairs(pairs: Ints, null: Null) -> tuple[Ints, PValues]:
        parts = {part: all_parts[part][pairs] for part in parts_of(request.options.tests)}
        return pairs, look_up(null, parts, request.options, with_band)

    def on_threads() -> Iterator[tuple[Ints, PValues]]:
        # A few nulls at a time, as each takes much memory once it has been used.
        while wave := list(islice(nulls, _NULLS_PER_WAVE)):
            yield from run_tasks(look_up_pairs, wave, options, "Looking up p-values", "shared")

    nulls = job.source.nulls(request)
    if job.source.resamples or len(request.pairs) < _PAIRS_THAT_REPAY_THREADS:
        pieces: Iterator[tuple[Ints, PValues]] = starmap(look_up_pairs, nulls)
    else:
        pieces = on_threads()
    for pairs, piece in pieces:
        result.put(_places_of_tests(request, options), pairs, piece)


def _most_resampled_families(
    pvalues: Floats, jobs: Sequence[Job], options: Options, nwindows: int
) -> list[Family]:
    """Each test's family in the window with the most p-values to resample. It stands for all."""
    to_resample = np.zeros(pvalues.shape, dtype=bool)
    for job in jobs:
        for place in _places_of_tests(job.request, options):
            to_resample[place, job.request.pairs] = True
    by_window = (len(options.tests), nwindows, -1)
    to_resample = to_resample.reshape(by_window)
    pvalues = pvalues.reshape(by_window)
    window = to_resample.sum(axis=(0, 2)).argmax()
    return [
        Family(pvalues[place, window], to_resample[place, window], alternative_for(test, options))
        for place, test in enumerate(options.tests)
    ]

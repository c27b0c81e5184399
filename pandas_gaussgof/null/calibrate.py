"""From observed statistics to p-values: choose the sources, warn of their cost, and ask them."""

from collections.abc import Iterator, Sequence
from itertools import islice, starmap
from typing import NamedTuple

import numpy as np

from .._budget import warn_of_cost
from .._options import Options
from .._tasks import run_tasks
from .._types import Floats, Ints
from ..core.observed import Observed
from ..core.panel import Panel
from ..core.registry import assemble, parts_of
from . import adjustment
from .base import RESAMPLED, Codes, Null, Request, Source, pvalues_of, sides
from .choice import choose, notes_on_choice

_PAIRS_THAT_REPAY_THREADS, _NULLS_PER_WAVE = 30_000, 32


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
            band=np.full((len(tests), 2 * with_band, npairs), np.nan),
            zscores=np.full((len(parts_of(tests[:1])), npairs), np.nan),
        )


def look_up(
    null: Null, parts: dict[str, Floats], options: Options, with_band: bool = False
) -> PValues:
    """The p-values of pairs whose statistics' ``parts`` have this null."""
    values = {part: parts[part] for part in parts_of(options.tests)}
    moments = {part: null.moments(part) for part in values}
    found = PValues.untested(len(next(iter(values.values()))), options.tests, with_band)
    for row, test in enumerate(options.tests):
        side = sides(test, options.alternative)
        found.statistics[row] = assemble(test, values, moments)
        found.pvalues[row] = pvalues_of(*null.tails(test, found.statistics[row]), side)
        found.codes[row] = null.codes(found.pvalues[row], side)
        if with_band:
            found.band[row, 0], found.band[row, 1] = null.band(test, side, options.alpha)
    for row, part in enumerate(parts_of(options.tests[:1])):
        found.zscores[row] = (values[part] - moments[part][0]) / moments[part][1]
    return found


def _answers(
    source: Source, request: Request, parts: dict[str, Floats], with_band: bool
) -> Iterator[tuple[Ints, PValues]]:
    """Look each of a source's nulls up. Many pairs' quick ones go to threads, a few at a time."""

    def answer(pairs: Ints, null: Null) -> tuple[Ints, PValues]:
        own = {part: parts[part][pairs] for part in parts_of(request.options.tests)}
        return pairs, look_up(null, own, request.options, with_band)

    nulls = source.nulls(request)
    if source.code in RESAMPLED or len(request.pairs) < _PAIRS_THAT_REPAY_THREADS:
        yield from starmap(answer, nulls)
    while wave := list(islice(nulls, _NULLS_PER_WAVE)):
        yield from run_tasks(answer, wave, request.options, "Looking up p-values", "shared")


def _rows_of(request: Request, options: Options) -> Ints:
    return np.array([options.tests.index(test) for test in request.options.tests])


def _warn_if_coarse(
    jobs: Sequence[tuple[Source, Request]], pvalues: Floats, options: Options, families: int
) -> tuple[str, ...]:
    resampled = np.zeros(pvalues.shape, dtype=bool)
    for _, request in jobs:
        resampled[np.ix_(_rows_of(request, options), request.pairs)] = True
    shape = len(options.tests), families, -1
    # The family with the most resampled p-values stands for the rest.
    worst = resampled.reshape(shape).sum(axis=(0, 2)).argmax()
    so_far, waiting = (own.reshape(shape)[:, worst] for own in (pvalues, resampled))
    every = [sides(test, options.alternative) for test in options.tests]
    return adjustment.warn_if_coarse(zip(so_far, waiting, every, strict=True), options)


def calibrate(
    observed: Observed,
    options: Options,
    panel: Panel | None = None,
    *,
    with_band: bool = False,
) -> tuple[PValues, tuple[str, ...]]:
    """Every tested pair's p-values, and notes on them.

    ``observed`` may hold the panel's pairs several times over, as it does for moving windows.
    """
    families = 1 if panel is None else len(observed.nobs) // len(panel.first)
    adjustment.warn_if_slow(options, len(observed.nobs) // families, families * len(options.tests))
    notes = notes_on_choice(options, panel)
    jobs = choose(observed, options, panel)
    costs = [source.seconds(request) for source, request in jobs]
    if jobs:
        source, request = jobs[int(np.argmax(costs))]
        fix = "lower n_resamples, or " * (source.code in RESAMPLED) + "name fewer columns or tests"
        tied = np.median(observed.take(request.pairs[:1000]).distortion()) > 0.01
        job = (
            f"Simulating the nulls of {len(request.pairs):,} pairs{' with many ties' * bool(tied)}"
        )
        warn_of_cost(sum(costs), job, fix, options)

    found = PValues.untested(len(observed.nobs), options.tests, with_band)
    parts = dict(zip(parts_of(options.tests), observed.parts, strict=True))

    def fill(some: Sequence[tuple[Source, Request]]) -> None:
        for source, request in some:
            rows = _rows_of(request, options)
            for pairs, piece in _answers(source, request, parts, with_band):
                for own, row in enumerate(rows):
                    found.statistics[row, pairs] = piece.statistics[own]
                    found.pvalues[row, pairs], found.codes[row, pairs] = (
                        piece.pvalues[own],
                        piece.codes[own],
                    )
                    found.band[row][:, pairs] = piece.band[own]
                if rows[0] == 0:
                    found.zscores[:, pairs] = piece.zscores

    resampling = [job for job in jobs if job[0].code in RESAMPLED]
    fill([job for job in jobs if job[0].code not in RESAMPLED])
    notes += _warn_if_coarse(resampling, found.pvalues, options, families) if resampling else ()
    fill(resampling)
    adjusted = np.empty(found.pvalues.shape)
    for row, own in enumerate(found.pvalues):
        adjusted[row] = adjustment.adjusted(
            own.reshape(families, -1), options.adjust, options.alpha
        ).ravel()
    return found._replace(adjusted=adjusted), notes

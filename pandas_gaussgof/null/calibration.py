"""From observed statistics to p-values, each pair by its route."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._tasks import Runner, chunks
from .._types import Alternative, Floats, Ints
from ..core.observed import Observed, Reason, Recipe, group_by
from ..core.registry import assemble, parts_of
from . import laws
from .models import PairModel
from .plan import Sampling, quick_routes, quick_tests
from .routes import Route
from .simulation import simulate_laws
from .table import TableNull, shipped
from .tie_shift import measure_shifts, sample_count

_PAIRS_PER_LOOKUP = 8192


class Calibrated(NamedTuple):
    """The first axis of each array is the test, and the last is the pair."""

    statistics: Floats
    pvalues: Floats
    routes: NDArray[np.int8]
    #: The first test's parts, in null standard deviations from the null's mean.
    zscores: Floats
    #: Lower and upper critical values, shape (tests, 2, pairs); empty unless asked for.
    band: Floats


class Recorder:
    """Looks pairs up in their laws, and keeps the answers."""

    def __init__(
        self,
        observed: Observed,
        tests: Sequence[str],
        alternative: Alternative,
        band_alpha: float | None = None,
    ) -> None:
        self.parts = dict(zip(parts_of(tests), observed.parts, strict=True))
        self.tests, self.alternative, self.band_alpha = tests, alternative, band_alpha
        shape = len(tests), len(observed.nobs)
        self.result = Calibrated(
            statistics=np.full(shape, np.nan),
            pvalues=np.full(shape, np.nan),
            routes=np.zeros(shape, dtype=np.int8),
            zscores=np.full((len(parts_of(tests[:1])), shape[1]), np.nan),
            band=np.full((shape[0], 0 if band_alpha is None else 2, shape[1]), np.nan),
        )

    def record(self, law: laws.Law, route: Route, tests: Sequence[str], pairs: Ints) -> None:
        values = {part: self.parts[part][pairs] for part in parts_of(tests)}
        moments = {part: law.moments(part) for part in values}
        for test in tests:
            row, statistic = self.tests.index(test), assemble(test, values, moments)
            side = laws.sides(test, self.alternative)
            pvalues = laws.pvalues(*law.tails(test, statistic), side)
            routes = law.routes(pvalues, side) if isinstance(law, laws.AsymptoticLaw) else route
            self.result.statistics[row, pairs], self.result.pvalues[row, pairs] = statistic, pvalues
            self.result.routes[row, pairs] = np.where(np.isnan(pvalues), Route.UNTESTED, routes)
            if self.band_alpha is not None:
                band = laws.critical_values(law, test, self.alternative, self.band_alpha)
                self.result.band[row, 0, pairs], self.result.band[row, 1, pairs] = band
        if self.tests[0] in tests:
            self.result.zscores[:, pairs] = [
                (values[part] - moments[part][0]) / moments[part][1]
                for part in parts_of(self.tests[:1])
            ]


def _look_up(recorder: Recorder, observed: Observed, recipe: Recipe, pairs: Ints) -> None:
    for group in group_by(observed.nobs, pairs):
        table = TableNull(shipped(), int(observed.nobs[group[0]]), np.arctanh(observed.corr[group]))
        recorder.record(laws.TabulatedLaw(table, recipe.loadings), Route.TABLE, recipe.tests, group)


def _look_up_with_ties(
    recorder: Recorder, observed: Observed, recipe: Recipe, pairs: Ints, runner: Runner
) -> None:
    models = {pair: PairModel.of(observed, pair, recipe) for pair in pairs.tolist()}
    counts = {model: sample_count(observed.distortion[pair]) for pair, model in models.items()}
    measured = measure_shifts(counts, recipe, runner)
    for group in group_by(observed.nobs, pairs):
        own = (measured[models[pair]] for pair in group.tolist())
        z_shift, shifts, stretches = (np.array(values).T for values in zip(*own, strict=True))
        untied_z = np.arctanh(observed.corr[group]) - z_shift
        table = TableNull(shipped(), int(observed.nobs[group[0]]), untied_z)
        moved = {part: (shifts[i], stretches[i]) for i, part in enumerate(parts_of(recipe.tests))}
        law = laws.TabulatedLaw(table, recipe.loadings, moved)
        recorder.record(law, Route.TABLE_WITH_TIES, recipe.tests, group)


def _simulate(
    recorder: Recorder,
    observed: Observed,
    recipe: Recipe,
    pairs: Ints,
    sampling: Sampling,
    runner: Runner,
) -> None:
    if not (recipe.tests and pairs.size):
        return
    sharing = defaultdict(list)
    for pair in pairs.tolist():
        sharing[PairModel.of(observed, pair, recipe)].append(pair)
    simulated = simulate_laws(list(sharing), recipe, sampling.n_resamples, sampling.seed, runner)
    for model, law in simulated:
        recorder.record(law, Route.SIMULATION, recipe.tests, np.array(sharing[model]))


def calibrate(
    observed: Observed,
    recipe: Recipe,
    sampling: Sampling,
    runner: Runner,
    band_alpha: float | None = None,
) -> Calibrated:
    """Give every tested pair its p-values, and its critical values at ``band_alpha``."""
    recorder = Recorder(observed, recipe.tests, sampling.alternative, band_alpha)
    quick = replace(recipe, tests=quick_tests(recipe, sampling.method))
    slow = replace(recipe, tests=tuple(test for test in recipe.tests if test not in quick.tests))
    tested = observed.reason == Reason.TESTED
    simulated = tested
    if quick.tests:
        routes = quick_routes(observed, recipe, sampling.method)
        simulated = routes == Route.SIMULATION
        if (pairs := np.flatnonzero(routes == Route.ASYMPTOTIC)).size:
            law = laws.AsymptoticLaw(observed.nobs[pairs] if sampling.method == "auto" else None)
            recorder.record(law, Route.ASYMPTOTIC, quick.tests, pairs)
        if (pairs := np.flatnonzero(routes == Route.TABLE)).size:
            # By size, and within it by correlation: neighbours share their splines.
            pairs = pairs[np.argsort(observed.nobs[pairs] + observed.corr[pairs] / 2)]
            parts = chunks(len(pairs), _PAIRS_PER_LOOKUP)
            tasks = [(recorder, observed, quick, pairs[part]) for part in parts]
            list(runner.map(_look_up, tasks, "Looking up p-values", "shared"))
        if (pairs := np.flatnonzero(routes == Route.TABLE_WITH_TIES)).size:
            _look_up_with_ties(recorder, observed, quick, pairs, runner)
    _simulate(recorder, observed, recipe, np.flatnonzero(simulated), sampling, runner)
    _simulate(recorder, observed, slow, np.flatnonzero(tested & ~simulated), sampling, runner)
    return recorder.result

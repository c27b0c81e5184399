"""P-values of pairs under a model that has no table, from a few hundred of its frames.

The frames give each pair's parts a mean and a deviation. Once scaled by those, the simulated
statistics of all the pairs make one null. It has as many more draws as there are pairs, which is
just what an adjustment for their number needs.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from .._batches import chunks
from .._budget import draws_to_resolve
from .._options import Options
from .._types import Alternative, Floats
from ..core.observed import Observed
from ..core.panel import Panel
from ..core.plane import fisher_z_of
from ..core.registry import TESTS, Composite, NullMoments, assemble, parts_of
from ..core.resolution import squared_steps
from ..models.base import Model
from .adjustment import adjusted, rejects
from .base import MethodCode, alternative_for
from .conditioning import FittedMoments, Matching, condition
from .counted import continued_tails, counted_tails
from .first_look import take_first_look
from .model_frames import MeasuredFrames, measure_frames
from .pair_subset import PairSubset
from .pvalues import PValues

#: A given model can have the wrong correlation, so its omnibus test has this part too.
_CORRELATION = "correlation"
_DRAWS_PER_CHUNK = 200_000
#: A statistic this small is what rounding leaves of one that a fit has used up.
_NOTHING_LEFT = 1e-3
_FAR_OUT = 0.99


class Pooled(NamedTuple):
    """The first test, over all pairs at once."""

    #: The mean of the squared z-scores that it counts. It is about 1 if the model holds.
    statistic: float
    pvalue: float


class _Null(NamedTuple):
    #: By part: the mean and the deviation (2, simulated pairs).
    moments: dict[str, Floats]
    #: By test: its `_on_one_scale` values (simulated pairs, frames).
    draws: dict[str, Floats]


def compute_pvalues_by_model(
    observed: Observed, panel: Panel, subset: PairSubset, model: Model, options: Options
) -> tuple[PValues, Pooled]:
    names = list(parts_of(options.tests))
    parts = dict(zip(names, observed.parts, strict=True))
    fisher_z = fisher_z_of(observed.corr)
    first_look = take_first_look(observed, panel, model, options)
    subset = subset._replace(simulated=np.setdiff1d(subset.simulated, first_look.pairs))
    frames, steps = measure_frames(observed, panel, subset.simulated, model, options)
    matching = None
    if model.is_fitted:
        fitted = FittedMoments.of(model.matched, frames.pooled_moments, steps.pooled_moments)
        matching = Matching(fitted, frames.fisher_z, fisher_z[subset.simulated])
    else:
        parts[_CORRELATION] = fisher_z

    null = _null_of(frames, steps, matching, options)
    moments = {}
    for part, (mean, sd) in null.moments.items():
        of_all = np.array([subset.for_all_pairs(mean), np.exp(subset.for_all_pairs(np.log(sd)))])
        if first_look.pairs.size:
            of_all[:, first_look.pairs] = first_look.moments[list(parts).index(part)]
        moments[part] = NullMoments(*of_all)
    if not model.is_fitted:
        mean, sd = moments[_CORRELATION]
        moments[_CORRELATION] = NullMoments(mean, np.hypot(sd, _error_from_ties(observed, panel)))
    result = PValues.untested(len(fisher_z), options.tests, with_band=False)
    for place, test in enumerate(options.tests):
        tails = continued_tails(null.draws[test], _on_one_scale(test, parts, moments))
        result.statistics[place] = _statistic(test, parts, moments)
        result.pvalues[place] = tails.pvalues(alternative_for(test, options))
    result.codes[np.isfinite(result.pvalues)] = MethodCode.SIMULATION

    verdict = options.tests[0]
    counted = _parts_counted(verdict, has_correlation=_CORRELATION in parts)
    zscores = np.array([moments[part].standardize(parts[part]) for part in counted])
    result = result._replace(zscores=zscores, adjusted=adjusted(result.pvalues, options))
    values = _on_one_scale(verdict, parts, moments)
    of_simulated = values[subset.simulated]
    if matching is not None and subset.regressions:
        # The frames hold only some of the pairs, so the data are measured on just those too.
        in_pool = matching._replace(moments=fitted.of_pool_alone(model.matched))
        alone = _null_of(frames, steps, in_pool, options).moments
        of_simulated = _on_one_scale(
            verdict,
            {part: values[subset.simulated] for part, values in parts.items()},
            {part: NullMoments(mean, sd) for part, (mean, sd) in alone.items()},
        )
    alternative = alternative_for(verdict, options)
    return result, pooled_over_pairs(
        values, of_simulated, null.draws[verdict], len(counted), alternative
    )


def _error_from_ties(observed: Observed, panel: Panel) -> Floats:
    """In the frames' Fisher z. It is all but nothing unless a pair is both tight and coarse."""
    steps = squared_steps(panel.ranking.scores)
    shared_steps = np.minimum(steps[panel.first], steps[panel.second])
    return np.asarray(shared_steps / (2 * observed.nobs * (1 - observed.corr**2)).clip(1e-9))


def _parts_counted(test: str, *, has_correlation: bool) -> list[str]:
    parts = list(parts_of([test]))
    return [*parts, _CORRELATION] if test == "omnibus" and has_correlation else parts


def _statistic(test: str, parts: dict[str, Floats], moments: dict[str, NullMoments]) -> Floats:
    statistic = assemble(test, parts, moments)
    if test == "omnibus" and _CORRELATION in parts:
        return statistic + moments[_CORRELATION].standardize(parts[_CORRELATION]) ** 2
    return statistic


def _on_one_scale(test: str, parts: dict[str, Floats], moments: dict[str, NullMoments]) -> Floats:
    """A test's z-score, or the root of its sum of squares. Either has one law for all pairs."""
    if isinstance(TESTS[test], Composite):
        values = np.sqrt(_statistic(test, parts, moments).clip(0))
    else:
        values = moments[test].standardize(parts[test])
    return np.where(np.abs(values) < _NOTHING_LEFT, 0.0, values)


def _null_of(
    frames: MeasuredFrames, steps: MeasuredFrames, matching: Matching | None, options: Options
) -> _Null:
    draws = dict(zip(parts_of(options.tests), frames.parts, strict=True))
    steps_of = dict(zip(parts_of(options.tests), steps.parts, strict=True))
    if matching is None:
        draws[_CORRELATION] = frames.fisher_z
        steps_of[_CORRELATION] = steps.fisher_z
    npairs, nframes = frames.fisher_z.shape

    of_data = defaultdict(list)
    on_one_scale = {test: np.empty((npairs, nframes)) for test in options.tests}
    for pairs in chunks(npairs, _DRAWS_PER_CHUNK // nframes):
        parts = {part: values[pairs] for part, values in draws.items()}
        matched = None if matching is None else matching.of_pairs(pairs)
        of_frames = {}
        for part, values in parts.items():
            moments = condition(values, steps_of[part][pairs], matched)
            of_data[part].append(np.array(moments.of_data))
            of_frames[part] = moments.of_frames
        for test in options.tests:
            on_one_scale[test][pairs] = _on_one_scale(test, parts, of_frames)
    joined = {part: np.hstack(pieces) for part, pieces in of_data.items()}
    return _Null(joined, on_one_scale)


def pooled_over_pairs(
    values: Floats, of_simulated: Floats, draws: Floats, nparts: int, alternative: Alternative
) -> Pooled:
    """The mean over all the pairs of a wide frame varies less than the frames' means do.

    Ranked alone it would seldom reject, so the p-value is that of the simulated pairs.
    But a departure may lie among the others, so their mean counts too if it is far out.
    """
    if np.isnan(values).all():
        return Pooled(np.nan, np.nan)

    def mean_square(zscores: Floats) -> Floats:
        if alternative != "two-sided":  # Only a departure to that side counts.
            zscores = (zscores if alternative == "greater" else -zscores).clip(0)
        return np.asarray(np.nansum(zscores**2, axis=0) / np.isfinite(zscores).sum(axis=0).clip(1))

    of_all = mean_square(values)
    in_frames = mean_square(draws)
    ranked = mean_square(of_simulated)
    if of_all > np.quantile(in_frames, _FAR_OUT):
        ranked = np.maximum(ranked, of_all)
    pvalue = counted_tails(in_frames, ranked).above
    return Pooled(float(of_all / nparts), float(pvalue))


def require_enough_for_pooling(options: Options, otherwise: str) -> None:
    """A pooled p-value is only counted, so it is never under 1 / (n_resamples + 1)."""
    if not rejects(1 / (options.n_resamples + 1), options.alpha):
        raise ValueError(
            f"With {options.n_resamples:,} resamples {otherwise} at alpha={options.alpha:g}. Use "
            f"n_resamples={draws_to_resolve(options.alpha, beyond=10)}."
        )

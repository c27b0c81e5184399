"""The pairs' tests within each period, and what they say of the rejections over all the rows."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypedDict

import numpy as np

from ..._notes import Notes
from ..._options import Options
from ..._tasks import with_bar
from ..._types import Floats, Ints
from ...core.observed import Observed
from ...core.panel import Panel
from ...measure import measure
from ...models.gaussian import Gaussian
from ...null.adjustment import adjusted, count_if_too_many_small, rejects, tally_of
from ...null.base import MethodCode, codes_used
from ...null.pvalues import compute_pvalues
from ..pairwise.effects import DEFAULT_TAIL, Effect, effect_sizes, evenly_spread, median_effect
from .breaks import Stretch

#: If no greater share of the pairs is rejected, the departure is theirs and not the frame's.
_FEW_PAIRS = 0.05


class Period(TypedDict):
    """What is found in some rows. A result stores this and the next two, so they are plain data."""

    nobs: int
    #: The mean over the pairs, turned by the columns' signs.
    corr: float
    #: The median over the pairs.
    nu: float
    pairs: int
    rejected: int
    #: The typical column's, over that of all the rows.
    volatility: float


class Evidence(TypedDict):
    """Against Gaussian dependence, from one p-value for each pair."""

    rejected: int
    tested: int
    #: The number of p-values up to alpha, if that is far more than chance gives; otherwise 0.
    too_many_small: int


def rejects_many(evidence: Evidence) -> bool:
    return evidence["rejected"] > _FEW_PAIRS * evidence["tested"]


def is_widespread(evidence: Evidence) -> bool:
    return rejects_many(evidence) or evidence["too_many_small"] > 0


class Step(TypedDict):
    """The mean correlation in two periods, over the pairs that both have."""

    before: float
    after: float
    #: False if either period has further pairs.
    is_of_all_pairs: bool


class Retest(NamedTuple):
    """All the rows beside their periods."""

    whole: Period
    periods: list[Period]
    #: From the last period but one to the last; None without a break.
    latest_step: Step | None
    over_all_rows: Evidence
    #: With each period's own correlations, and the periods' evidence put together.
    within_periods: Evidence
    #: The size of the pairs' mean departure in each of those two cases. It is about 1 / nu.
    departure: float
    departure_within: float
    sources: list[MethodCode]


class _Tested(NamedTuple):
    """The omnibus test of every pair in some rows."""

    period: Period
    #: Each pair's, turned by its columns' signs.
    corr: Floats
    pvalues: Floats
    #: The means over the pairs of the test's two z-scores, each over the root of its pair's rows.
    departure: Floats
    sources: list[MethodCode]


def retest_within(
    stretches: Sequence[Stretch],
    panel: Panel,
    observed: Observed,
    signs: Ints,
    options: Options,
    notes: Notes,
) -> Retest:
    """``observed`` is what was measured on all the panel's rows."""
    usual_sizes = _sizes_of_moves(panel.values)
    whole = _test_pairs(panel, observed, signs, usual_sizes, options, notes)

    def test_period(stretch: Stretch) -> _Tested:
        if len(stretches) == 1:
            return whole
        part = Panel.of(stretch.of(panel.values), panel.first, panel.second, panel.labels)
        return _test_pairs(part, measure(part, options), signs, usual_sizes, options, notes)

    in_turn = with_bar(stretches, len(stretches), "Testing periods", options.progress)
    parts = [test_period(stretch) for stretch in in_turn]
    combined = _combined_pvalues([part.pvalues for part in parts])
    sources = set(whole.sources).union(*[part.sources for part in parts])
    return Retest(
        whole=whole.period,
        periods=[part.period for part in parts],
        latest_step=_step_between(parts[-2].corr, parts[-1].corr) if len(parts) > 1 else None,
        over_all_rows=_evidence_of(whole.pvalues, observed.corr, options),
        within_periods=_evidence_of(combined, observed.corr, options),
        departure=math.hypot(*whole.departure),
        departure_within=_departure_within(parts, whole.departure),
        sources=sorted(sources),
    )


def _test_pairs(
    panel: Panel,
    observed: Observed,
    signs: Ints,
    usual_sizes: Floats,
    options: Options,
    notes: Notes,
) -> _Tested:
    result = compute_pvalues(observed, panel, Gaussian(), options, notes)
    tested = np.flatnonzero(np.isfinite(result.pvalues[0]))
    tails, asymmetry = result.zscores[:, tested] / np.sqrt(observed.nobs[tested])
    # A hedge crashes in its upper tail.
    departure = np.array([_mean(tails), _mean(asymmetry * signs[panel.first[tested]])])
    relative_sizes = _sizes_of_moves(panel.values) / np.where(usual_sizes > 0, usual_sizes, np.nan)
    known_sizes = relative_sizes[np.isfinite(relative_sizes)]
    corr = observed.corr * signs[panel.first] * signs[panel.second]
    period = Period(
        nobs=panel.values.shape[1],
        corr=_mean(corr),
        nu=_typical_nu(panel, tested, options),
        pairs=len(tested),
        rejected=int(rejects(result.adjusted[0], options.alpha).sum()),
        volatility=float(np.median(known_sizes)) if known_sizes.size else math.nan,
    )
    return _Tested(period, corr, result.pvalues[0], departure, codes_used(result.codes))


def _evidence_of(pvalues: Floats, corr: Floats, options: Options) -> Evidence:
    # Whatever the periods' counts use: without Holm's, chance alone could reject many pairs.
    tally = tally_of(adjusted(pvalues, replace(options, adjust="holm")), options.alpha)
    too_many_small = count_if_too_many_small(pvalues, corr, options.alpha)
    return Evidence(rejected=tally.rejected, tested=tally.tested, too_many_small=too_many_small)


def _step_between(before: Floats, after: Floats) -> Step:
    in_both = np.isfinite(before) & np.isfinite(after)
    if not in_both.any():
        return Step(before=_mean(before), after=_mean(after), is_of_all_pairs=True)
    in_either = np.isfinite(before) | np.isfinite(after)
    return Step(
        before=_mean(before[in_both]),
        after=_mean(after[in_both]),
        is_of_all_pairs=bool((in_both == in_either).all()),
    )


def _mean(values: Floats) -> float:
    """Of those that are known."""
    known = values[np.isfinite(values)]
    return float(known.mean()) if known.size else math.nan


def _sizes_of_moves(values: Floats) -> Floats:
    """Each column's mean distance from its mean; NaN for one without a value."""
    counts = np.isfinite(values).sum(axis=1)
    counts = np.where(counts > 0, counts, np.nan)
    means = np.nansum(values, axis=1) / counts
    return np.asarray(np.nansum(np.abs(values - means[:, None]), axis=1) / counts)


def _typical_nu(panel: Panel, tested: Ints, options: Options) -> float:
    if not tested.size:
        return math.nan
    pairs = evenly_spread(tested)
    first = panel.first[pairs]
    second = panel.second[pairs]
    sizes = effect_sizes(
        panel.values, first, second, DEFAULT_TAIL, options, by_y=False, expected=None
    )
    return median_effect([Effect(*row) for row in sizes.tolist()]).nu


def _combined_pvalues(by_period: Sequence[Floats]) -> Floats:
    """Fisher's method, over the periods in which each pair was tested. No two share a row."""
    from scipy.special import chdtrc

    logs = np.log(by_period)
    nperiods = np.isfinite(logs).sum(axis=0)
    return np.where(
        nperiods > 0, chdtrc(2 * nperiods.clip(1), -2 * np.nansum(logs, axis=0)), np.nan
    )


def _departure_within(parts: Sequence[_Tested], direction: Floats) -> float:
    """The periods' mean departure, along the direction of that of all the rows."""
    tested = [part for part in parts if part.period["pairs"]]
    if not tested:
        return math.nan
    weights = [part.period["nobs"] * part.period["pairs"] for part in tested]
    within = np.average([part.departure for part in tested], axis=0, weights=weights)
    return float(within @ direction / max(math.hypot(*direction), 1e-300))

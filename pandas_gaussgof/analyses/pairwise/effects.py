"""How far pairs are from their model: degrees of freedom, and joint extremes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._options import Options
from ..._types import Bools, Floats, Ints
from ...core.attenuation import hermite_weights, latent_correlation
from ...core.extremes import count_bounds, gaussian_share, tail_rows, tied_gaussian_share
from ...core.observed import Observed, Reason
from ...core.panel import Panel, columns_used
from ...core.plane import sign_of
from ...core.ties import sorted_scores
from ...measure import measure
from ...models.gaussian import Gaussian
from ...models.skew_t_correlation import factor_signs
from ...null.choice import choose_sources
from ...null.expected import TAILS, Expected
from ...null.tables.lookup import TableNull
from ...null.tables.sampled_ties import MILD_DISTORTION
from ...null.tables.student import StudentLaw

#: The share of rows in each tail, unless the user names another.
DEFAULT_TAIL = 0.05
#: A typical effect is the median over at most this many pairs.
_PAIRS_SAMPLED = 61


class Effect(NamedTuple):
    """One pair's effect sizes, as `PairwiseResults.effects` describes them."""

    nu: float
    nu_low: float
    nu_high: float
    t_pvalue: float
    lower_ratio: float
    lower_low: float
    lower_high: float
    upper_ratio: float
    upper_low: float
    upper_high: float

    @property
    def has_nu(self) -> bool:
        return not math.isnan(self.nu)

    @property
    def has_ratios(self) -> bool:
        return not math.isnan(self.lower_ratio)


EFFECT_NAMES = Effect._fields


def effect_sizes(
    values: Floats,
    first: Ints,
    second: Ints,
    tail: float,
    options: Options,
    *,
    by_y: bool,
    expected: Expected | None,
) -> Floats:
    """Shape (pairs, `EFFECT_NAMES`). With ``by_y``, lower and upper are y's tails, and not x's.

    The ratios are to what is ``expected`` of these pairs, or else to a Gaussian copula.
    """
    if expected is not None and tail < TAILS[0]:
        raise ValueError(
            f"tail must be at least {TAILS[0]:g} under this model, as too few of its simulated "
            f"rows lie further out; got {tail:g}."
        )
    # Only how the work runs carries over from the result's own options.
    on_ranks = Options(
        tests=("tails", "coskew"),
        engine=options.engine,
        n_jobs=options.n_jobs,
        progress=options.progress,
    )
    used = columns_used(first, second)
    observed = measure(Panel.of(values[used.columns], used.first, used.second), on_ranks, tail)

    # Only a table can be inverted, so the pairs that would be resampled get no nu.
    as_t_copula = np.full((4, len(first)), np.nan)
    for source, request in choose_sources(observed, None, Gaussian(), on_ranks):
        if not source.resamples:
            for pairs, null in source.nulls(request):
                assert isinstance(null, TableNull)
                as_t_copula[:, pairs] = _match_t_copula(
                    null, observed.parts[:, pairs], options.alpha
                )

    tested = np.flatnonzero(observed.reason == Reason.TESTED)
    ratios = np.full((2, 3, len(first)), np.nan)
    if expected is not None:
        expected = expected.take(tested)
    ratios[..., tested] = _ratios_of_extremes(observed.take(tested), tail, options.alpha, expected)
    if by_y:  # Where the trend falls, x's lower tail is y's upper.
        ratios = np.where(observed.corr < 0, ratios[::-1], ratios)
    return np.vstack([as_t_copula, *ratios]).T


class PooledRatios(NamedTuple):
    """All the pairs' joint extremes, over the model's number. In a crash, a hedge rises."""

    crashes: float
    rallies: float


def pooled_ratios(panel: Panel, options: Options, expected: Expected | None) -> PooledRatios:
    observed = measure(panel, replace(options, tests=("coskew",)), DEFAULT_TAIL)
    tested = np.flatnonzero(observed.reason == Reason.TESTED)
    observed = observed.take(tested)
    if expected is not None:
        expected = expected.take(tested)
    first_is_hedge = factor_signs(panel.ranking.scores)[panel.first[tested]] < 0

    def crashes_and_rallies(lower_and_upper: Floats) -> Floats:
        return np.asarray(np.where(first_is_hedge, lower_and_upper[::-1], lower_and_upper).sum(1))

    model_counts = crashes_and_rallies(expected_counts(observed, DEFAULT_TAIL, expected))
    return PooledRatios(*(crashes_and_rallies(observed.joint_counts) / model_counts).tolist())


def order_by_extremes(ratios: Floats, is_rejected: Bools) -> Ints:
    """The rejected pairs first, each group from the largest of the two ``ratios`` (2, pairs)."""
    return np.lexsort([-np.nan_to_num(ratios).max(axis=0), ~is_rejected])


def evenly_spread(pairs: Ints) -> Ints:
    """Enough of these pairs, evenly spread over their order, to give their `median_effect`."""
    count = min(len(pairs), _PAIRS_SAMPLED)
    return pairs[((np.arange(count) + 0.5) * len(pairs) / max(count, 1)).astype(np.intp)]


def median_effect(effects: Sequence[Effect] | Floats) -> Effect:
    """Each size's median over the pairs for which it is known."""
    medians = []
    for sizes in np.reshape(effects, (-1, len(EFFECT_NAMES))).T:
        known = sizes[~np.isnan(sizes)]
        medians.append(float(np.median(known)) if known.size else np.nan)
    return Effect(*medians)


def _match_t_copula(null: TableNull, parts: Floats, alpha: float) -> list[Floats]:
    """nu, its bounds, and the p-value of ``coskew`` under that t copula."""
    tails = null.moments("tails").standardize(parts[0])
    coskew = null.moments("coskew").standardize(parts[1])
    law = StudentLaw(null.splines.nobs, null.splines.fisher_z)

    def inverse_nu_at(probability: float) -> Floats:
        return law.inverse_nu(tails, null.splines.quantile("tails", probability))

    estimate = inverse_nu_at(0.5)
    lowest = inverse_nu_at(alpha / 2)
    highest = inverse_nu_at(1 - alpha / 2)
    pvalues = null.splines.probabilities("coskew", coskew / law.coskew_deviation(estimate)).pvalues(
        "two-sided"
    )
    with np.errstate(divide="ignore"):
        return [1 / estimate, 1 / lowest, 1 / highest, pvalues]


def _ratios_of_extremes(
    observed: Observed, tail: float, alpha: float, expected: Expected | None
) -> Floats:
    """Each tail's ratio and its two bounds, shape (2, 3, pairs)."""
    counts = observed.joint_counts
    bounds = count_bounds(counts, tail_rows(observed.nobs, tail), observed.nobs, alpha)
    if expected is not None:  # The model's count is from a sample too.
        bounds = (counts + (bounds - counts) * np.sqrt(1 + observed.nobs / expected.nrows)).clip(0)
    model_counts = expected_counts(observed, tail, expected)
    ratios: Floats = np.stack([counts, *bounds], axis=1) / model_counts[:, None]
    return ratios


def expected_counts(observed: Observed, tail: float, expected: Expected | None) -> Floats:
    """The rows (2, pairs) that the model puts in both lower, and both upper, tails."""
    if expected is None:
        return np.asarray(observed.nobs * _gaussian_shares(observed, tail))
    rows = tail_rows(observed.nobs, tail)
    tails = np.where(rows > 0, rows / observed.nobs, np.nan)
    return np.asarray(observed.nobs * expected.shares_at(tails))


def _gaussian_shares(observed: Observed, tail: float) -> Floats:
    """The Gaussian shares (2, pairs) of rows in both lower, and both upper, tails."""
    counts = tail_rows(observed.nobs, tail)
    strength = np.abs(observed.corr)
    untied = gaussian_share(np.where(counts > 0, counts / observed.nobs, np.nan), strength)
    shares = np.array([untied, untied])

    # Heavy ties weaken the correlation, and blur a tail whose cut they straddle.
    for pair in np.flatnonzero((observed.distortion() >= MILD_DISTORTION) & (counts > 0)).tolist():
        x_pattern, y_pattern = observed.ties["pattern"][:, pair]
        x = sorted_scores(x_pattern, observed.nobs[pair])
        y = sorted_scores(y_pattern, observed.nobs[pair])
        if sign_of(observed.corr[pair]) < 0:
            y = -y[::-1]
        x_weights, y_weights = hermite_weights(np.array([x, y]), strength[pair]).T
        latent = float(latent_correlation(strength[pair], x_weights, y_weights))
        shares[0, pair] = tied_gaussian_share(x, y, counts[pair], latent)
        shares[1, pair] = tied_gaussian_share(-x[::-1], -y[::-1], counts[pair], latent)
    return shares

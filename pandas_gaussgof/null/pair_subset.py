"""Simulating a few pairs of a wide frame, and reading the others' laws from theirs.

Under a fitted copula a pair's law is a smooth function of its correlation, its rows and any slight
ties, given its columns' signs. Every pair for which that would be a guess is simulated itself.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from .._batches import group_by, row_dots
from .._types import Bools, Floats, Ints
from ..core.observed import Observed, Reason
from ..core.panel import Panel
from ..core.plane import sign_of
from ..models.base import Model
from ..models.pooling import MOST_PAIRS_SIMULATED, some_pairs

_STRONGEST_CORRELATION = 0.9
_FEWEST_ROWS = 100
#: In deviations of the null, the largest bound on what ties can do that one term allows for.
_LARGEST_EFFECT_OF_TIES = 1.0
#: A pair is simulated if reading its law would have more than this share of a simulation's error.
_LARGEST_LEVERAGE = 0.5
_RIDGE = 1e-5


class _Regression(NamedTuple):
    """A regression, from some of the simulated pairs to others."""

    #: Places among the simulated pairs, and the matrix that turns their values into coefficients.
    sources: Ints
    solver: Floats
    pairs: Ints
    terms: Floats


class PairSubset(NamedTuple):
    simulated: Ints
    npairs: int
    regressions: list[_Regression]

    def for_all_pairs(self, values: Floats) -> Floats:
        """A value for every tested pair, from those (..., simulated pairs)."""
        for_all = np.full((*values.shape[:-1], self.npairs), np.nan)
        for_all[..., self.simulated] = values
        for regression in self.regressions:
            coefficients = values[..., regression.sources] @ regression.solver.T
            for_all[..., regression.pairs] = coefficients @ regression.terms.T
        return for_all


def choose_subset(observed: Observed, panel: Panel, model: Model) -> PairSubset:
    is_tested = observed.reason == Reason.TESTED
    tested = np.flatnonzero(is_tested)
    signs = model.signs_of(panel.labels)
    if signs is None or len(tested) <= MOST_PAIRS_SIMULATED:
        return PairSubset(tested, len(is_tested), [])

    is_plain = are_plain(observed)
    is_simulated = always_simulated(observed, panel)

    plain = np.flatnonzero(is_plain)
    kinds = 4 * signs[panel.first] + 2 * signs[panel.second] + sign_of(observed.corr)
    groups = [plain[places] for places in group_by(kinds[plain])]
    terms = [terms_of(observed.take(pairs)) for pairs in groups]
    for pairs, terms_of_pairs in zip(groups, terms, strict=True):
        is_simulated[pairs] = _with_enough_sources(is_simulated[pairs], terms_of_pairs)

    place_among_simulated = np.cumsum(is_simulated) - 1
    regressions = []
    for pairs, terms_of_pairs in zip(groups, terms, strict=True):
        is_source = is_simulated[pairs]
        solver = _inverse_moments(terms_of_pairs[is_source]) @ terms_of_pairs[is_source].T
        sources = place_among_simulated[pairs[is_source]]
        regressions.append(
            _Regression(sources, solver, pairs[~is_source], terms_of_pairs[~is_source])
        )
    return PairSubset(np.flatnonzero(is_simulated), len(is_tested), regressions)


def _effect_of_ties(observed: Observed) -> Floats:
    return np.asarray(observed.distortion() * np.sqrt(observed.nobs))


def are_plain(observed: Observed) -> Bools:
    """Which pairs may learn of their law from other pairs."""
    is_plain: Bools = (
        (observed.reason == Reason.TESTED)
        & (np.abs(observed.corr) < _STRONGEST_CORRELATION)
        & (observed.nobs >= _FEWEST_ROWS)
        & (_effect_of_ties(observed) < _LARGEST_EFFECT_OF_TIES)
    )
    return is_plain


def always_simulated(observed: Observed, panel: Panel) -> Bools:
    """The pairs that are not plain, and those among some columns at random."""
    is_tested = observed.reason == Reason.TESTED
    tested = np.flatnonzero(is_tested)
    is_simulated: Bools = is_tested & ~are_plain(observed)
    at_random = some_pairs(panel.first[tested], panel.second[tested], len(panel.values))
    is_simulated[tested[at_random]] = True
    return is_simulated


def terms_of(observed: Observed) -> Floats:
    """Shape (pairs, terms). A statistic's mean grows as the root of the rows."""
    nobs = observed.nobs
    fisher_z = np.arctanh(observed.corr)
    from_middle = fisher_z - (fisher_z.min() + fisher_z.max()) / 2
    in_corr = chebvander(from_middle / max(np.ptp(fisher_z) / 2, 0.2), 4)
    root_of_rows = np.sqrt(nobs / nobs.max())[:, None]
    return np.hstack(
        [
            in_corr * root_of_rows,
            in_corr[:, :3],
            in_corr[:, :1] / root_of_rows,
            in_corr[:, :3] * _effect_of_ties(observed)[:, None],
        ]
    )


def _inverse_moments(terms: Floats) -> Floats:
    # Terms coincide when all pairs have the same rows, or no ties.
    return np.asarray(np.linalg.inv(terms.T @ terms + _RIDGE * np.eye(terms.shape[1])), float)


def _with_enough_sources(is_source: Bools, terms: Floats) -> Bools:
    """Add the pair of which the sources tell the least, until they tell enough of all."""
    while not is_source.all():
        leverage = row_dots(terms @ _inverse_moments(terms[is_source]), terms)
        leverage[is_source] = 0
        if leverage.max() <= _LARGEST_LEVERAGE:
            break
        is_source[leverage.argmax()] = True
    return is_source

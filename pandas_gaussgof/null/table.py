"""Finite-sample nulls of the 20/60/20 tests on untied ranks, read from ``tables.npz``.

Each null is conditional on the number of rows n and on the scores' own correlation r. Its mean,
standard deviation and standardised quantiles are cubic splines in atanh(r) and n^(-1/4), with
terms for the saw-tooth that floor(n q) leaves. `null.build` fits them with the same functions.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from importlib import resources

import numpy as np

from .._types import Floats, Ints
from ..core.constants import BOTH_TAILS, LOWER_TAIL, MIN_ROWS, TAIL_SHARE, UPPER_TAIL
from ..core.regions import rows_below
from ..core.registry import TESTS, Composite
from ..core.scores import untied_scores

Loadings = tuple[float, float]
Coefficients = Mapping[str, Floats]

TABULATED: Mapping[Loadings, tuple[str, ...]] = {
    (1, 1): ("omnibus", "tails", "asymmetry", "T", "L", "R", "T_tilde", "L_tilde", "R_tilde"),
    (0, 1): ("T", "L", "R"),
}
#: atanh(0.99955).
MAX_FISHER_Z = 4.2
#: The tabulated probabilities, as standard normal quantiles: 1e-4 to 1 - 1e-4.
LEVELS = np.linspace(-3.72, 3.72, 21)

_Z_INTERVALS, _SIZE_INTERVALS = 28, 7
#: The far tail continues the slope over this many outermost steps of `LEVELS`.
_TAIL_STEPS = 2
#: A small sample's null can end abruptly, but its slope there is too uncertain to continue.
_SHORTEST_E_FOLD = 0.15
_CONTRASTS = {"T": BOTH_TAILS, "L": LOWER_TAIL, "R": UPPER_TAIL}


def _upper_tail(score: float) -> float:
    return math.erfc(score / math.sqrt(2)) / 2


_LEVEL_STEP = float(LEVELS[1] - LEVELS[0])
_LAST_PROBABILITY = _upper_tail(LEVELS[-1])


def _tabulated_loadings(test: str, loadings: Loadings) -> Loadings | None:
    if not TESTS[test].uses_loadings or loadings[0] == loadings[1] > 0:
        return (1, 1)
    # Either column may be the benchmark, since T, L and R treat the two alike.
    return (0, 1) if min(loadings) == 0 else None


def covers(tests: Sequence[str], loadings: Loadings) -> bool:
    """Whether every one of these tests has a table."""
    keys = ((test, _tabulated_loadings(test, loadings)) for test in tests)
    return all(key is not None and test in TABULATED[key] for test, key in keys)


def entry_name(test: str, loadings: Loadings) -> str:
    return f"{test}_against" if _tabulated_loadings(test, loadings) == (0, 1) else test


def _spline_basis(position: Floats, intervals: int) -> Floats:
    """Uniform cubic B-splines on [0, 1]. SciPy has them, but takes longer to import than a call."""
    scaled = np.clip(position, 0, 1) * intervals
    interval = np.minimum(scaled.astype(np.intp), intervals - 1)
    t = scaled - interval
    s = 1 - t
    pieces = (s * s * s, 4 - 3 * t * t * (2 - t), 4 - 3 * s * s * (2 - s), t * t * t)
    basis = np.zeros((len(scaled), intervals + 3), order="F")
    rows = np.arange(len(scaled))
    for offset, piece in enumerate(pieces):
        basis[rows, interval + offset] = piece / 6
    return basis


def correlation_basis(fisher_z: Floats) -> Floats:
    return _spline_basis((fisher_z / MAX_FISHER_Z + 1) / 2, _Z_INTERVALS)


@lru_cache(maxsize=4096)
def size_basis(nobs: int, surface: str) -> Floats:
    """The terms in n, shape (kinds, splines), of "log_sd", "mean" or "quantiles".

    The mean, and the quantiles' departure from their limit, vanish as n grows.
    """
    smallness = (MIN_ROWS / nobs) ** 0.25
    saw = nobs * TAIL_SHARE % 1 - 0.5
    kinds = [1.0 if surface == "log_sd" else smallness, saw * smallness**2]
    if surface != "quantiles":
        kinds.append((saw**2 - 1 / 12) * smallness**2)
    return np.outer(kinds, _spline_basis(np.array([smallness]), _SIZE_INTERVALS))


@lru_cache(maxsize=4096)
def _comonotone_values(nobs: int) -> dict[str, float]:
    scores, count = untied_scores(nobs), rows_below(nobs, TAIL_SHARE)
    variances = [part.var() / scores.var() for part in np.split(scores, [count, -count - 1])]
    return {
        name: float(np.dot(contrast.weights, variances) * np.sqrt(nobs / contrast.along))
        for name, contrast in _CONTRASTS.items()
    }


def known_offset(entry: str, nobs: int, corr: Floats) -> Floats | float:
    """The part of the mean that needs no fitting.

    As r nears 1, T, L and R close in on their values for one column taken twice. No spline could
    follow those from one n to the next as closely as the vanishing spread requires.
    """
    name = entry.removesuffix("_against")
    if name not in _CONTRASTS:
        return 0.0
    nearness = ((1 + corr) / 2) ** 2 if name == entry else corr * corr * corr
    return _comonotone_values(nobs)[name] * nearness


@cache
def limit_quantiles(entry: str) -> Floats:
    """The large-sample quantiles at `LEVELS`; for omnibus, those of its square root."""
    from scipy.special import log_ndtr

    is_composite = isinstance(TESTS.get(entry), Composite)
    return np.sqrt(-2 * log_ndtr(-LEVELS)) if is_composite else LEVELS


@cache
def shipped() -> Coefficients:
    with (resources.files(__package__) / "tables.npz").open("rb") as file, np.load(file) as arrays:
        return {name: arrays[name].astype(float) for name in arrays}


@dataclass
class TableNull:
    """The tabulated nulls of pairs that share a number of rows."""

    coefficients: Coefficients
    nobs: int
    fisher_z: Floats

    @cached_property
    def _basis(self) -> tuple[Ints, Floats]:
        """The splines in r that any of the pairs touches, and their values (splines, pairs)."""
        basis = correlation_basis(self.fisher_z).T
        used = np.flatnonzero(basis.any(axis=1))
        return used, basis[used]

    @cached_property
    def _widening(self) -> Floats:
        # With n (1 - r^2) under about 2, only a few ranks are out of place and the null is a
        # handful of lumps that no spline follows. Widening it keeps the p-values valid.
        lumpiness = np.cosh(self.fisher_z) ** 2 / self.nobs
        widening: Floats = 1 + np.clip((lumpiness - 0.45) / 2, 0, 0.55)
        return widening

    def _at_pairs(self, spline: Floats) -> Floats:
        # A matrix product would start BLAS threads, which compete with the callers' own.
        used, basis = self._basis
        values: Floats = np.einsum("...b,bp->...p", spline[..., used], basis)
        return values

    def _spline(self, entry: str, surface: str) -> Floats:
        coefficients = self.coefficients[f"{entry}.{surface}"]
        terms = size_basis(self.nobs, surface).ravel()
        spline: Floats = coefficients.reshape(*coefficients.shape[:-2], -1) @ terms
        return spline

    def deviation(self, entry: str) -> Floats:
        return np.exp(self._at_pairs(self._spline(entry, "log_sd")))

    def moments(self, entry: str) -> tuple[Floats, Floats]:
        """The null's mean and standard deviation."""
        sd = self.deviation(entry)
        offset = known_offset(entry, self.nobs, np.tanh(self.fisher_z))
        return offset + sd * self._at_pairs(self._spline(entry, "mean")), sd

    def _quantiles(self, entry: str) -> Floats:
        """Standardised quantiles, shape (levels, pairs)."""
        spline = self._spline(entry, "quantiles") + limit_quantiles(entry)[:, None]
        quantiles = self._at_pairs(_strictly_increasing(spline))
        quantiles *= self._widening
        return quantiles

    def tail_probabilities(self, entry: str, standardised: Floats) -> tuple[Floats, Floats]:
        """The null's probabilities below and above each value."""
        from scipy.special import ndtr

        quantiles, pairs = self._quantiles(entry), np.arange(len(standardised))
        below = (quantiles[1:-1] < standardised).sum(axis=0, dtype=np.int8)
        start, stop = quantiles[below, pairs], quantiles[below + 1, pairs]
        score = LEVELS[below] + (standardised - start) / (stop - start) * _LEVEL_STEP
        smaller = ndtr(-np.abs(score))
        for outwards, side in (quantiles, score > LEVELS[-1]), (quantiles[::-1], score < LEVELS[0]):
            edge, e_fold = _far_tail(outwards[:, side])
            smaller[side] = _LAST_PROBABILITY * np.exp((edge - standardised[side]) / e_fold)
        return np.where(score < 0, smaller, 1 - smaller), np.where(score < 0, 1 - smaller, smaller)

    def quantile(self, entry: str, probability: float) -> Floats:
        """The inverse of `tail_probabilities`."""
        from scipy.special import ndtri

        quantiles, smaller = self._quantiles(entry), min(probability, 1 - probability)
        if smaller <= _LAST_PROBABILITY:
            edge, e_fold = _far_tail(quantiles if probability > 0.5 else quantiles[::-1])
            return edge + e_fold * math.log(_LAST_PROBABILITY / smaller)
        weights: Floats = np.maximum(0, 1 - np.abs(LEVELS - ndtri(probability)) / _LEVEL_STEP)
        return weights @ quantiles


def _far_tail(outwards: Floats) -> tuple[Floats, Floats]:
    """The last quantile, and the signed distance over which the tail then falls by a factor e.

    The real tails fall faster than exponentially, so this overstates a p-value that is too small
    to check.
    """
    fall = math.log(_upper_tail(LEVELS[-1 - _TAIL_STEPS]) / _LAST_PROBABILITY)
    e_fold = (outwards[-1] - outwards[-1 - _TAIL_STEPS]) / fall
    return outwards[-1], np.sign(e_fold) * np.maximum(np.abs(e_fold), _SHORTEST_E_FOLD)


def _strictly_increasing(spline: Floats) -> Floats:
    """Order the levels' coefficients outwards from the median; the basis is never negative."""
    middle, least_step = len(spline) // 2, 0.01
    ramp = least_step * (np.arange(len(spline)) - middle)[:, None]
    flattened = spline - ramp
    flattened[middle:] = np.maximum.accumulate(flattened[middle:])
    flattened[middle::-1] = np.minimum.accumulate(flattened[middle::-1])
    flattened += ramp
    return np.asarray(flattened)

"""The splines in which ``gaussian.npz`` holds the finite-sample nulls on untied ranks.

Each null is conditional on the number of rows n and on the scores' own correlation r. Its mean,
standard deviation and standardised quantiles are cubic splines in atanh(r) and n^(-1/4), with
terms for the saw-tooth that floor(n q) leaves. `build` fits them with the same functions.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache, cached_property, lru_cache
from importlib import resources

import numpy as np

from ..._types import Floats, Ints
from ...core.constants import BOTH_TAILS, LOWER_TAIL, MIN_ROWS, TAIL_SHARE, UPPER_TAIL
from ...core.ranks import ladder
from ...core.regions import rows_below
from ...core.registry import TESTS, Composite
from ..limits import composite_quantile

Loadings = tuple[float, float]
Coefficients = Mapping[str, Floats]

TABULATED: Mapping[Loadings, tuple[str, ...]] = {
    (1, 1): (
        *("omnibus", "tails", "asymmetry", "T", "L", "R", "T_tilde", "L_tilde", "R_tilde"),
        *("coskew", "heavy"),
    ),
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


def _pieces(position: Floats, intervals: int) -> tuple[Ints, Floats]:
    """The first of the four uniform cubic B-splines on [0, 1] that a point touches, and theirs.

    SciPy has them, but takes longer to import than a call.
    """
    scaled = np.clip(position, 0, 1) * intervals
    interval = np.minimum(scaled.astype(np.intp), intervals - 1)
    t = scaled - interval
    s = 1 - t
    pieces = (s * s * s, 4 - 3 * t * t * (2 - t), 4 - 3 * s * s * (2 - s), t * t * t)
    return interval, np.array(pieces) / 6


def spline_basis(position: Floats, intervals: int) -> Floats:
    """The splines' values, shape (points, intervals + 3)."""
    interval, pieces = _pieces(position, intervals)
    basis = np.zeros((len(interval), intervals + 3), order="F")
    basis[np.arange(len(interval)), interval + np.arange(4)[:, None]] = pieces
    return basis


def _z_position(fisher_z: Floats) -> Floats:
    return (fisher_z / MAX_FISHER_Z + 1) / 2


def correlation_basis(fisher_z: Floats) -> Floats:
    return spline_basis(_z_position(fisher_z), _Z_INTERVALS)


def size_basis(nobs: Ints, surface: str) -> Floats:
    """The terms in n, shape (sizes, kinds, splines), of "log_sd", "mean" or "quantiles".

    The mean, and the quantiles' departure from their limit, vanish as n grows.
    """
    smallness = (MIN_ROWS / nobs) ** 0.25
    saw = nobs * TAIL_SHARE % 1 - 0.5
    kinds = [np.ones(len(nobs)) if surface == "log_sd" else smallness, saw * smallness**2]
    if surface != "quantiles":
        kinds.append((saw**2 - 1 / 12) * smallness**2)
    return np.array(kinds).T[:, :, None] * spline_basis(smallness, _SIZE_INTERVALS)[:, None]


@lru_cache(maxsize=32_768)
def _comonotone_values(nobs: int) -> dict[str, float]:
    count, sums = rows_below(nobs, TAIL_SHARE), np.array(ladder(nobs)[1:])
    cuts = [0, count, nobs - count - 1, nobs]
    means, squares = np.diff(sums[:, cuts]) / np.diff(cuts)
    variances = (squares - means**2) / (sums[1, -1] / nobs)
    return {
        name: float(np.dot(contrast.weights, variances) * np.sqrt(nobs / contrast.along))
        for name, contrast in _CONTRASTS.items()
    }


@cache
def limit_quantiles(entry: str) -> Floats:
    """The large-sample quantiles at `LEVELS`; for a composite, those of its square root."""
    from scipy.special import ndtr

    test = TESTS.get(entry)
    return (
        np.sqrt(composite_quantile(test, ndtr(-LEVELS))) if isinstance(test, Composite) else LEVELS
    )


@cache
def shipped(name: str = "gaussian") -> Coefficients:
    with (resources.files(__package__) / f"{name}.npz").open("rb") as file, np.load(file) as arrays:
        return {entry: arrays[entry].astype(float) for entry in arrays}


class Splines:
    """A table's splines, at each pair's number of rows and correlation."""

    def __init__(self, coefficients: Coefficients, nobs: Ints | int, fisher_z: Floats) -> None:
        self.coefficients, self.fisher_z = coefficients, fisher_z
        self.nobs = np.broadcast_to(nobs, fisher_z.shape)
        self._sizes, self._size_of = np.unique(self.nobs, return_inverse=True)
        self._interval, self._pieces = _pieces(_z_position(fisher_z), _Z_INTERVALS)
        self._size_terms: dict[str, Floats] = {}

    @cached_property
    def _widening(self) -> Floats:
        # With n (1 - r^2) under about 2, only a few ranks are out of place and the null is a
        # handful of lumps that no spline follows. Widening it keeps the p-values valid.
        lumpiness = np.cosh(self.fisher_z) ** 2 / self.nobs
        widening: Floats = 1 + np.clip((lumpiness - 0.45) / 2, 0, 0.55)
        return widening

    def _spline(self, entry: str, surface: str) -> Floats:
        """The coefficients in r, shape (..., splines that the pairs touch, sizes)."""
        if surface not in self._size_terms:
            terms = size_basis(self._sizes, surface)
            self._size_terms[surface] = terms.reshape(len(terms), -1).T
        touched = slice(self._interval.min(), self._interval.max() + 4)
        coefficients = self.coefficients[f"{entry}.{surface}"][..., touched, :, :]
        spline: Floats = (
            coefficients.reshape(*coefficients.shape[:-2], -1) @ self._size_terms[surface]
        )
        return spline

    def _at_pairs(self, spline: Floats) -> Floats:
        """Shape (..., pairs)."""
        cells = self._interval - self._interval.min()
        if len(self._sizes) == 1 and not cells.any():  # Then nothing needs gathering.
            return np.asarray(np.einsum("...s,sp->...p", spline[..., 0], self._pieces))
        by_cell = np.ascontiguousarray(spline.T).reshape(-1, *spline.shape[:-2])
        four = by_cell.take(
            self._size_of * spline.shape[-2] + cells + np.arange(4)[:, None], axis=0
        )
        values: Floats = np.einsum("sp,sp...->p...", self._pieces, four).T
        return values

    def known_offset(self, entry: str) -> Floats | float:
        """The part of the mean that needs no fitting.

        As r nears 1, T, L and R close in on their values for one column taken twice. No spline
        could follow those from one n to the next as closely as the vanishing spread requires.
        """
        name, corr = entry.removesuffix("_against"), np.tanh(self.fisher_z)
        if name not in _CONTRASTS:
            return 0.0
        limits = np.array([_comonotone_values(nobs)[name] for nobs in self._sizes.tolist()])
        nearness = ((1 + corr) / 2) ** 2 if name == entry else corr * corr * corr
        offset: Floats = limits[self._size_of] * nearness
        return offset

    def known_scale(self, entry: str) -> Floats | float:
        """The factor on the deviation that needs no fitting.

        That of ``coskew`` is its limit on ranks, whose corner at r = 0 no spline could follow.
        """
        size = np.abs(np.tanh(self.fisher_z))
        return (1 + size) * np.sqrt((3 + 3 * size + size**2) / 12) if entry == "coskew" else 1.0

    def deviation(self, entry: str) -> Floats:
        fitted: Floats = np.exp(self._at_pairs(self._spline(entry, "log_sd")))
        return fitted * self.known_scale(entry)

    def moments(self, entry: str) -> tuple[Floats, Floats]:
        """The null's mean and standard deviation."""
        sd = self.deviation(entry)
        return self.known_offset(entry) + sd * self._at_pairs(self._spline(entry, "mean")), sd

    def _quantiles(self, entry: str) -> Floats:
        """Standardised quantiles, shape (levels, pairs), before any widening."""
        spline = self._spline(entry, "quantiles") + limit_quantiles(entry)[:, None, None]
        return self._at_pairs(_strictly_increasing(spline))

    def tail_probabilities(self, entry: str, standardised: Floats) -> tuple[Floats, Floats]:
        """The null's probabilities below and above each value."""
        from scipy.special import ndtr

        quantiles, pairs = self._quantiles(entry), np.arange(len(standardised))
        narrowed = standardised / self._widening
        below = (quantiles[1:-1] < narrowed).sum(axis=0, dtype=np.int8).astype(np.intp)
        start, stop = quantiles[below, pairs], quantiles[below + 1, pairs]
        score = LEVELS[below] + (narrowed - start) / (stop - start) * _LEVEL_STEP
        smaller = ndtr(-np.abs(score))
        for outwards, side in (quantiles, score > LEVELS[-1]), (quantiles[::-1], score < LEVELS[0]):
            if side.any():
                edge, e_fold = _far_tail(outwards[:, side] * self._widening[side])
                smaller[side] = _LAST_PROBABILITY * np.exp((edge - standardised[side]) / e_fold)
        return np.where(score < 0, smaller, 1 - smaller), np.where(score < 0, 1 - smaller, smaller)

    def quantile(self, entry: str, probability: float) -> Floats:
        """The inverse of `tail_probabilities`."""
        from scipy.special import ndtri

        quantiles, smaller = (
            self._quantiles(entry) * self._widening,
            min(probability, 1 - probability),
        )
        if smaller <= _LAST_PROBABILITY:
            edge, e_fold = _far_tail(quantiles if probability > 0.5 else quantiles[::-1])
            return edge + e_fold * math.log(_LAST_PROBABILITY / smaller)
        weights = np.maximum(0, 1 - np.abs(LEVELS - ndtri(probability)) / _LEVEL_STEP)
        return np.asarray(np.einsum("l,lp->p", weights, quantiles))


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
    ramp = least_step * (np.arange(len(spline)) - middle)[:, None, None]
    flattened = spline - ramp
    flattened[middle:] = np.maximum.accumulate(flattened[middle:])
    flattened[middle::-1] = np.minimum.accumulate(flattened[middle::-1])
    flattened += ramp
    return np.asarray(flattened)

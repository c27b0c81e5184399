"""A batch of pairs, seen in the plane of their standardised sum v and difference w.

v and w are uncorrelated, so every combination of a pair's columns is a unit vector in that plane,
and the correlation of two combinations is the inner product of their vectors. Such a vector is
called a direction, and a batch's directions have shape (2, pairs).
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._batches import chunks, group_by
from .._types import Engine, Floats, Ints
from .tail_sums import HIGHEST, HIGHEST_AND_ONE, LOWEST, XX, XY, YY, tail_size, tail_sums

_ROWS_PER_CHUNK = 20_000
#: Directions that differ by less than this, which is rounding, share one split.
_SAME_DIRECTION = 2e-13
#: Slight ties turn the paper's directions a little from ours. Splitting on ours changes a null only
#: by the square of that angle, and saves a third of a model's frames.
_NEARLY_SAME_DIRECTION = 0.01


def sign_of(corr: Floats | float) -> Ints:
    """A correlation that is zero but for rounding counts as positive, whatever the row order."""
    return np.where(corr < -1e-12, -1, 1)


def fisher_z_of(corr: Floats) -> Floats:
    return np.asarray(np.arctanh(corr.clip(-1 + 1e-12, 1 - 1e-12)))


def unit_vectors(vectors: Floats) -> Floats:
    """Scale vectors of shape (2, pairs) to length one; a null vector becomes NaN."""
    length = np.sqrt(vectors[0] ** 2 + vectors[1] ** 2)
    return vectors / np.where(length > 0, length, np.nan)


class RegionCovariances(NamedTuple):
    """Covariances of v and w, each of shape (3 regions, pairs)."""

    vv: Floats
    vw: Floats
    ww: Floats

    def between(self, left: Floats, right: Floats) -> Floats:
        """The regions' covariances of two directions."""
        cov: Floats = (
            left[0] * right[0] * self.vv
            + (left[0] * right[1] + left[1] * right[0]) * self.vw
            + left[1] * right[1] * self.ww
        )
        return cov


class Rows(NamedTuple):
    """Some pairs of one length, and their columns, each of shape (pairs, n)."""

    pairs: Ints
    x: Floats
    y: Floats


class WhitenedRows(NamedTuple):
    """Some pairs of one length, and their v and w, each of shape (pairs, n)."""

    pairs: Ints
    v: Floats
    w: Floats


@dataclass
class _CachedSplit:
    direction: Floats
    sums: Floats
    #: By whether the two tails are of equal size.
    covariances: dict[bool, RegionCovariances] = field(default_factory=dict)


@dataclass
class PairBatch:
    """Pairs that are neither constant nor collinear.

    ``columns`` are the values of `PairColumns`, ``first`` and ``second`` index them, and ``scales``
    (2, pairs) keeps the pair's standard deviations, on which the paper's statistics depend.
    """

    columns: Floats
    first: Ints
    second: Ints
    nobs: Ints
    corr: Floats
    scales: Floats
    loadings: tuple[float, float]
    engine: Engine
    #: A null sample takes the `sign_of` the observed correlation, in place of its own.
    orientation: Ints | None = None
    #: Whether the pairs are draws of a model's null, of which only the law matters.
    is_simulated: bool = False
    _splits: list[_CachedSplit] = field(default_factory=list, init=False)
    _directions: dict[tuple[float, float], Floats] = field(default_factory=dict, init=False)

    @cached_property
    def sign(self) -> Ints:
        """-1 where y is negated to make the pair's trend a rising one."""
        return sign_of(self.corr) if self.orientation is None else self.orientation

    @cached_property
    def x(self) -> Floats:
        """The direction of the first column."""
        return np.sqrt(np.array([1 + self.corr, 1 - self.corr]) / 2)

    @cached_property
    def y(self) -> Floats:
        """The direction of the second column."""
        return np.array([self.x[0], -self.x[1]])

    @cached_property
    def _deviations(self) -> Floats:
        """The standard deviations of x + y and of x - y."""
        return 2 * self.x

    def weighted_sum(self, on_x: float, on_y: float) -> Floats:
        """The direction of a weighted sum of the columns in their own units."""
        if (on_x, on_y) not in self._directions:
            weights = np.array([[on_x], [on_y]]) * self.scales
            weights /= np.abs(weights).max(axis=0)
            self._directions[on_x, on_y] = unit_vectors(weights[0] * self.x + weights[1] * self.y)
        return self._directions[on_x, on_y]

    def fixed_direction(self, on_v: float, on_w: float) -> Floats:
        """The same direction of the (v, w) plane for every pair."""
        return np.repeat(unit_vectors(np.array([[on_v], [on_w]])), len(self.corr), axis=1)

    def rows(self, wanted: Ints) -> Iterator[Rows]:
        """The rows themselves, a few of the wanted pairs at a time."""
        for places in group_by(self.nobs[wanted]):
            same_length = wanted[places]
            nobs = int(self.nobs[same_length[0]])
            for chunk in chunks(len(same_length), _ROWS_PER_CHUNK // nobs):
                pairs = same_length[chunk]
                x = self.columns[self.first[pairs], :nobs]
                y = self.columns[self.second[pairs], :nobs]
                yield Rows(pairs, x, y)

    def whitened_rows(self, wanted: Ints) -> Iterator[WhitenedRows]:
        for pairs, x, y in self.rows(wanted):
            sum_sd, difference_sd = self._deviations[:, pairs, None]
            yield WhitenedRows(pairs, (x + y) / sum_sd, (x - y) / difference_sd)

    def split(self, direction: Floats, *, equal_tails: bool) -> RegionCovariances:
        """Split every pair on a direction, as the paper does or with tails of equal size."""
        split = self._cached_split(direction)
        if equal_tails not in split.covariances:
            split.covariances[equal_tails] = self._covariances(split.sums, equal_tails)
        return split.covariances[equal_tails]

    def _cached_split(self, direction: Floats) -> _CachedSplit:
        tolerance = _NEARLY_SAME_DIRECTION if self.is_simulated else _SAME_DIRECTION
        for split in self._splits:
            if np.abs(split.direction - direction).max(initial=0) < tolerance:
                return split
        self._splits.append(_CachedSplit(direction, self._tail_sums(direction)))
        return self._splits[-1]

    def _tail_sums(self, direction: Floats) -> Floats:
        undefined = np.isnan(direction[0])
        on_sum, on_difference = np.where(undefined, 0.5, direction) / self._deviations
        weights = np.array([on_sum + on_difference, on_sum - on_difference])
        sums = tail_sums(self.columns, self.first, self.second, self.nobs, weights, self.engine)
        sums[..., undefined] = np.nan
        return sums

    def _covariances(self, sums: Floats, equal_tails: bool) -> RegionCovariances:
        n_lower = tail_size(self.nobs)
        n_upper = n_lower if equal_tails else n_lower + 1
        n_middle = self.nobs - n_lower - n_upper
        lower = sums[LOWEST]
        upper = sums[HIGHEST if equal_tails else HIGHEST_AND_ONE]
        # The columns are standardised, so their sums over all rows are known.
        middle = -lower - upper
        middle[XX] += self.nobs
        middle[YY] += self.nobs
        middle[XY] += self.nobs * self.corr

        x, y, xx, xy, yy = np.stack([lower / n_lower, middle / n_middle, upper / n_upper], axis=1)
        var_x = xx - x * x
        cov_xy = xy - x * y
        var_y = yy - y * y
        sum_sd, difference_sd = self._deviations
        return RegionCovariances(
            vv=(var_x + var_y + 2 * cov_xy) / sum_sd**2,
            vw=(var_x - var_y) / (sum_sd * difference_sd),
            ww=(var_x + var_y - 2 * cov_xy) / difference_sd**2,
        )

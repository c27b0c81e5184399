"""A batch of pairs, seen in the plane of their standardised sum v and difference w.

v and w are uncorrelated, so every combination of a pair's columns is a unit vector in that plane,
and the correlation of two combinations is the inner product of their vectors.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._batches import chunks, group_by
from .._types import Engine, Floats, Ints
from .tail_sums import tail_size, tail_sums

_ROWS_PER_CHUNK = 20_000
#: Directions that differ by less than this, which is rounding, share one split.
_SAME_DIRECTION = 2e-13


def sign_of(corr: Floats | float) -> Ints:
    """A correlation that is zero but for rounding counts as positive, whatever the row order."""
    return np.where(corr < -1e-12, -1, 1)


def unit(vector: Floats) -> Floats:
    """Scale vectors of shape (2, pairs) to length one; a null vector becomes NaN."""
    length = np.sqrt(vector[0] ** 2 + vector[1] ** 2)
    return vector / np.where(length > 0, length, np.nan)


class RegionCovariances(NamedTuple):
    """Covariances of v and w, each of shape (3 regions, pairs)."""

    vv: Floats
    vw: Floats
    ww: Floats

    def between(self, left: Floats, right: Floats) -> Floats:
        """The regions' covariances of two combinations."""
        cov: Floats = (
            left[0] * right[0] * self.vv
            + (left[0] * right[1] + left[1] * right[0]) * self.vw
            + left[1] * right[1] * self.ww
        )
        return cov


@dataclass
class _Split:
    direction: Floats
    sums: Floats
    covariances: dict[bool, RegionCovariances] = field(default_factory=dict)


@dataclass
class PairBatch:
    """Pairs that are neither constant nor collinear.

    ``columns`` are as in `Scored`, ``first`` and ``second`` index them, and ``scales`` (2, pairs)
    keeps the pair's standard deviations, on which the paper's statistics depend.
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
    _splits: list[_Split] = field(default_factory=list, init=False)
    _directions: dict[tuple[float, float], Floats] = field(default_factory=dict, init=False)

    @cached_property
    def sign(self) -> Ints:
        """-1 where y is negated to make the pair's trend a rising one."""
        return sign_of(self.corr) if self.orientation is None else self.orientation

    @cached_property
    def x(self) -> Floats:
        return np.sqrt(np.array([1 + self.corr, 1 - self.corr]) / 2)

    @cached_property
    def y(self) -> Floats:
        return np.array([self.x[0], -self.x[1]])

    def combine(self, on_x: float, on_y: float) -> Floats:
        """The direction of a weighted sum of the columns in their own units."""
        if (on_x, on_y) not in self._directions:
            weights = np.array([[on_x], [on_y]]) * self.scales
            weights /= np.abs(weights).max(axis=0)
            self._directions[on_x, on_y] = unit(weights[0] * self.x + weights[1] * self.y)
        return self._directions[on_x, on_y]

    def fixed(self, on_v: float, on_w: float) -> Floats:
        """The same direction of the (v, w) plane for every pair."""
        return np.repeat(unit(np.array([[on_v], [on_w]])), len(self.corr), axis=1)

    def rows(self) -> Iterator[tuple[Ints, Floats, Floats]]:
        """A few pairs of one length at a time, with copies of their x and y, each (pairs, n)."""
        for same in group_by(self.nobs):
            nobs = int(self.nobs[same[0]])
            for part in chunks(len(same), _ROWS_PER_CHUNK // nobs):
                pairs = same[part]
                x, y = (self.columns[side[pairs], :nobs] for side in (self.first, self.second))
                yield pairs, x, y

    def split(self, direction: Floats, *, equal_tails: bool) -> RegionCovariances:
        """Split every pair on a direction, as the paper does or with tails of equal size."""
        for split in self._splits:
            if np.abs(split.direction - direction).max(initial=0) < _SAME_DIRECTION:
                break
        else:
            split = _Split(direction, self._tail_sums(direction))
            self._splits.append(split)
        if equal_tails not in split.covariances:
            split.covariances[equal_tails] = self._covariances(split.sums, equal_tails)
        return split.covariances[equal_tails]

    def _tail_sums(self, direction: Floats) -> Floats:
        undefined = np.isnan(direction[0])
        on_v, on_w = np.where(undefined, 0.5, direction) / (2 * self.x)
        weights = np.array([on_v + on_w, on_v - on_w])
        sums = tail_sums(self.columns, self.first, self.second, self.nobs, weights, self.engine)
        sums[..., undefined] = np.nan
        return sums

    def _covariances(self, sums: Floats, equal_tails: bool) -> RegionCovariances:
        n_lower = tail_size(self.nobs)
        n_upper = n_lower + (not equal_tails)
        lower, upper = sums[0], sums[1 if equal_tails else 2]
        middle = -lower - upper
        middle[2::2] += self.nobs
        middle[3] += self.nobs * self.corr
        n_middle = self.nobs - n_lower - n_upper
        x, y, xx, xy, yy = np.stack([lower / n_lower, middle / n_middle, upper / n_upper], axis=1)
        xx, xy, yy = xx - x * x, xy - x * y, yy - y * y
        on_v, on_w = 2 * self.x
        return RegionCovariances(
            (xx + yy + 2 * xy) / on_v**2, (xx - yy) / (on_v * on_w), (xx + yy - 2 * xy) / on_w**2
        )

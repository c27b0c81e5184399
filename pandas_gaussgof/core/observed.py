"""What is measured on each pair: its statistics, and all that a null needs to know of it."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._types import Bools, Engine, Floats, Ints
from .constants import COLLINEAR_TOLERANCE
from .pair_columns import PairColumns
from .plane import PairBatch
from .registry import compute_parts, parts_of
from .resolution import agree_on_closeness, are_too_close
from .ties import Ties, no_ties

#: From this distortion on, ties can keep a monotone function below a correlation of one.
_DISTORTION_THAT_HIDES_COPIES = 0.1


class Reason(IntEnum):
    """Why a pair is not tested. Stored results hold these numbers, so they never change."""

    TESTED = 0
    FEW_ROWS = 1
    CONSTANT_X = 2
    CONSTANT_Y = 3
    COLLINEAR = 4
    TOO_CLOSE = 5


class Observed(NamedTuple):
    """The last axis of each array is the pair."""

    nobs: Ints
    reason: NDArray[np.int8]
    corr: Floats
    #: The log of y's standard deviation over x's.
    log_ratio: Floats
    #: Shape (2, pairs).
    ties: Ties
    #: The plain statistics that the tests are made of, as omnibus is of two. There is a row for
    #: each of the `parts_of` the tests, and then the two `joint_counts` if those were asked for.
    parts: Floats

    @classmethod
    def untested(cls, nobs: Ints, nparts: int) -> "Observed":
        npairs = len(nobs)
        return cls(
            nobs=nobs,
            reason=np.full(npairs, Reason.FEW_ROWS, dtype=np.int8),
            corr=np.full(npairs, np.nan),
            log_ratio=np.zeros(npairs),
            ties=no_ties(2, npairs),
            parts=np.full((nparts, npairs), np.nan),
        )

    @classmethod
    def concatenate(cls, pieces: Sequence["Observed"]) -> "Observed":
        return cls(*[np.concatenate(arrays, axis=-1) for arrays in zip(*pieces, strict=True)])

    @property
    def _arrays(self) -> tuple[np.ndarray, ...]:
        return self

    @property
    def joint_counts(self) -> Floats:
        """Given a ``tail``, `measure` puts these two counts of each pair after its parts."""
        return self.parts[-2:]

    def take(self, pairs: Ints) -> "Observed":
        return Observed(*[array.take(pairs, axis=-1) for array in self._arrays])

    def put(self, pairs: Ints, piece: "Observed") -> None:
        """Overwrite some pairs with what was measured on them."""
        for array, measured in zip(self._arrays, piece._arrays, strict=True):
            array[..., pairs] = measured

    def are_too_close(self) -> Bools:
        return np.asarray((self.reason == Reason.TESTED) & are_too_close(self.corr, self.nobs))

    def without_close_pairs(self, given_corr: Floats | None = None) -> "Observed":
        """A pair stays if a given model has its correlation plainly wrong, as that can be told."""
        is_left_out = self.are_too_close()
        if given_corr is not None:
            is_left_out &= agree_on_closeness(self.corr, given_corr)
        return self._replace(
            reason=np.where(is_left_out, np.int8(Reason.TOO_CLOSE), self.reason),
            parts=np.where(is_left_out, np.nan, self.parts),
        )

    def distortion(self) -> Floats:
        """How much each pair's ties distort it: both columns' distortions, over 1 - corr^2."""
        total: Floats = self.ties["distortion"].sum(axis=0, dtype=float)
        return total / np.maximum(1 - self.corr**2, COLLINEAR_TOLERANCE)


class ReadyPairs(NamedTuple):
    """Some columns, each pair's two among them, and the pairs' inner products."""

    columns: PairColumns
    first: Ints
    second: Ints
    dots: Floats

    def take(self, pairs: Ints) -> "ReadyPairs":
        return ReadyPairs(self.columns, self.first[pairs], self.second[pairs], self.dots[pairs])


def observe(
    pairs: ReadyPairs,
    tests: Sequence[str],
    loadings: tuple[float, float],
    engine: Engine,
    orientation: Ints | None = None,
    *,
    is_simulated: bool = False,
) -> Observed:
    """Measure the pairs, or say why they cannot be tested. The last two are as in `Panel`."""
    columns = pairs.columns
    both = np.array([pairs.first, pairs.second])
    nobs = columns.nobs[pairs.first]
    scales = columns.scales[both]
    corr = np.clip(pairs.dots / nobs, -1, 1)
    observed = Observed(
        nobs=nobs,
        reason=np.zeros(len(nobs), dtype=np.int8),
        corr=np.where(scales.all(axis=0), corr, np.nan),
        log_ratio=np.zeros(len(nobs)),
        ties=columns.ties.take(both),
        parts=np.full((len(parts_of(tests)), len(nobs)), np.nan),
    )

    is_collinear = 1 - np.abs(corr) < COLLINEAR_TOLERANCE
    for pair in np.flatnonzero(observed.distortion() > _DISTORTION_THAT_HIDES_COPIES):
        x, y = columns.values[both[:, pair], : nobs[pair]]
        is_collinear[pair] |= _is_monotone(x, y)
    observed.reason[:] = np.select(
        [scales[0] == 0, scales[1] == 0, is_collinear],
        [Reason.CONSTANT_X, Reason.CONSTANT_Y, Reason.COLLINEAR],
    )

    tested = observed.reason == Reason.TESTED
    batch = PairBatch(
        columns=columns.values,
        first=pairs.first[tested],
        second=pairs.second[tested],
        nobs=nobs[tested],
        corr=corr[tested],
        scales=scales[:, tested],
        loadings=loadings,
        engine=engine,
        orientation=None if orientation is None else orientation[tested],
        is_simulated=is_simulated,
    )
    observed.log_ratio[tested] = np.log(batch.scales[1]) - np.log(batch.scales[0])
    observed.parts[:, tested] = compute_parts(batch, tests)
    return observed


def _is_monotone(x: Floats, y: Floats) -> bool:
    """Whether the pair is as correlated as any arrangement of its values could be."""
    sorted_x = np.sort(x)
    sorted_y = np.sort(y)
    below_the_most = sorted_x @ sorted_y - x @ y
    above_the_least = x @ y - sorted_x @ sorted_y[::-1]
    return bool(min(below_the_most, above_the_least) < COLLINEAR_TOLERANCE * len(x))

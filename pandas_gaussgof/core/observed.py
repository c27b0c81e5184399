"""What is measured on each pair: its statistics, and all that a null needs to know of it."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._types import Engine, Floats, Ints
from .constants import COLLINEAR_TOLERANCE
from .pair_columns import Scored
from .plane import PairBatch
from .registry import compute_parts, parts_of
from .ties import Ties, no_ties


class Reason(IntEnum):
    """Why a pair is not tested."""

    TESTED = 0
    FEW_ROWS = 1
    CONSTANT_X = 2
    CONSTANT_Y = 3
    COLLINEAR = 4


class Observed(NamedTuple):
    """The last axis of each array is the pair."""

    nobs: Ints
    reason: NDArray[np.int8]
    corr: Floats
    #: The log of y's standard deviation over x's.
    log_ratio: Floats
    #: Shape (2, pairs).
    ties: Ties
    #: A row for each of `parts_of` the tests.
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
        return cls(*(np.concatenate(arrays, axis=-1) for arrays in zip(*pieces, strict=True)))

    def take(self, pairs: Ints) -> "Observed":
        return Observed(*(array.take(pairs, axis=-1) for array in self.arrays))

    @property
    def arrays(self) -> tuple[np.ndarray, ...]:
        return self

    def distortion(self, field: str = "distortion") -> Floats:
        """Both columns' distortions by ties, over 1 - corr^2."""
        total: Floats = self.ties[field].sum(axis=0, dtype=float)
        return total / np.maximum(1 - self.corr**2, COLLINEAR_TOLERANCE)


def observe(
    scored: Scored,
    first: Ints,
    second: Ints,
    dots: Floats,
    tests: Sequence[str],
    loadings: tuple[float, float],
    engine: Engine,
) -> Observed:
    """Measure the pairs of columns ``first`` and ``second``, whose inner products are ``dots``."""
    both, nobs = np.array([first, second]), scored.nobs[first]
    scales, corr = scored.scales[both], np.clip(dots / nobs, -1, 1)
    varies = scales.all(axis=0)
    found = Observed(
        nobs=nobs,
        reason=np.zeros(len(nobs), dtype=np.int8),
        corr=np.where(varies, corr, np.nan),
        log_ratio=np.zeros(len(nobs)),
        ties=scored.ties.take(both),
        parts=np.full((len(parts_of(tests)), len(nobs)), np.nan),
    )
    collinear = 1 - np.abs(corr) < COLLINEAR_TOLERANCE
    # Ties keep a monotone function, such as a rounded copy, below a correlation of one.
    for pair in np.flatnonzero(found.distortion() > 0.1):
        collinear[pair] |= _is_monotone(*scored.columns[both[:, pair], : nobs[pair]])
    found.reason[:] = np.select(
        [scales[0] == 0, scales[1] == 0, collinear],
        [Reason.CONSTANT_X, Reason.CONSTANT_Y, Reason.COLLINEAR],
    )
    keep = found.reason == Reason.TESTED
    scales = scales[:, keep]
    batch = PairBatch(
        scored.columns, first[keep], second[keep], nobs[keep], corr[keep], scales, loadings, engine
    )
    found.log_ratio[keep] = np.log(scales[1]) - np.log(scales[0])
    found.parts[:, keep] = compute_parts(batch, tests)
    return found


def _is_monotone(x: Floats, y: Floats) -> bool:
    """Whether the pair is as correlated as any arrangement of its values could be."""
    low, high = np.sort(x), np.sort(y)
    gap = min(low @ high - x @ y, x @ y - low @ high[::-1])
    return bool(gap < COLLINEAR_TOLERANCE * len(x))

"""From columns with gaps to each pair's statistics, computed on the rows that the pair shares."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._tasks import Runner, chunks
from .._types import Engine, Floats, Ints, Margins
from . import ties
from .constants import COLLINEAR_TOLERANCE, MIN_ROWS
from .moments import choose_engine
from .pairs import PairBatch, pair_dots
from .registry import compute_parts, parts_of
from .scores import (
    Ranking,
    score_ladder,
    standardize,
    tie_bounds,
    unsort,
    untied_scores,
)

_PAIRS_PER_TASK = 4096
_COLUMNS_PER_TILE = 12
_ROWS_PER_TASK = 10_000_000
#: Pairs with gaps are ranked afresh, in batches small enough for the processor's cache.
_ROWS_PER_RANKING = 50_000
_ROWS_PER_GAPPED_TASK = 600_000


class Reason(IntEnum):
    """Why a pair is not tested."""

    TESTED = 0
    FEW_ROWS = 1
    CONSTANT_X = 2
    CONSTANT_Y = 3
    COLLINEAR = 4


@dataclass(frozen=True)
class Recipe:
    """What to compute from each pair."""

    tests: tuple[str, ...]
    margins: Margins
    loadings: tuple[float, float]
    engine: Engine


class Observed(NamedTuple):
    """All that the nulls need to know of the data. The last axis of each array is the pair."""

    nobs: Ints
    reason: NDArray[np.int8]
    corr: Floats
    #: The log of y's standard deviation over x's.
    log_ratio: Floats
    #: Both columns' `ties.Pattern`, and the sum of their distortions over 1 - corr^2.
    patterns: NDArray[np.object_]
    distortion: Floats
    #: A row for each of `parts_of` the tests.
    parts: Floats

    @classmethod
    def untested(cls, nobs: Ints, tests: Sequence[str]) -> "Observed":
        npairs = len(nobs)
        patterns = np.empty((2, npairs), dtype=object)
        patterns.fill(ties.NO_TIES)
        return cls(
            nobs=nobs,
            reason=np.full(npairs, Reason.FEW_ROWS, dtype=np.int8),
            corr=np.full(npairs, np.nan),
            log_ratio=np.zeros(npairs),
            patterns=patterns,
            distortion=np.zeros(npairs),
            parts=np.full((len(parts_of(tests)), npairs), np.nan),
        )

    @classmethod
    def concatenate(cls, pieces: Sequence["Observed"]) -> "Observed":
        return cls(*(np.concatenate(arrays, axis=-1) for arrays in zip(*pieces, strict=True)))


class _Ready(NamedTuple):
    """Complete columns after the margins' transform, standardised."""

    columns: Floats
    scales: Floats
    patterns: NDArray[np.object_]
    distortions: Floats

    @classmethod
    def of(cls, values: Floats, margins: Margins, may_tie: NDArray[np.bool_]) -> "_Ready":
        columns, scales = standardize(values)
        if margins == "standardize":
            scales = (scales > 0).astype(float)
        patterns = np.array([ties.NO_TIES] * len(values), dtype=object)
        distortions = np.zeros(len(values))
        if may_tie.any():
            patterns[may_tie], distortions[may_tie] = ties.describe(values[may_tie])
        return cls(columns, scales, patterns, distortions)


class Panel:
    """Columns (k, n) with NaN for gaps. Uniform margins are already mapped to normal ones."""

    def __init__(self, values: Floats) -> None:
        self.values = values
        self.present = ~np.isnan(values)

    @cached_property
    def ranking(self) -> Ranking:
        return Ranking.of(self.values)

    @cached_property
    def scores(self) -> Floats:
        """Each column's normal scores, on all of its own rows."""
        return self.ranking.scores()

    def tied(self, margins: Margins) -> NDArray[np.bool_]:
        """Which columns have ties that the null must keep."""
        return self.ranking.tied if margins == "ranks" else np.zeros(len(self.values), dtype=bool)

    def observe(self, first: Ints, second: Ints, recipe: Recipe, runner: Runner) -> Observed:
        """Compute the statistics of the pairs of columns ``first`` and ``second``."""
        used_rows = self.present.any(axis=0)
        nrows = int(used_rows.sum())
        complete = self.present.sum(axis=1) == nrows
        whole = complete[first] & complete[second]
        nobs = np.full(len(first), nrows)
        if not whole.all():
            nobs[~whole] = pair_dots(self.present.astype(float), first[~whole], second[~whole])
        found = Observed.untested(nobs, recipe.tests)
        engine = choose_engine(recipe.engine, nobs.sum())
        writer = _Writer(found, recipe, engine)

        if nrows >= MIN_ROWS and whole.any():
            values = self.scores if recipe.margins == "ranks" else self.values
            if nrows < values.shape[1] or not complete.all():
                values = values[np.ix_(complete, used_rows)]
            place, pairs = np.cumsum(complete) - 1, np.flatnonzero(whole)
            ready = _Ready.of(values, recipe.margins, self.tied(recipe.margins)[complete])
            xs, ys = place[first[pairs]], place[second[pairs]]
            dots = pair_dots(ready.columns, xs, ys)
            # A few x meet each y in turn, so that they all stay in the processor's cache.
            tiled = np.lexsort([ys, xs // _COLUMNS_PER_TILE])
            parts = chunks(len(pairs), min(_PAIRS_PER_TASK, _ROWS_PER_TASK // nrows))
            tasks = [
                (pairs[t], ready, xs[t], ys[t], dots[t]) for t in map(tiled.__getitem__, parts)
            ]
            list(runner.map(writer.write, tasks, "Testing pairs", "shared"))

        gapped = np.flatnonzero(~whole & (nobs >= MIN_ROWS))
        if gapped.size:
            shared = _SharedRows(self, recipe.margins, writer)
            batches = [
                (group[part], first[group[part]], second[group[part]])
                for group in group_by(nobs, gapped)
                for part in chunks(len(group), _ROWS_PER_GAPPED_TASK // self.values.shape[1])
            ]
            runner = runner.unless_small(gapped.size * nrows < 4 * _ROWS_PER_GAPPED_TASK)
            list(runner.map(shared.write, batches, "Testing pairs", "shared"))
        return found


def group_by(keys: Ints, members: Ints) -> list[Ints]:
    """Split ``members`` into groups with equal ``keys[member]``."""
    if not members.size:
        return []
    ordered = members[np.argsort(keys[members], kind="stable")]
    return np.split(ordered, np.flatnonzero(np.diff(keys[ordered])) + 1)


@dataclass(frozen=True)
class _Writer:
    """Fills in `Observed`, each task its own pairs."""

    found: Observed
    recipe: Recipe
    engine: Engine

    def write(self, pairs: Ints, ready: _Ready, xs: Ints, ys: Ints, dots: Floats) -> None:
        found, nobs = self.found, ready.columns.shape[1]
        corr = np.clip(dots / nobs, -1, 1)
        scales = np.array([ready.scales[xs], ready.scales[ys]])
        patterns = np.array([ready.patterns[xs], ready.patterns[ys]])
        collinear = 1 - np.abs(corr) < COLLINEAR_TOLERANCE
        distortion = (ready.distortions[xs] + ready.distortions[ys]) / (1 - corr**2 + collinear)
        varies = scales.all(axis=0)
        # Ties keep a monotone function, such as a rounded copy, below a correlation of one.
        for pair in np.flatnonzero((distortion > 0.1) & varies):
            collinear[pair] |= _is_monotone(ready.columns[xs[pair]], ready.columns[ys[pair]])
        reason = np.select(
            [scales[0] == 0, scales[1] == 0, collinear],
            [Reason.CONSTANT_X, Reason.CONSTANT_Y, Reason.COLLINEAR],
        )
        found.reason[pairs], found.corr[pairs] = reason, np.where(varies, corr, np.nan)
        found.patterns[:, pairs], found.distortion[pairs] = patterns, distortion

        keep = reason == Reason.TESTED
        scales = scales[:, keep]
        batch = PairBatch(
            ready.columns, xs[keep], ys[keep], corr[keep], scales, self.recipe.loadings, self.engine
        )
        found.log_ratio[pairs[keep]] = np.log(scales[1]) - np.log(scales[0])
        found.parts[:, pairs[keep]] = list(compute_parts(batch, self.recipe.tests).values())


def _is_monotone(x: Floats, y: Floats) -> bool:
    """Whether the pair is as correlated as any arrangement of its values could be."""
    low, high = np.sort(x), np.sort(y)
    gap = min(low @ high - x @ y, x @ y - low @ high[::-1])
    return bool(gap < COLLINEAR_TOLERANCE * len(x))


class _SharedRows:
    """Cuts pairs with gaps down to their shared rows, and ranks them there without sorting."""

    def __init__(self, panel: Panel, margins: Margins, writer: _Writer) -> None:
        self.values, self.present = panel.values, panel.present
        self.margins, self.writer = margins, writer
        self.tied = panel.tied(margins)
        if margins == "ranks":
            self.order, is_new, _ = panel.ranking
            self.start, self.stop = (unsort(bound, self.order) for bound in tie_bounds(is_new))

    def write(self, pairs: Ints, first: Ints, second: Ints) -> None:
        """Test pairs that all share the same number of rows."""
        npairs, nobs = len(pairs), int(self.writer.found.nobs[pairs[0]])
        columns = np.empty((2, npairs, nobs))
        tied = np.concatenate([self.tied[first], self.tied[second]])
        ladder, scale = score_ladder(nobs), float(untied_scores(nobs).std())
        known_scale = self.margins == "ranks" and not tied.any()
        ladder = ladder / scale if known_scale else ladder
        for part in chunks(npairs, _ROWS_PER_RANKING // self.values.shape[1]):
            shared = self.present[first[part]] & self.present[second[part]]
            cells = np.flatnonzero(shared).reshape(-1, nobs)
            for side, own in enumerate((first[part], second[part])):
                if self.margins == "ranks":
                    steps = self._ladder_steps(own, shared, cells)
                    np.take(ladder, steps, out=columns[side, part], mode="clip")
                else:
                    np.take(self.values[own], cells, out=columns[side, part], mode="clip")

        flat, xs = columns.reshape(-1, nobs), np.arange(npairs)
        if known_scale:
            no_ties = np.array([ties.NO_TIES] * len(flat), dtype=object)
            ready = _Ready(flat, np.full(len(flat), scale), no_ties, np.zeros(len(flat)))
        else:
            ready = _Ready.of(flat, self.margins, tied)
        dots = np.einsum("pn,pn->p", ready.columns[:npairs], ready.columns[npairs:])
        self.writer.write(pairs, ready, xs, xs + npairs, dots)

    def _ladder_steps(self, own: Ints, shared: NDArray[np.bool_], cells: Ints) -> Ints:
        """Twice each mid-rank less one, from a running count of shared rows in sorted order."""
        npairs, nrows = shared.shape
        row_offsets = nrows * np.arange(npairs)[:, None]
        counts = np.zeros(shared.size + 1, dtype=np.intp)
        np.cumsum(shared.take(self.order[own] + row_offsets, mode="clip"), out=counts[1:])

        def count_before(bounds: Ints) -> Ints:
            places: Ints = bounds[own].take(cells, mode="clip") + row_offsets
            return counts.take(places, mode="clip")

        steps = count_before(self.start)
        steps += count_before(self.stop) if self.tied[own].any() else steps + 1
        # The count ran on through the earlier pairs of the batch.
        steps -= 2 * counts[row_offsets]
        return steps

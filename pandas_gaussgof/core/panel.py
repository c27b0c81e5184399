"""Columns, the pairs of them to test, and the portfolio that may be their benchmark."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._types import Bools, Floats, Ints
from .ranks import Ranking


def weighted_sum(weights: Floats, columns: Floats) -> Floats:
    """A portfolio of columns (..., k, n).

    Unlike a matrix product this rounds every row alike, so that equal rows stay tied.
    """
    total = np.zeros((*columns.shape[:-2], columns.shape[-1]))
    for place, weight in enumerate(weights.tolist()):
        total += weight * columns[..., place, :]
    return total


class Portfolio(NamedTuple):
    """The holdings (h, n) whose weighted sum is a panel's benchmark."""

    values: Floats
    weights: Floats
    labels: Sequence[Hashable]
    #: For each of the panel's columns, its place among the holdings, or -1.
    places: Ints


@dataclass(frozen=True)
class Panel:
    """Columns (k, n) with NaN for gaps, and the pairs of them to test.

    Pair i is the columns ``first[i]`` and ``second[i]``, which are also called its x and y.
    """

    values: Floats
    ranking: Ranking
    first: Ints
    second: Ints
    #: The columns' labels; simulated columns have none.
    labels: Sequence[Hashable] = ()
    portfolio: Portfolio | None = None
    #: -1 for a pair whose trend is taken to fall. By default its own correlation decides.
    orientation: Ints | None = None
    #: Whether its pairs are draws of a model's null, of which only the law matters.
    is_simulated: bool = False

    @classmethod
    def of(
        cls, values: Floats, first: Ints, second: Ints, labels: Sequence[Hashable] = ()
    ) -> "Panel":
        return cls(values, Ranking.of(values), first, second, labels)

    def quoted_pair(self, pair: int) -> str:
        """A pair's two labels, for an error. The pairs repeat in turn, as they do over windows."""
        place = pair % len(self.first)
        return f"{self.labels[self.first[place]]!r} and {self.labels[self.second[place]]!r}"

    @cached_property
    def present(self) -> Bools:
        return ~np.isnan(self.values)

    def first_with_same_gaps(self) -> Ints:
        """For each column, the first one that is missing in exactly the same rows."""
        firsts: dict[bytes, int] = {}
        patterns = enumerate(np.packbits(self.present, axis=1))
        return np.array([firsts.setdefault(gaps.tobytes(), column) for column, gaps in patterns])

    def shared_rows(self, pair: int) -> Bools:
        gaps = np.isnan(self.values[[self.first[pair], self.second[pair]]])
        return ~np.asarray(gaps.any(axis=0))


class ColumnsUsed(NamedTuple):
    """The columns that some pairs use, and the places of each pair's two among those."""

    columns: Ints
    first: Ints
    second: Ints


def columns_used(first: Ints, second: Ints) -> ColumnsUsed:
    columns, places = np.unique(np.concatenate([first, second]), return_inverse=True)
    return ColumnsUsed(columns, places[: len(first)], places[len(first) :])


def in_every_frame(places: Ints, nframes: int, ncols: int) -> Ints:
    """Where the same columns are found once the frames' columns are stacked, frame by frame."""
    return (ncols * np.arange(nframes)[:, None] + places).ravel()

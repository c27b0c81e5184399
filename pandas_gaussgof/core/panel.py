"""Columns, the pairs of them to test, and the portfolio that may be their benchmark."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._types import Bools, Floats, Ints
from .ranks import Ranking


class Portfolio(NamedTuple):
    """The holdings (h, n) whose weighted sum is a panel's benchmark."""

    values: Floats
    weights: Floats
    #: For each of the panel's columns, its place among the holdings, or -1.
    places: Ints


@dataclass(frozen=True)
class Panel:
    """Columns (k, n) with NaN for gaps, and the pairs of them to test."""

    values: Floats
    ranking: Ranking
    first: Ints
    second: Ints
    #: The columns' labels, for messages.
    labels: Sequence[Hashable] = ()
    portfolio: Portfolio | None = None

    @classmethod
    def of(cls, values: Floats, first: Ints, second: Ints) -> "Panel":
        return cls(values, Ranking.of(values), first, second)

    def names(self, pair: int) -> str:
        """A pair's two labels; the pairs repeat in turn, as they do over windows."""
        x, y = (self.labels[side[pair % len(side)]] for side in (self.first, self.second))
        return f"{x!r} and {y!r}"

    def shared_rows(self, pair: int) -> Bools:
        gaps = np.isnan(self.values[[self.first[pair], self.second[pair]]])
        return ~np.asarray(gaps.any(axis=0))


def weighted_sum(weights: Floats, columns: Floats) -> Floats:
    """A portfolio of columns (..., k, n).

    Unlike a matrix product this rounds every row alike, so that equal rows stay tied.
    """
    total = np.zeros((*columns.shape[:-2], columns.shape[-1]))
    for place, weight in enumerate(weights.tolist()):
        total += weight * columns[..., place, :]
    return total

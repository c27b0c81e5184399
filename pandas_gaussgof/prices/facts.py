"""The kinds of note about prices. `views.notes.about_prices` puts them into words."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._notes import Fact


class Occurrences(NamedTuple):
    """How often something occurs in one column, and the row where it first does."""

    total: int
    first_row: Hashable


@dataclass(frozen=True)
class SortedByDate(Fact):
    """The rows were not in the order of their dates."""


@dataclass(frozen=True)
class SkippedEmptyRows(Fact):
    rows: int


@dataclass(frozen=True)
class DroppedTotals(Fact):
    row_labels: Sequence[Hashable]


@dataclass(frozen=True)
class DroppedUndatedRows(Fact):
    #: What stood in place of each date; None if nothing did.
    row_labels: Sequence[Hashable]


@dataclass(frozen=True)
class RowCounters(Fact):
    """These columns only number the rows, and were left out."""

    labels: Sequence[Hashable]


@dataclass(frozen=True)
class DroppedRepeats(Fact):
    rows: int
    first_row: Hashable


@dataclass(frozen=True)
class DroppedCarriedRows(Fact):
    rows: int
    first_row: Hashable


@dataclass(frozen=True)
class BlankedStale(Fact):
    shortest_run: int
    blanked: Mapping[Hashable, Occurrences]


@dataclass(frozen=True)
class Jumps(Fact):
    jumps: Mapping[Hashable, Occurrences]


@dataclass(frozen=True)
class UnlikePrices(Fact):
    labels: Sequence[Hashable]


@dataclass(frozen=True)
class CodesAmongPrices(Fact):
    #: For each column, the rows that hold each code.
    counts: Mapping[Hashable, Mapping[float, int]]


@dataclass(frozen=True)
class NoPrices(Fact):
    labels: Sequence[Hashable]


@dataclass(frozen=True)
class FewReturns(Fact):
    labels: Sequence[Hashable]


@dataclass(frozen=True)
class HolesInDates(Fact):
    holes: int
    longest_days: float
    row_after_longest: Hashable

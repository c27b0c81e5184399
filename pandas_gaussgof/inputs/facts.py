"""The kinds of note about a frame. `views.notes.about_data` puts them into words."""

import datetime
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

from .._notes import Fact
from .._types import Floats


@dataclass(frozen=True)
class NotNumbers(Fact):
    """These columns were left out."""

    labels: Sequence[Hashable]


@dataclass(frozen=True)
class Gaps(Fact):
    """These columns have gaps, and each pair uses the rows that it has."""

    labels: Sequence[Hashable]
    incomplete_rows: int
    nrows: int


@dataclass(frozen=True)
class DroppedRows(Fact):
    """The rows with a gap were dropped."""

    incomplete_rows: int
    nrows: int
    sparsest: Hashable
    values_in_sparsest: int


@dataclass(frozen=True)
class PortfolioBenchmark(Fact):
    labels: Sequence[Hashable]
    weights: Floats


@dataclass(frozen=True)
class NotInPortfolio(Fact):
    """These columns have too few values to be held."""

    labels: Sequence[Hashable]


@dataclass(frozen=True)
class PortfolioGaps(Fact):
    rows: int
    most_gaps: Hashable


@dataclass(frozen=True)
class BenchmarkFrequency(Fact):
    """The benchmark's usual step, in days, is not the frame's."""

    benchmark_step: float
    frame_step: float


@dataclass(frozen=True)
class MatchedByDate(Fact):
    benchmark_zone: datetime.tzinfo | None
    frame_zone: datetime.tzinfo | None


@dataclass(frozen=True)
class BenchmarkLacksRows(Fact):
    rows: int


@dataclass(frozen=True)
class LongTable(Fact):
    nrows: int
    ndates: int
    #: The code that mends it, if a column names the series.
    pivot_call: str | None


@dataclass(frozen=True)
class FallingDates(Fact):
    falls: int
    steps: int


@dataclass(frozen=True)
class MixedFrequencies(Fact):
    """Some columns have values far less often than the frame has rows. Steps are in days."""

    frame_step: float
    steps: Mapping[Hashable, float]


@dataclass(frozen=True)
class FilledWeekends(Fact):
    labels: Sequence[Hashable]


@dataclass(frozen=True)
class RowsOfZeros(Fact):
    rows: int
    first_row: Hashable


@dataclass(frozen=True)
class RunsOfZeros(Fact):
    longest_runs: Mapping[Hashable, int]


@dataclass(frozen=True)
class RepeatedRows(Fact):
    rows: int
    first_row: Hashable


@dataclass(frozen=True)
class GapCodes(Fact):
    #: For each column, the rows that hold each code.
    counts: Mapping[Hashable, Mapping[float, int]]


@dataclass(frozen=True)
class TotalRow(Fact):
    row: Hashable


@dataclass(frozen=True)
class Autocorrelated(Fact):
    """Each column's autocorrelation at lag 1. The three subclasses say what it is a sign of."""

    autocorrelations: Mapping[Hashable, float]
    #: Those of the columns that rise in every row, as a count of the rows does.
    always_rising: Sequence[Hashable]


class NotReturns(Autocorrelated):
    """In a method that needs returns, but not independent ones."""


class WanderingLevels(Autocorrelated):
    """In a method that assumes independent rows. Not even surrogates would be valid."""


class SmoothSeries(Autocorrelated):
    """In a method that assumes independent rows. Surrogates would be valid."""


@dataclass(frozen=True)
class ClusteredVolatility(Fact):
    clustering: Mapping[Hashable, float]


@dataclass(frozen=True)
class AlreadyScores(Fact):
    labels: Sequence[Hashable]


@dataclass(frozen=True)
class HiddenTies(Fact):
    labels: Sequence[Hashable]

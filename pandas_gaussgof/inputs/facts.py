"""The kinds of note about a frame. `views.notes.about_data` puts them into words."""

import datetime
from collections.abc import Hashable, Mapping, Sequence

from .._notes import Fact
from .._types import Floats


class NotNumbers(Fact):
    """These columns were left out."""

    labels: Sequence[Hashable]


class Gaps(Fact):
    """These columns have gaps, and each pair uses the rows that it has."""

    labels: Sequence[Hashable]
    incomplete_rows: int
    nrows: int


class DroppedRows(Fact):
    """The rows with a gap were dropped."""

    incomplete_rows: int
    nrows: int
    sparsest: Hashable
    values_in_sparsest: int


class GapsFollowValues(Fact):
    """The values of ``other`` differ in the rows where ``gapped`` has its gaps."""

    gapped: Hashable
    other: Hashable
    are_higher: bool


class PortfolioBenchmark(Fact):
    labels: Sequence[Hashable]
    weights: Floats


class NotInPortfolio(Fact):
    """These columns have too few values to be held."""

    labels: Sequence[Hashable]


class PortfolioGaps(Fact):
    rows: int
    most_gaps: Hashable


class BenchmarkFrequency(Fact):
    """The benchmark's usual step, in days, is not the frame's."""

    benchmark_step: float
    frame_step: float


class MatchedByDate(Fact):
    benchmark_zone: datetime.tzinfo | None
    frame_zone: datetime.tzinfo | None


class BenchmarkLacksRows(Fact):
    rows: int


class LongTable(Fact):
    nrows: int
    ndates: int
    #: The code that mends it, if a column names the series.
    pivot_call: str | None


class FallingDates(Fact):
    falls: int
    steps: int


class MixedFrequencies(Fact):
    """Some columns have values far less often than the frame has rows. Steps are in days."""

    frame_step: float
    steps: Mapping[Hashable, float]


class FilledWeekends(Fact):
    labels: Sequence[Hashable]


class RowsOfZeros(Fact):
    rows: int
    first_row: Hashable


class RunsOfZeros(Fact):
    longest_runs: Mapping[Hashable, int]


class RepeatedRows(Fact):
    rows: int
    first_row: Hashable


class GapCodes(Fact):
    #: For each column, the rows that hold each code.
    counts: Mapping[Hashable, Mapping[float, int]]


class TotalRow(Fact):
    row: Hashable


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


class ClusteredVolatility(Fact):
    clustering: Mapping[Hashable, float]
    are_residuals: bool


class AlreadyScores(Fact):
    labels: Sequence[Hashable]


class HiddenTies(Fact):
    labels: Sequence[Hashable]


class ConstantColumns(Fact):
    labels: Sequence[Hashable]


class RowsWithoutPair(Fact):
    rows: int
    nrows: int


class SortedByDate(Fact):
    """The rows of a timeline were given in another order."""


class OrderOfRowsUnknown(Fact):
    """The dates of a timeline are out of order, and cannot be sorted."""


class LabelsOutOfOrder(Fact):
    """The rows of a timeline have no dates, and their labels are numbers that do not rise."""

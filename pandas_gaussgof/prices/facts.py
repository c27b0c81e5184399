"""The kinds of note about prices. `views.notes.about_prices` puts them into words."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from .._notes import Fact


class Occurrences(NamedTuple):
    """How often something occurs in one column, and the row where it first does."""

    total: int
    first_row: Hashable


class SortedByDate(Fact):
    """The rows were not in the order of their dates."""


class JoinedOnOwnDates(Fact):
    sets_of_dates: int


class OtherDates(Fact):
    """These columns of dates stand among the prices, and may be those of the ones beside them."""

    labels: Sequence[Hashable]


class MatchedByLocalDate(Fact):
    """Each column had one price a day, at a time of its own."""


class GuessedMidnights(Fact):
    """These columns have no weekends to show whether their stamps begin a day or end one."""

    labels: Sequence[Hashable]


class MergedPartialRows(Fact):
    """These rows repeated a date, but only filled its gaps."""

    rows: int


class SkippedEmptyRows(Fact):
    rows: int


class DroppedTotals(Fact):
    row_labels: Sequence[Hashable]


class DroppedUndatedRows(Fact):
    #: What stood in place of each date; None if nothing did.
    row_labels: Sequence[Hashable]


class RowCounters(Fact):
    """These columns only number the rows, and were left out."""

    labels: Sequence[Hashable]


class UnnamedStamps(Fact):
    """These columns hold what may be epoch stamps, and were left out."""

    labels: Sequence[Hashable]
    rows_have_dates: bool


class DroppedRepeats(Fact):
    rows: int
    first_row: Hashable


class DroppedCarriedRows(Fact):
    rows: int
    first_row: Hashable


class BlankedStale(Fact):
    shortest_run: int
    blanked: Mapping[Hashable, Occurrences]


class KeptSharedDates(Fact):
    kept: int
    rows: int


class DifferentWeeks(Fact):
    """These columns have no new prices on some days of the week on which others do."""

    labels: Sequence[Hashable]
    #: Monday is 0.
    weekdays: Sequence[int]


class TookLastOfPeriod(Fact):
    period: str


class SlowColumns(Fact):
    #: For each column, the pandas period in which it has one new price.
    paces: Mapping[Hashable, str]
    #: The value of ``period`` that suits them all; None if none does.
    option: str | None


class SpannedBreaks(Fact):
    """These many returns reach across a break between sessions, and were kept."""

    rows: int
    first_row: Hashable


class LeftOutBreaks(Fact):
    rows: int


class NoBreaks(Fact):
    """The returns across breaks were to be left out, but the rows are not intraday."""


class SeveralFields(Fact):
    #: The columns that are not closing prices, and the value of ``columns`` that leaves them out.
    labels: Sequence[Hashable]
    option: Hashable | Sequence[Hashable]


class UnnamedBars(Fact):
    """One column swings between two others, as a close does between its low and its high."""

    between: Hashable
    low: Hashable
    high: Hashable


class Jumps(Fact):
    jumps: Mapping[Hashable, Occurrences]


class UnlikePrices(Fact):
    labels: Sequence[Hashable]


class CodesAmongPrices(Fact):
    #: For each column, the rows that hold each code.
    counts: Mapping[Hashable, Mapping[float, int]]


class NoPrices(Fact):
    labels: Sequence[Hashable]


class FewReturns(Fact):
    labels: Sequence[Hashable]


class HolesInDates(Fact):
    holes: int
    longest_days: float
    row_after_longest: Hashable

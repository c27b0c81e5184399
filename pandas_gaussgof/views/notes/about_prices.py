"""The notes of `returns`: what it repaired, and what it could only point out."""

from collections.abc import Hashable, Mapping

from ..._errors import as_typed, counted, listing
from ..._notes import Note
from ...display.names import row_text
from ...prices import facts
from .about_data import na_values
from .base import note_about, put_in_words

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_PACES = {"D": "daily", "W": "weekly", "M": "monthly", "Q": "quarterly", "Y": "yearly"}


def _count_and_date(
    by_label: Mapping[Hashable, facts.Occurrences], noun: str
) -> dict[Hashable, str]:
    return {
        label: f"{counted(cases.total, noun)}, the first on {row_text(cases.first_row)}"
        for label, cases in by_label.items()
    }


@put_in_words.register
def _sorted_by_date(fact: facts.SortedByDate) -> Note:
    return Note("Sorted the rows by date.")


@put_in_words.register
def _joined_on_own_dates(fact: facts.JoinedOnOwnDates) -> Note:
    return Note(f"Joined {fact.sets_of_dates} sets of prices, each on its own dates.")


@put_in_words.register
def _other_dates(fact: facts.OtherDates) -> Note:
    return Note(
        f"Every price was dated by the index, but other dates stand in {listing(fact.labels)}. If "
        f"they belong to the prices beside them, say date={list(fact.labels)}; if not, drop them."
    )


@put_in_words.register
def _matched_by_local_date(fact: facts.MatchedByLocalDate) -> Note:
    return Note("Matched the columns by their own calendar dates, as their times of day differ.")


@put_in_words.register
def _guessed_midnights(fact: facts.GuessedMidnights) -> Note:
    return note_about(
        fact.labels,
        "The times of {} were taken for midnights east of London, which begin the next day. If "
        "they are times of closing, each price is a day late. To settle it, give each series "
        "plain dates with tz_localize(None).normalize() before you join them.",
    )


@put_in_words.register
def _merged_partial_rows(fact: facts.MergedPartialRows) -> Note:
    return Note(f"Merged {counted(fact.rows, 'row')} into others of the same date, to fill gaps.")


@put_in_words.register
def _skipped_empty_rows(fact: facts.SkippedEmptyRows) -> Note:
    return Note(f"Skipped {counted(fact.rows, 'row')} with no price at all.")


@put_in_words.register
def _dropped_totals(fact: facts.DroppedTotals) -> Note:
    return Note(f"Dropped {counted(len(fact.row_labels), 'row')}: {listing(fact.row_labels, 3)}.")


@put_in_words.register
def _dropped_undated_rows(fact: facts.DroppedUndatedRows) -> Note:
    names = ["(no label)" if label is None else str(label)[:30] for label in fact.row_labels]
    return Note(f"Dropped {counted(len(names), 'row')} without a date: {listing(names, 3)}.")


@put_in_words.register
def _row_counters(fact: facts.RowCounters) -> Note:
    return Note(f"Left out, as only numbering the rows: {listing(fact.labels)}.")


@put_in_words.register
def _unnamed_stamps(fact: facts.UnnamedStamps) -> Note:
    text = f"Left out, as looking like epoch stamps and not prices: {listing(fact.labels)}."
    if fact.rows_have_dates:
        return Note(f"{text} Choose the prices with columns=.")
    return Note(
        f"{text} The rows were taken in the order given, which may be the newest first. If these "
        f"are their times, say date={as_typed(fact.labels[0])}."
    )


@put_in_words.register
def _dropped_repeats(fact: facts.DroppedRepeats) -> Note:
    return Note(
        f"Dropped {counted(fact.rows, 'repeated row')}, the first on {row_text(fact.first_row)}."
    )


@put_in_words.register
def _dropped_carried_rows(fact: facts.DroppedCarriedRows) -> Note:
    return Note(
        f"Dropped {counted(fact.rows, 'row')} in which every price was carried forward, as on "
        f"weekends and holidays, the first on {row_text(fact.first_row)}."
    )


@put_in_words.register
def _blanked_stale(fact: facts.BlankedStale) -> Note:
    return note_about(
        _count_and_date(fact.blanked, "return"),
        f"Blanked the returns of {fact.shortest_run} or more unchanged prices in a row, and the "
        "catch-up after them, in {}; stale=None keeps them.",
    )


@put_in_words.register
def _kept_shared_dates(fact: facts.KeptSharedDates) -> Note:
    return Note(f"Kept the {fact.kept:,} of {fact.rows:,} rows in which every column has a price.")


@put_in_words.register
def _different_weeks(fact: facts.DifferentWeeks) -> Note:
    days = " or ".join(f"{_WEEKDAYS[day]}s" for day in fact.weekdays)
    return note_about(
        fact.labels,
        f"There are no new prices on {days} in {{}}, though there are in other columns. So the "
        'return after each such day is lost, or covers other days than theirs. calendar="shared" '
        "keeps the dates that all the columns have.",
    )


@put_in_words.register
def _took_last_of_period(fact: facts.TookLastOfPeriod) -> Note:
    return Note(f"Took each column's last price in each period of {fact.period}.")


@put_in_words.register
def _slow_columns(fact: facts.SlowColumns) -> Note:
    if fact.option is None:
        fix = (
            "No period ends when they come: leave gaps between them, and keep only their rows with "
            'calendar="shared".'
        )
    else:
        fix = f"period={as_typed(fact.option)} takes them all over the same."
    return note_about(
        {label: _PACES[pace] for label, pace in fact.paces.items()},
        "New prices come less often than the rows in {}, and returns over different spans hide "
        f"the dependence. {fix}",
    )


@put_in_words.register
def _spanned_breaks(fact: facts.SpannedBreaks) -> Note:
    return Note(
        f"The rows are intraday, with {counted(fact.rows, 'break')} between sessions, the first "
        f"before {row_text(fact.first_row)}. The return across a break is larger than the others "
        "in every column at once, which makes the tests reject. overnight=False leaves them out."
    )


@put_in_words.register
def _left_out_breaks(fact: facts.LeftOutBreaks) -> Note:
    return Note(f"Left out {counted(fact.rows, 'return')} across a break between sessions.")


@put_in_words.register
def _no_breaks(fact: facts.NoBreaks) -> Note:
    return Note("overnight=False left nothing out, as the rows are not times within a day.")


@put_in_words.register
def _several_fields(fact: facts.SeveralFields) -> Note:
    return Note(
        "The columns are several fields of each instrument, and every one is taken for an asset, "
        f"even {listing(fact.labels, 3)}. Keep only the closing prices with "
        f"columns={as_typed(fact.option)}."
    )


@put_in_words.register
def _unnamed_bars(fact: facts.UnnamedBars) -> Note:
    return Note(
        f"{fact.between!r} swings between {fact.low!r} and {fact.high!r}, as an instrument's open "
        "or close does between its low and its high, and each is taken for an asset. Choose the "
        "closing prices with columns=."
    )


@put_in_words.register
def _jumps(fact: facts.Jumps) -> Note:
    return note_about(
        _count_and_date(fact.jumps, "jump"),
        "Prices jump as a wrong unit, an unadjusted split or a code for a gap would make them, in "
        "{}. They are kept: correct them if they are not real.",
    )


@put_in_words.register
def _unlike_prices(fact: facts.UnlikePrices) -> Note:
    return note_about(
        fact.labels,
        "The values of {} do not wander as prices do, and may be returns already, or volumes. "
        "Choose the columns of prices with columns=.",
    )


@put_in_words.register
def _codes_among_prices(fact: facts.CodesAmongPrices) -> Note:
    return note_about(
        list(fact.counts),
        "Some values of {} look like codes for a gap: read the file with "
        f"{na_values(fact.counts)}.",
    )


@put_in_words.register
def _no_prices(fact: facts.NoPrices) -> Note:
    return note_about(fact.labels, "There is no price at all in {}: drop such columns.")


@put_in_words.register
def _few_returns(fact: facts.FewReturns) -> Note:
    return note_about(
        fact.labels,
        "Most returns of {} are missing, as a return needs prices in two consecutive rows. If the "
        "columns differ in frequency, bring them to the slowest one with period=.",
    )


@put_in_words.register
def _holes_in_dates(fact: facts.HolesInDates) -> Note:
    return Note(
        f"The dates have {counted(fact.holes, 'hole')}, the longest of {fact.longest_days:.0f} "
        f"days before {row_text(fact.row_after_longest)}. The return across each is kept: drop it "
        "if the market was open."
    )

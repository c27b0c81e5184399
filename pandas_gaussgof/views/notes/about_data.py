"""The notes on a frame: what was left out of it, its benchmark, and the doubts about it."""

from collections.abc import Hashable, Mapping

from ..._errors import counted, either_reader, listing
from ..._notes import Note, Remark
from ...display.names import row_text
from ...display.phrases import describe_weights
from ...inputs import facts
from ...inputs.dates import frequency_name
from .base import note_about, put_in_words

_USE_RETURNS = "Use returns() on the prices, which repairs this."
_DIFFERENCE = "Difference price levels first, with returns()."
_RESAMPLE = "Resample the prices to one frequency before taking returns."
_FILTER = (
    "Filter returns with devolatilize(). If these are filtered already, try its option o=1, test "
    "shorter periods with rolling(), or leave those columns out."
)
_BEYOND_THE_FILTER = (
    "These are residuals already, and volatility() says how their fits could be better. Or test "
    "shorter periods with rolling(), or leave those columns out."
)
#: Dropping a smaller share of the rows casts no doubt.
_FEW_DROPPED = 0.05


@put_in_words.register
def _not_numbers(fact: facts.NotNumbers) -> Note:
    template = "Left out, as not columns of numbers: {}."
    return note_about(fact.labels, template, limit=50, style=Remark)


@put_in_words.register
def _gaps(fact: facts.Gaps) -> Note:
    return note_about(
        fact.labels,
        f"There are gaps in {fact.incomplete_rows:,} of {counted(fact.nrows, 'row')} of the frame; "
        "each test uses the rows that it has.",
        style=Remark,
    )


@put_in_words.register
def _dropped_rows(fact: facts.DroppedRows) -> Note:
    text = f"Dropped {fact.incomplete_rows:,} of {counted(fact.nrows, 'row')} for having a gap."
    if fact.incomplete_rows / fact.nrows < _FEW_DROPPED:
        return Remark(text)
    return Note(
        f"{text} The column with the fewest values is {fact.sparsest!r}, with "
        f"{fact.values_in_sparsest:,}."
    )


@put_in_words.register
def _gaps_follow_values(fact: facts.GapsFollowValues) -> Note:
    return Note(
        f"The gaps of {fact.gapped!r} fall where {fact.other!r} is "
        f"{'high' if fact.are_higher else 'low'}, so the rows that are kept differ from the rest. "
        "Gaps must not depend on the values: that distorts the correlations, and makes the tests "
        "reject a true model."
    )


@put_in_words.register
def _portfolio_benchmark(fact: facts.PortfolioBenchmark) -> Note:
    return Remark(
        f"The benchmark is a portfolio of {describe_weights(fact.labels, fact.weights)}, formed "
        "before the margins' transform."
    )


@put_in_words.register
def _not_in_portfolio(fact: facts.NotInPortfolio) -> Note:
    return Note(f"Not in the portfolio, for lack of values: {listing(fact.labels)}.")


@put_in_words.register
def _portfolio_gaps(fact: facts.PortfolioGaps) -> Note:
    return Note(
        f"The portfolio is missing in the {counted(fact.rows, 'row')} where a holding is; "
        f"{fact.most_gaps!r} has the most gaps."
    )


@put_in_words.register
def _benchmark_frequency(fact: facts.BenchmarkFrequency) -> Note:
    return Note(
        f"The benchmark is {frequency_name(fact.benchmark_step)} and the frame is "
        f"{frequency_name(fact.frame_step)}, so the returns that share a date cover different "
        f"spans. {_RESAMPLE}"
    )


@put_in_words.register
def _matched_by_date(fact: facts.MatchedByDate) -> Note:
    return Note(
        "Rows were matched by calendar date, as the time zones differ: the benchmark's is "
        f"{fact.benchmark_zone or 'none (naive)'} and the frame's is "
        f"{fact.frame_zone or 'none (naive)'}."
    )


@put_in_words.register
def _benchmark_lacks_rows(fact: facts.BenchmarkLacksRows) -> Note:
    return Note(f"The benchmark's index lacks {fact.rows:,} of the frame's rows.")


@put_in_words.register
def _long_table(fact: facts.LongTable) -> Note:
    if fact.pivot_call is None:
        advice = "Give each series its own column, as with frame.pivot()."
    else:
        advice = f"Give each series its own column with {fact.pivot_call}."
    return Note(
        f"The frame has {counted(fact.nrows, 'row')} for {counted(fact.ndates, 'date')}, as a long "
        f"table has, so unlike series are tested as one. {advice}"
    )


@put_in_words.register
def _falling_dates(fact: facts.FallingDates) -> Note:
    return Note(
        f"The dates fall in {fact.falls:,} of {counted(fact.steps, 'step')}. If the returns were "
        "differenced in this order, their signs and tails are reversed, and sorting them now would "
        "only hide that. Use returns() on the prices."
    )


@put_in_words.register
def _mixed_frequencies(fact: facts.MixedFrequencies) -> Note:
    return note_about(
        {label: frequency_name(step) for label, step in fact.steps.items()},
        f"The frame is {frequency_name(fact.frame_step)}, but not {{}}, so returns that share a "
        f"date cover different spans. {_RESAMPLE}",
    )


@put_in_words.register
def _filled_weekends(fact: facts.FilledWeekends) -> Note:
    return note_about(
        fact.labels,
        "The weekends of {} look carried forward or interpolated, which makes the tests reject. "
        "Keep only the weekdays' prices, and take returns of those.",
    )


@put_in_words.register
def _rows_of_zeros(fact: facts.RowsOfZeros) -> Note:
    return Note(
        f"{counted(fact.rows, 'row')} are zero in every column, the first at "
        f"{row_text(fact.first_row)}, as when prices are filled forward over closed days. "
        f"{_USE_RETURNS}"
    )


@put_in_words.register
def _runs_of_zeros(fact: facts.RunsOfZeros) -> Note:
    return note_about(
        {label: f"{length:,} in a row" for label, length in fact.longest_runs.items()},
        f"There are long runs of zeros in {{}}, as stale or filled prices leave. {_USE_RETURNS}",
    )


@put_in_words.register
def _repeated_rows(fact: facts.RepeatedRows) -> Note:
    return Note(
        f"{counted(fact.rows, 'row')} repeated, the first at {row_text(fact.first_row)}, as "
        f"overlapping downloads leave. {_USE_RETURNS} If there are no prices, use "
        "drop_duplicates()."
    )


def na_values(counts: Mapping[Hashable, Mapping[float, int]]) -> str:
    """The option of ``read_csv`` that takes all the columns' codes for gaps."""
    codes = sorted(set[float]().union(*counts.values()))
    return f"na_values={codes[:6]}"


@put_in_words.register
def _gap_codes(fact: facts.GapCodes) -> Note:
    details = {}
    for label, counts in fact.counts.items():
        phrases = [f"{code:g} in {counted(rows, 'row')}" for code, rows in counts.items()]
        details[label] = ", ".join(phrases)
    return note_about(
        details,
        "Some values lie far from the rest, and look like codes for a gap: {}. Read the file "
        f"with {either_reader(na_values(fact.counts))}",
    )


@put_in_words.register
def _total_row(fact: facts.TotalRow) -> Note:
    return Note(
        f"The row {row_text(fact.row)!r} looks like a total or an average of the others, and as an "
        "outlier can cause rejections. Drop it."
    )


def _largest_first(figures: Mapping[Hashable, float]) -> dict[Hashable, str]:
    labels = sorted(figures, key=lambda label: -abs(figures[label]))
    return {label: f"{figures[label]:.2f}" for label in labels}


def _autocorrelated(fact: facts.Autocorrelated, advice: str) -> Note:
    if fact.always_rising:
        advice += (
            f" {fact.always_rising[0]!r} rises in every row: if it labels the rows, use "
            "set_index(), or read the file with index_col=0."
        )
    return note_about(
        _largest_first(fact.autocorrelations),
        f"Rows are strongly autocorrelated in {{}}, by the figures shown at lag 1. {advice}",
    )


@put_in_words.register
def _not_returns(fact: facts.NotReturns) -> Note:
    return _autocorrelated(fact, _DIFFERENCE)


@put_in_words.register
def _wandering_levels(fact: facts.WanderingLevels) -> Note:
    advice = f"They wander as levels do, and no p-value is valid for those. {_DIFFERENCE}"
    return _autocorrelated(fact, advice)


@put_in_words.register
def _smooth_series(fact: facts.SmoothSeries) -> Note:
    return _autocorrelated(
        fact,
        "P-values and intervals assume independent rows. For overlapping returns or smooth "
        'series, use method="surrogate" in pairwise, pair, against or joint. If these are '
        "prices, use returns(); if the rows were only sorted, ignore this.",
    )


@put_in_words.register
def clustered_volatility(fact: facts.ClusteredVolatility, advice: str | None = None) -> Note:
    if advice is None:
        advice = _BEYOND_THE_FILTER if fact.are_residuals else _FILTER
    return note_about(
        _largest_first(fact.clustering),
        "Volatility clusters in {}, which makes the tests reject too often; the figures are the "
        f"autocorrelations of the absolute moves. {advice}".rstrip(),
        limit=3,
    )


@put_in_words.register
def _already_scores(fact: facts.AlreadyScores) -> Note:
    return note_about(
        fact.labels,
        "The values of {} are already ranks or normal scores, for which these p-values are not "
        'valid. Use margins="ranks".',
    )


@put_in_words.register
def _hidden_ties(fact: facts.HiddenTies) -> Note:
    return note_about(
        fact.labels,
        "Many values of {} differ only in their last digits, as differences of rounded yields do. "
        "That hides their ties from the tests, which then reject too often. Use "
        'returns(kind="diff") on the levels, or round(10).',
    )


@put_in_words.register
def _constant_columns(fact: facts.ConstantColumns) -> Note:
    return note_about(fact.labels, "Left out, as constant or empty: {}.")


@put_in_words.register
def _rows_without_pair(fact: facts.RowsWithoutPair) -> Note:
    text = f"Left out {fact.rows:,} of {counted(fact.nrows, 'row')}, for holding no pair of values."
    return Remark(text) if fact.rows / fact.nrows < _FEW_DROPPED else Note(text)


@put_in_words.register
def _sorted_by_date(fact: facts.SortedByDate) -> Note:
    return Note("The rows were put in the order of their dates, so each period runs forwards.")


@put_in_words.register
def _order_of_rows_unknown(fact: facts.OrderOfRowsUnknown) -> Note:
    return Note(
        "The dates are out of order, and some repeat or are missing, so the rows were taken in the "
        "order given. The breaks mean nothing unless that is the order of time. returns() on the "
        "prices sorts them."
    )


@put_in_words.register
def _labels_out_of_order(fact: facts.LabelsOutOfOrder) -> Note:
    return Note(
        "The rows have no dates, and are not in the order of their labels. They were taken as "
        "given, and the result means nothing unless that is the order of time. If the labels give "
        "that order, use sort_index()."
    )

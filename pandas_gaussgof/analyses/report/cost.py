"""What a copula's miss costs the portfolio, on the raw returns and on the filtered ones."""

from dataclasses import replace

import numpy as np

from ..._notes import Notes, doubts_in
from ..._options import Options
from ...core.constants import MIN_ROWS
from ...inputs.columns import Columns
from ...inputs.reading import require_shape
from ...inputs.validation import apply_missing, check_data
from ..model_option import AnyModel, model_for
from ..tail_risk.measures import require_rows_for_level, usable_levels
from ..tail_risk.method import check_portfolio, risk_against
from ..tail_risk.result import TailRiskResults, headline_level
from .book import Book
from .budget import Draws, on_complete_rows
from .outcomes import Cost, Failed, or_failed


def cost_of(book: Book, tested: Columns, model: AnyModel, draws: Draws, options: Options) -> Cost:
    as_given = _risk_as_given(book, model, draws.twins, options)
    level = None if isinstance(as_given, Failed) else headline_level(as_given)
    if level is None or not book.differs_from(tested.only(list(book.weights))):
        return Cost(as_given, None)
    levels = np.array([level.shortfall.level])
    filtered = _risk_filtered(book._replace(levels=levels), tested, model, draws.few_twins, options)
    return Cost(as_given, filtered)


@or_failed
def _risk_filtered(
    book: Book, tested: Columns, model: AnyModel, ntwins: int, options: Options
) -> TailRiskResults:
    """A holding without a fit, such as cash, stays as it was given."""
    options = on_complete_rows(options, ntwins)
    has_no_fit = np.isnan(tested.values).all(axis=1, keepdims=True)
    tested = replace(tested, values=np.where(has_no_fit, book.given.values, tested.values))
    held = apply_missing(tested.only(list(book.weights)), options, Notes())
    require_rows_for_level(len(held.index), float(book.levels[0]))
    scaled = book.weights_for(tested) or {}
    weights = np.array([scaled[label] for label in book.weights])
    under_test = model_for(model, book.in_frame, tested, options, Notes())
    return risk_against(under_test, held, weights, book.levels, options, Notes())


@or_failed
def _risk_as_given(book: Book, model: AnyModel, ntwins: int, options: Options) -> TailRiskResults:
    require_shape(book.given, min_columns=1, min_rows=MIN_ROWS)
    options = on_complete_rows(options, ntwins)
    if len(book.weights) == len(book.given.labels):
        notes = Notes(doubts_in(book.notes))
        held = apply_missing(book.held, options, notes)
    else:  # The other columns may hide damage to the holdings, or have faults that these lack.
        notes = Notes()
        held = check_data(book.held.to_frame(), options, notes, min_columns=1, assumes="returns")
        held = replace(held, are_residuals=book.given.are_residuals)
    weights = np.array(list(book.weights.values()))
    levels = usable_levels(book.levels, len(held.index))
    check_portfolio(held, weights, levels, notes)
    under_test = model_for(model, book.in_frame, book.given, options, Notes())
    return risk_against(under_test, held, weights, levels, options, notes)

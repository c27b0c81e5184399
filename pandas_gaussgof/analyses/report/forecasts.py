"""The option ``forecasts`` of `report`: the backtest of the model under review."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..._errors import listing
from ..._notes import Note
from ..._options import Options
from ...core.panel import weighted_sum
from ..backtest.factors import FEWEST_BEYOND_ES_LEVEL
from ..backtest.forms import AnyForecasts, is_computed
from ..backtest.method import WARMUP, backtest
from ..backtest.result import BacktestResults
from ..compare.choice import ES_LEVEL
from ..tail_risk.measures import level_nearest_to
from .book import Book
from .outcomes import or_failed


@or_failed
def backtest_of(
    forecasts: AnyForecasts | BacktestResults, frame: pd.DataFrame, book: Book, options: Options
) -> BacktestResults:
    """Forecasts are matched with the frame as it was given, so this checks it again."""
    if isinstance(forecasts, BacktestResults):
        return _checked_against(forecasts, book, options)
    nrows = int(book.held.complete_rows[WARMUP if is_computed(forecasts) else 0 :].sum())
    return backtest(
        frame,
        forecasts,
        book.weights,
        es_level=level_nearest_to(ES_LEVEL, book.levels, nrows, FEWEST_BEYOND_ES_LEVEL),
        alpha=options.alpha,
        rng=options.seed,
        n_jobs=options.n_jobs,
        progress=False,
    )


def _checked_against(finished: BacktestResults, book: Book, options: Options) -> BacktestResults:
    """A backtest that the user has run may be of another portfolio, or at another level."""
    labels = book.given.labels.tolist()
    foreign = [label for label in finished._labels.tolist() if label not in labels]
    if foreign:
        raise KeyError(
            f"The backtest holds {listing(foreign)}, which the report's columns lack. Run both on "
            "the same data."
        )
    portfolio = weighted_sum(np.array(list(book.weights.values())), book.held.values)
    is_shared = np.isin(finished._returns.astype(np.float32), portfolio.astype(np.float32))
    differences = []
    if is_shared.mean() < 0.5:
        differences.append("other weights or rows")
    if finished.alpha != options.alpha:
        differences.append(f"alpha={finished.alpha:g}")
    if not differences:
        return finished
    note = Note(f"The backtest was run with {' and '.join(differences)}, unlike the five answers.")
    return replace(finished, notes=(note, *finished.notes))

"""Reading the option ``forecasts``, in each of its forms."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..._batches import group_by
from ..._budget import Clock
from ..._errors import UntestableError, counted
from ..._notes import Notes
from ..._types import Ints
from ...display.names import row_text
from ...inputs.reading import labels_of_numbers, read_columns
from .book import Book
from .dating import Dated, entry_of_each_row
from .ewma import Ewma, EwmaForecasts, ewma
from .forecasts import NONE, Forecasts, GivenMatrices
from .reader import MatrixReader

Matrix: TypeAlias = pd.DataFrame | ArrayLike
AnyForecasts: TypeAlias = Ewma | Callable[[pd.DataFrame], Matrix] | Mapping[Any, Matrix] | Matrix

_FORMS = (
    "forecasts must be gg.ewma(), a function of the earlier rows that returns a covariance matrix, "
    "a frame of such matrices as ewm().cov() gives, a mapping of dates to them, an array (rows, "
    "columns, columns), or one matrix"
)


class Timing(NamedTuple):
    """The options that say which rows a matrix is for."""

    warmup: int
    step: int
    dated: Dated


class RiskModel(NamedTuple):
    forecasts: Forecasts
    description: str


def is_computed(forecasts: AnyForecasts) -> bool:
    """Whether its matrices are made here, from the earlier rows."""
    return isinstance(forecasts, Ewma) or callable(forecasts)


def read_forecasts(
    forecasts: AnyForecasts, frame: pd.DataFrame, book: Book, timing: Timing, notes: Notes
) -> RiskModel:
    if cast(object, forecasts) is ewma:
        raise TypeError("forecasts must be gg.ewma(), with its brackets; got the function itself.")
    every = "row" if timing.step == 1 else counted(timing.step, "row")
    if isinstance(forecasts, Ewma):
        returns = np.where(book.rows_with_gap, np.nan, book.columns.values)
        computed = EwmaForecasts(returns, forecasts.decay, _first_unseen(book, timing))
        return RiskModel(
            computed, f"an EWMA with a decay of {forecasts.decay:g}, updated every {every}"
        )

    reader = MatrixReader(book, labels_of_numbers(frame))
    if callable(forecasts):
        called = _from_function(forecasts, frame, reader, _first_unseen(book, timing))
        return RiskModel(called, f"a function of the earlier rows, called every {every}")
    if isinstance(forecasts, Mapping):
        matrices = list(forecasts.values())
        if matrices and np.ndim(matrices[0]) != 2:
            raise TypeError(f"{_FORMS}; got a mapping to {type(matrices[0]).__name__}.")
        return _by_date(pd.Index(list(forecasts)), matrices.__getitem__, reader, timing, notes)
    if isinstance(forecasts, pd.DataFrame) and forecasts.index.nlevels > forecasts.columns.nlevels:
        return _from_stacked_frame(forecasts, reader, timing, notes)
    return _by_place(forecasts, reader)


def _first_unseen(book: Book, timing: Timing) -> Ints:
    """For each row, the first that its matrix has not seen; ``NONE`` while the model warms up."""
    rows = np.arange(len(book.columns.index))
    first_unseen = rows - (rows - timing.warmup) % timing.step
    has_value = ~np.isnan(book.columns.values)
    values_seen = (has_value.cumsum(axis=1) - has_value)[:, first_unseen.clip(0)]
    # A holding that starts late warms up too, or its first forecasts would rest on a row or two.
    is_too_new = (book.is_held & (2 * values_seen < timing.warmup)).any(axis=0)
    is_ready = (rows >= timing.warmup) & ~is_too_new
    if not is_ready.any():
        raise UntestableError(
            f"No row is left to test after warmup={timing.warmup}: the frame has {len(rows):,} "
            f"rows, and its sparsest holding {has_value.sum(axis=1).min():,} values. Use more "
            "rows, or a shorter warmup."
        )
    return np.where(is_ready & ~book.rows_with_gap, first_unseen, NONE)


def _from_function(
    function: Callable[[pd.DataFrame], Matrix],
    frame: pd.DataFrame,
    reader: MatrixReader,
    first_unseen: Ints,
) -> GivenMatrices:
    numbers = read_columns(frame)
    table = pd.DataFrame(numbers.values.T, reader.rows, numbers.labels)
    calls = np.unique(first_unseen[first_unseen != NONE])
    ticks = Clock("Calling forecasts", "use a longer step").timed(calls, len(calls))

    def forecast_for(row: int) -> Matrix:
        next(ticks)
        try:
            # A copy, so that whatever the function does to it cannot reach the next call.
            return function(table.iloc[:row].copy())
        except Exception as error:
            raise ValueError(
                f"The function failed on the {counted(row, 'row')} before "
                f"{row_text(reader.rows[row])}, with {type(error).__name__}: {error}. It is given "
                "a DataFrame of all earlier rows, gaps included, and returns their covariance "
                "matrix for the next."
            ) from error

    return reader.all_of(first_unseen, forecast_for)


def _from_stacked_frame(
    stacked: pd.DataFrame, reader: MatrixReader, timing: Timing, notes: Notes
) -> RiskModel:
    index: Any = stacked.index
    levels = list(range(index.nlevels))
    first_of_names = index.nlevels - stacked.columns.nlevels
    codes, dates = index.droplevel(levels[first_of_names:]).factorize(use_na_sentinel=False)
    names = index.droplevel(levels[:first_of_names])
    if (
        dates.nlevels == 1
        and dates.isin(stacked.columns).all()
        and len(dates) < len(stacked) / len(dates)
    ):
        raise ValueError(
            "forecasts must have the dates first in its index, and then the columns; got the "
            "columns first. Use swaplevel()."
        )
    rows_of_date = group_by(codes)

    def matrix_at(place: int) -> pd.DataFrame:
        rows = rows_of_date[place]
        return stacked.iloc[rows].set_axis(names[rows])

    return _by_date(dates, matrix_at, reader, timing, notes)


def _by_date(
    dates: "pd.Index[Any]",
    matrix_at: Callable[[int], Any],
    reader: MatrixReader,
    timing: Timing,
    notes: Notes,
) -> RiskModel:
    place_of_row = entry_of_each_row(dates, reader.book.columns, timing.dated, "forecasts", notes)
    rule = "before it" if timing.dated == "origin" else "on or before its date"
    return RiskModel(
        reader.all_of(place_of_row, matrix_at),
        f"dated matrices, where each row gets the latest {rule}",
    )


def _by_place(forecasts: Any, reader: MatrixReader) -> RiskModel:
    nrows = len(reader.rows)
    is_sequence = isinstance(forecasts, list | tuple) and len(forecasts) > 0
    # A list of matrices is not made an array, which would copy it.
    shape = (len(forecasts), *np.shape(forecasts[0])) if is_sequence else np.shape(forecasts)
    is_by_row = len(shape) == 2 and shape[0] == nrows != shape[1]
    if len(shape) == 2 and not is_by_row:
        one_matrix = reader.all_of(np.zeros(nrows, dtype=np.intp), lambda _: forecasts)
        return RiskModel(one_matrix, "one matrix for all rows")
    if len(shape) != 3:
        raise TypeError(f"{_FORMS}; got {type(forecasts).__name__} with shape {shape}.")
    if shape[0] != nrows:
        fix = "Cut the returns to the rows that it has, or give a mapping of dates to matrices."
        if shape[2] == nrows:
            fix = "Put the rows first, with np.moveaxis(forecasts, -1, 0)."
        raise ValueError(
            f"An array of forecasts must have a matrix for each of the {nrows:,} rows, from "
            f"{row_text(reader.rows[0])} to {row_text(reader.rows[-1])}; got shape {shape}. {fix}"
        )
    return RiskModel(
        reader.all_of(np.arange(nrows), forecasts.__getitem__), "a matrix for each row"
    )

"""Turning a frame or an array into labelled float columns."""

import copy
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._errors import counted, listing, suggestion
from .._notes import Remark
from .._types import Bools, Floats, Ints, Margins
from ..core.panel import Portfolio
from ..core.scores import Ranking, transformed
from .dtypes import is_real_dtype, to_floats

Data: TypeAlias = pd.DataFrame | ArrayLike
Labels: TypeAlias = Hashable | Iterable[Hashable]

#: Results and matrices grow with the square of the number of columns.
MAX_COLUMNS = 5_000
_MIDNIGHT = ("00:00:00", "00:00:00+", "00:00:00-")


@dataclass(frozen=True)
class Columns:
    """A private copy of the user's numbers: ``values`` (k, n) has NaN for gaps."""

    values: Floats
    labels: "pd.Index[Any]"
    index: "pd.Index[Any]"
    notes: tuple[str, ...] = ()
    #: Each row's date, if the frame has dates in its index or in a column.
    dates: pd.DatetimeIndex | None = None
    #: The benchmark's position among the columns, and its holdings if it is a portfolio.
    benchmark: int | None = None
    portfolio: Portfolio | None = None
    #: Whether the benchmark was not among the chosen columns, and so stands after them.
    appended_benchmark: bool = False

    @cached_property
    def ranking(self) -> Ranking:
        return Ranking.of(self.values)

    @cached_property
    def complete(self) -> Bools:
        """The rows without a gap."""
        return ~np.asarray(np.isnan(self.values).any(axis=0))

    def transformed(self, margins: Margins) -> Floats:
        """The complete rows after the margins' transform. Any other row must be blank."""
        if margins == "ranks":
            return self.ranking.scores[:, self.complete]
        return transformed(self.values[:, self.complete], margins)

    def noting(self, *notes: str) -> "Columns":
        # A copy keeps the ranking, which `replace` would have to compute again.
        noted = copy.copy(self)
        vars(noted)["notes"] = self.notes + notes
        return noted

    def rows(self, keep: Bools | Ints) -> "Columns":
        held = self.portfolio
        return replace(
            self,
            values=self.values[:, keep],
            index=self.index[keep],
            dates=None if self.dates is None else self.dates[keep],
            portfolio=held and held._replace(values=held.values[:, keep]),
        )

    def to_frame(self) -> pd.DataFrame:
        """The numbers, under their dates if they have any."""
        return pd.DataFrame(
            self.values.T, self.index if self.dates is None else self.dates, self.labels
        )

    def describe(self) -> str:
        """For example "2,608 rows, 2010-01-05 to 2019-12-31"."""
        used = ~np.asarray(np.isnan(self.values).all(axis=0))
        dates = None if self.dates is None else self.dates[used].dropna()
        span = "" if dates is None or dates.empty else f", {day(dates.min())} to {day(dates.max())}"
        return counted(int(used.sum()), "row") + span

    def appended(self, label: Hashable, values: Floats) -> "Columns":
        every = [*self.labels, label]
        dtype = None if all(isinstance(item, str) for item in every) else object
        labels = pd.Index(every, dtype=dtype, tupleize_cols=False)
        return replace(self, values=np.vstack([self.values, values]), labels=labels)

    def names(self, which: Bools) -> str:
        return listing(self.labels[which].tolist())

    def first_cell(self, where: Bools) -> str:
        """Describe the first of the marked cells."""
        column, row = np.unravel_index(where.argmax(), where.shape)
        label, row_label = self.labels.tolist()[column], self.index[row : row + 1].tolist()[0]
        return f"Column {label!r} has {self.values[column, row]} in row {day(row_label)}"


def day(date: object) -> str:
    """A row's label as text, without a time of midnight."""
    if isinstance(date, pd.Timestamp) and str(date).partition(" ")[2][:9] in _MIDNIGHT:
        return str(date).partition(" ")[0]
    return str(date)


def _from_columnar(table: Any) -> pd.DataFrame:
    """A Polars frame or an Arrow table."""
    if hasattr(type(table), "collect"):
        raise TypeError("data must hold its values; got a lazy frame. Call .collect() first.")
    try:
        frame: pd.DataFrame = table.to_pandas()
    except ImportError:  # Polars converts through Arrow, which need not be installed.
        frame = pd.DataFrame({name: table[name].to_numpy() for name in table.columns})
    return frame


def as_frame(data: Data) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if hasattr(type(data), "resid") or hasattr(data, "_results"):
        raise TypeError(
            f"data must be a DataFrame or a 2-D array; got the fitted model {type(data).__name__}. "
            "Pass its residuals, as with results.resid."
        )
    if type(data).__module__.partition(".")[0] in ("polars", "pyarrow") and hasattr(
        type(data), "schema"
    ):
        return _from_columnar(data)
    if isinstance(data, np.ma.MaskedArray):
        data = np.ma.filled(data.astype(float), np.nan)
    array = np.asarray(data)
    if array.ndim != 2:
        hint = " Use .to_frame()." if isinstance(data, pd.Series) else ""
        raise TypeError(
            "data must be a DataFrame or a 2-D array with a column for each variable; "
            f"got {type(data).__name__} with shape {array.shape}.{hint}"
        )
    return pd.DataFrame(array, copy=False)


def locate(labels: "pd.Index[Any]", wanted: Iterable[object], what: str = "Column") -> list[int]:
    """The position of each wanted label."""
    every = labels.tolist()
    places, counts = {label: place for place, label in enumerate(every)}, Counter(every)
    found = []
    for label in wanted:
        if not isinstance(label, Hashable) or label not in places:
            raise KeyError(
                f"{what} {label!r} is not in the frame.{suggestion(label, every)} "
                f"The columns are {listing(every)}."
            )
        if counts[label] > 1:
            raise ValueError(
                f"{counts[label]} columns are named {label!r}. Give each its own name, as with "
                "pd.concat(series, axis=1, keys=names) or frame.set_axis(names, axis=1)."
            )
        found.append(places[label])
    return found


def label_list(frame: pd.DataFrame, columns: Labels) -> list[Hashable]:
    """One label or several, as a list. A tuple is one label if the frame has it."""
    if isinstance(columns, str) or not isinstance(columns, Iterable):
        return [columns]
    if isinstance(columns, tuple) and columns in set[Hashable](frame.columns):
        return [columns]
    labels = list(columns)
    for label, count in Counter(map(repr, labels)).items():
        if count > 1:
            raise ValueError(f"columns must name each column once; got {label} {count} times.")
    return labels


def read(
    frame: pd.DataFrame, wanted: Sequence[Hashable] | None = None, limit: int | None = MAX_COLUMNS
) -> Columns:
    """The wanted columns, or else every column of numbers."""
    ncols = frame.shape[1] if wanted is None else len(wanted)
    if limit is not None and ncols > limit:
        raise ValueError(
            f"The limit is {limit:,} columns; got {ncols:,}. Choose some with columns=, or "
            "transpose the frame if its rows are the variables."
        )
    if wanted is not None:
        frame = frame.iloc[:, locate(frame.columns, wanted)]
    labels, notes = frame.columns, list[str]()
    if all(isinstance(dtype, np.dtype) and is_real_dtype(dtype) for dtype in set(frame.dtypes)):
        values = np.array(frame.to_numpy().T, dtype=float, order="C")
    else:
        converted = [to_floats(frame.iloc[:, i], label) for i, label in enumerate(labels.tolist())]
        numeric = np.array([column is not None for column in converted])
        left_out = labels[~numeric].tolist()
        if left_out and wanted is not None:
            raise TypeError(
                f"Column {left_out[0]!r} must hold real numbers; got dtype "
                f"{frame.dtypes.iloc[int(numeric.argmin())]}. Convert it or leave it out."
            )
        if left_out:
            notes.append(Remark.about(left_out, "Left out, as not columns of numbers: {}.", 50))
        labels = labels[numeric]
        kept = [column for column in converted if column is not None]
        values = np.array(kept, dtype=float).reshape(len(labels), len(frame))
    if wanted is None:
        _refuse_lost_header(labels, values)
    if labels.has_duplicates:
        locate(labels, labels[labels.duplicated()].tolist())
    columns = Columns(values, labels.copy(deep=True), frame.index.copy(deep=True), tuple(notes))
    if (infinite := np.isinf(values)).any():
        raise ValueError(
            f"{columns.first_cell(infinite)}, as the log of a zero price would give. Correct the "
            "data, or mark such cells as gaps with frame.replace([np.inf, -np.inf], np.nan)."
        )
    return columns


def _refuse_lost_header(labels: "pd.Index[Any]", values: Floats) -> None:
    """A header of numbers, such as tenors, under a title would pass for an observation."""
    unnamed = np.array([str(label).startswith("Unnamed: ") for label in labels[:50]], dtype=bool)
    # A title names the first column, and trailing separators leave unnamed empty ones.
    if unnamed[1:].all() and np.count_nonzero(np.isfinite(values[:50][unnamed]).any(axis=1)) > 1:
        raise ValueError(
            f"The columns have no names ({listing(labels.tolist(), 3)}), so the header was "
            "probably read as data. Skip the rows above it with read_csv(..., skiprows=...) or "
            "header=, or else name the columns."
        )


def require_shape(columns: Columns, min_columns: int, min_rows: int, fix: str = "") -> None:
    """Refuse a frame with nothing to work on, and guess why.

    ``fix`` is the option that would have split the fields of its file.
    """
    ncols, nrows = columns.values.shape
    if not nrows and ncols:
        raise ValueError(
            f"At least {counted(min_rows, 'row')} must be given; got none. If they went in "
            "dropna(), a column is empty or the columns share no row. Gaps need no dropping here; "
            "remove an "
            'empty column with dropna(axis=1, how="all").'
        )
    if ncols < min_columns:
        hint = [f"Read the file with read_csv(..., {fix})."] * bool(fix)
        problem = (
            f"At least {counted(min_columns, 'column')} of numbers must be given; got {ncols}."
        )
        raise ValueError(" ".join([problem, *columns.notes, *hint]))
    if nrows < min_rows:
        hint = [" If the variables are in rows, transpose the frame with .T."] * (ncols > nrows > 0)
        raise ValueError(f"At least {min_rows} rows must be given; got {nrows}." + "".join(hint))


def with_numbers(frame: pd.DataFrame, columns: Columns, values: Floats) -> pd.DataFrame:
    """A copy of the frame in which the columns of numbers hold new values."""
    if len(columns.labels) == frame.shape[1]:
        result = pd.DataFrame(values.T)
    else:
        result = frame.copy()
        places = locate(frame.columns, columns.labels.tolist())
        for place, column in zip(places, values, strict=True):
            result.isetitem(place, column)
    result.index, result.columns = frame.index.copy(deep=True), frame.columns.copy(deep=True)
    result.attrs = copy.deepcopy(frame.attrs)
    return result

"""Turning a frame or an array into labelled float columns."""

import copy
from collections.abc import Hashable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._errors import counted, listing
from .._notes import Remark
from .._types import Floats
from .columns import Columns
from .dtypes import is_real_dtype, to_floats
from .labels import locate

Data: TypeAlias = pd.DataFrame | ArrayLike

#: Results and matrices grow with the square of the number of columns.
MAX_COLUMNS = 5_000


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

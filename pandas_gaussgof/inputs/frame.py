"""Turning a frame or an array into labelled float columns."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._errors import counted, listing, suggestion
from .._types import Bools, Floats, Margins, Missing
from .dtypes import is_real_dtype, to_floats

Data: TypeAlias = pd.DataFrame | ArrayLike
Labels: TypeAlias = Hashable | Iterable[Hashable]

#: Results and matrices grow with the square of the number of columns.
MAX_COLUMNS = 5_000


@dataclass(frozen=True)
class Columns:
    """A private copy of the user's numbers: ``values`` (k, n) has NaN for gaps."""

    values: Floats
    labels: "pd.Index[Any]"
    index: "pd.Index[Any]"
    notes: tuple[str, ...] = ()

    def noting(self, *notes: str) -> "Columns":
        return replace(self, notes=self.notes + notes)

    def rows(self, keep: Bools) -> "Columns":
        return replace(self, values=self.values[:, keep], index=self.index[keep])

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
        return f"Column {label!r} has {self.values[column, row]} in row {row_label!s}"


def as_frame(data: Data) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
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
    labels, notes = frame.columns, []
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
            notes.append(f"Left out, as not columns of numbers: {listing(left_out, 50)}.")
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


def require_shape(columns: Columns, min_columns: int, min_rows: int) -> None:
    """Refuse a frame with nothing to work on, and guess why."""
    ncols, nrows = columns.values.shape
    if ncols < min_columns:
        text = " ".join([*map(str, columns.labels), *columns.notes])
        unsplit = any(mark in text for mark in (";", "\t", r"\t", "|"))
        hint = ["If the file's fields were not split, give read_csv its sep=."] * unsplit
        problem = (
            f"At least {counted(min_columns, 'column')} of numbers must be given; got {ncols}."
        )
        raise ValueError(" ".join([problem, *columns.notes, *hint]))
    if nrows < min_rows:
        hint = [" If the variables are in rows, transpose the frame with .T."] * (ncols > nrows > 0)
        raise ValueError(f"At least {min_rows} rows must be given; got {nrows}." + "".join(hint))


def apply_missing(columns: Columns, missing: Missing) -> Columns:
    """Drop incomplete rows or refuse them; "pairwise" leaves that to each pair."""
    gaps = np.isnan(columns.values)
    if not gaps.any():
        return columns
    if missing == "raise":
        raise ValueError(
            f'{columns.first_cell(gaps)}, and missing="raise". Fill the gaps, or use '
            'missing="listwise" to drop incomplete rows.'
        )
    incomplete = np.asarray(gaps.any(axis=0))
    count = f"{incomplete.sum():,} of {counted(len(incomplete), 'row')}"
    if missing == "pairwise":
        return columns.noting(f"There are gaps in {count}; each pair uses the rows that it shares.")
    return columns.rows(~incomplete).noting(f"Dropped {count} for having a gap.")


def complete_rows(columns: Columns, missing: Missing, min_rows: int) -> Columns:
    """`apply_missing`, with an error that names the culprit if too few rows are left."""
    kept = apply_missing(columns, missing)
    if len(kept.index) < min_rows:
        counts = np.isfinite(columns.values).sum(axis=1)
        raise ValueError(
            f"At least {min_rows} complete rows must be given; got {len(kept.index)}. The column "
            f"with the fewest values is {columns.labels.tolist()[counts.argmin()]!r}, with "
            f"{counts.min():,}. Leave sparse columns out."
        )
    return kept


def map_uniform(columns: Columns, margins: Margins) -> Columns:
    """With uniform margins, move the values to the normal scale."""
    if margins != "uniform":
        return columns
    from scipy.special import ndtri

    if (outside := (columns.values <= 0) | (columns.values >= 1)).any():
        raise ValueError(
            f'{columns.first_cell(outside)}, but margins="uniform" needs values strictly between '
            '0 and 1. Use margins="ranks" for other data.'
        )
    return replace(columns, values=ndtri(columns.values))


def with_numbers(frame: pd.DataFrame, columns: Columns, values: Floats) -> pd.DataFrame:
    """A copy of the frame in which the columns of numbers hold new values."""
    numbers = pd.DataFrame(values.T, index=frame.index, columns=columns.labels)
    if len(columns.labels) == frame.shape[1]:
        return numbers
    result = frame.copy()
    for place, column in zip(locate(frame.columns, columns.labels.tolist()), values, strict=True):
        result.isetitem(place, column)
    return result

"""Reading a user's scenarios, or the rows that their function returns."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._errors import UntestableError, counted, listing, suggestion
from .._notes import Note, Remark
from .._types import Floats
from ..core.ranks import unsort
from ..inputs.dtypes import to_floats
from ..inputs.labels import findable, locate
from ..inputs.reading import as_array, as_frame


class Wanted(NamedTuple):
    """The columns under test, and what a model's columns may stand for if they have no labels."""

    labels: Sequence[Hashable]
    #: All the frame's columns of numbers. Unlabelled rows of that width are in this order.
    in_frame: Sequence[Hashable]
    #: The columns under test, in the order in which the call names them.
    as_named: Sequence[Hashable]
    #: Those that do not vary in the data, such as cash, which the model need not have.
    constant: Sequence[Hashable]


def has_labels(rows: object) -> bool:
    return isinstance(rows, pd.DataFrame) or hasattr(type(rows), "schema")


def labelled(rows: Any, wanted: Wanted, subject: str) -> pd.DataFrame:
    """The rows as a frame, with no copy of their values. ``subject`` begins an error."""
    if has_labels(rows):
        return as_frame(rows)
    array = as_array(rows)
    if array.ndim != 2:
        raise ValueError(
            f"{subject} must have a row for each scenario and a column for each variable; got "
            f"{type(rows).__name__} with shape {array.shape}."
        )
    varying = [label for label in wanted.as_named if label not in wanted.constant]
    for labels in wanted.in_frame, wanted.as_named, varying:
        if array.shape[1] == len(labels):
            columns = pd.Index(list(labels), dtype=object, tupleize_cols=False)
            return pd.DataFrame(array, columns=columns, copy=False)
    widths = counted(len(wanted.as_named), "column")
    if len(wanted.in_frame) != len(wanted.as_named):
        widths += f", or all {len(wanted.in_frame):,} of the frame's"
    raise UntestableError(
        f"{subject} must have the {widths} under test; got shape {array.shape}. Give a DataFrame "
        "to have the columns matched by label."
    )


def taken_in_order(frame: pd.DataFrame, wanted: Wanted) -> Note:
    """The note on rows that `labelled` has given their labels."""
    labels = frame.columns.tolist()
    text = f"The model's columns have no labels, and are taken to be {listing(labels)}."
    if len(labels) == len(wanted.as_named) and labels != wanted.as_named:
        return Note(
            f"{text} That is the frame's order, and not the one in this call. Give a DataFrame to "
            "have them matched by label."
        )
    return Remark(text)


def require_columns(present: Sequence[Hashable], labels: Sequence[Hashable], subject: str) -> None:
    counts = Counter(findable(label) for label in present)
    missing = [label for label in labels if label not in counts]
    if missing:
        raise KeyError(
            f"{subject} must have every column under test; missing: {listing(missing)}."
            f"{suggestion(missing[0], set(counts) - set(labels))} The model has "
            f"{listing(present)}. Rename those, or choose the columns to test with "
            "columns=."
        )
    repeated = [label for label in labels if counts[label] > 1]
    if repeated:
        raise ValueError(
            f"{subject} must have each column once; got {listing(repeated)} again. Drop or rename "
            "the copies."
        )


def columns_of(
    frame: pd.DataFrame, labels: Sequence[Hashable], wanted: Wanted, subject: str
) -> Iterator[Floats]:
    """One at a time, so that a large frame is never copied whole."""
    varying = [label for label in labels if label not in wanted.constant]
    require_columns(frame.columns.tolist(), varying, subject)
    place_of = dict(zip(varying, locate(frame.columns, varying), strict=True))
    for label in labels:
        if label not in place_of:
            yield np.zeros(len(frame))
            continue
        place = place_of[label]
        column = to_floats(frame.iloc[:, place], label)
        if column is None:
            raise TypeError(
                f"{subject} must hold real numbers; column {label!r} has dtype "
                f"{frame.dtypes.iloc[place]}. Convert it."
            )
        if not np.isfinite(column).all():
            raise UntestableError(
                f"{subject} must have no missing or infinite value; column {label!r} has "
                f"{(~np.isfinite(column)).sum():,}. Correct them, or drop their rows with dropna()."
            )
        if column.min() == column.max():
            raise UntestableError(
                f"{subject} must vary in every column; {label!r} is constant, and in the data it "
                "is not. Correct the model, or leave that column out of the test."
            )
        yield column


def count_repeats(column: Floats) -> int:
    return int((np.diff(np.sort(column)) == 0).sum())


def untied_uniforms(column: Floats, rng: np.random.Generator) -> Floats:
    """Ranks, spread evenly from 0 to 1. Ties are broken at random, so they add no dependence."""
    shuffled = rng.permutation(len(column))
    order = shuffled[np.argsort(column[shuffled])]
    return unsort((np.arange(len(column)) + 0.5) / len(column), order)

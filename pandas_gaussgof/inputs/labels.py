"""Finding columns by their labels, and writing a row's label as text."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any, TypeAlias

import pandas as pd

from .._errors import listing, suggestion

Labels: TypeAlias = Hashable | Iterable[Hashable]


_MIDNIGHT = ("00:00:00", "00:00:00+", "00:00:00-")


def day(date: object) -> str:
    """A row's label as text, without a time of midnight."""
    if isinstance(date, pd.Timestamp) and str(date).partition(" ")[2][:9] in _MIDNIGHT:
        return str(date).partition(" ")[0]
    return str(date)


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

"""Finding columns by their labels."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, TypeAlias

import pandas as pd

from .._errors import listing, suggestion

Labels: TypeAlias = Hashable | Iterable[Hashable]


def findable(label: Any) -> Any:
    """A NaN equals nothing, so a dictionary finds it only if it is always the same object."""
    is_missing = label is pd.NA or (isinstance(label, float) and math.isnan(label))
    return math.nan if is_missing else label


def locate(labels: "pd.Index[Any]", wanted: Iterable[object], what: str = "Column") -> list[int]:
    """The position of each wanted label. An error calls a missing one ``what``."""
    all_labels = [findable(label) for label in labels.tolist()]
    place_of = {label: place for place, label in enumerate(all_labels)}
    counts = Counter(all_labels)
    places = []
    for label in map(findable, wanted):
        if not isinstance(label, Hashable) or label not in place_of:
            raise KeyError(
                f"{what} {label!r} is not in the frame.{suggestion(label, all_labels)} "
                f"The columns are {listing(all_labels)}."
            )
        if counts[label] > 1:
            raise ValueError(
                f"{counts[label]} columns are named {label!r}. Give each its own name, as with "
                "pd.concat(series, axis=1, keys=names) or frame.set_axis(names, axis=1)."
            )
        places.append(place_of[label])
    return places


def places_in(labels: Sequence[Hashable], wanted: Iterable[Hashable]) -> list[int]:
    """`locate` for labels that have been checked already."""
    place_of = {findable(label): place for place, label in enumerate(labels)}
    return [place_of[findable(label)] for label in wanted]


def label_list(frame: pd.DataFrame, columns: Labels) -> list[Hashable]:
    """One label or several, as a list. A tuple is one label if the frame has it."""
    if isinstance(columns, str) or not isinstance(columns, Iterable):
        return [columns]
    if isinstance(columns, tuple) and columns in set[Hashable](frame.columns):
        return [columns]
    labels = list(columns)
    for label, count in Counter(repr(label) for label in labels).items():
        if count > 1:
            raise ValueError(f"columns must name each column once; got {label} {count} times.")
    return labels


def wanted_labels(frame: pd.DataFrame, columns: Labels | None) -> list[Hashable] | None:
    """The option ``columns`` as a list; None stands for every column of numbers."""
    return None if columns is None else label_list(frame, columns)

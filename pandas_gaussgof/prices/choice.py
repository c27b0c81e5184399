"""The option ``columns`` of `returns`, which may name a field or a ticker as well as a column."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import pandas as pd

from .._errors import listing, suggestion
from ..inputs.labels import Labels, wanted_labels
from .fields import fields_of


class Choice(NamedTuple):
    #: The columns' own labels; None for every column of numbers.
    wanted: list[Hashable] | None
    #: Their tickers, which become their labels once a single field is chosen.
    tickers: "pd.Index[Any] | None" = None
    #: Whether the user named each column, and so knows what it is.
    is_by_column: bool = False


def choose_columns(body: pd.DataFrame, columns: Labels | None) -> Choice:
    """A label that no column has is looked for among the parts of their labels."""
    names = wanted_labels(body, columns)
    if names is None:
        return Choice(None)
    labels = list[Hashable](body.columns.tolist())
    if not any(name in labels or isinstance(name, tuple | list) for name in names):
        if isinstance(body.columns, pd.MultiIndex) and names:
            return _choose_by_level(body.columns, names)
        fields = [field for field in fields_of(labels) if [field.name] == names]
        if fields:
            tickers = pd.Index([field.ticker for field in fields])
            return Choice([field.label for field in fields], tickers)
    return Choice(names, is_by_column=True)


def _choose_by_level(header: pd.MultiIndex, names: list[Hashable]) -> Choice:
    levels = [header.get_level_values(number) for number in range(header.nlevels)]
    holding = [number for number, level in enumerate(levels) if set(names) <= set(level)]
    if not holding:
        raise _not_in_one_level_error(names, levels)
    if len(holding) > 1:
        raise ValueError(
            f"Several levels of the header hold {listing(names)}. Name the columns in full, as "
            f"columns=[{header[0]!r}], or choose the level with frame.xs(..., axis=1, level=...)."
        )
    places = []
    for name in names:
        places += [place for place, part in enumerate(levels[holding[0]]) if part == name]
    chosen = header[places]
    return Choice(chosen.tolist(), chosen.droplevel(holding[0]) if len(names) == 1 else None)


def _not_in_one_level_error(names: list[Hashable], levels: "list[pd.Index[Any]]") -> KeyError:
    parts = set[Hashable]().union(*levels)
    missing = [name for name in names if name not in parts]
    if missing:
        cause = (
            f"Column {missing[0]!r} is in no level of the header.{suggestion(missing[0], parts)}"
        )
    else:
        cause = f"columns must come from one level of the header; got {listing(names)}."
    contents = " and ".join(f"[{listing(level.unique().tolist())}]" for level in levels)
    return KeyError(f"{cause} The levels hold {contents}.")

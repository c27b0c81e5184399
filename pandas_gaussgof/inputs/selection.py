"""Choosing pairs, loadings and benchmarks by label."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._errors import counted
from .._types import Floats, Ints
from ..core.constants import MIN_ROWS
from ..core.regions import loading_vector
from .frame import MAX_COLUMNS, Columns, Labels, label_list, locate, read, require_shape

Pairs: TypeAlias = Iterable[tuple[Hashable, Hashable]]
Weights: TypeAlias = Mapping[Any, float]
Loadings: TypeAlias = ArrayLike | Weights
Benchmark: TypeAlias = "Hashable | pd.Series[Any] | Weights"

MAX_PAIRS = MAX_COLUMNS * (MAX_COLUMNS - 1) // 2


class Selection(NamedTuple):
    """Columns, and the positions of each pair's two."""

    columns: Columns
    first: Ints
    second: Ints


def read_some(
    frame: pd.DataFrame, columns: Labels | None, limit: int | None = MAX_COLUMNS
) -> Columns:
    return read(frame, None if columns is None else label_list(frame, columns), limit)


def select_pairs(frame: pd.DataFrame, columns: Labels | None, pairs: Pairs | None) -> Selection:
    """The listed pairs, or else every pair of the columns in their order."""
    if pairs is None:
        chosen = read_some(frame, columns)
        require_shape(chosen, 2, MIN_ROWS)
        return Selection(chosen, *np.triu_indices(len(chosen.labels), 1))
    if columns is not None:
        raise ValueError("Give either columns or pairs; got both.")
    listed = _checked_pairs(pairs)
    labels = [label for pair in listed for label in pair]
    places, inverse = np.unique(locate(frame.columns, labels), return_inverse=True)
    chosen = read(frame, frame.columns[places].tolist(), limit=None)
    require_shape(chosen, 2, MIN_ROWS)
    return Selection(chosen, inverse[::2].copy(), inverse[1::2].copy())


def _checked_pairs(pairs: Pairs) -> list[tuple[Hashable, Hashable]]:
    listed: dict[tuple[Hashable, Hashable], None] = {}
    for pair in pairs:
        given: Any = pair
        if isinstance(given, str) or not isinstance(given, Iterable) or len(list(given)) != 2:
            raise TypeError(f'pairs must be a list such as [("a", "b")]; got the item {pair!r}.')
        x, y = pair
        if x == y:
            raise ValueError(f"A pair must be two different columns; got {x!r} twice.")
        if (x, y) in listed:
            raise ValueError(f"pairs must list each pair once; got {(x, y)!r} again.")
        listed[x, y] = None
    if not listed:
        raise ValueError("pairs must list at least one pair; got none.")
    return list(listed)


def loadings_by_label(loadings: Loadings | None, labels: "pd.Index[Any]") -> Floats:
    """Loadings in column order. A mapping or Series gives zero to the columns that it omits."""
    if not isinstance(loadings, Mapping | pd.Series):
        return loading_vector(loadings, len(labels))
    named = dict(loadings.items())
    vector = np.zeros(len(labels))
    vector[locate(labels, named, "The loading's column")] = loading_vector(
        list(named.values()), len(named)
    )
    return vector


def with_benchmark(
    frame: pd.DataFrame, columns: Columns, benchmark: Benchmark
) -> tuple[Columns, int]:
    """The columns with the benchmark among them, and its position. None is equal weights."""
    label: Hashable = "portfolio"
    if benchmark is None or isinstance(benchmark, Mapping):
        values, notes = _portfolio(frame, columns, benchmark)
        columns = columns.noting(*notes)
    elif isinstance(benchmark, pd.Series):
        label = "benchmark" if benchmark.name is None else benchmark.name
        values, notes = _aligned(benchmark.to_frame("benchmark"), columns)
        columns = columns.noting(*notes)
    elif isinstance(benchmark, Hashable):
        label, values = benchmark, read(frame, [benchmark]).values[0]
    else:
        raise TypeError(
            "benchmark must be a column label, a Series, or a mapping of portfolio weights; "
            f"got {type(benchmark).__name__}."
        )
    labels = columns.labels.tolist()
    while label in labels:
        if np.array_equal(columns.values[labels.index(label)], values, equal_nan=True):
            return columns, labels.index(label)
        label = f"{label} (benchmark)"
    return columns.appended(label, values), len(labels)


def _portfolio(
    frame: pd.DataFrame, columns: Columns, weights: Weights | None
) -> tuple[Floats, list[str]]:
    notes = []
    if weights is None:
        held, usable = columns, np.isfinite(columns.values).sum(axis=1) >= MIN_ROWS
        vector = usable / max(usable.sum(), 1)
        if not usable.all():
            notes.append(f"Not in the portfolio, for lack of values: {columns.names(~usable)}.")
    else:
        try:
            vector = loading_vector(list(weights.values()), len(weights))
        except (TypeError, ValueError) as error:
            raise type(error)(str(error).replace("loadings", "Portfolio weights")) from None
        held = read(frame, list(weights), limit=None)
    # A column with no weight must not pass its gaps on. Adding column by column, unlike a matrix
    # product, rounds every row alike, so that equal rows stay tied.
    values, holdings = np.zeros(len(held.index)), np.flatnonzero(vector)
    for place in holdings:
        values += vector[place] * held.values[place]
    kind = "an equally weighted" if weights is None else "a weighted"
    notes.append(
        f"The benchmark is {kind} portfolio of {counted(len(holdings), 'column')}, formed before "
        "the margins' transform. Unless the margins are normal, a column and a portfolio can "
        "depart from a Gaussian copula although the columns among themselves do not."
    )
    if gaps := int(np.isnan(values).sum()):
        worst = holdings[np.isnan(held.values[holdings]).sum(axis=1).argmax()]
        notes.append(
            f"The portfolio is missing in the {counted(gaps, 'row')} where a holding is; "
            f"{held.labels.tolist()[worst]!r} has the most gaps."
        )
    return values, notes


def _aligned(series: pd.DataFrame, columns: Columns) -> tuple[Floats, list[str]]:
    own = read(series, series.columns.tolist())
    if own.index.equals(columns.index):
        return own.values[0], []
    if own.index.has_duplicates:
        raise ValueError(
            f"The benchmark cannot be aligned, as its row label "
            f"{own.index[own.index.duplicated()][0]!s} is repeated. Give it the frame's index."
        )
    places = own.index.get_indexer(columns.index)
    if (places < 0).all():
        raise ValueError(
            f"The benchmark shares no row label with the frame; its index is {own.index.dtype} and "
            f"the frame's is {columns.index.dtype}. Align them, or if the Series holds portfolio "
            "weights, pass weights.to_dict()."
        )
    absent = int((places < 0).sum())
    notes = [f"The benchmark's index lacks {absent:,} of the frame's rows."] * (absent > 0)
    return np.where(places < 0, np.nan, own.values[0][places]), notes

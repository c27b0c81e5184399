"""Which pairs of the columns to test: all of them, the listed ones, or each with a benchmark."""

from collections.abc import Hashable, Iterable
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._budget import require_memory
from .._notes import Notes
from .._options import Options
from .._types import Ints
from ..core.panel import Panel
from ..core.registry import parts_of
from .columns import Columns
from .labels import Labels, locate
from .validation import check_data

Pair: TypeAlias = tuple[Hashable, Hashable]
Pairs: TypeAlias = Iterable[Pair]


def checked_pairs(pairs: Pairs | None, columns: Labels | None) -> list[Pair] | None:
    """The option ``pairs`` as a list, or None if it was not given."""
    if pairs is None:
        return None
    if columns is not None:
        raise ValueError("Give either columns or pairs; got both.")
    listed: dict[Pair, None] = {}  # A dictionary keeps the order, and finds a repeat quickly.
    for item in pairs:
        pair = checked_pair(item)
        if pair in listed:
            raise ValueError(f"pairs must list each pair once; got {pair!r} again.")
        listed[pair] = None
    if not listed:
        raise ValueError("pairs must list at least one pair; got none.")
    return list(listed)


def checked_pair(pair: Any) -> Pair:
    if isinstance(pair, str) or not isinstance(pair, Iterable) or len(list(pair)) != 2:
        raise TypeError(f'pairs must be a list such as [("a", "b")]; got the item {pair!r}.')
    x, y = pair
    if x == y:
        raise ValueError(f"A pair must be two different columns; got {x!r} twice.")
    return x, y


def columns_in_pairs(frame: pd.DataFrame, pairs: list[Pair]) -> list[Hashable]:
    """The labels that the pairs name, in the frame's order."""
    places = locate(frame.columns, chain.from_iterable(pairs))
    return list(frame.columns[np.unique(places)].tolist())


def panel_of_listed_pairs(columns: Columns, pairs: list[Pair]) -> Panel:
    places = np.array(locate(columns.labels, chain.from_iterable(pairs)))
    return _panel(columns, places[::2].copy(), places[1::2].copy())


def panel_of_all_pairs(columns: Columns, options: Options) -> Panel:
    ncols = len(columns.labels)
    require_room_for_pairs(ncols * (ncols - 1) // 2, options)
    first, second = np.triu_indices(ncols, 1)
    return _panel(columns, first, second)


def panel_against_benchmark(columns: Columns) -> Panel:
    assert columns.benchmark is not None
    others = np.delete(np.arange(len(columns.labels)), columns.benchmark)
    return _panel(columns, others, np.full(len(others), columns.benchmark))


def _panel(columns: Columns, first: Ints, second: Ints) -> Panel:
    labels = columns.labels.tolist()
    return Panel(columns.values, columns.ranking, first, second, labels, columns.portfolio)


def require_room_for_pairs(npairs: int, options: Options) -> None:
    """Refuse more pairs than their results have room for."""
    bytes_per_pair = 200 + 25 * len(options.tests) + 8 * len(parts_of(options.tests))
    require_memory(
        npairs * bytes_per_pair,
        job=f"Testing {npairs:,} pairs",
        fix="Name fewer columns, pairs or tests; or if the rows are the variables, transpose the "
        "frame.",
    )


def check_data_and_pairs(
    frame: pd.DataFrame,
    options: Options,
    notes: Notes,
    columns: Labels | None,
    pairs: Pairs | None,
    *,
    keep_rows: bool = False,
) -> tuple[Columns, Panel]:
    """`check_data`, with the listed ``pairs`` or else every pair of the columns in their order."""
    listed = checked_pairs(pairs, columns)
    if listed is None:
        chosen = check_data(frame, options, notes, columns, keep_rows=keep_rows)
        return chosen, panel_of_all_pairs(chosen, options)
    labels = columns_in_pairs(frame, listed)
    chosen = check_data(frame, options, notes, labels, max_columns=None, keep_rows=keep_rows)
    return chosen, panel_of_listed_pairs(chosen, listed)

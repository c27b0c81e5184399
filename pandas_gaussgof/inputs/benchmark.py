"""Adding a benchmark to the columns: one of them, a Series, or a portfolio."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._errors import counted, listing
from .._notes import Notes, Remark
from .._types import Floats
from ..core.constants import MIN_ROWS
from ..core.panel import Portfolio, weighted_sum
from ..display.phrases import describe_weights
from .alignment import align_benchmark
from .columns import Columns
from .reading import read_columns
from .selection import checked_weights

Benchmark: TypeAlias = "Hashable | pd.Series[Any] | pd.DataFrame | Mapping[Any, float]"


def with_benchmark(
    frame: pd.DataFrame, columns: Columns, benchmark: Benchmark, notes: Notes
) -> Columns:
    """The columns with the benchmark among them. None is the equally weighted portfolio."""
    if isinstance(benchmark, pd.DataFrame):
        if benchmark.shape[1] != 1:
            raise ValueError(
                f"A frame given as the benchmark must have one column; got {benchmark.shape[1]}. "
                "Choose one, as with frame[label]."
            )
        benchmark = benchmark.iloc[:, 0]

    if benchmark is None:
        return _with_portfolio(columns, columns, _equal_weights(columns, notes), notes)
    if isinstance(benchmark, Mapping):
        weights = checked_weights(list(benchmark.values()), len(benchmark))
        candidates = read_columns(frame, list(benchmark), limit=None)
        return _with_portfolio(columns, candidates, weights, notes)
    if isinstance(benchmark, pd.Series):
        label = "benchmark" if benchmark.name is None else benchmark.name
        return _with_column(columns, label, align_benchmark(benchmark, columns, notes))
    if isinstance(benchmark, Hashable):
        return _with_column(columns, benchmark, read_columns(frame, [benchmark]).values[0])
    raise TypeError(
        "benchmark must be a column label, a Series, or a mapping of portfolio weights; "
        f"got {type(benchmark).__name__}."
    )


def _with_column(columns: Columns, label: Hashable, values: Floats) -> Columns:
    """Mark the benchmark if it is one of the columns, and otherwise append it under a free name."""
    labels = columns.labels.tolist()
    while label in labels:
        place = labels.index(label)
        if np.array_equal(columns.values[place], values, equal_nan=True):
            return replace(columns, benchmark=place)
        label = f"{label} (benchmark)"
    return replace(columns.appended(label, values), benchmark=len(labels), appended_benchmark=True)


def _equal_weights(columns: Columns, notes: Notes) -> Floats:
    usable = np.isfinite(columns.values).sum(axis=1) >= MIN_ROWS
    if not usable.all():
        left_out = listing(columns.labels_where(~usable))
        notes.add(f"Not in the portfolio, for lack of values: {left_out}.")
    return np.asarray(usable / max(usable.sum(), 1))


def _with_portfolio(
    columns: Columns, candidates: Columns, weights: Floats, notes: Notes
) -> Columns:
    """``weights`` has one entry for each of the ``candidates``."""
    is_held = weights != 0  # A column with no weight must not pass its gaps on.
    labels = candidates.labels_where(is_held)
    place_of = {label: place for place, label in enumerate(labels)}
    portfolio = Portfolio(
        values=candidates.values[is_held],
        weights=weights[is_held],
        labels=labels,
        places=np.array([place_of.get(label, -1) for label in columns.labels.tolist()]),
    )
    notes.add(
        Remark(
            f"The benchmark is a portfolio of {describe_weights(labels, portfolio.weights)}, "
            "formed before the margins' transform."
        )
    )

    values = weighted_sum(portfolio.weights, portfolio.values)
    if np.isnan(values).any():
        most_gaps = labels[np.isnan(portfolio.values).sum(axis=1).argmax()]
        notes.add(_portfolio_gaps_note(int(np.isnan(values).sum()), most_gaps))
    if len(labels) > 1:  # A single holding is only that column under another name.
        columns = replace(columns, portfolio=portfolio)
    return _with_column(columns, "portfolio", values)


def _portfolio_gaps_note(rows: int, most_gaps: Hashable) -> str:
    return (
        f"The portfolio is missing in the {counted(rows, 'row')} where a holding is; "
        f"{most_gaps!r} has the most gaps."
    )

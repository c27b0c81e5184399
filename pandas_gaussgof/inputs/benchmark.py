"""Adding a benchmark to the columns: one of them, a Series, or a portfolio."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._errors import counted
from .._notes import Remark
from .._types import Floats
from ..core.constants import MIN_ROWS
from ..core.panel import Portfolio, weighted_sum
from .alignment import aligned
from .columns import Columns
from .reading import read
from .selection import checked_weights

Benchmark: TypeAlias = "Hashable | pd.Series[Any] | pd.DataFrame | Mapping[Any, float]"


def with_benchmark(frame: pd.DataFrame, columns: Columns, benchmark: Benchmark) -> Columns:
    """The columns with the benchmark among them. None is the equally weighted portfolio."""
    label: Hashable = "portfolio"
    if isinstance(benchmark, pd.DataFrame):
        if benchmark.shape[1] != 1:
            raise ValueError(
                f"A frame given as the benchmark must have one column; got {benchmark.shape[1]}. "
                "Choose one, as with frame[label]."
            )
        benchmark = benchmark.iloc[:, 0]
    if benchmark is None or isinstance(benchmark, Mapping):
        columns, values = _with_portfolio(frame, columns, benchmark)
    elif isinstance(benchmark, pd.Series):
        label = "benchmark" if benchmark.name is None else benchmark.name
        values, notes = aligned(benchmark, columns)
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
            return replace(columns, benchmark=labels.index(label))
        label = f"{label} (benchmark)"
    return replace(columns.appended(label, values), benchmark=len(labels), appended_benchmark=True)


def _with_portfolio(
    frame: pd.DataFrame, columns: Columns, weights: Mapping[Any, float] | None
) -> tuple[Columns, Floats]:
    notes = []
    if weights is None:
        held, usable = columns, np.isfinite(columns.values).sum(axis=1) >= MIN_ROWS
        vector = usable / max(usable.sum(), 1)
        if not usable.all():
            notes.append(f"Not in the portfolio, for lack of values: {columns.names(~usable)}.")
    else:
        vector = checked_weights(list(weights.values()), len(weights))
        held = read(frame, list(weights), limit=None)
    # A column with no weight must not pass its gaps on.
    holdings = np.flatnonzero(vector)
    names = held.labels[holdings].tolist()
    place_of = {label: place for place, label in enumerate(names)}
    places = np.array([place_of.get(label, -1) for label in columns.labels.tolist()])
    portfolio = Portfolio(held.values[holdings], vector[holdings], names, places)
    values = weighted_sum(portfolio.weights, portfolio.values)
    notes.append(
        Remark(
            f"The benchmark is a portfolio of {describe_weights(names, portfolio.weights)}, formed "
            "before the margins' transform."
        )
    )
    if gaps := int(np.isnan(values).sum()):
        worst = names[np.isnan(portfolio.values).sum(axis=1).argmax()]
        notes.append(
            f"The portfolio is missing in the {counted(gaps, 'row')} where a holding is; "
            f"{worst!r} has the most gaps."
        )
    # A single holding is that column under another name.
    return replace(columns.noting(*notes), portfolio=portfolio if len(names) > 1 else None), values


def describe_weights(labels: list[Hashable], weights: Floats, limit: int = 6) -> str:
    """For example "3 columns, equally weighted" or "'a' 0.6, 'b' 0.4"."""
    if len(labels) > 1 and np.ptp(weights) == 0:
        return f"{counted(len(labels), 'column')}, each with weight {weights[0]:.3g}"
    largest = np.argsort(-np.abs(weights), kind="stable")[:limit]
    rest = f" and {len(labels) - limit:,} more" * (len(labels) > limit)
    return ", ".join(f"{labels[place]!r} {weights[place]:.3g}" for place in largest) + rest

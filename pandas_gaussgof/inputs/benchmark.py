"""Adding a benchmark to the columns: one of them, a Series, or a portfolio."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._notes import Notebook
from .._types import Floats
from ..core.constants import MIN_ROWS
from ..core.panel import Portfolio, weighted_sum
from .alignment import align_benchmark
from .columns import Columns
from .facts import NotInPortfolio, PortfolioBenchmark, PortfolioGaps
from .reading import read_columns
from .selection import checked_weights

Benchmark: TypeAlias = "Hashable | pd.Series[Any] | pd.DataFrame | Mapping[Any, float]"


def with_benchmark(
    frame: pd.DataFrame, columns: Columns, benchmark: Benchmark, notebook: Notebook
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
        return _with_portfolio(columns, columns, _equal_weights(columns, notebook), notebook)
    if isinstance(benchmark, Mapping):
        weights = checked_weights(list(benchmark.values()), len(benchmark))
        candidates = read_columns(frame, list(benchmark), limit=None)
        return _with_portfolio(columns, candidates, weights, notebook)
    if isinstance(benchmark, pd.Series):
        label = "benchmark" if benchmark.name is None else benchmark.name
        return _with_column(columns, label, align_benchmark(benchmark, columns, notebook))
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


def _equal_weights(columns: Columns, notebook: Notebook) -> Floats:
    usable = np.isfinite(columns.values).sum(axis=1) >= MIN_ROWS
    if not usable.all():
        notebook.add(NotInPortfolio(columns.labels_where(~usable)))
    return np.asarray(usable / max(usable.sum(), 1))


def _with_portfolio(
    columns: Columns, candidates: Columns, weights: Floats, notebook: Notebook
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
    notebook.add(PortfolioBenchmark(labels, portfolio.weights))

    values = weighted_sum(portfolio.weights, portfolio.values)
    if np.isnan(values).any():
        most_gaps = labels[np.isnan(portfolio.values).sum(axis=1).argmax()]
        notebook.add(PortfolioGaps(int(np.isnan(values).sum()), most_gaps))
    if len(labels) > 1:  # A single holding is only that column under another name.
        columns = replace(columns, portfolio=portfolio)
    return _with_column(columns, "portfolio", values)

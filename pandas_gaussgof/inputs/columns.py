"""The user's numbers, checked and copied."""

import copy
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._errors import counted, listing
from .._types import Bools, Floats, Ints, Margins
from ..core.panel import Portfolio
from ..core.ranks import Ranking, transformed
from .labels import day


@dataclass(frozen=True)
class Columns:
    """A private copy of the user's numbers: ``values`` (k, n) has NaN for gaps."""

    values: Floats
    labels: "pd.Index[Any]"
    index: "pd.Index[Any]"
    notes: tuple[str, ...] = ()
    #: Each row's date, if the frame has dates in its index or in a column.
    dates: pd.DatetimeIndex | None = None
    #: The benchmark's position among the columns, and its holdings if it is a portfolio.
    benchmark: int | None = None
    portfolio: Portfolio | None = None
    #: Whether the benchmark was not among the chosen columns, and so stands after them.
    appended_benchmark: bool = False

    @cached_property
    def ranking(self) -> Ranking:
        return Ranking.of(self.values)

    @cached_property
    def complete(self) -> Bools:
        """The rows without a gap."""
        return ~np.asarray(np.isnan(self.values).any(axis=0))

    def transformed(self, margins: Margins) -> Floats:
        """The complete rows after the margins' transform. Any other row must be blank."""
        if margins == "ranks":
            return self.ranking.scores[:, self.complete]
        return transformed(self.values[:, self.complete], margins)

    def noting(self, *notes: str) -> "Columns":
        # A copy keeps the ranking, which `replace` would have to compute again.
        noted = copy.copy(self)
        vars(noted)["notes"] = self.notes + notes
        return noted

    def rows(self, keep: Bools | Ints) -> "Columns":
        held = self.portfolio
        return replace(
            self,
            values=self.values[:, keep],
            index=self.index[keep],
            dates=None if self.dates is None else self.dates[keep],
            portfolio=held and held._replace(values=held.values[:, keep]),
        )

    def to_frame(self) -> pd.DataFrame:
        """The numbers, under their dates if they have any."""
        return pd.DataFrame(
            self.values.T, self.index if self.dates is None else self.dates, self.labels
        )

    def describe(self) -> str:
        """For example "2,608 rows, 2010-01-05 to 2019-12-31"."""
        used = ~np.asarray(np.isnan(self.values).all(axis=0))
        dates = None if self.dates is None else self.dates[used].dropna()
        span = "" if dates is None or dates.empty else f", {day(dates.min())} to {day(dates.max())}"
        return counted(int(used.sum()), "row") + span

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
        return f"Column {label!r} has {self.values[column, row]} in row {day(row_label)}"

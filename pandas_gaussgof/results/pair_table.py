"""The numbers behind the results for pairs, and their tidy form."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._errors import check_choice
from .._types import Bools, Floats, Ints
from ..core.constants import MIN_ROWS
from ..core.observed import Reason
from ..inputs.frame import locate
from ..null.adjustment import rejects
from ..null.routes import ROUTE_NAMES
from .base import Stored

UNDEFINED = "the statistic or its null is undefined for these values"


def verdicts(adjusted: Floats, alpha: float) -> "pd.arrays.BooleanArray":
    """Rejections, missing where there was no test."""
    return pd.arrays.BooleanArray(rejects(adjusted, alpha), np.isnan(adjusted))


def reason_text(reason: int, nobs: int, x: Hashable, y: Hashable) -> str:
    if reason == Reason.FEW_ROWS:
        return f"only {nobs} shared rows, and a test needs {MIN_ROWS}"
    if reason in (Reason.CONSTANT_X, Reason.CONSTANT_Y):
        return f"{(x if reason == Reason.CONSTANT_X else y)!r} is constant on the shared rows"
    if reason == Reason.COLLINEAR:
        return "perfectly dependent: one column is a monotone function of the other"
    return UNDEFINED


@dataclass(frozen=True, eq=False)
class PairTable(Stored):
    """The last axis of each array is the pair; the first of a 2-D array is the test."""

    labels: "pd.Index[Any]"
    first: Ints
    second: Ints
    tests: tuple[str, ...]
    loadings: tuple[float, float]
    nobs: Ints
    corr: Floats
    reason: NDArray[np.int8]
    statistics: Floats
    pvalues: Floats
    adjusted: Floats
    routes: NDArray[np.int8]

    def row_of(self, test: str | None) -> int:
        if test is None:
            return 0
        check_choice("test", test, self.tests)
        return self.tests.index(test)

    def pair_labels(self, pair: int) -> tuple[Hashable, Hashable]:
        x, y = self.labels[[self.first[pair], self.second[pair]]].tolist()
        return x, y

    def only(self, pair: int) -> "PairTable":
        """The table of one pair."""
        arrays: dict[str, Any] = {
            name: array[..., [pair]]
            for name, array in vars(self).items()
            if isinstance(array, np.ndarray)
        }
        return replace(self, **arrays)

    def index(self, pairs: slice = slice(None)) -> pd.MultiIndex:
        levels: Any = [self.labels.to_flat_index()] * 2
        codes: Any = [self.first[pairs], self.second[pairs]]
        return pd.MultiIndex(levels, codes, names=["x", "y"])

    def matches(self, key: object) -> Bools:
        """Which entries are the pair ``key``, in the order given or else the reverse."""
        if not (isinstance(key, tuple | list) and len(key) == 2):
            raise KeyError(f'A pair is two column labels, such as ("a", "b"); got {key!r}.')
        x, y = locate(self.labels, key)
        for one, other in (x, y), (y, x):
            found: Bools = (self.first == one) & (self.second == other)
            if found.any():
                return found
        raise KeyError(f"The pair {key!r} is not among those that were asked for.")

    def reasons(self, pairs: Ints) -> list[str]:
        labels = self.labels.tolist()
        columns = (
            array[pairs].tolist() for array in (self.reason, self.nobs, self.first, self.second)
        )
        return [
            reason_text(reason, nobs, labels[x], labels[y])
            for reason, nobs, x, y in zip(*columns, strict=True)
        ]

    def to_frame(self, alpha: float) -> pd.DataFrame:
        chosen = np.arange(len(self.nobs))
        pair, labels = np.repeat(chosen, len(self.tests)), self.labels.to_flat_index()
        test = np.tile(np.arange(len(self.tests)), len(chosen))
        untested = np.isnan(self.pvalues[test, pair])
        note = np.full(len(pair), "", dtype=object)
        note[untested] = self.reasons(pair[untested])
        return pd.DataFrame(
            {
                "x": labels.take(self.first[pair]),
                "y": labels.take(self.second[pair]),
                "test": np.array(self.tests, dtype=object)[test],
                "nobs": self.nobs[pair],
                "corr": self.corr[pair],
                "statistic": self.statistics[test, pair],
                "pvalue": self.pvalues[test, pair],
                "pvalue_adjusted": self.adjusted[test, pair],
                "reject": verdicts(self.adjusted[test, pair], alpha),
                "method": np.array(ROUTE_NAMES, dtype=object)[self.routes[test, pair]],
                "note": note,
            }
        )

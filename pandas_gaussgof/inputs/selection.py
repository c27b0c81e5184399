"""Choosing pairs, loadings and weights by label."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._types import Floats, Ints
from ..core.regions import loading_vector, weight_vector
from .labels import locate

Pairs: TypeAlias = Iterable[tuple[Hashable, Hashable]]
Loadings: TypeAlias = ArrayLike | Mapping[Any, float]


def listed_pairs(frame: pd.DataFrame, pairs: Pairs) -> tuple[list[Hashable], Ints, Ints]:
    """The columns that the pairs name, and the positions of each pair's two among them."""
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
    labels = [label for pair in listed for label in pair]
    places, inverse = np.unique(locate(frame.columns, labels), return_inverse=True)
    return list(frame.columns[places].tolist()), inverse[::2].copy(), inverse[1::2].copy()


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


def checked_weights(weights: ArrayLike, count: int) -> Floats:
    """A portfolio's weights, one for each of ``count`` columns."""
    return weight_vector(weights, count, name="Portfolio weights", their_sum="portfolio")

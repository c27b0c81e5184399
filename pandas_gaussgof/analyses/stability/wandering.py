"""How much the pairs' correlations still move within periods.

The breaks miss brief spells, and pairs that move in opposite ways. Both mimic heavy tails.
"""

from collections.abc import Sequence

import numpy as np

from ..._types import Floats, Ints
from ...core.observed import Observed, Reason
from ...core.panel import Panel, columns_used
from ..pairwise.effects import evenly_spread
from .breaks import Stretch
from .mean_correlation import SteadyScores

_LAGS = 20
#: Rows with constant correlations pass this once in a thousand times.
_CRITICAL_Z = 3.1
#: A correlation beyond 0.9 counts as 0.9 does, or one pegged pair could outweigh all the others.
_LEAST_SLOPE = 1 - 0.9**2


def wandering_within(periods: Sequence[Stretch], panel: Panel, observed: Observed) -> float:
    """The pairs' mean variance of Fisher's z around each period's level; 0 if within chance.

    Rows near each other share the correlation of their spell, and nothing else. So the variance is
    the autocovariance of the rows' influence.
    """
    sampled = evenly_spread(np.flatnonzero(observed.reason == Reason.TESTED))
    used = columns_used(panel.first[sampled], panel.second[sampled])
    by_period = [
        _influence_on_z(period.of(panel.values[used.columns]), used.first, used.second)
        for period in periods
    ]
    influence, shared = np.concatenate(by_period, axis=-1)
    # The pairs move together, so the error comes from their sum in each row.
    products = _times_recent_rows(influence).sum(axis=0)
    if products.sum() <= _CRITICAL_Z * np.linalg.norm(products) + 1e-9:
        return 0.0
    return float(products.sum() / _times_recent_rows(shared).sum())


def _influence_on_z(columns: Floats, first: Ints, second: Ints) -> Floats:
    """Shape (2, pairs, rows): each row's influence on a pair's z, and 1 if the pair has the row."""
    scores = SteadyScores.of(columns)
    shared = scores.present[first] * scores.present[second]
    x = scores.values[first]
    y = scores.values[second]
    squares = shared * (x**2 + y**2) / 2
    corr = (x * y).sum(axis=1, keepdims=True) / squares.sum(axis=1, keepdims=True).clip(1e-300)
    return np.array([(x * y - corr * squares) / (1 - corr**2).clip(_LEAST_SLOPE), shared])


def _times_recent_rows(values: Floats) -> Floats:
    """Each value (pairs, rows), times the sum of the `_LAGS` before it."""
    before = np.cumsum(values, axis=1) - values
    recent = before.copy()
    recent[:, _LAGS:] -= before[:, :-_LAGS]
    return values * recent

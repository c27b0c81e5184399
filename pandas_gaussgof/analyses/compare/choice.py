"""One model's row in a comparison, and the choice of the best."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..._options import ModelInfo
from ...null.adjustment import rejects

#: The level of the portfolio's expected shortfall, unless a report has another.
ES_LEVEL = 0.975


class ModelRow(NamedTuple):
    """A row of `Comparison.to_frame`, which describes the fields."""

    model: Hashable
    nu: float
    skew: float
    pairs: int
    rejected: int
    statistic: float
    pvalue: float
    es_ratio: float
    es_low: float
    es_high: float
    crash_ratio: float
    joint_pvalue: float

    def passes(self, alpha: float) -> bool:
        return not rejects(self.pvalue, alpha)


def borderline_rows(rows: Sequence[ModelRow], alpha: float, nframes: int) -> list[ModelRow]:
    """Those on which the choice of the best turns, and whose verdict another seed could change."""
    margin = 2 * math.sqrt(alpha * (1 - alpha) / nframes)
    borderline = []
    for row in rows:
        is_least_possible = row.pvalue <= 1 / (nframes + 1)
        if abs(row.pvalue - alpha) < margin and not is_least_possible:
            borderline.append(row)
        if row.passes(alpha):
            break
    return borderline


def is_closest_in_doubt(
    rows: Sequence[ModelRow], models: Sequence[ModelInfo], alpha: float
) -> bool:
    """Whether the best is only the closest, by statistics that are not on one scale."""
    if any(row.passes(alpha) for row in rows):
        return False
    scales = {None if model.is_fitted else model.nrows for model in models}
    return len(scales) > 1


def place_of_best(rows: Sequence[ModelRow], alpha: float) -> int:
    """The first model that passes, or else the closest."""
    for place, row in enumerate(rows):
        if row.passes(alpha):
            return place
    return min(range(len(rows)), key=lambda place: rows[place].statistic)

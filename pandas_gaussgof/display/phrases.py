"""Phrases that notes and summaries share."""

from collections.abc import Hashable, Sequence

import numpy as np

from .._errors import counted, first_few
from .._types import Floats
from .cells import format_weight


def percent(share: float) -> str:
    return f"{100 * share:g}%"


def describe_weights(labels: Sequence[Hashable], weights: Floats) -> str:
    """For example "3 columns, each with weight 0.333" or "'a' 0.6, 'b' 0.4"."""
    if len(labels) > 1 and np.ptp(weights) == 0:
        return f"{counted(len(labels), 'column')}, each with weight {format_weight(weights[0])}"
    largest_first = np.argsort(-np.abs(weights), kind="stable").tolist()
    phrases = [f"{labels[place]!r} {format_weight(weights[place])}" for place in largest_first]
    return first_few(phrases)

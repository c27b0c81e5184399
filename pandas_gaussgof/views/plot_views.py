"""The values behind the two plots that do not draw what their result's summary shows.

They stand outside `plots`, so that they can be made without matplotlib.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .._options import Options
from .._types import Bools, Floats, Ints
from ..null.departure import Departure


@dataclass(frozen=True, kw_only=True)
class HeatMapView:
    """One test of all the pairs. Each array has an entry for every pair."""

    options: Options
    test: str
    labels: Sequence[Hashable]
    #: The places of each pair's columns among the labels.
    first: Ints
    second: Ints
    #: NaN for a pair that was not tested.
    adjusted: Floats
    rejected: Bools


@dataclass(frozen=True, kw_only=True)
class TimelineView:
    """One test of one pair. The last axis of each array is the window."""

    options: Options
    test: str
    labels: Sequence[Hashable]
    first: int
    second: int
    window: int | pd.Timedelta
    #: The label of each window's last row.
    ends: "pd.Index[Any]"
    statistics: Floats
    #: The lower and the upper critical values.
    band: Floats
    rejected: Bools
    departures: Sequence[Departure]

"""What a page is made from."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from ..._options import Options
from ..._types import Floats
from ...estimates.lone_moves import LoneMove
from ...inputs.columns import Columns
from ...models.garch import Garch
from ...prices.record import Record
from ..plot_views import HeatMapView, TimelineView
from ..summaries.conditional import ConditionalView
from ..summaries.joint import JointView
from ..summaries.pair import PairView
from ..summaries.pairwise import PairwiseView
from ..summaries.rolling import RollingView
from ..summaries.tail_risk import TailRiskView
from ..summaries.volatility import VolatilityView

View = TypeVar("View")

#: The page lists this many of the worst pairs, and draws this many.
PAIRS_LISTED = 250
PAIRS_DRAWN = 4


@dataclass(frozen=True)
class Computed(Generic[View]):
    """What one section shows, and the notes of the result behind it."""

    view: View
    notes: Sequence[str]


@dataclass(frozen=True)
class Failed:
    """A section that could not be computed."""

    reason: str


@dataclass(frozen=True)
class PairsViews:
    summary: PairwiseView
    heat_map: HeatMapView
    #: Every pair's lower and upper ratio, shape (2, pairs).
    ratios: Floats
    worst: Sequence[PairView]


@dataclass(frozen=True)
class RollingViews:
    summary: RollingView
    timeline: TimelineView


@dataclass(frozen=True, kw_only=True)
class Contents:
    title: str | None
    options: Options
    #: None if no filter was asked for.
    garch: Garch | None
    columns: Columns
    #: The notes on those columns.
    notes: Sequence[str]
    weights: Mapping[Hashable, float]
    #: What `returns` did, if the frame came from it.
    record: Record | None
    lone_moves: Sequence[LoneMove]
    #: None if no filter was asked for.
    volatility: Computed[VolatilityView] | Failed | None
    pairs: Computed[PairsViews] | Failed
    joint: Computed[JointView] | Failed
    matrices: Computed[ConditionalView] | Failed
    risk: Computed[TailRiskView] | Failed
    rolling: Computed[RollingViews] | Failed

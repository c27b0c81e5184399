"""What a page is made from."""

import datetime
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from ..._options import Options
from ..._types import Floats
from ...analyses.stability.result import StabilityResults
from ...display.names import shortened
from ...estimates.effects import PooledRatios
from ...estimates.lone_moves import LoneMove
from ...inputs.columns import Columns
from ...inputs.labels import places_in
from ...models.garch import Garch
from ...prices.record import Record
from ..plot_views import HeatMapView, TimelineView
from ..summaries.comparison import ComparisonView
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
PAIRS_DRAWN = 2

_KINDS_OF_RETURN = {"log": "log returns", "simple": "simple returns", "diff": "differences"}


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
    #: It lists the rejected pairs first, from the largest of their lower and upper ratios.
    summary: PairwiseView
    heat_map: HeatMapView
    #: Every pair's lower and upper ratio, shape (2, pairs).
    ratios: Floats
    over_all_pairs: PooledRatios
    #: The columns that move against the rest, and so rise in a crash.
    hedges: Sequence[Hashable]
    worst: Sequence[PairView]


@dataclass(frozen=True)
class RollingViews:
    summary: RollingView
    timeline: TimelineView


@dataclass(frozen=True, kw_only=True)
class Contents:
    title: str | None
    source: str | None
    date: datetime.date
    options: Options
    #: None if no filter was asked for.
    garch: Garch | None
    levels: Sequence[float]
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
    risk: Computed[TailRiskView] | Failed
    models: Computed[ComparisonView] | Failed
    #: The names of the user's models among those.
    users_models: Sequence[Hashable]
    #: The user's models again, on the returns as given. None if that is what `models` uses.
    models_unfiltered: Computed[ComparisonView] | Failed | None
    #: The columns on which the models were compared.
    compared: Sequence[Hashable]
    stability: Computed[StabilityResults] | Failed
    matrices: Computed[ConditionalView] | Failed
    rolling: Computed[RollingViews] | Failed

    @property
    def ncols(self) -> int:
        return len(self.columns.labels)

    @property
    def hedges(self) -> Sequence[Hashable]:
        return self.pairs.view.hedges if isinstance(self.pairs, Computed) else ()

    def short_names_of(self, labels: Iterable[Hashable]) -> list[str]:
        """As they are shortened among all the columns."""
        all_labels = self.columns.labels.tolist()
        names = shortened(all_labels)
        return [names[place] for place in places_in(all_labels, list(labels))]

    @property
    def n_holdings_compared(self) -> int:
        return sum(label in self.weights for label in self.compared)

    @property
    def kind_of_returns(self) -> str:
        return "returns" if self.record is None else _KINDS_OF_RETURN[self.record["kind"]]

    @property
    def n_unfiltered(self) -> int:
        """The columns that are tested as they were given."""
        if isinstance(self.volatility, Computed):
            return len(self.volatility.view.diagnosis.coarse_columns())
        return self.ncols

    @property
    def is_filtered(self) -> bool:
        return self.n_unfiltered < self.ncols

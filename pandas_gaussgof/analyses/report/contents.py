"""What a page is made from."""

import datetime
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from ..._options import Options
from ..._types import Floats
from ...core.panel import Panel
from ...display.names import shortened
from ...inputs.columns import Columns
from ...inputs.labels import places_in
from ...models.skew_t_correlation import factor_signs
from ...prices.record import Record
from ..backtest.result import BacktestResults
from ..compare.result import Comparison
from ..conditional.result import ConditionalMatrices
from ..joint.result import JointResults
from ..pairwise.effects import Effect, PooledRatios, median_effect, order_by_extremes, pooled_ratios
from ..pairwise.result import PairwiseResults, tail_ratios
from ..pairwise.tables import PairRow
from ..rolling.result import RollingResults
from ..stability.result import StabilityResults
from ..tail_risk.result import TailRiskResults
from ..volatility.garch import Garch
from ..volatility.result import VolatilityResults
from .latest_quarter import LatestQuarter
from .lone_moves import LoneMove
from .outcomes import Cost, Failed
from .review import CopulaReview
from .sector_misses import SectorMisses

_KINDS_OF_RETURN = {"log": "log returns", "simple": "simple returns", "diff": "differences"}
#: The page lists this many of the worst pairs.
_PAIRS_LISTED = 250


@dataclass(frozen=True)
class RankedPairs:
    """The tests of the pairs, and what the page measures beyond their summary."""

    result: PairwiseResults
    #: Every pair's lower and upper ratio, shape (2, pairs).
    ratios: Floats
    #: The rejected pairs first, from the largest of those two ratios.
    listed: Sequence[PairRow]
    #: The median over all the pairs.
    typical: Effect
    over_all_pairs: PooledRatios
    #: The columns that move against the rest, and so rise in a crash.
    hedges: Sequence[Hashable]

    @classmethod
    def of(cls, result: PairwiseResults) -> "RankedPairs":
        findings = result._findings
        effects = result.effects()
        ratios = tail_ratios(effects)
        order = order_by_extremes(ratios, findings.rejected(0, result.alpha))
        listed = order[findings.is_tested[order]][:_PAIRS_LISTED]
        panel = Panel.of(result._values, findings.first, findings.second)
        return cls(
            result=result,
            ratios=ratios,
            listed=list(result._rows_by_pair(listed).values()),
            typical=median_effect(effects.to_numpy()),
            over_all_pairs=pooled_ratios(panel, result._options, None),
            hedges=findings.labels[factor_signs(panel.ranking.scores) < 0].tolist(),
        )

    @property
    def notes(self) -> tuple[str, ...]:
        return self.result.notes


@dataclass(frozen=True, kw_only=True)
class Contents:
    title: str | None
    source: str | None
    date: datetime.date
    options: Options
    #: None if no filter was asked for.
    garch: Garch | None
    levels: Sequence[float]
    tolerance: float
    columns: Columns
    #: The notes on those columns.
    notes: Sequence[str]
    weights: Mapping[Hashable, float]
    #: What `returns` did, if the frame came from it.
    record: Record | None
    lone_moves: Sequence[LoneMove]
    #: The backtest of any forecasts, or else the first of any models of the user's.
    review: BacktestResults | CopulaReview | Failed | None
    #: None if no filter was asked for.
    volatility: VolatilityResults | Failed | None
    pairs: RankedPairs | Failed
    #: Those of the model under review, or else of the Gaussian copula. None if none were given.
    sectors: SectorMisses | Failed | None
    joint: JointResults | Failed
    #: That of the Gaussian copula.
    cost: Cost
    models: Comparison | Failed
    #: The names of the user's models among those.
    users_models: Sequence[Hashable]
    #: The user's models again, on the returns as given. None if that is what `models` uses.
    models_unfiltered: Comparison | Failed | None
    #: The columns on which the models were compared.
    compared: Sequence[Hashable]
    stability: StabilityResults | Failed
    latest_quarter: LatestQuarter | Failed
    matrices: ConditionalMatrices | Failed
    rolling: RollingResults | Failed

    @property
    def ncols(self) -> int:
        return len(self.columns.labels)

    @property
    def risk(self) -> TailRiskResults | Failed:
        return self.cost.as_given

    @property
    def hedges(self) -> Sequence[Hashable]:
        return self.pairs.hedges if isinstance(self.pairs, RankedPairs) else ()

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
        if isinstance(self.volatility, VolatilityResults):
            return len(self.volatility._diagnosis.coarse_columns())
        return self.ncols

    @property
    def is_filtered(self) -> bool:
        return self.n_unfiltered < self.ncols

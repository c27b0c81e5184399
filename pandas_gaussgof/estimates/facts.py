"""The kinds of note about estimates. `views.notes.about_inference` puts them into words."""

from collections.abc import Hashable, Sequence

from .._notes import Fact


class ConstantInRegion(Fact):
    labels: Sequence[Hashable]


class TiedAtCut(Fact):
    rows: int


class PortfolioTakenAsGaussian(Fact):
    """The conditional matrices' Gaussian values do not rebuild a portfolio."""


class TooFewRowsBeyond(Fact):
    """This level of risk, and any higher one, cannot be measured."""

    level: float
    rows_needed: int
    nobs: int


class NoClearLoss(Fact):
    """At some level the portfolio's loss, or that of a twin, is not positive."""


class HedgeSmoothed(Fact):
    """The ratios of a tight hedge were taken on smooth margins."""

    is_too_close: bool


class WeightsOnResiduals(Fact):
    """The filter has given all the holdings one scale, so the portfolio is not the user's."""


class OverlappingWindows(Fact):
    """The windows' p-values are not independent."""


class RowsAfterLastWindow(Fact):
    rows: int


class DependentSamples(Fact):
    """These samples of a power study could not be tested."""

    samples: int


class ClosestOnTwoScales(Fact):
    """No model passes, and some of them are given and not fitted."""


class CheckLeftOut(Fact):
    """A comparison could not make one of its checks."""

    column: str
    reason: str


class CheckOnCompleteRows(Fact):
    column: str
    nobs: int
    nrows: int


class HedgesReversed(Fact):
    labels: Sequence[Hashable]


class MeansShift(Fact):
    labels: Sequence[Hashable]


class BreakHeldBack(Fact):
    """A break is not at its likeliest row, as a period would then be too short."""

    placed: Hashable
    likeliest: Hashable
    shortest: int


class Storm(Fact):
    """The most correlated period is also more volatile than the least."""

    strongest_corr: float
    weakest_corr: float
    times_as_volatile: float


class Wandering(Fact):
    """The pairs' correlations move within periods by more than chance."""

    deviation: float


class PairsComeAndGo(Fact):
    """The range of the mean correlation that is due only to which pairs are present."""

    lowest: float
    highest: float


class UntestedPeriod(Fact):
    start: Hashable
    end: Hashable


class CloseAndUnfiltered(Fact):
    """The columns are so correlated that a jump in volatility can pass for a break."""

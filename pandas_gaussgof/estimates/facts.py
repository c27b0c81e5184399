"""The kinds of note about estimates. `views.notes.about_inference` puts them into words."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from .._notes import Fact


@dataclass(frozen=True)
class ConstantInRegion(Fact):
    labels: Sequence[Hashable]


@dataclass(frozen=True)
class TiedAtCut(Fact):
    rows: int


@dataclass(frozen=True)
class PortfolioTakenAsGaussian(Fact):
    """The conditional matrices' Gaussian values do not rebuild a portfolio."""


@dataclass(frozen=True)
class TooFewRowsBeyond(Fact):
    """This level of risk, and any higher one, cannot be measured."""

    level: float
    rows_needed: int
    nobs: int


@dataclass(frozen=True)
class NoClearLoss(Fact):
    """At some level the portfolio's loss, or that of a twin, is not positive."""


@dataclass(frozen=True)
class OverlappingWindows(Fact):
    """The windows' p-values are not independent."""


@dataclass(frozen=True)
class RowsAfterLastWindow(Fact):
    rows: int


@dataclass(frozen=True)
class DependentSamples(Fact):
    """These samples of a power study could not be tested."""

    samples: int

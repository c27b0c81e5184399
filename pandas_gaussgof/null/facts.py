"""The kinds of note about p-values. `views.notes.about_inference` puts them into words."""

from collections.abc import Hashable
from dataclasses import dataclass

from .._notes import Fact


@dataclass(frozen=True)
class AsymptoticOnRanks(Fact):
    """The user has asked for p-values that are not valid on ranks."""


@dataclass(frozen=True)
class PortfolioNotRebuilt(Fact):
    """The user's options leave a portfolio to be tested as if it were one more column."""


@dataclass(frozen=True)
class PortfolioRebuilt(Fact):
    """The p-values concern the holdings, and the effect sizes the portfolio as it is."""


@dataclass(frozen=True)
class OnlyPValuesUseSurrogates(Fact):
    """The effect sizes' intervals still assume independent rows."""


@dataclass(frozen=True)
class SurrogatesCloseGaps(Fact):
    """Surrogates take each pair's shared rows as consecutive."""


@dataclass(frozen=True)
class TooFewResamples(Fact):
    n_resamples: int
    needed: int
    adjust: str | None
    alpha: float


@dataclass(frozen=True)
class TildeTestsShown(Fact):
    """A summary shows tests whose sign and order are easily misread."""


@dataclass(frozen=True)
class TestedInOtherOrder(Fact):
    """The user has asked for a pair as (y, x)."""

    labels: tuple[Hashable, Hashable]

"""The kinds of note about p-values. `views.notes.about_inference` puts them into words."""

from collections.abc import Hashable

from .._notes import Fact


class AsymptoticOnRanks(Fact):
    """The user has asked for p-values that are not valid on ranks."""


class PortfolioNotRebuilt(Fact):
    """The user's options leave a portfolio to be tested as if it were one more column."""


class PortfolioRebuilt(Fact):
    """The p-values concern the holdings, and the effect sizes the portfolio as it is."""


class HedgeNotRebuilt(Fact):
    """The portfolio is so tight a hedge that its twins have jumps which the data cannot have."""


class OnlyPValuesUseSurrogates(Fact):
    """The effect sizes' intervals still assume independent rows."""


class SurrogatesCloseGaps(Fact):
    """Surrogates take each pair's shared rows as consecutive."""


class TooFewResamples(Fact):
    n_resamples: int
    needed: int
    adjust: str | None
    alpha: float


class TildeTestsShown(Fact):
    """A summary shows tests whose sign and order are easily misread."""


class TestedInOtherOrder(Fact):
    """The user has asked for a pair as (y, x)."""

    labels: tuple[Hashable, Hashable]


class FitUsesUpPair(Fact):
    """A copula was fitted to just the pair that is tested."""

    fitted_nu: bool
    fitted_skew: bool

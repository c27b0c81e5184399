"""The kinds of note about models and fits. `views.notes` puts them into words."""

from collections.abc import Hashable, Mapping, Sequence

from .._notes import Fact
from .garch import Garch


class NotFitted(Fact):
    reasons: Mapping[Hashable, str]


class BadlyScaled(Fact):
    deviations: Mapping[Hashable, float]
    garch: Garch


class StillClustered(Fact):
    clustering: Mapping[Hashable, float]
    garch: Garch


class StillAutocorrelated(Fact):
    autocorrelations: Mapping[Hashable, float]
    garch: Garch


class CoarselyRounded(Fact):
    distinct_values: Mapping[Hashable, int]


class CorrelationsFilledIn(Fact):
    """So many pairs have no correlation in the data."""

    npairs: int


class CorrelationMoved(Fact):
    """The pair whose correlation was moved the most, to make a valid matrix."""

    x: Hashable
    y: Hashable
    nobs: int
    before: float
    after: float


class ShapeOutOfReach(Fact):
    """The data's moments, in standard deviations from those of the family's nearest copula."""

    family: str
    kurtosis_z: float
    coskew_z: float


class TakenInOrder(Fact):
    """The model's columns have no labels, and got these."""

    labels: Sequence[Hashable]
    #: Whether the call names the same columns in another order.
    is_ambiguous: bool


class CoarseScenarios(Fact):
    labels: Sequence[Hashable]


class RepeatedScenarios(Fact):
    n_distinct: int
    nscenarios: int


class FewScenarios(Fact):
    nscenarios: int
    nobs: int


class NotRepeatable(Fact):
    """The user's function draws from another generator than the one that it is given."""


class TiesHideTails(Fact):
    """The columns are so coarse that their moments say little of the copula's shape."""


class PartlyInSample(Fact):
    """So many of the rows under test were among those that the copula was fitted to."""

    in_common: int
    nobs: int


class PairsTooClose(Fact):
    """Each pair is given as text, as an error quotes it."""

    pairs: Sequence[str]


class AllPairsTooClose(Fact):
    """No pair is left from which a fit could tell the copula's shape."""

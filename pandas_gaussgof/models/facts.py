"""The kinds of note about volatility fits. `views.notes.about_fits` puts them into words."""

from collections.abc import Hashable, Mapping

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

"""The kinds of note about volatility fits. `views.notes.about_fits` puts them into words."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

from .._notes import Fact
from .garch import Garch


@dataclass(frozen=True)
class NotFitted(Fact):
    reasons: Mapping[Hashable, str]


@dataclass(frozen=True)
class BadlyScaled(Fact):
    deviations: Mapping[Hashable, float]
    garch: Garch


@dataclass(frozen=True)
class StillClustered(Fact):
    clustering: Mapping[Hashable, float]
    garch: Garch


@dataclass(frozen=True)
class StillAutocorrelated(Fact):
    autocorrelations: Mapping[Hashable, float]
    garch: Garch


@dataclass(frozen=True)
class CoarselyRounded(Fact):
    distinct_values: Mapping[Hashable, int]

"""The Gaussian model of one pair alone: its own rows, correlation and ties.

This is the law that the shipped tables hold, and a quick way to draw a pair that lies beyond them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._options import Options
from .._tasks import FIXED_SEED, task_rng
from .._types import Floats, Ints
from ..core.attenuation import fidelity
from ..core.observed import Observed
from ..core.plane import sign_of
from ..core.ranks import new_values, standardize, tied_scores
from ..core.registry import parts_of
from ..core.ties import NO_TIES, Pattern, pattern_of, sorted_scores
from .pair_samples import PairSamples, Shocks

# The null changes slowly with its parameters, so untied pairs share a model on a lattice.
_RANKED_STEP = 0.02
_NORMAL_STEP = 0.05
_MAX_LATENT_Z = 12.0
_MOST_TUNING_STEPS = 15
_LONGEST_CACHED_PILOT = 20_000


@dataclass(frozen=True)
class GaussianPair:
    """Pairs with equal models share one simulation. ``patterns`` is None for normal margins."""

    nobs: int
    fisher_z: float
    patterns: tuple[Pattern, Pattern] | None
    log_ratio: float = 0.0

    @classmethod
    def of(cls, observed: Observed, pair: int, options: Options) -> "GaussianPair":
        nobs = int(observed.nobs[pair])
        fisher_z = math.atanh(observed.corr[pair])
        if options.margins == "ranks":
            x_pattern, y_pattern = observed.ties["pattern"][:, pair]
            if x_pattern == y_pattern == NO_TIES:
                fisher_z = _nearest_multiple(fisher_z, _RANKED_STEP)
            return cls(nobs, fisher_z, (x_pattern, y_pattern))

        log_ratio = float(np.clip(observed.log_ratio[pair], -200, 200))
        on_x, on_y = np.abs(options.loadings)
        if on_x > 0 and on_y > 0 and on_x != on_y:
            return cls(nobs, fisher_z, None, log_ratio)
        # Unequal scales act through the angle that they open between the sum and the difference.
        angle = math.asinh(math.sinh(log_ratio) * math.cosh(fisher_z))
        angle = _nearest_multiple(angle, _NORMAL_STEP)
        fisher_z = _nearest_multiple(fisher_z, _NORMAL_STEP)
        return cls(nobs, fisher_z, None, math.asinh(math.sinh(angle) / math.cosh(fisher_z)))

    def centred_parts(self, tests: Sequence[str]) -> frozenset[str]:
        """The parts whose null is symmetric about zero."""
        if self.patterns is not None and not Orientation.of(self).symmetric:
            return frozenset()
        return frozenset(name for name, part in parts_of(tests).items() if part.odd)

    def latent_z(self) -> float:
        """The Gaussian correlation, as atanh of its size, that ranks to the observed one.

        Ranking, and ties more so, pull a correlation towards zero. The secant method finds by how
        much, on a few pilot samples.
        """
        target = abs(self.fisher_z)
        if self.patterns is None:
            return target
        shocks = _pilot_shocks(self.nobs)
        orientation = Orientation.of(self)
        scores = np.array([orientation.lead, orientation.follower])
        lead, follower = standardize(scores).columns
        follower *= orientation.sign / self.nobs

        def shortfall_at(latent: float) -> float:
            mean_corr = (lead[shocks.order(latent)].mean(axis=0) * follower).sum()
            return target - math.atanh(np.clip(mean_corr, -1 + 1e-15, 1 - 1e-15))

        slope = fidelity(np.sort(scores)).prod()
        latent = min(target / slope, target + 1)
        shortfall = shortfall_at(latent)
        for _ in range(_MOST_TUNING_STEPS):
            step = min(max(shortfall / slope, -1.0), 1.0, _MAX_LATENT_Z - latent)
            latent += step
            if abs(step) < 0.1 / math.sqrt(self.nobs):
                break
            previous_shortfall = shortfall
            shortfall = shortfall_at(latent)
            slope = min(max((previous_shortfall - shortfall) / step, 0.05), 1.5)
        return float(latent)

    def samples(self, shocks: Shocks, latent_z: float) -> PairSamples:
        if self.patterns is None:
            return PairSamples.normal(shocks, self.fisher_z, math.exp(self.log_ratio))
        return Orientation.of(self).samples(shocks.order(latent_z))


def _nearest_multiple(value: float, step: float) -> float:
    return round(value / step) * step


def _draw_pilot(nobs: int) -> Shocks:
    fewest = 24 if nobs < 100_000 else 8
    count = min(400, max(12_000 // nobs, fewest))
    return Shocks.draw(task_rng(FIXED_SEED, nobs), count, nobs)


_cached_pilot = lru_cache(maxsize=4)(_draw_pilot)


def _pilot_shocks(nobs: int) -> Shocks:
    return _cached_pilot(nobs) if nobs <= _LONGEST_CACHED_PILOT else _draw_pilot(nobs)


class Orientation(NamedTuple):
    """Which column's scores, in which direction, the lead and the follower receive.

    Of the four equivalent choices, the one taken depends only on the tie patterns. A pair that is
    swapped or negated then meets the same draws, and its omnibus p-value does not change.
    """

    lead: Floats
    follower: Floats
    #: Whether the lead is y.
    swapped: bool
    sign: int
    #: Whether the model is its own mirror image.
    symmetric: bool

    @classmethod
    def of(cls, model: GaussianPair) -> "Orientation":
        assert model.patterns is not None
        sign = int(sign_of(model.fisher_z))
        x = sorted_scores(model.patterns[0], model.nobs)
        y = sorted_scores(model.patterns[1], model.nobs)[::sign]
        # As they are, swapped, mirrored, and both.
        choices = [(x, y), (y, x), (x[::-1], y[::-1]), (y[::-1], x[::-1])]
        patterns = [(pattern_of(lead), pattern_of(follower)) for lead, follower in choices]
        chosen = patterns.index(min(patterns))
        lead, follower = choices[chosen]
        return cls(lead, follower, chosen % 2 == 1, sign, symmetric=patterns[0] in patterns[2:])

    def without_ties(self) -> "Orientation":
        return self._replace(lead=_untied(self.lead), follower=_untied(self.follower))

    def shortened(self, nobs: int) -> "Orientation":
        """With fewer rows, of which each tie holds the same share."""
        return self._replace(
            lead=_shortened(self.lead, nobs), follower=_shortened(self.follower, nobs)
        )

    def samples(self, order: Ints) -> PairSamples:
        samples = PairSamples.ranked(order, self.lead, self.follower)
        samples = samples._replace(orientation=np.full(len(order), self.sign))
        return samples.swapped() if self.swapped else samples


def _untied(scores: Floats) -> Floats:
    """Untied scores that run in the same direction."""
    rising = sorted_scores(NO_TIES, len(scores))
    return rising if scores[0] < scores[-1] else rising[::-1]


def _shortened(scores: Floats, nobs: int) -> Floats:
    kept = scores[((np.arange(nobs) + 0.5) * len(scores) / nobs).astype(np.intp)]
    rising = tied_scores(new_values(kept))
    return rising if scores[0] < scores[-1] else -rising

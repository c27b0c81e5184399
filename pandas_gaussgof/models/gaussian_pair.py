"""The Gaussian model that a pair is simulated from: its own rows, correlation and ties."""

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
from ..core.ranks import sorting_order, standardize
from ..core.registry import parts_of
from ..core.ties import NO_TIES, Pattern, pattern_of, sorted_scores
from .pair_samples import PairSamples, Shocks

# The null changes slowly with these parameters, so untied pairs share a model on a lattice.
_RANKED_STEP = 0.02
_NORMAL_STEP = 0.05
_MAX_LATENT_Z = 12.0


@dataclass(frozen=True)
class PairModel:
    """Pairs with equal models share one simulation. ``patterns`` is None for normal margins."""

    nobs: int
    fisher_z: float
    patterns: tuple[Pattern, Pattern] | None
    log_ratio: float = 0.0

    @classmethod
    def of(cls, observed: Observed, pair: int, options: Options) -> "PairModel":
        nobs, z = int(observed.nobs[pair]), math.atanh(observed.corr[pair])
        if options.margins == "ranks":
            x, y = observed.ties["pattern"][:, pair]
            return cls(nobs, _snap(z, _RANKED_STEP) if x == y == NO_TIES else z, (x, y))
        log_ratio = float(np.clip(observed.log_ratio[pair], -200, 200))
        on_x, on_y = np.abs(options.loadings)
        if on_x * on_y and on_x != on_y:
            return cls(nobs, z, None, log_ratio)
        # Unequal scales act through the angle that they open between the sum and the difference.
        skew = _snap(math.asinh(math.sinh(log_ratio) * math.cosh(z)), _NORMAL_STEP)
        z = _snap(z, _NORMAL_STEP)
        return cls(nobs, z, None, math.asinh(math.sinh(skew) / math.cosh(z)))

    def centred_parts(self, tests: Sequence[str]) -> frozenset[str]:
        """The parts whose null is symmetric about zero."""
        if self.patterns is not None and not Orientation.of(self).symmetric:
            return frozenset()
        return frozenset(name for name, part in parts_of(tests).items() if part.odd)

    def latent_z(self) -> float:
        """The Gaussian correlation, as atanh of its size, that ranks to the observed one.

        Ranking, and ties more so, pull a correlation towards zero.
        """
        target = abs(self.fisher_z)
        if self.patterns is None:
            return target
        shocks, facing = _pilot_shocks(self.nobs), Orientation.of(self)
        (lead, follower), _ = standardize(np.array([facing.lead, facing.follower]))
        follower *= facing.sign / self.nobs

        def shortfall(latent: float) -> float:
            corr = (lead[sorting_order(shocks.follower(latent))].mean(axis=0) * follower).sum()
            return target - math.atanh(np.clip(corr, -1 + 1e-15, 1 - 1e-15))

        kept = fidelity(np.sort([facing.lead, facing.follower])).prod()
        latent = min(target / kept, target + 1)
        gap, slope = shortfall(latent), kept
        for _ in range(15):
            step = min(max(gap / slope, -1.0), 1.0, _MAX_LATENT_Z - latent)
            latent += step
            if abs(step) < 0.1 / math.sqrt(self.nobs):
                break
            previous, gap = gap, shortfall(latent)
            slope = min(max((previous - gap) / step, 0.05), 1.5)
        return latent

    def samples(self, shocks: Shocks, latent_z: float) -> PairSamples:
        if self.patterns is None:
            return PairSamples.normal(shocks, self.fisher_z, math.exp(self.log_ratio))
        return Orientation.of(self).samples(sorting_order(shocks.follower(latent_z)))


def _snap(value: float, step: float) -> float:
    return round(value / step) * step


def _pilot_shocks(nobs: int) -> Shocks:
    return _cached_pilot(nobs) if nobs <= 20_000 else _draw_pilot(nobs)


def _draw_pilot(nobs: int) -> Shocks:
    size = min(400, max(12_000 // nobs, 24 if nobs < 100_000 else 8))
    return Shocks.draw(task_rng(FIXED_SEED, nobs), size, nobs)


_cached_pilot = lru_cache(maxsize=4)(_draw_pilot)


class Orientation(NamedTuple):
    """Which column's scores, in which direction, the lead and the follower receive.

    Of the four equivalent choices, the one taken depends only on the tie patterns. A pair that is
    swapped or negated then meets the same draws, and its omnibus p-value does not change.
    """

    lead: Floats
    follower: Floats
    swapped: bool
    sign: int
    #: Whether the model is its own mirror image.
    symmetric: bool

    @classmethod
    def of(cls, model: PairModel) -> "Orientation":
        x, y = (sorted_scores(pattern, model.nobs) for pattern in model.patterns or ())
        sign = int(sign_of(model.fisher_z))
        y = y[::sign]
        choices = [(x, y), (y, x), (x[::-1], y[::-1]), (y[::-1], x[::-1])]
        keys = [(pattern_of(lead), pattern_of(follower)) for lead, follower in choices]
        best = keys.index(min(keys))
        return cls(*choices[best], best % 2 == 1, sign, symmetric=keys[0] in keys[2:])

    def without_ties(self) -> "Orientation":
        scores = sorted_scores(NO_TIES, len(self.lead))
        lead, follower = (
            scores if own[0] < own[-1] else scores[::-1] for own in (self.lead, self.follower)
        )
        return self._replace(lead=lead, follower=follower)

    def samples(self, order: Ints) -> PairSamples:
        samples = PairSamples.ranked(order, self.lead, self.follower)._replace(
            orientation=np.full(len(order), self.sign)
        )
        return samples.swapped() if self.swapped else samples

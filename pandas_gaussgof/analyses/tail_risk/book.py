"""A portfolio and its holdings' returns, made ready for twins and for resamples."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..._batches import inner, mix, row_dots
from ..._types import Floats, Ints
from ...core.attenuation import fidelity
from ...core.panel import weighted_sum
from ...core.ranks import standardize, unsort
from ...core.resolution import (
    are_too_close,
    has_heavy_ties,
    is_tight_hedge,
    smoothed,
    squared_steps,
)
from ...inputs.columns import Columns
from ...models.base import Match, Model, Sampler, Template
from ...models.normals import SMALL_FRAME


@dataclass(frozen=True)
class Book:
    """A portfolio, and its holdings' complete returns (k, n), ranked once for all resamples."""

    labels: Sequence[Hashable]
    #: Each holding's returns times its weight. Those of a tight hedge are `smoothed`.
    held: Floats
    portfolio: Floats
    is_smoothed: bool
    scores: Floats
    fidelities: Floats
    #: Each holding's returns from the lowest to the highest, times its weight.
    sorted_held: Floats
    #: Where each return is in the flattened ``sorted_held``.
    places: NDArray[np.unsignedinteger]

    @classmethod
    def of(cls, columns: Columns, weights: Floats) -> "Book":
        values = columns.values
        is_smoothed = is_tight_hedge(values * weights[:, None])
        if is_smoothed:
            values = smoothed(values, columns.ranking.scores)
        order = columns.ranking.order
        # NumPy sorts integers of 32 bits the fastest, by far.
        dtype = np.promote_types(np.uint32, np.min_scalar_type(order.size))
        cells = np.arange(order.size, dtype=dtype).reshape(order.shape)
        return cls(
            labels=columns.labels.tolist(),
            held=values * weights[:, None],
            portfolio=weighted_sum(weights, values),
            is_smoothed=is_smoothed,
            scores=columns.ranking.scores,
            fidelities=fidelity(np.sort(columns.ranking.scores)),
            sorted_held=np.take_along_axis(values, order, axis=1) * weights[:, None],
            places=unsort(cells, order),
        )

    @property
    def match(self) -> Match:
        """A hedge's risk turns on the last digits of its correlations."""
        return Match.TUNED if self.is_smoothed else Match.CLOSE

    @cached_property
    def exposures(self) -> Floats:
        """Each weighted holding's slope on its normal scores, with the steepest at 1."""
        slopes = (self.held * standardize(self.scores).columns).mean(axis=1)
        return np.asarray(slopes / np.abs(slopes).max().clip(1e-300))

    @property
    def share_left(self) -> float:
        """Of its exposures' variance. For two equal legs it is one less their correlation."""
        exposures = self.exposures
        return float((exposures @ standardize(self.scores).columns).var() / (exposures @ exposures))

    @property
    def follows_its_deviation(self) -> bool:
        """Whether a change in its correlations may be taken to scale its risk, and no more."""
        is_large = self.scores.size > SMALL_FRAME
        return is_large and not self.is_smoothed and not has_heavy_ties(self.scores)

    def is_too_close(self) -> bool:
        corr = np.array(max(1 - self.share_left, 0))
        return bool(are_too_close(corr, np.array(len(self.portfolio))))

    def error_from_ties(self) -> float:
        """In the log of its twins' risk, under a model that brings its own correlations."""
        steps = np.average(squared_steps(self.scores), weights=self.exposures**2)
        return float(steps / (steps + 2 * len(self.portfolio) * self.share_left + 1e-12))

    def dependence(self, rows: Ints, model: Model, match: Match) -> Sampler:
        """A resample is not ranked again, which would hardly change its correlations."""
        scores = standardize(self.scores.take(rows, axis=1)).columns
        template = Template(
            scores,
            self.labels,
            is_ranked=True,
            n_together=len(scores),
            match=match,
            fidelities=self.fidelities,
        )
        return model.sampler(template)

    def deviation_in(self, resamples: Sequence[Ints]) -> Floats:
        """That of its exposures under each resample's correlations, over that under the data's."""
        scores = standardize(self.scores).columns
        nobs = scores.shape[1]
        shares = np.array([np.bincount(rows, minlength=nobs) for rows in resamples]) / nobs
        variances = inner(shares, scores**2) - inner(shares, scores) ** 2
        books = mix(self.exposures / np.sqrt(variances.clip(1e-12)), scores)
        in_resamples = row_dots(shares, books**2) - row_dots(shares, books) ** 2
        return np.asarray(np.sqrt(in_resamples / weighted_sum(self.exposures, scores).var()))

    def sorted_held_in(self, rows: Ints) -> Floats:
        places = self.places.take(rows, axis=1)
        places.sort()
        return self.sorted_held.take(places)

"""Gaussian samples of one pair of columns, put through the same transform as the data."""

from typing import NamedTuple

import numpy as np

from .._batches import row_dots
from .._options import Options
from .._types import Floats, Ints
from ..core.constants import COLLINEAR_TOLERANCE
from ..core.plane import PairBatch
from ..core.ranks import sorting_order, standardize
from ..core.registry import compute_parts
from .normals import normal_draws

#: No other number's multiples spread so evenly between whole numbers.
_GOLDEN_RATIO = (1 + 5**0.5) / 2


class Shocks(NamedTuple):
    """Samples (count, n) of two normal columns, standardised and exactly uncorrelated.

    Mixing them gives an exact sample correlation. That is sufficient for the true one, so the null
    is conditional on what was observed, and needs no estimate. Rows are sorted by ``lead``.
    """

    lead: Floats
    noise: Floats

    @classmethod
    def draw(cls, rng: np.random.Generator, count: int, nobs: int) -> "Shocks":
        return cls.of(normal_draws(rng, 2, count, nobs))

    @classmethod
    def on_lattice(cls, samples: range, count: int, nobs: int) -> "Shocks":
        """Some of ``count`` samples whose rows, between them, cover the plane evenly.

        They give a statistic's mean far more closely than random samples do, but not its spread.
        """
        from scipy.special import ndtri

        rows = np.arange(nobs)
        offsets = (np.array(samples)[:, None] + 0.5) / count
        noise = ndtri(((rows * _GOLDEN_RATIO + offsets) % 1).clip(1e-12))
        lead = np.broadcast_to(ndtri((rows + 0.5) / nobs), noise.shape)
        return cls.of(np.array([lead, noise]))

    @classmethod
    def of(cls, normals: Floats) -> "Shocks":
        """From independent draws (2, count, n), which it overwrites."""
        lead, noise = normals
        nobs = normals.shape[-1]
        lead.sort(axis=1)
        lead -= lead.mean(axis=1, keepdims=True)
        lead /= np.sqrt(row_dots(lead, lead) / nobs)[:, None]
        noise -= noise.mean(axis=1, keepdims=True)
        noise -= lead * (row_dots(lead, noise) / nobs)[:, None]
        noise /= np.sqrt(row_dots(noise, noise) / nobs)[:, None]
        return cls(lead, noise)

    def follower(self, fisher_z: Floats | float) -> Floats:
        """A column whose sample correlation with ``lead`` is ``tanh(fisher_z)``."""
        by_sample = np.reshape(fisher_z, (-1, 1))
        mixed: Floats = self.lead * np.tanh(by_sample)
        mixed += self.noise / np.cosh(by_sample)
        return mixed

    def order(self, fisher_z: Floats | float) -> Ints:
        """The lead's ranks in the order of the `follower`: all that ranking leaves of a sample."""
        return sorting_order(self.follower(fisher_z))


class PairSamples(NamedTuple):
    """Simulated pairs, in the form that `PairBatch` takes."""

    columns: Floats
    first: Ints
    second: Ints
    corr: Floats
    #: Shape (2,), or (2, samples).
    scales: Floats
    orientation: Ints | None = None

    @classmethod
    def normal(cls, shocks: Shocks, fisher_z: float, scale_ratio: float) -> "PairSamples":
        """Bivariate normal samples whose second column is ``scale_ratio`` times as wide."""
        count = len(shocks.lead)
        return cls(
            columns=np.concatenate([shocks.lead, shocks.follower(fisher_z)]),
            first=np.arange(count),
            second=np.arange(count) + count,
            corr=np.full(count, np.tanh(fisher_z)),
            scales=np.array([1, scale_ratio]),
        )

    @classmethod
    def ranked(cls, order: Ints, lead_scores: Floats, follower_scores: Floats) -> "PairSamples":
        """Samples that hold the given scores, from their `Shocks.order`."""
        count, nobs = order.shape
        scores = standardize(np.array([lead_scores, follower_scores]))
        lead, follower = scores.columns
        # Row order is free, so all samples share one sorted second column.
        columns = np.empty((count + 1, nobs))
        np.take(lead, order, out=columns[:count], mode="clip")
        columns[count] = follower
        corr = row_dots(columns[:count], follower) / nobs
        return cls(columns, np.arange(count), np.full(count, count), corr, scores.scales)

    def swapped(self) -> "PairSamples":
        return self._replace(first=self.second, second=self.first, scales=self.scales[::-1])

    def parts(self, options: Options) -> Floats:
        """Shape (parts, samples); NaN for a collinear sample, which as data would not be tested."""
        collinear = 1 - np.abs(self.corr) < COLLINEAR_TOLERANCE
        batch = PairBatch(
            columns=self.columns,
            first=self.first,
            second=self.second,
            nobs=np.full(len(self.corr), self.columns.shape[1]),
            corr=np.where(collinear, 0.0, self.corr),
            scales=np.broadcast_to(self.scales.reshape(2, -1), (2, len(self.corr))),
            loadings=options.loadings,
            engine=options.engine,
            orientation=self.orientation,
        )
        return np.where(collinear, np.nan, compute_parts(batch, options.tests))

    def corr_and_parts(self, options: Options) -> Floats:
        """The samples' correlations, and under them their `parts`."""
        return np.vstack([self.corr, self.parts(options)])

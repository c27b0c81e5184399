"""Gaussian null samples, put through the same transform as the data."""

from typing import NamedTuple

import numpy as np

from .._types import Floats, Ints
from ..core.constants import COLLINEAR_TOLERANCE
from ..core.observed import Recipe
from ..core.pairs import PairBatch
from ..core.registry import compute_parts
from ..core.scores import row_dots, standardize


def sorting_order(values: Floats) -> Ints:
    """``argsort`` along the last axis for random draws, which it overwrites.

    A plain sort is twice as fast, so each value carries its position in its last bits. That
    reorders only draws which agree to about ten digits.
    """
    nobs = values.shape[-1]
    mask = (1 << nobs.bit_length()) - 1
    bits = values.view(np.int64)
    bits &= ~mask
    bits |= np.arange(nobs)
    values.sort(axis=-1)
    bits &= mask
    return bits.astype(np.intp, copy=False)


class Shocks(NamedTuple):
    """Samples (size, n) of two normal columns, standardised and exactly uncorrelated.

    Mixing them gives an exact sample correlation. That is sufficient for the true one, so the null
    is conditional on what was observed, and needs no estimate. Rows are sorted by ``lead``.
    """

    lead: Floats
    noise: Floats

    @classmethod
    def draw(cls, rng: np.random.Generator, size: int, nobs: int) -> "Shocks":
        lead, noise = rng.standard_normal((2, size, nobs))
        lead.sort(axis=1)
        for column in lead, noise:
            column -= column.mean(axis=1, keepdims=True)
            if column is noise:
                noise -= lead * (row_dots(lead, noise) / nobs)[:, None]
            column /= np.sqrt(row_dots(column, column) / nobs)[:, None]
        return cls(lead, noise)

    def follower(self, fisher_z: Floats | float) -> Floats:
        """A column whose sample correlation with ``lead`` is ``tanh(fisher_z)``."""
        z = np.reshape(fisher_z, (-1, 1))
        mixed: Floats = self.lead * np.tanh(z)
        mixed += self.noise / np.cosh(z)
        return mixed


class PairSamples(NamedTuple):
    """Simulated pairs, in the form that `PairBatch` takes."""

    columns: Floats
    first: Ints
    second: Ints
    corr: Floats
    scales: tuple[float, float]
    orientation: int = 0

    @classmethod
    def normal(cls, shocks: Shocks, fisher_z: float, scale_ratio: float) -> "PairSamples":
        """Bivariate normal samples whose second column is ``scale_ratio`` times as wide."""
        size = len(shocks.lead)
        columns = np.concatenate([shocks.lead, shocks.follower(fisher_z)])
        corr = np.full(size, np.tanh(fisher_z))
        return cls(columns, np.arange(size), np.arange(size) + size, corr, (1.0, scale_ratio))

    @classmethod
    def ranked(cls, order: Ints, lead_scores: Floats, follower_scores: Floats) -> "PairSamples":
        """Samples that hold the given scores, from the `sorting_order` of their followers."""
        size, nobs = order.shape
        (lead, follower), scales = standardize(np.array([lead_scores, follower_scores]))
        # Row order is free, so all samples share one sorted second column.
        columns = np.empty((size + 1, nobs))
        np.take(lead, order, out=columns[:size], mode="clip")
        columns[size] = follower
        corr = row_dots(columns[:size], follower) / nobs
        return cls(columns, np.arange(size), np.full(size, size), corr, (scales[0], scales[1]))

    def swapped(self) -> "PairSamples":
        return self._replace(first=self.second, second=self.first, scales=self.scales[::-1])

    def parts(self, recipe: Recipe) -> Floats:
        """Shape (parts, samples); NaN for a collinear sample, which as data would not be tested."""
        collinear = 1 - np.abs(self.corr) < COLLINEAR_TOLERANCE
        scales = np.broadcast_to(np.array(self.scales)[:, None], (2, len(self.corr)))
        corr = np.where(collinear, 0.0, self.corr)
        options = recipe.loadings, recipe.engine, self.orientation
        batch = PairBatch(self.columns, self.first, self.second, corr, scales, *options)
        return np.where(collinear, np.nan, list(compute_parts(batch, recipe.tests).values()))

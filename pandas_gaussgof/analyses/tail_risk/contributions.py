"""Each holding's part of a portfolio's expected shortfall, and of its gap to a model's."""

from typing import NamedTuple

import numpy as np

from ..._batches import inner
from ..._types import Floats, Ints
from .measures import FEWEST_BEYOND, shortfall_weights

#: The holdings that carry the gap are the fewest with this share of it, up to `_MOST_CARRIERS`.
_SHARE_CARRIED = 2 / 3
_MOST_CARRIERS = 5
_ROUNDING = 1e-12


def mean_tail_losses(held: Floats, portfolio: Floats, levels: Floats) -> Floats:
    """Shape (..., levels, k), from weighted returns (..., k, n) and their sum (..., n)."""
    return -inner(shortfall_weights(portfolio, levels), held)


def pvalues_of_shares(losses: Floats, row_weights: Floats, under_model: Floats) -> Floats:
    """For each holding, that it has no more of the gap than its share of the model's ES.

    ``losses`` (k, m) are the holdings' in the tail's rows, and ``row_weights`` those rows' weights
    in the ES.
    """
    from scipy.special import stdtr

    observed = losses @ row_weights
    shortfall = observed.sum()
    if len(row_weights) < FEWEST_BEYOND or shortfall == 0 or under_model.sum() == 0:
        return np.ones(len(losses))

    direction = np.sign(shortfall - under_model.sum())
    beyond_its_share = direction * (observed - shortfall * under_model / under_model.sum())
    residuals = direction * (losses - np.outer(observed / shortfall, losses.sum(axis=0)))
    noise = np.hypot.reduce(residuals * row_weights, axis=1)
    # A holding that is a fixed share of every loss has no noise, and nothing to be tested.
    noise[noise <= _ROUNDING * abs(shortfall)] = np.inf
    nrows = 1 / (row_weights @ row_weights)  # Rows that are tied at the cut count for less.
    t_values = beyond_its_share / noise * np.sqrt(1 - 1 / nrows)

    # So few rows say little of one holding's skew, so all are pooled, with any hedges mirrored.
    sides = np.sign(observed)
    skews = ((residuals * row_weights / noise[:, None]) ** 3).sum(axis=1)
    skews = np.minimum(sides * np.mean(sides * skews), 0)
    return np.asarray(stdtr(nrows - 1, -_without_skew(t_values, skews)))


def _without_skew(t_values: Floats, skews: Floats) -> Floats:
    """Hall's transformation (1992) of studentised means, given the skewness of those means."""
    return t_values + skews * t_values**2 / 3 + skews**2 * t_values**3 / 27 + skews / 6


class Contributions(NamedTuple):
    """At one level, with an entry for each holding."""

    observed: Floats
    #: The mean over the twins.
    under_model: Floats
    #: From `pvalues_of_shares`.
    pvalues: Floats

    @property
    def gaps(self) -> Floats:
        return self.observed - self.under_model

    @property
    def shares_of_gap(self) -> Floats:
        """Negative for a holding whose gap runs against the portfolio's."""
        return np.asarray(self.gaps / self.gaps.sum())

    @property
    def shares_of_model(self) -> Floats:
        return np.asarray(self.under_model / self.under_model.sum())

    def largest_first(self) -> Ints:
        return np.argsort(-self.shares_of_gap, kind="stable")

    def carriers(self) -> Ints:
        """The few holdings with the largest shares of the gap. They are never over half of all."""
        order = self.largest_first()
        # Offsets are left out, as after them each of two holdings could have all of the gap.
        carried = np.cumsum(self.shares_of_gap[order].clip(0))
        enough = int(np.argmax(carried >= _SHARE_CARRIED * carried[-1])) + 1
        return order[: min(enough, _MOST_CARRIERS, len(order) // 2)]

    def is_uneven(self, alpha: float) -> bool:
        """Whether some holding has more of the gap than its share of the model's ES and chance."""
        return bool(self.pvalues.min() < alpha / len(self.pvalues))

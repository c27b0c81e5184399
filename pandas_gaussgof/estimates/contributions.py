"""Each holding's part of a portfolio's expected shortfall, and of its gap to a model's."""

from typing import NamedTuple

import numpy as np

from .._batches import inner
from .._types import Floats, Ints
from .risk_measures import shortfall_weights

#: The holdings that carry the gap are the fewest with this share of it, up to `_MOST_CARRIERS`.
_SHARE_CARRIED = 2 / 3
_MOST_CARRIERS = 5


def mean_tail_losses(held: Floats, portfolio: Floats, levels: Floats) -> Floats:
    """Shape (..., levels, k), from weighted returns (..., k, n) and their sum (..., n)."""
    return -inner(shortfall_weights(portfolio, levels), held)


def noise_of_split(held: Floats, portfolio: Floats, levels: Floats) -> Floats:
    """Shape (levels, k): the standard error of each holding's share of the ES, in units of loss."""
    noise = []
    for weights in shortfall_weights(portfolio, levels):
        rows = np.flatnonzero(weights)
        total = weights[rows] @ portfolio[rows]
        shares = held[:, rows] @ weights[rows] / total if total else np.zeros(len(held))
        off_its_share = held[:, rows] - np.outer(shares, portfolio[rows])
        noise.append(np.hypot.reduce(off_its_share * weights[rows], axis=1))
    return np.array(noise)


class Contributions(NamedTuple):
    """At one level, with an entry for each holding."""

    observed: Floats
    #: The mean over the twins.
    under_model: Floats
    noise: Floats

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
        from scipy.special import ndtri

        beyond_its_share = self.gaps - self.shares_of_model * self.gaps.sum()
        critical_z = -ndtri(alpha / len(self.gaps))
        return bool((np.sign(self.gaps.sum()) * beyond_its_share > critical_z * self.noise).any())

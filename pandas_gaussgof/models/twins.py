"""Twins: each column's own values, rearranged into the order of a model's draws."""

from .._types import Floats
from ..core.ranks import sorting_order, unsort


def rearranged(ordered: Floats, latent: Floats) -> Floats:
    """Sorted columns (k, n) in the rank order of ``latent`` (..., k, n), which is overwritten."""
    return unsort(ordered, sorting_order(latent))

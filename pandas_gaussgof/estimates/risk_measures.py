"""A portfolio's historical value at risk and expected shortfall, and those of its twins."""

import numpy as np

from .._batches import chunks
from .._types import Floats, Ints
from ..models.gaussian import draw_correlated
from ..models.twins import rearranged

MEASURES = ("VaR", "ES")
#: A level needs this many rows beyond it.
FEWEST_BEYOND = 10
_CELLS_PER_BATCH = 100_000


def rows_beyond(nobs: int, levels: Floats) -> Ints:
    return np.floor(nobs * (1 - levels) + 1e-9).astype(np.intp)


def risk_measures(returns: Floats, levels: Floats) -> Floats:
    """VaR and ES (..., levels, 2) of returns (..., n), with losses positive.

    VaR is NumPy's usual quantile of the losses, and ES the mean of those that reach it.
    """
    losses, nobs = np.sort(-returns), returns.shape[-1]
    places = (nobs - 1) * levels
    below, above = np.floor(places).astype(np.intp), np.ceil(places - 1e-9).astype(np.intp)
    value = losses[..., below] + (places - below) * (losses[..., above] - losses[..., below])
    shortfall = np.stack([losses[..., start:].mean(axis=-1) for start in above.tolist()], axis=-1)
    return np.stack([value, shortfall], axis=-1)


def twins_risk(
    rng: np.random.Generator,
    size: int,
    *,
    root: Floats,
    ordered: Floats,
    weights: Floats,
    levels: Floats,
) -> Floats:
    """`risk_measures` (levels, 2, size) of the portfolio in twins of the sorted columns (k, n)."""
    found = []
    for part in chunks(size, _CELLS_PER_BATCH // ordered.size):
        latent = draw_correlated(rng, part.stop - part.start, root=root, nobs=ordered.shape[1])
        holdings = rearranged(ordered * weights[:, None], latent)
        found.append(risk_measures(holdings.sum(axis=1), levels))
    return np.moveaxis(np.concatenate(found), 0, -1)

"""How far ties pull a correlation towards zero, and the Gaussian correlation behind it."""

import numpy as np

from .._batches import row_dots
from .._types import Floats
from .ranks import ladder, standardize

#: Ties that leave a column this `fidelity` need no more than the first-order correction.
FAITHFUL = 0.9999
_TERMS, _NEWTON_STEPS, _LARGEST = 120, 6, 1 - 1e-9


def fidelity(ordered_scores: Floats) -> Floats:
    """The correlation of sorted scores (..., n) with untied ones.

    To first order, ties multiply each of a column's correlations by this.
    """
    untied = ladder(ordered_scores.shape[-1]).untied
    covariance = (ordered_scores * untied).mean(axis=-1)
    spread = ordered_scores.std(axis=-1) * untied.std()
    return np.where(spread > 1e-12, covariance / np.maximum(spread, 1e-12), 1.0)


def hermite_weights(ordered_scores: Floats, largest: float = 1) -> Floats:
    """Sorted scores (k, n), as step functions of a normal variable, in Hermite polynomials.

    Two columns with weights a and b, and Gaussian correlation rho, correlate at sum(a b rho^j).
    The series is cut where it no longer matters to an observed correlation up to ``largest``.
    """
    from scipy.special import ndtri

    nobs = ordered_scores.shape[-1]
    jumps, edges = np.diff(standardize(ordered_scores)[0]), ndtri(np.arange(1, nobs) / nobs)
    previous, term = np.zeros(nobs - 1), np.exp(-(edges**2) / 2) / np.sqrt(2 * np.pi)
    terms = min(int(5 / max(1 - 1.3 * largest, 1e-3)) + 1, _TERMS)
    weights = np.empty((terms, len(jumps)))
    for order in range(1, terms + 1):
        weights[order - 1] = row_dots(jumps, term) / np.sqrt(order)
        previous, term = term, (edges * term - np.sqrt(order - 1) * previous) / np.sqrt(order)
    # The series is for a smooth law, which a column without ties follows exactly.
    faithful = fidelity(ordered_scores) > FAITHFUL
    weights[:, faithful] = np.eye(terms, 1)
    return weights


def latent_correlation(observed: Floats, left: Floats, right: Floats) -> Floats:
    """The Gaussian correlation that gives the observed one, from two sets of `hermite_weights`."""
    latent: Floats = np.clip(observed / (left[0] * right[0]), -0.99, 0.99)
    for _ in range(_NEWTON_STEPS):
        value = slope = np.zeros_like(latent)
        for one, other in zip(left[::-1], right[::-1], strict=True):
            value = value + one * other
            slope = slope * latent + value
            value = value * latent
        latent = np.clip(latent + (observed - value) / np.maximum(slope, 0.05), -_LARGEST, _LARGEST)
    return latent

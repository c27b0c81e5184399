"""Gaussian twins: each column's own values, rearranged so that the copula is Gaussian."""

import numpy as np

from .._batches import inner, mix
from .._types import Floats
from ..core.attenuation import FAITHFUL, fidelity, hermite_weights, latent_correlation
from ..core.correlation import RANK_TOLERANCE, correlation, matrix_root, nearest_correlation
from ..core.ranks import standardize
from .normals import normal_draws


def _wide_root(scores: Floats, kept: Floats) -> Floats:
    """`latent_root` with no k by k matrix, for as many columns as rows or more."""
    vectors, values, _ = np.linalg.svd(standardize(scores)[0], full_matrices=False)
    variances = values**2 / scores.shape[1]
    # Ties have moved variance from the strong directions to all alike, so it is moved back.
    restored = variances / np.mean(kept**2)
    excess = (np.cumsum(restored) - variances.sum()) / np.arange(1, len(restored) + 1)
    restored -= excess[restored > excess][-1]
    root = (vectors * np.sqrt(restored.clip(0)))[:, restored > RANK_TOLERANCE]
    return np.asarray(root / np.linalg.norm(root, axis=1, keepdims=True).clip(1e-9))


def latent_root(scores: Floats, *, roughly: bool = False) -> Floats:
    """A root of the Gaussian correlations that, with these columns' ties, give the observed ones.

    ``scores`` (k, n) are normal scores. ``roughly`` corrects for ties to first order only.
    """
    ordered = np.sort(scores, axis=1)
    kept = fidelity(ordered)
    if len(scores) >= scores.shape[1] - 1:
        return _wide_root(scores, kept)
    observed = correlation(scores)
    if roughly or kept.min() > FAITHFUL:
        latent = observed / np.outer(kept, kept)
    else:
        weights = hermite_weights(ordered)
        latent = latent_correlation(observed, weights[:, :, None], weights[:, None])
    for matrix in observed, latent:
        np.fill_diagonal(matrix, 1)
    return matrix_root(nearest_correlation(latent, observed))


def draw_correlated(rng: np.random.Generator, size: int, *, root: Floats, nobs: int) -> Floats:
    """Normal columns (size, k, n) whose sample covariance is exactly that of ``root``."""
    noise = normal_draws(rng, size, root.shape[1], nobs)
    noise -= noise.mean(axis=-1, keepdims=True)
    own = np.linalg.cholesky(inner(noise, noise) / nobs)
    return mix(root @ np.linalg.inv(own), noise)

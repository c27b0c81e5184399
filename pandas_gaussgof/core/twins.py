"""Gaussian twins: each column's own values, rearranged so that the copula is Gaussian."""

import numpy as np

from .._batches import inner, mix
from .._types import Floats
from .regions import cov_to_corr
from .scores import normal_draws, sorting_order, standardize, unsort
from .ties import fidelity

_RANK_TOLERANCE = 1e-10


def correlation(columns: Floats) -> Floats:
    """The correlation matrices of columns (..., k, n)."""
    standardised, _ = standardize(columns)
    corr: Floats = inner(standardised, standardised) / columns.shape[-1]
    return corr


def nearest_correlation(matrix: Floats, like: Floats) -> Floats:
    """``matrix`` as a correlation matrix that is not much nearer to singular than ``like``."""
    values, vectors = np.linalg.eigh(matrix)
    floor = max(0.02 * np.linalg.eigvalsh(like)[0], 0)
    return cov_to_corr(vectors * np.maximum(values, floor) @ vectors.T)


def matrix_root(corr: Floats) -> Floats:
    """A matrix (k, rank) whose product with its transpose is ``corr``."""
    values, vectors = np.linalg.eigh(corr)
    kept = values > _RANK_TOLERANCE
    root: Floats = vectors[:, kept] * np.sqrt(values[kept])
    # The symmetric root is unique, so rounding cannot change the draws that a seed gives.
    return root @ vectors.T if kept.all() else root


def latent_root(scores: Floats) -> Floats:
    """A root of the Gaussian correlations that, with these columns' ties, give the observed ones.

    ``scores`` (k, n) are normal scores. There may be more columns than rows.
    """
    ncols, nobs = scores.shape
    if ncols >= nobs - 1:
        # There is then no k by k matrix to form, nor to correct for ties.
        vectors, values, _ = np.linalg.svd(standardize(scores)[0], full_matrices=False)
        kept = values**2 / nobs > _RANK_TOLERANCE
        return np.asarray(vectors[:, kept] * values[kept] / np.sqrt(nobs))
    observed, kept = correlation(scores), fidelity(np.sort(scores, axis=1))
    latent = observed / np.outer(kept, kept)
    for matrix in observed, latent:
        np.fill_diagonal(matrix, 1)
    return matrix_root(nearest_correlation(latent, observed))


def draw_correlated(rng: np.random.Generator, size: int, *, root: Floats, nobs: int) -> Floats:
    """Normal columns (size, k, n) whose sample covariance is exactly that of ``root``."""
    noise = normal_draws(rng, size, root.shape[1], nobs)
    noise -= noise.mean(axis=-1, keepdims=True)
    own = np.linalg.cholesky(inner(noise, noise) / nobs)
    return mix(root @ np.linalg.inv(own), noise)


def rearranged(ordered: Floats, latent: Floats) -> Floats:
    """Sorted columns (k, n) in the rank order of ``latent`` (..., k, n), which is overwritten."""
    return unsort(ordered, sorting_order(latent))


def weighted_sum(weights: Floats, columns: Floats) -> Floats:
    """A portfolio of columns (..., k, n).

    Unlike a matrix product this rounds every row alike, so that equal rows stay tied.
    """
    total = np.zeros((*columns.shape[:-2], columns.shape[-1]))
    for place, weight in enumerate(weights.tolist()):
        total += weight * columns[..., place, :]
    return total

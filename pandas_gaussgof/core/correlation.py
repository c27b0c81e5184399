"""Correlation matrices and their roots."""

import numpy as np

from .._batches import inner
from .._types import Floats
from .ranks import standardize
from .regions import cov_to_corr

#: A direction with less variance than this has none.
RANK_TOLERANCE = 1e-10
#: Of an eigendecomposition.
SECONDS_PER_CUBED_COLUMN = 2e-10
MOST_ROUNDS_OF_REPAIR = 100
_SETTLED = 2e-4


def correlation(columns: Floats) -> Floats:
    """The correlation matrices of columns (..., k, n)."""
    standardised = standardize(columns).columns
    corr: Floats = inner(standardised, standardised) / columns.shape[-1]
    return corr


def nearest_correlation(matrix: Floats, like: Floats) -> Floats:
    """``matrix`` as a correlation matrix that is not much nearer to singular than ``like``."""
    values, vectors = np.linalg.eigh(matrix)
    floor = max(0.02 * np.linalg.eigvalsh(like)[0], 0)
    return cov_to_corr(vectors * np.maximum(values, floor) @ vectors.T)


def nearest_by_weights(matrix: Floats, weights: Floats) -> Floats:
    """The correlation matrix with the least weighted squares from ``matrix``, by ADMM.

    The weights are at most 1, and each round takes an eigendecomposition.
    """
    valid = matrix
    pull = np.zeros_like(matrix)
    # Between the lightest weight and the heaviest, so that neither kind of cell is slow to settle.
    stiffness = np.sqrt(weights.min())
    for _ in range(MOST_ROUNDS_OF_REPAIR):
        near = (weights * matrix + stiffness * (valid - pull)) / (weights + stiffness)
        np.fill_diagonal(near, 1)
        values, vectors = np.linalg.eigh(near + pull)
        before = valid
        valid = vectors * values.clip(0) @ vectors.T
        pull += near - valid
        if max(np.abs(near - valid).max(), np.abs(valid - before).max()) < _SETTLED:
            break
    return cov_to_corr(valid)


def matrix_root(corr: Floats) -> Floats:
    """A matrix (k, rank) whose product with its transpose is ``corr``."""
    values, vectors = np.linalg.eigh(corr)
    kept = values > RANK_TOLERANCE
    root: Floats = vectors[:, kept] * np.sqrt(values[kept])
    # The symmetric root is unique, so rounding cannot change the draws that a seed gives.
    return root @ vectors.T if kept.all() else root


def matrix_power(corr: Floats, exponent: float) -> Floats:
    """A direction without variance stays without."""
    values, vectors = np.linalg.eigh(corr)
    kept = values > RANK_TOLERANCE
    return np.asarray(vectors[:, kept] * values[kept] ** exponent @ vectors[:, kept].T)

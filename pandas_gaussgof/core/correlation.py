"""Correlation matrices and their roots."""

import numpy as np

from .._batches import inner
from .._types import Floats
from .ranks import standardize
from .regions import cov_to_corr

#: A direction with less variance than this has none.
RANK_TOLERANCE = 1e-10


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


def matrix_root(corr: Floats) -> Floats:
    """A matrix (k, rank) whose product with its transpose is ``corr``."""
    values, vectors = np.linalg.eigh(corr)
    kept = values > RANK_TOLERANCE
    root: Floats = vectors[:, kept] * np.sqrt(values[kept])
    # The symmetric root is unique, so rounding cannot change the draws that a seed gives.
    return root @ vectors.T if kept.all() else root

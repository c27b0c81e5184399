"""The 20/60/20 tests of all columns at once, and of one column alone."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._types import Floats
from .constants import BOTH_TAILS, MIN_ROWS
from .regions import finite_array, loading_vector, split, weighted_cov
from .scores import row_dots, standardize

JOINT_TERMS = ("benchmark", "mixed", "residual")


def checked_sample(data: ArrayLike) -> Floats:
    """A public function's data (..., n, k), as columns (..., k, n)."""
    values = finite_array("data", data, 2)
    if values.shape[-2] < MIN_ROWS:
        raise ValueError(
            f"data must have at least {MIN_ROWS} rows on its last axis but one; "
            f"got shape {values.shape}."
        )
    return values.swapaxes(-1, -2)


def _contrast(rows: Floats, benchmark: Floats) -> Floats:
    weights = np.moveaxis(split(benchmark), -2, 0)
    covariances = [weighted_cov(rows, region) for region in weights]
    return np.tensordot(BOTH_TAILS.weights, covariances, axes=1)


def scaled_loadings(loadings: Floats, scales: Floats) -> Floats:
    """Loadings on standardised columns that give the same benchmark, the largest being 1."""
    scaled: Floats = loadings / np.abs(loadings).max() * scales
    largest = np.abs(scaled).max(axis=-1, keepdims=True)
    return scaled / np.where(largest > 0, largest, 1.0)


def joint_terms(data: ArrayLike, *, loadings: ArrayLike | None = None) -> Floats:
    """The three terms of the k-column statistic Q, which is their sum.

    With D = Cov1 - 2 Cov2 + Cov3 of the whitened data, e the benchmark's unit direction and
    P = I - ee', the terms are n (e'De)^2 / C1, n |PDe|^2 / C2 and n |PDP|^2 / C3. For normal data
    they tend to independent chi-squared laws with 1, k - 1 and k (k - 1) / 2 degrees of freedom.

    Parameters
    ----------
    data : array_like, shape (..., n, k)
        Used as given; its covariance must not be singular.
    loadings : array_like, shape (k,), optional
        Equal by default.

    Returns
    -------
    ndarray, shape (..., 3)
    """
    columns, scales = standardize(checked_sample(data))
    ncols, nobs = columns.shape[-2:]
    weights = scaled_loadings(loading_vector(loadings, ncols), scales)[..., None, :]
    try:
        root = np.linalg.cholesky(columns @ columns.swapaxes(-1, -2) / nobs)
    except np.linalg.LinAlgError:
        raise ValueError(
            "data must have a non-singular covariance; a column is constant or a combination of "
            "the others. Leave it out."
        ) from None
    whitened = (np.linalg.inv(root) @ columns).swapaxes(-1, -2)
    contrast = _contrast(whitened, (weights @ columns)[..., 0, :])
    direction = (weights @ root)[..., 0, :]
    direction /= np.linalg.norm(direction, axis=-1, keepdims=True)

    image = row_dots(contrast, direction[..., None, :])
    along = row_dots(image, direction) ** 2
    mixed = row_dots(image, image) - along
    across = (contrast**2).sum(axis=(-1, -2)) - 2 * mixed - along
    terms = along / BOTH_TAILS.along, mixed / BOTH_TAILS.mixed, across / BOTH_TAILS.across
    scaled: Floats = nobs * np.stack(terms, axis=-1).clip(0)
    return scaled


def marginal_statistic(data: ArrayLike) -> Floats:
    """Each column's normality statistic N = sqrt(n / C1) (s1^2 - 2 s2^2 + s3^2) / s^2.

    It tends to N(0, 1) for a normal column, and is positive for heavy tails.

    Parameters
    ----------
    data : array_like, shape (..., n, k)

    Returns
    -------
    ndarray, shape (..., k)
        NaN for a constant column.
    """
    columns, scales = standardize(checked_sample(data))
    contrast = _contrast(columns[..., None], columns)[..., 0, 0]
    return np.where(scales > 0, contrast * math.sqrt(columns.shape[-1] / BOTH_TAILS.along), np.nan)

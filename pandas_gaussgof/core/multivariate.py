"""The 20/60/20 tests of all columns at once, and of one column alone."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._batches import group_by, inner, mix, row_dots
from .._docstrings import documented
from .._types import Floats, Ints
from .constants import BOTH_TAILS, MIN_ROWS, TAIL_SHARE, TIE_TOLERANCE
from .ranks import standardize
from .regions import SPLITS, finite_array, loading_vector, lowest_weights, rows_below

#: A correlation matrix with an eigenvalue below this is singular.
SINGULAR = 1e-10


def checked_sample(data: ArrayLike) -> Floats:
    """A public function's data (..., n, k), as columns (..., k, n)."""
    values = finite_array("data", data, 2)
    if values.shape[-2] < MIN_ROWS:
        raise ValueError(
            f"data must have at least {MIN_ROWS} rows on its last axis but one; "
            f"got shape {values.shape}."
        )
    return values.swapaxes(-1, -2)


def _contrast(whitened: Floats, benchmark: Floats) -> Floats:
    """Cov1 - 2 Cov2 + Cov3 of whitened columns (..., k, n), split by a standardised benchmark."""
    ncols, nobs = whitened.shape[-2:]
    lower_cut = rows_below(nobs, SPLITS[0])
    upper_cut = rows_below(nobs, SPLITS[1])
    in_lower = lowest_weights(benchmark, lower_cut, TIE_TOLERANCE)
    in_upper = 1 - lowest_weights(benchmark, upper_cut, TIE_TOLERANCE)
    in_tails = np.stack([in_lower, in_upper], axis=-2)

    region_rows = np.diff([0, lower_cut, upper_cut, nobs])
    region_weights = np.array(BOTH_TAILS.weights)
    lower, middle, upper = region_weights / region_rows
    # All rows together have mean zero and covariance one, so only the tails need to be summed.
    row_weights = np.einsum("r,...rn->...n", [lower - middle, upper - middle], in_tails)
    if row_weights.size == nobs:  # With one sample, the middle rows can simply be left out.
        rows = np.flatnonzero(row_weights)
        whitened = whitened.take(rows, axis=-1)
        in_tails = in_tails.take(rows, axis=-1)
        row_weights = row_weights.take(rows, axis=-1)

    tail_sums = inner(whitened, in_tails)
    region_sums = [tail_sums[..., 0], -tail_sums.sum(axis=-1), tail_sums[..., 1]]
    means = np.stack(region_sums, axis=-1) / region_rows
    squares = inner(whitened * row_weights[..., None, :], whitened) + middle * nobs * np.eye(ncols)
    contrast: Floats = squares - (means * region_weights) @ means.swapaxes(-1, -2)
    return contrast


def scaled_loadings(loadings: Floats, scales: Floats) -> Floats:
    """Loadings on standardised columns that give the same benchmark, the largest being 1."""
    scaled: Floats = loadings / np.abs(loadings).max() * scales
    largest = np.abs(scaled).max(axis=-1, keepdims=True)
    return scaled / np.where(largest > 0, largest, 1.0)


@documented
def joint_terms(data: ArrayLike, *, loadings: ArrayLike | None = None) -> Floats:
    """The three terms of the k-column statistic Q, which is their sum.

    With D = Cov1 - 2 Cov2 + Cov3 of the whitened data, e the benchmark's unit direction and
    P = I - ee', the terms are ``n (e'De)^2 / C1``, ``n |PDe|^2 / C2`` and ``n |PDP|^2 / C3``. For
    normal data they tend to independent chi-squared laws with 1, k - 1 and k (k - 1) / 2 degrees of
    freedom.

    Parameters
    ----------
    data : array_like, shape (..., n, k)
        Used as given; its covariance must not be singular.
    $array_loadings

    Returns
    -------
    ndarray, shape (..., 3)

    Raises
    ------
    ValueError
        If a value is not finite, there are under 20 rows, or the covariance is singular.

    See Also
    --------
    pandas_gaussgof.joint : The test, with its p-values.

    References
    ----------
    $paper

    Examples
    --------
    >>> rows = np.random.default_rng(0).normal(size=(500, 3))
    >>> gg.core.joint_terms(rows).shape
    (3,)
    """
    columns = checked_sample(data)
    terms = measure_joint(columns, loading_vector(loadings, columns.shape[-2]))[..., :3]
    if np.isnan(terms).any():
        raise ValueError(
            "data must have a non-singular covariance; a column is constant or a combination of "
            "the others. Leave it out."
        )
    return terms


def measure_joint(values: Floats, loadings: Floats) -> Floats:
    """`joint_parts` of columns (..., k, n) in their own units."""
    columns, scales = standardize(values)
    return joint_parts(columns, scaled_loadings(loadings, scales))


def joint_parts(
    columns: Floats, weights: Floats, singular_below: float = SINGULAR / 1000
) -> Floats:
    """The three terms of Q and the two parts of the joint omnibus test, on the last axis.

    The parts are the mean squared radius of the outermost rows less that of the innermost, and
    the benchmark's skewness. ``columns`` (..., k, n) are standardised; singular ones give NaN.
    """
    ncols, nobs = columns.shape[-2:]
    corr = inner(columns, columns) / nobs
    is_singular = np.linalg.eigvalsh(corr)[..., 0] < singular_below
    root = np.linalg.cholesky(np.where(is_singular[..., None, None], np.eye(ncols), corr))
    whitened = mix(np.linalg.inv(root), columns)

    direction = (weights[..., None, :] @ root)[..., 0, :]
    length = np.linalg.norm(direction, axis=-1, keepdims=True).clip(1e-300)
    benchmark = np.einsum("...k,...kn->...n", weights / length, columns)

    q_terms = _q_terms(_contrast(whitened, benchmark), direction / length, nobs)
    skewness = row_dots(benchmark * benchmark, benchmark) / nobs
    parts = np.stack([*q_terms, _spread_of_radii(whitened), skewness], axis=-1)
    return np.where(is_singular[..., None], np.nan, parts)


def _q_terms(contrast: Floats, direction: Floats, nobs: int) -> list[Floats]:
    """The contrast's squared size along the benchmark's direction, mixed with it, and across it."""
    image = row_dots(contrast, direction[..., None, :])
    along = row_dots(image, direction) ** 2
    mixed = row_dots(image, image) - along
    across = (contrast**2).sum(axis=(-1, -2)) - 2 * mixed - along
    terms = [along / BOTH_TAILS.along, mixed / BOTH_TAILS.mixed, across / BOTH_TAILS.across]
    return [nobs * np.maximum(term, 0) for term in terms]


def _spread_of_radii(whitened: Floats) -> Floats:
    squared_radii = np.einsum("...kn,...kn->...n", whitened, whitened)
    squared_radii.sort(axis=-1)
    count = rows_below(whitened.shape[-1], TAIL_SHARE)
    outermost = squared_radii[..., -count:].mean(axis=-1)
    innermost = squared_radii[..., :count].mean(axis=-1)
    return np.asarray(outermost - innermost)


def degrees_of_freedom(ncols: int) -> Ints:
    """Those of Q's three terms, then of their sum."""
    return np.array([1, ncols - 1, ncols * (ncols - 1) // 2, ncols * (ncols + 1) // 2])


@documented
def marginal_statistic(data: ArrayLike) -> Floats:
    """Each column's normality statistic N = sqrt(n / C1) (s1^2 - 2 s2^2 + s3^2) / s^2.

    It tends to N(0, 1) for a normal column, and is positive for heavy tails.

    Parameters
    ----------
    $array_data

    Returns
    -------
    ndarray, shape (..., k)
        NaN for a constant column.

    Raises
    ------
    ValueError
        If a value is not finite, or there are under 20 rows.

    See Also
    --------
    pandas_gaussgof.marginal : The test, with its p-values.

    Examples
    --------
    >>> rows = np.random.default_rng(0).normal(size=(500, 3))
    >>> (gg.core.marginal_statistic(rows**3) > 3).tolist()
    [True, True, True]
    """
    columns, scales = standardize(checked_sample(data))
    contrast = _contrast(columns[..., None, :], columns)[..., 0, 0]
    return np.where(scales > 0, contrast * math.sqrt(columns.shape[-1] / BOTH_TAILS.along), np.nan)


def marginal_statistics_with_gaps(columns: Floats) -> Floats:
    """`marginal_statistic` of columns (k, n), each on its own values; NaN if it has too few."""
    present = ~np.isnan(columns)
    counts = present.sum(axis=1)
    statistics = np.full(len(columns), np.nan)
    for same_length in group_by(counts):
        if counts[same_length[0]] >= MIN_ROWS:
            values = columns[same_length][present[same_length]].reshape(len(same_length), -1)
            statistics[same_length] = marginal_statistic(values.T)
    return statistics

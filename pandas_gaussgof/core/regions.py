"""Splitting rows by a benchmark, and moments within a quantile band."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._docstrings import documented
from .._types import Floats
from .constants import TAIL_SHARE, TIE_TOLERANCE
from .ranks import standardize

Band = tuple[float, float]

REGIONS = ("lower", "middle", "upper")
SPLITS = (TAIL_SHARE, 1 - TAIL_SHARE)


def rows_below(nobs: int, share: float) -> int:
    """``floor(nobs * share)``, taking 100 * 0.29 as 29 although the product rounds down."""
    return math.floor(nobs * share * (1 + 4e-16))


def region_bands(splits: Band = SPLITS) -> tuple[Band, Band, Band]:
    """The quantile bands of the lower, middle and upper regions."""
    return (0.0, splits[0]), (splits[0], splits[1]), (splits[1], 1.0)


def lowest_weights(benchmark: Floats, count: int, tolerance: Floats | float) -> Floats:
    """Weights of the ``count`` lowest rows. Rows tied with the last share the remaining places."""
    if count in (0, benchmark.shape[-1]):
        return np.full(benchmark.shape, float(count > 0))
    cut = np.partition(benchmark, count - 1, axis=-1)[..., count - 1 : count]
    below = benchmark < cut - tolerance
    tied = (benchmark <= cut + tolerance) & ~below
    places = count - below.sum(axis=-1, keepdims=True)
    weights: Floats = below + tied * (places / tied.sum(axis=-1, keepdims=True))
    return weights


def _check_band(band: Band) -> None:
    if len(band) != 2 or not 0 <= band[0] < band[1] <= 1:
        raise ValueError(f"band must be (a, b) with 0 <= a < b <= 1; got {band!r}.")


def finite_array(name: str, values: ArrayLike, min_ndim: int) -> Floats:
    """Convert an argument of a public array function, which takes no missing values."""
    array = np.asarray(values, dtype=float)
    if array.ndim < min_ndim:
        raise ValueError(f"{name} must have at least {min_ndim} axes; got shape {array.shape}.")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite; got NaN or infinity. Drop those rows first.")
    return array


def weight_vector(weights: ArrayLike, ncols: int, *, name: str, their_sum: str) -> Floats:
    """Check one weight for each column. The errors call them ``name``, and say what they form."""
    try:
        vector = np.array(weights, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be {ncols} numbers; got {weights!r}.") from None
    if vector.shape != (ncols,):
        raise ValueError(
            f"{name} must have length {ncols}, one for each column; got shape {vector.shape}."
        )
    if not np.isfinite(vector).all():
        raise ValueError(f"{name} must be finite; got {vector.tolist()}.")
    if not vector.any():
        raise ValueError(f"{name} must not be all zero, or there is no {their_sum}.")
    return vector


def loading_vector(loadings: ArrayLike | None, ncols: int) -> Floats:
    """Check loadings, one for each column; ``None`` means equal loadings."""
    if loadings is None:
        return np.ones(ncols)
    return weight_vector(loadings, ncols, name="loadings", their_sum="benchmark to split by")


@documented
def band_weights(benchmark: ArrayLike, band: Band) -> Floats:
    """Each row's membership of a quantile band of the benchmark.

    Parameters
    ----------
    benchmark : array_like, shape (..., n)
        The values by which the rows are sorted.
    $band

    Returns
    -------
    ndarray, shape (..., n)
        1 inside and 0 outside. Rows tied at a cut share the remaining places equally, so the
        weights do not depend on row order.

    Raises
    ------
    $array_errors

    See Also
    --------
    split : The three regions at once.

    References
    ----------
    $paper

    Examples
    --------
    >>> gg.core.band_weights([1, 2, 2, 3], (0, 0.5)).tolist()
    [1.0, 0.5, 0.5, 0.0]
    """
    _check_band(band)
    values = finite_array("benchmark", benchmark, 1)
    start = rows_below(values.shape[-1], band[0])
    stop = rows_below(values.shape[-1], band[1])
    if start == stop:
        raise ValueError(
            f"The band {band!r} holds none of the {values.shape[-1]} rows. "
            "Widen it or use more rows."
        )
    scaled = standardize(values).columns
    up_to_the_band = lowest_weights(scaled, start, TIE_TOLERANCE)
    through_the_band = lowest_weights(scaled, stop, TIE_TOLERANCE)
    return through_the_band - up_to_the_band


@documented
def split(benchmark: ArrayLike, splits: Band = SPLITS) -> Floats:
    """The 20/60/20 split: each row's membership of the lower, middle and upper regions.

    Parameters
    ----------
    benchmark : array_like, shape (..., n)
        The values by which the rows are sorted.
    splits : (a, b), optional
        The two cuts, as quantiles. The default is (0.19809, 0.80191).

    Returns
    -------
    ndarray, shape (..., 3, n)
        Weights as in `band_weights`; each row's three weights add up to 1.

    Raises
    ------
    $array_errors

    See Also
    --------
    band_weights : One band.

    References
    ----------
    $paper

    Examples
    --------
    >>> gg.core.split(np.arange(100)).sum(axis=-1).tolist()
    [19.0, 61.0, 20.0]
    """
    return np.stack([band_weights(benchmark, band) for band in region_bands(splits)], axis=-2)


def weighted_mean(data: Floats, weights: Floats) -> Floats:
    """Means of ``data`` (..., n, k) under row weights (..., n)."""
    mean: Floats = (weights[..., None, :] @ data)[..., 0, :] / weights.sum(axis=-1)[..., None]
    return mean


def weighted_cov(data: Floats, weights: Floats) -> Floats:
    """Covariances under row weights, divided by the weights' sum."""
    # Measured from a member of the band, a column that is constant there has exactly no variance.
    member = np.take_along_axis(data, weights.argmax(axis=-1)[..., None, None], axis=-2)
    centred = data - member
    centred -= weighted_mean(centred, weights)[..., None, :]
    centred *= np.sqrt(weights / weights.sum(axis=-1, keepdims=True))[..., None]
    cov: Floats = centred.swapaxes(-1, -2) @ centred
    return cov


def cov_to_corr(cov: Floats) -> Floats:
    """Correlations from covariances; NaN for a column without variance."""
    spread = np.sqrt(np.diagonal(cov, axis1=-2, axis2=-1))
    spread = np.where(spread > 0, spread, np.nan)
    corr: Floats = np.clip(cov / spread[..., :, None] / spread[..., None, :], -1, 1)
    return corr


def _data_and_weights(
    data: ArrayLike, band: Band, loadings: ArrayLike | None
) -> tuple[Floats, Floats]:
    values = finite_array("data", data, 2)
    centred = values - values.mean(axis=-2, keepdims=True)
    return values, band_weights(centred @ loading_vector(loadings, values.shape[-1]), band)


@documented
def conditional_mean(data: ArrayLike, band: Band, *, loadings: ArrayLike | None = None) -> Floats:
    """Column means within a quantile band of the benchmark ``data @ loadings``.

    Parameters
    ----------
    $array_data
    $band $array_loadings

    Returns
    -------
    ndarray, shape (..., k)

    Raises
    ------
    $array_errors

    See Also
    --------
    gaussian_mean : Its value for a Gaussian law.

    References
    ----------
    $paper

    Examples
    --------
    >>> rows = [[1, 2], [2, 1], [3, 3], [8, 9]]
    >>> gg.core.conditional_mean(rows, (0, 0.5)).tolist()
    [1.5, 1.5]
    """
    return weighted_mean(*_data_and_weights(data, band, loadings))


@documented
def conditional_cov(data: ArrayLike, band: Band, *, loadings: ArrayLike | None = None) -> Floats:
    """Covariances within a quantile band of the benchmark, divided by its number of rows.

    Parameters
    ----------
    $array_data
    $band $array_loadings

    Returns
    -------
    ndarray, shape (..., k, k)

    Raises
    ------
    $array_errors

    See Also
    --------
    gaussian_cov : Its value for a Gaussian law.

    References
    ----------
    $paper

    Examples
    --------
    >>> rows = [[1, 2], [2, 1], [3, 3], [8, 9]]
    >>> gg.core.conditional_cov(rows, (0, 0.5)).round(2).tolist()
    [[0.25, -0.25], [-0.25, 0.25]]
    """
    return weighted_cov(*_data_and_weights(data, band, loadings))


@documented
def conditional_corr(data: ArrayLike, band: Band, *, loadings: ArrayLike | None = None) -> Floats:
    """Correlations within a quantile band of the benchmark.

    Parameters
    ----------
    $array_data
    $band $array_loadings

    Returns
    -------
    ndarray, shape (..., k, k)

    Raises
    ------
    $array_errors

    See Also
    --------
    gaussian_corr : Its value for a Gaussian law.

    References
    ----------
    $paper

    Examples
    --------
    >>> rows = [[1, 2], [2, 1], [3, 3], [8, 9]]
    >>> gg.core.conditional_corr(rows, (0, 0.5)).round(2).tolist()
    [[1.0, -1.0], [-1.0, 1.0]]
    """
    return cov_to_corr(conditional_cov(data, band, loadings=loadings))


def _truncated_normal(band: Band) -> tuple[float, float]:
    """The mean and the variance of a standard normal variable within a band."""
    from scipy.special import ndtri

    _check_band(band)
    edges = np.clip(ndtri(band), -40, 40)
    density = np.exp(-(edges**2) / 2) / math.sqrt(2 * math.pi) / (band[1] - band[0])
    mean = density[0] - density[1]
    return mean, 1 + edges[0] * density[0] - edges[1] * density[1] - mean**2


def _exposures(cov: Floats, loadings: ArrayLike | None) -> Floats:
    """Each column's covariance with the standardised benchmark."""
    vector = loading_vector(loadings, cov.shape[-1])
    with_benchmark = cov @ vector
    exposures: Floats = with_benchmark / np.sqrt(with_benchmark @ vector)[..., None]
    return exposures


@documented
def gaussian_mean(
    mean: ArrayLike, cov: ArrayLike, band: Band, *, loadings: ArrayLike | None = None
) -> Floats:
    """The means that a Gaussian law has within a quantile band of its benchmark.

    Parameters
    ----------
    mean : array_like, shape (..., k)
        The unconditional means.
    cov : array_like, shape (..., k, k)
        The unconditional covariances.
    $band $array_loadings

    Returns
    -------
    ndarray, shape (..., k)

    Raises
    ------
    $array_errors

    See Also
    --------
    conditional_mean : The same in data.

    References
    ----------
    $paper

    Examples
    --------
    >>> gg.core.gaussian_mean([0], [[1]], (0.5, 1)).round(3).tolist()
    [0.798]
    """
    mean_in_band, _ = _truncated_normal(band)
    shift = mean_in_band * _exposures(finite_array("cov", cov, 2), loadings)
    return finite_array("mean", mean, 1) + shift


@documented
def gaussian_cov(cov: ArrayLike, band: Band, *, loadings: ArrayLike | None = None) -> Floats:
    """The covariances that a Gaussian law has within a quantile band of its benchmark Y.

    This is ``cov + (Var[Y | band] - Var[Y]) b b'``, with ``b`` the columns' slopes on Y.

    Parameters
    ----------
    cov : array_like, shape (..., k, k)
        The unconditional covariances.
    $band $array_loadings

    Returns
    -------
    ndarray, shape (..., k, k)

    Raises
    ------
    $array_errors

    See Also
    --------
    conditional_cov : The same in data.

    References
    ----------
    $paper

    Examples
    --------
    >>> gg.core.gaussian_cov([[1.0]], (0, gg.core.TAIL_SHARE)).round(4).tolist()
    [[0.2178]]
    """
    matrix = finite_array("cov", cov, 2)
    exposures = _exposures(matrix, loadings)
    _, variance_in_band = _truncated_normal(band)
    return matrix - (1 - variance_in_band) * exposures[..., :, None] * exposures[..., None, :]


@documented
def gaussian_corr(cov: ArrayLike, band: Band, *, loadings: ArrayLike | None = None) -> Floats:
    """The correlations that a Gaussian law has within a quantile band of its benchmark.

    Parameters
    ----------
    cov : array_like, shape (..., k, k)
        The unconditional covariances.
    $band $array_loadings

    Returns
    -------
    ndarray, shape (..., k, k)

    Raises
    ------
    $array_errors

    See Also
    --------
    conditional_corr : The same in data.

    References
    ----------
    $paper

    Examples
    --------
    >>> gg.core.gaussian_corr(np.eye(2), (0, gg.core.TAIL_SHARE))[0, 1].round(2).item()
    -0.64
    """
    return cov_to_corr(gaussian_cov(cov, band, loadings=loadings))

"""The signs of a skew-t copula's columns, and the correlation matrix of its normal part."""

from collections.abc import Sequence

import numpy as np

from .._batches import inner
from .._budget import warn_of_cost
from .._types import Floats, Ints
from ..core.attenuation import FAITHFUL, fidelity, hermite_weights, latent_correlation
from ..core.correlation import (
    MOST_ROUNDS_OF_REPAIR,
    RANK_TOLERANCE,
    SECONDS_PER_CUBED_COLUMN,
    nearest_by_weights,
    nearest_correlation,
)
from ..core.resolution import NEARLY_FAITHFUL, sorted_columns
from .skew_t import Shape
from .skew_t_table import SkewTTable

_STRONG = 0.95
_ROUNDS_FOR_LOADINGS = 30


def factor_signs(scores: Floats) -> Ints:
    """The signs of the columns' loadings on their common factor, whose sum is positive.

    If the sum is zero, as for two opposed columns, the first column's sign is.
    """
    filled = np.nan_to_num(scores)
    filled /= np.linalg.norm(filled, axis=1, keepdims=True).clip(1e-9)
    loadings = np.linalg.eigh(inner(filled, filled))[1][:, -1]
    total = loadings.sum() if abs(loadings.sum()) > 1e-6 else loadings[0]
    return np.where(np.copysign(1, total) * loadings < -1e-9, -1, 1)


def without_ties(corr: Floats, scores: Floats, first: Ints, second: Ints) -> Floats:
    """The pairs' correlations as they would be if no column had a tie."""
    columns = sorted_columns(scores)
    fidelities = np.array([fidelity(column) for column in columns])
    if fidelities.min() > FAITHFUL:
        return corr
    untied = (corr / (fidelities[first] * fidelities[second])).clip(-1, 1)
    # In a strong pair the same rows are tied in both columns, which weakens it less than that.
    needs_series = (np.abs(corr) > _STRONG) | (fidelities.min() <= NEARLY_FAITHFUL)
    if needs_series.any():
        strongest = float(np.abs(corr).max())
        weights = np.hstack([hermite_weights(column[None], strongest) for column in columns])
        untied[needs_series] = latent_correlation(
            corr[needs_series], weights[:, first[needs_series]], weights[:, second[needs_series]]
        )
    return np.asarray(untied)


def as_matrix(corr: Floats, first: Ints, second: Ints, ncols: int) -> Floats:
    """A pair that is not among these gets the correlation that a common factor would give it."""
    matrix = np.full((ncols, ncols), np.nan)
    matrix[first, second] = corr
    matrix[second, first] = corr
    is_known = np.isfinite(matrix)
    if is_known.sum() < ncols * (ncols - 1):
        loadings = _loadings(np.nan_to_num(matrix), is_known.astype(float))
        matrix = np.where(is_known, matrix, np.outer(loadings, loadings))
    np.fill_diagonal(matrix, 1)
    return matrix


def _loadings(matrix: Floats, is_known: Floats) -> Floats:
    """By least squares, for columns that have been turned by their signs."""
    loadings = np.full(len(matrix), 0.5)
    for _ in range(_ROUNDS_FOR_LOADINGS):
        best = matrix @ loadings / (is_known @ loadings**2).clip(1e-9)
        loadings = (loadings + best.clip(-1, 1)) / 2
    return loadings


def following_close_partners(
    corr: Floats, counts: Ints, pairs: Sequence[tuple[int, int]]
) -> Floats:
    """Of a pair that is too close, the column with fewer values takes the other's correlations.

    Its own come from other rows, and that chance difference is more than so close a pair allows.
    """
    corr = corr.copy()
    by_count = [sorted(pair, key=lambda column: counts[column]) for pair in pairs]
    for sparser, fuller in sorted(by_count, key=lambda pair: counts[pair[1]]):
        if counts[sparser] < counts[fuller]:
            others = np.abs(corr[sparser]) < np.abs(corr[sparser, fuller]) * _STRONG
            corr[sparser, others] = corr[sparser, fuller] * corr[fuller, others]
            corr[others, sparser] = corr[sparser, others]
    return corr


def made_valid(corr: Floats, nobs: Ints) -> Floats:
    """Correlations from different rows may form no valid matrix. Those with the fewest give way.

    ``nobs`` has each pair's rows above its diagonal.
    """
    rows = nobs + nobs.T
    np.fill_diagonal(rows, rows.max())
    if rows.min() == rows.max() or np.linalg.eigvalsh(corr)[0] > -RANK_TOLERANCE:
        return corr
    seconds = MOST_ROUNDS_OF_REPAIR * SECONDS_PER_CUBED_COLUMN * len(corr) ** 3
    warn_of_cost(seconds, "Making the correlations a valid matrix", "name fewer columns")
    return nearest_by_weights(corr, (rows / rows.max()) ** 2)


def latent_matrix(turned_corr: Floats, nobs: Ints, signs: Ints, shape: Shape) -> Floats:
    """The correlation matrix of Z under which normal scores have these correlations.

    ``turned_corr`` is that of the columns turned by their signs, and ``nobs`` has each pair's rows.
    """
    first, second = np.triu_indices(len(signs), 1)
    latent = SkewTTable(nobs[first, second], turned_corr[first, second]).latent_corr(shape)
    matrix = nearest_correlation(as_matrix(latent, first, second, len(signs)), like=turned_corr)
    return np.asarray(matrix * np.outer(signs, signs))

"""The Gaussian copula, with the correlations that the data have."""

import numpy as np

from .._batches import inner, mix
from .._budget import affordable
from .._options import DEFAULT_MODEL
from .._tasks import FIXED_SEED, task_rng
from .._types import Floats
from ..core.attenuation import FAITHFUL, fidelity, hermite_weights, latent_correlation
from ..core.correlation import (
    RANK_TOLERANCE,
    correlation,
    matrix_power,
    matrix_root,
    nearest_correlation,
)
from .base import Match, Model, Sampler, Template
from .normals import CorrelatedNormals
from .twins import rearranged

_TUNING_ROUNDS = 6
_PILOT_CELLS = 2_000_000


class Gaussian(Model):
    """Ranking and ties weaken correlations, so the draws' own are stronger than the observed."""

    info = DEFAULT_MODEL

    def sampler(self, template: Template) -> Sampler:
        return CorrelatedNormals(_root_for(template), template.columns.shape[1], template.is_ranked)


def _root_for(template: Template) -> Floats:
    if template.match is Match.NONE:
        return np.eye(len(template.columns))
    if not template.is_ranked:
        return matrix_root(correlation(template.columns))
    if template.match is Match.TUNED:
        return _tuned_root(template.columns)
    if template.has_portfolio:
        return _root_given_holdings(template.columns, template.n_together)
    if template.match is Match.ROUGH and template.fidelities is not None:
        return _rough_root(template.columns, template.fidelities)
    return latent_root(template.columns)


def latent_root(scores: Floats) -> Floats:
    """A root of the Gaussian correlations that, with these columns' ties, give the observed."""
    ncols, nobs = scores.shape
    sorted_scores = np.sort(scores, axis=1)
    fidelities = fidelity(sorted_scores)
    if ncols >= nobs - 1:
        return _wide_root(scores, fidelities)

    observed = correlation(scores)
    if fidelities.min() > FAITHFUL:
        latent = observed / np.outer(fidelities, fidelities)
    else:
        weights = hermite_weights(sorted_scores)
        latent = latent_correlation(observed, weights[:, :, None], weights[:, None])
    np.fill_diagonal(observed, 1)
    np.fill_diagonal(latent, 1)
    return matrix_root(nearest_correlation(latent, like=observed))


def _rough_root(scores: Floats, fidelities: Floats) -> Floats:
    """`latent_root` of standardised scores, to first order in the ties."""
    ncols, nobs = scores.shape
    if ncols >= nobs - 1:
        return _wide_root(scores, fidelities)

    observed = inner(scores, scores) / nobs
    latent = observed / np.outer(fidelities, fidelities)
    np.fill_diagonal(observed, 1)
    np.fill_diagonal(latent, 1)
    try:
        return np.asarray(np.linalg.cholesky(latent), dtype=float)
    except np.linalg.LinAlgError:
        return matrix_root(nearest_correlation(latent, like=observed))


def _wide_root(scores: Floats, fidelities: Floats) -> Floats:
    """`latent_root` with no k by k matrix, for as many columns as rows or more."""
    directions, singular_values, _ = np.linalg.svd(scores, full_matrices=False)
    variances = singular_values**2 / scores.shape[1]
    # Ties have moved variance from the strong directions to all alike, so it is moved back.
    restored = variances / np.mean(fidelities**2)
    excess = (np.cumsum(restored) - variances.sum()) / np.arange(1, len(restored) + 1)
    restored -= excess[restored > excess][-1]
    root = (directions * np.sqrt(restored.clip(0)))[:, restored > RANK_TOLERANCE]
    return np.asarray(root / np.linalg.norm(root, axis=1, keepdims=True).clip(1e-9))


def _root_given_holdings(scores: Floats, n_holdings: int) -> Floats:
    """A root for the holdings, and for each other column given the holdings.

    The others share one more row of noise, as only their pairs with the portfolio matter.
    """
    nobs = scores.shape[1]
    holdings = scores[:n_holdings]
    others = scores[n_holdings:]
    root = latent_root(holdings)
    own_noise = np.zeros(len(scores))
    if len(others):
        fidelities = np.outer(fidelity(np.sort(others)), fidelity(np.sort(holdings)))
        covariances = others @ holdings.T / nobs / fidelities
        slopes = covariances @ np.linalg.pinv(root, 1e-6).T
        slopes /= np.linalg.norm(slopes, axis=1, keepdims=True).clip(1)
        root = np.vstack([root, slopes])
        own_noise[n_holdings:] = np.sqrt((1 - (slopes**2).sum(axis=1)).clip(0))
    # Centred noise has at most n - 1 independent rows.
    return np.column_stack([root, own_noise])[:, : nobs - 1]


def _tuned_root(scores: Floats) -> Floats:
    """A root of the correlations that rank to the observed ones, at this size and with its ties.

    Each round rescales every direction by the share of its variance that the pilots miss. Adding
    the difference would overshoot in a direction that has next to none, as a tight hedge's.
    """
    ncols, nobs = scores.shape
    if ncols >= nobs - 1:
        return latent_root(scores)
    observed = correlation(scores)
    sorted_scores = np.sort(scores, axis=1)
    root = matrix_root(observed)
    n_pilots = affordable(_PILOT_CELLS, scores.size, fewest=4, most=100)
    noise = CorrelatedNormals(np.eye(root.shape[1]), nobs).draw(task_rng(FIXED_SEED), n_pilots)

    wanted = matrix_power(observed, 0.5)
    for _ in range(_TUNING_ROUNDS):
        pilots = correlation(rearranged(sorted_scores, mix(root, noise))).mean(axis=0)
        root = wanted @ matrix_power(pilots, -0.5) @ root
        root /= np.linalg.norm(root, axis=1, keepdims=True).clip(1e-9)
    # Cholesky's root is unique, and by way of QR it needs no full rank.
    triangle = np.linalg.qr(root.T)[1].T
    return np.asarray(triangle * np.copysign(1, triangle.diagonal()))

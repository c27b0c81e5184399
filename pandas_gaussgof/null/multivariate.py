"""Simulated nulls of the joint and the one-column tests."""

from functools import partial

import numpy as np

from .._tasks import Runner, task_rng
from .._types import Floats
from ..core.multivariate import joint_terms, marginal_statistic
from ..core.regions import cov_to_corr
from ..core.scores import standardize, unsort
from .models import FIXED_SEED
from .plan import Sampling
from .samples import sorting_order
from .simulation import simulate

_TUNING_ROUNDS = 6
_PILOT_CELLS = 2_000_000


def _correlation(columns: Floats) -> Floats:
    standardised, _ = standardize(columns)
    corr: Floats = standardised @ standardised.swapaxes(-1, -2) / columns.shape[-1]
    return corr


def _with_correlation(rng: np.random.Generator, size: int, nobs: int, corr: Floats) -> Floats:
    """Normal columns (size, k, n) whose sample correlation is exactly ``corr``."""
    columns, _ = standardize(rng.standard_normal((size, len(corr), nobs)))
    own = np.linalg.cholesky(columns @ columns.swapaxes(-1, -2) / nobs)
    mixed: Floats = np.linalg.cholesky(corr) @ np.linalg.inv(own) @ columns
    return mixed


def _ranked(columns: Floats, sorted_scores: Floats) -> Floats:
    return unsort(sorted_scores, sorting_order(columns))


def _latent_correlation(scores: Floats) -> Floats:
    """The Gaussian correlations that, ranked with these columns' ties, give the observed ones."""
    target, ordered = _correlation(scores), np.sort(scores, axis=1)
    floor = 0.02 * np.linalg.eigvalsh(target)[0]
    size, latent = int(np.clip(_PILOT_CELLS // scores.size, 4, 100)), target
    for _ in range(_TUNING_ROUNDS):
        pilot = _with_correlation(task_rng(FIXED_SEED), size, scores.shape[1], latent)
        shortfall = target - _correlation(_ranked(pilot, ordered)).mean(axis=0)
        values, vectors = np.linalg.eigh(latent + shortfall)
        latent = cov_to_corr(vectors * np.maximum(values, floor) @ vectors.T)
    return latent


def _draw_joint(
    rng: np.random.Generator,
    size: int,
    *,
    nobs: int,
    corr: Floats,
    loadings: Floats,
    sorted_scores: Floats | None,
) -> Floats:
    columns = _with_correlation(rng, size, nobs, corr)
    terms = np.full((size, 3), np.nan)
    usable = np.ones(size, dtype=bool)
    if sorted_scores is not None:
        columns = _ranked(columns, sorted_scores)
        # Two columns can rank alike, and such a sample would have been refused as data.
        usable = ~is_singular(_correlation(columns))
    if usable.any():
        terms[usable] = joint_terms(columns[usable].swapaxes(1, 2), loadings=loadings)
    return terms.T


def is_singular(corr: Floats) -> np.ndarray:
    return np.asarray(np.linalg.eigvalsh(corr)[..., 0] < 1e-10)


def joint_draws(
    columns: Floats, loadings: Floats, *, ranked: bool, sampling: Sampling, runner: Runner
) -> Floats:
    """Null draws (3, resamples) of the joint test's terms, for transformed columns (k, n)."""
    ncols, nobs = columns.shape
    if ranked:
        corr, scores = _latent_correlation(columns), np.sort(columns, axis=1)
    else:
        # The statistic is affine invariant, so every normal law has the same null.
        corr, scores, loadings = np.eye(ncols), None, np.ones(ncols)
    draw = partial(_draw_joint, nobs=nobs, corr=corr, loadings=loadings, sorted_scores=scores)
    return simulate(draw, sampling.n_resamples, columns.size, sampling.seed, runner)


def _draw_marginal(rng: np.random.Generator, size: int, *, nobs: int) -> Floats:
    return marginal_statistic(rng.standard_normal((size, nobs)).T)


def marginal_draws(nobs: int, sampling: Sampling, runner: Runner) -> Floats:
    """Null draws of the one-column statistic."""
    draw = partial(_draw_marginal, nobs=nobs)
    return simulate(draw, sampling.n_resamples, nobs, sampling.seed, runner)

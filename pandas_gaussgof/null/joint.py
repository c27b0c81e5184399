"""P-values of the tests of all columns at once."""

from functools import partial
from typing import NamedTuple

import numpy as np

from .._batches import mix
from .._budget import warn_of_cost
from .._options import Options
from .._tasks import FIXED_SEED, simulate, task_rng, threads_or_processes
from .._types import Floats
from ..core.constants import TAIL_SHARE
from ..core.correlation import correlation, nearest_correlation
from ..core.multivariate import SINGULAR, degrees_of_freedom, joint_parts, scaled_loadings
from ..core.ranks import standardize
from ..core.registry import NullMoments
from ..models.gaussian import draw_correlated
from ..models.twins import rearranged
from .adjustment import warn_if_coarse
from .base import SMALLEST_PVALUE, Code
from .choice import notes_on_choice
from .counted import moments_of, simulated_tails
from .frame_simulation import Latent
from .limits import ASYMPTOTIC_ROWS
from .surrogates import surrogates_of

_TUNING_ROUNDS = 6
_PILOT_CELLS = 2_000_000


class JointPValues(NamedTuple):
    #: Q's three terms and their sum, then the omnibus test's two and theirs.
    statistics: Floats
    pvalues: Floats
    #: The omnibus test's two parts, in null standard deviations from the null's mean.
    zscores: Floats
    code: Code


def _tuned_root(scores: Floats) -> Floats:
    """A root of the correlations that rank to the observed ones, at this size and with its ties."""
    target, ordered = correlation(scores), np.sort(scores, axis=1)
    size, latent = int(np.clip(_PILOT_CELLS // scores.size, 4, 100)), target
    noise = draw_correlated(
        task_rng(FIXED_SEED), size, root=np.eye(len(scores)), nobs=scores.shape[1]
    )
    for _ in range(_TUNING_ROUNDS):
        pilot = rearranged(ordered, mix(np.linalg.cholesky(latent), noise))
        latent = nearest_correlation(latent + target - correlation(pilot).mean(axis=0), target)
    return np.asarray(np.linalg.cholesky(latent), dtype=float)


def _draw(
    rng: np.random.Generator, size: int, *, latent: Latent, ordered: Floats | None, weights: Floats
) -> Floats:
    columns = latent(rng, size)
    # Two columns can rank alike, and such a sample would have been refused as data.
    return joint_parts(
        columns if ordered is None else rearranged(ordered, columns), weights, SINGULAR
    ).T


def _null_draws(values: Floats, loadings: Floats, options: Options) -> Floats:
    """Draws (parts, resamples) for transformed columns (k, n)."""
    (ncols, nobs), (columns, scales) = values.shape, standardize(values)
    ranked, weights = options.margins == "ranks", scaled_loadings(loadings, scales)
    seconds = options.n_resamples * values.size * (1.6e-8 + 3e-10 * ncols)
    warn_of_cost(seconds, "Simulating the null", "lower n_resamples, to 999 for instance", options)
    latent: Latent
    if options.method == "surrogate":
        latent = surrogates_of(columns, options, untie=ncols)
    else:
        # Unranked, the statistics are affine invariant, so every normal law has the same null.
        latent = partial(
            draw_correlated, root=_tuned_root(values) if ranked else np.eye(ncols), nobs=nobs
        )
    draw = partial(
        _draw, latent=latent, ordered=np.sort(columns) if ranked else None, weights=weights
    )
    return simulate(draw, values.size, options, where=threads_or_processes(ncols, seconds))


def _limits_of_parts(ncols: int, nobs: int) -> list[NullMoments]:
    """The omnibus parts' means and deviations for normal columns, by their influence functions."""
    from scipy.special import betaincinv

    shares = (np.arange(4000) + 0.5) / 4000
    # The squared radii of a whitened normal sample have this law, and a fixed sum.
    radii = (nobs - 1) * betaincinv(ncols / 2, (nobs - ncols - 1) / 2, shares)
    tail = np.floor(nobs * TAIL_SHARE) / nobs
    low, high = np.interp([tail, 1 - tail], shares, radii)
    excess = (np.maximum(radii - high, 0) + np.maximum(low - radii, 0)) / tail
    spread = high - low + excess.mean()
    left = excess - np.polyval(np.polyfit(radii, excess, 1), radii)
    return [(spread, left.std() / np.sqrt(nobs)), (0.0, np.sqrt(6 / (nobs + 6)))]


def _zscores(parts: Floats, moments: list[NullMoments]) -> Floats:
    return np.array(
        [(part - mean) / sd for part, (mean, sd) in zip(parts[3:], moments, strict=True)]
    )


def _statistics(parts: Floats, moments: list[NullMoments]) -> Floats:
    terms, squares = parts[:3], _zscores(parts, moments) ** 2
    return np.array([*terms, terms.sum(axis=0), *squares, squares.sum(axis=0)])


def joint_pvalues(
    parts: Floats, values: Floats, loadings: Floats, options: Options
) -> tuple[JointPValues, tuple[str, ...]]:
    """Both tests' p-values, from the `joint_parts` of the transformed columns ``values``."""
    from scipy.special import chdtrc

    (ncols, nobs), notes = values.shape, notes_on_choice(options)
    limit_holds = options.margins != "ranks" and nobs >= max(ASYMPTOTIC_ROWS, 50 * ncols)
    if options.method == "asymptotic" or (options.method == "auto" and limit_holds):
        code, moments = Code.ASYMPTOTIC, _limits_of_parts(ncols, nobs)
        statistics = _statistics(parts, moments)
        pvalues = chdtrc([*degrees_of_freedom(ncols), 1, 1, 2], statistics)
    else:
        code = Code.SURROGATE if options.method == "surrogate" else Code.SIMULATION
        notes += warn_if_coarse([(np.ones(1), np.ones(1, dtype=bool), "greater")], options)
        draws = _null_draws(values, loadings, options)
        moments = [moments_of(part) for part in draws[3:]]
        statistics = _statistics(parts, moments)
        null = _statistics(draws, [moments_of(part, leave_one_out=True) for part in draws[3:]])
        pvalues = np.array(
            [simulated_tails(*both)[1] for both in zip(null, statistics, strict=True)]
        )
    pvalues = np.maximum(pvalues, SMALLEST_PVALUE)
    return JointPValues(statistics, pvalues, _zscores(parts, moments), code), notes

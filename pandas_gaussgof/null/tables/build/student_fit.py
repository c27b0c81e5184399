"""Building ``student.npz``: ``tails`` and ``coskew`` on the ranks of samples from t copulas."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

import numpy as np

from ...._options import Options
from ...._tasks import task_rng
from ...._types import Engine, Floats
from ....core.plane import fisher_z_of
from ....core.ranks import ladder, sorting_order
from ....models.pair_samples import PairSamples
from ..lookup import residuals_of
from ..splines import MAX_FISHER_Z
from ..student import MAX_INVERSE_NU, SURFACES, Surface, terms_in_corr
from .files import in_batches, store_once

SEED = 206022
SIZES = [round(nobs) for nobs in np.geomspace(20, 20_000, 25)]
_MOST_SAMPLES = 150_000
_MOST_ROWS = 120_000_000

#: Some named arrays with an entry for each sample.
_Draws = Mapping[str, Floats]


def simulate_size(nobs: int, folder: Path, effort: float, engine: Engine) -> Path:
    samples = round(effort * min(_MOST_SAMPLES, _MOST_ROWS // nobs))
    batches = in_batches(partial(_draw_batch, nobs, engine=engine), samples, nobs)
    return store_once(folder / f"student{nobs}_draws{samples}.npz", batches)


def _draw_batch(nobs: int, count: int, batch_number: int, engine: Engine) -> _Draws:
    rng = task_rng(SEED, nobs, batch_number)
    inverse_nu = rng.uniform(1e-4, 1.06 * MAX_INVERSE_NU, count)
    uniform = rng.uniform(-1, 1, count)
    latent_z = 4.6 * (0.4 * uniform + 0.6 * uniform**3)[:, None]
    x, noise = rng.standard_normal((2, count, nobs))
    y = x * np.tanh(latent_z) + noise / np.cosh(latent_z)
    common_scale = np.sqrt(rng.chisquare(1 / inverse_nu[:, None], (count, nobs)))

    y_by_x = np.take_along_axis(y / common_scale, sorting_order(x / common_scale), axis=1)
    samples = PairSamples.ranked(sorting_order(y_by_x), ladder(nobs).untied, ladder(nobs).untied)
    options = Options(("tails", "coskew"), engine=engine)
    distance, sd = residuals_of(samples.corr_and_parts(options), nobs, options)
    tails, coskew = distance / sd
    fisher_z = fisher_z_of(samples.corr)
    return {"inverse_nu": inverse_nu, "fisher_z": fisher_z, "tails": tails, "coskew": coskew}


def fit(paths: Mapping[int, Path]) -> dict[str, Floats]:
    """Each surface's coefficients, of shape (correlation, n, 1 / nu)."""
    by_size = {nobs: _read_usable(path, nobs) for nobs, path in paths.items()}
    tails = {nobs: draws["tails"] for nobs, draws in by_size.items()}
    mean = _solve(SURFACES["tails.mean"], by_size, tails)

    # What each variance has above the Gaussian table's 1.
    tails_excess = {}
    coskew_excess = {}
    for nobs, draws in by_size.items():
        fitted_mean = _evaluate(SURFACES["tails.mean"], mean, nobs, draws)
        tails_excess[nobs] = (draws["tails"] - fitted_mean) ** 2 - 1
        coskew_excess[nobs] = draws["coskew"] ** 2 - 1
    return {
        "tails.mean": mean,
        "tails.variance": _solve(SURFACES["tails.variance"], by_size, tails_excess),
        "coskew.variance": _solve(SURFACES["coskew.variance"], by_size, coskew_excess),
    }


def _read_usable(path: Path, nobs: int) -> _Draws:
    with np.load(path) as arrays:
        strength = np.abs(arrays["fisher_z"])
        # Where few ranks are out of place the law is lumpy, and must not bend its neighbours.
        usable = (strength <= MAX_FISHER_Z) & (np.cosh(strength) ** 2 < nobs / 2)
        return {name: arrays[name][usable].astype(float) for name in arrays}


def _design(surface: Surface, draws: _Draws) -> Floats:
    """For each sample, every term in the correlation times every term in 1 / nu."""
    in_corr = terms_in_corr(draws["fisher_z"])
    in_nu = surface.terms_in_nu(draws["inverse_nu"])
    return np.asarray(in_corr[:, :, None] * in_nu[:, None]).reshape(len(in_corr), -1)


def _solve(
    surface: Surface, by_size: Mapping[int, _Draws], targets: Mapping[int, Floats]
) -> Floats:
    """Least squares, by the normal equations ``gram @ coefficients = moment``."""
    grams = []
    moments = []
    for nobs, draws in by_size.items():
        design = _design(surface, draws)
        in_rows = surface.terms_in_rows(np.array([nobs]))[0]
        grams.append(np.kron(np.outer(in_rows, in_rows), design.T @ design))
        moments.append(np.kron(in_rows, design.T @ targets[nobs]))
    gram = np.sum(grams, axis=0)
    solved = np.linalg.solve(gram + 0.01 * np.eye(len(gram)), np.sum(moments, axis=0))
    return np.asarray(solved.reshape(len(surface.powers_of_n), -1, surface.degree).swapaxes(0, 1))


def _evaluate(surface: Surface, coefficients: Floats, nobs: int, draws: _Draws) -> Floats:
    in_rows = surface.terms_in_rows(np.array([nobs]))[0]
    at_this_size = np.einsum("n,cnd->cd", in_rows, coefficients)
    return np.asarray(_design(surface, draws) @ at_this_size.ravel())

"""Building ``student.npz``: ``tails`` and ``coskew`` on the ranks of samples from t copulas."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

import numpy as np

from ...._options import Options
from ...._tasks import task_rng
from ...._types import Engine, Floats
from ....core.ranks import ladder, sorting_order
from ....models.pair_samples import PairSamples
from .. import student
from ..lookup import residuals
from ..splines import MAX_FISHER_Z
from .files import in_batches, stored

SEED = 206022
SIZES = [round(size) for size in np.geomspace(20, 20_000, 25)]
_MOST_DRAWS, _MOST_ROWS = 150_000, 120_000_000


def _draw_batch(nobs: int, size: int, batch: int, engine: Engine) -> dict[str, Floats]:
    rng = task_rng(SEED, nobs, batch)
    inverse_nu, spread = (
        rng.uniform(1e-4, 1.06 * student.MAX_INVERSE_NU, size),
        rng.uniform(-1, 1, size),
    )
    latent = 4.6 * (0.4 * spread + 0.6 * spread**3)[:, None]
    x, y = rng.standard_normal((2, size, nobs))
    y = x * np.tanh(latent) + y / np.cosh(latent)
    common = np.sqrt(rng.chisquare(1 / inverse_nu[:, None], (size, nobs)))
    order = sorting_order(np.take_along_axis(y / common, sorting_order(x / common), axis=1))
    options = Options(("tails", "coskew"), engine=engine)
    draws = PairSamples.ranked(order, ladder(nobs).untied, ladder(nobs).untied).draws(options)
    tails, coskew = np.divide(*residuals(draws, nobs, options))
    fisher_z = np.arctanh(np.clip(draws[0], -1 + 1e-12, 1 - 1e-12))
    return {"inverse_nu": inverse_nu, "fisher_z": fisher_z, "tails": tails, "coskew": coskew}


def simulate_size(nobs: int, folder: Path, effort: float, engine: Engine) -> Path:
    total = round(effort * min(_MOST_DRAWS, _MOST_ROWS // nobs))
    batches = in_batches(partial(_draw_batch, nobs, engine=engine), total, nobs)
    return stored(folder / f"student{nobs}_draws{total}.npz", batches)


def _design(surface: str, nobs: int, draws: Mapping[str, Floats]) -> Floats:
    """Shape (samples, terms in the correlation, terms in 1 / nu), which the terms in n multiply."""
    in_z, _ = student.terms(surface, np.array([nobs]), draws["fisher_z"])
    design: Floats = in_z[:, :, None] * student.powers(surface, draws["inverse_nu"])[:, None]
    return design.reshape(len(design), -1)


def _solve(
    surface: str, sizes: Mapping[int, Mapping[str, Floats]]
) -> tuple[Floats, dict[int, Floats]]:
    """The least-squares coefficients (correlation, n, 1 / nu), and each draw's fitted value."""
    in_n = dict(
        zip(sizes, student.terms(surface, np.array(list(sizes)), np.zeros(1))[1], strict=True)
    )
    normal, moment = np.zeros((1, 1)), np.zeros(1)
    for nobs, draws in sizes.items():
        design = _design(surface, nobs, draws)
        normal = normal + np.kron(np.outer(in_n[nobs], in_n[nobs]), design.T @ design)
        moment = moment + np.kron(in_n[nobs], design.T @ draws[surface])
    solved: np.ndarray = np.linalg.solve(normal + 0.01 * np.eye(len(moment)), moment)
    solved = solved.reshape(len(student.SURFACES[surface][1]), -1)
    fitted = {n: _design(surface, n, draws) @ (in_n[n] @ solved) for n, draws in sizes.items()}
    return solved.reshape(len(solved), -1, student.SURFACES[surface][0]).swapaxes(0, 1), fitted


def fit(paths: Mapping[int, Path]) -> dict[str, Floats]:
    sizes = {}
    for nobs, path in paths.items():
        with np.load(path) as arrays:
            # Where few ranks are out of place the law is lumpy, and must not bend its neighbours.
            z = np.abs(arrays["fisher_z"])
            usable = (z <= MAX_FISHER_Z) & (np.cosh(z) ** 2 < nobs / 2)
            sizes[nobs] = {name: arrays[name][usable].astype(float) for name in arrays}
            sizes[nobs]["tails.mean"] = sizes[nobs]["tails"]
    mean, fitted = _solve("tails.mean", sizes)
    for nobs, draws in sizes.items():
        draws["tails.variance"] = (draws["tails"] - fitted[nobs]) ** 2 - 1
        draws["coskew.variance"] = draws["coskew"] ** 2 - 1
    variances = {name: _solve(name, sizes)[0] for name in ("tails.variance", "coskew.variance")}
    return {"tails.mean": mean, **variances}

"""Building ``skew_t.npz``: the moments of a pair's normal scores under skew-t copulas."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from ...._options import Options
from ...._tasks import task_rng
from ...._types import Engine, Floats
from ....core.ranks import ladder, sorting_order
from ....models.pair_samples import PairSamples, Shocks
from ....models.pooling import MOMENT_TESTS
from ....models.skew_t import common_shocks
from ....models.skew_t_table import FISHER_ZS, INVERSE_NUS, SKEWS
from .files import store_once

SEED = 202060
_ROWS = 400_000
#: Fisher's z of the correlation of Z, beyond the table's own at both ends.
_LATENT_ZS = np.sinh(np.linspace(-2.25, 2.25, 21))


def simulate_size(nobs: int, folder: Path, effort: float, engine: Engine) -> Path:
    samples = max(round(effort * _ROWS / nobs / 2), 2)
    path = folder / f"skew_t{nobs}_draws{samples}.npz"
    return store_once(path, _every_cell(nobs, samples, engine))


def _every_cell(nobs: int, samples: int, engine: Engine) -> Iterator[Mapping[str, Floats]]:
    """All cells share their random numbers, so that the table is smooth."""
    from scipy.special import ndtri

    rng = task_rng(SEED, nobs)
    drawn = Shocks.draw(rng, samples, nobs)
    # Each sample comes again with Z negated, so that a t copula has exactly no coskew.
    normals = Shocks(np.vstack([drawn.lead, -drawn.lead]), np.vstack([drawn.noise, -drawn.noise]))
    strata = rng.permutation(samples * nobs).reshape(samples, nobs)
    scores_of_shocks = ndtri((strata + 0.5) / strata.size)

    cells = np.empty((len(INVERSE_NUS), len(SKEWS), len(_LATENT_ZS), 5))
    for row, inverse_nu in enumerate(INVERSE_NUS.tolist()):
        shocks = np.tile(common_shocks(inverse_nu, scores_of_shocks), (2, 1))
        for column, skew in enumerate(SKEWS.tolist()):
            cells[row, column] = _by_correlation(normals, shocks, skew, engine)
    yield {"cells": cells}


def _by_correlation(normals: Shocks, shocks: Floats, skew: float, engine: Engine) -> Floats:
    """For each latent correlation: the scores' Fisher z, two means, and two variances a row."""
    count, nobs = shocks.shape
    scores = ladder(nobs).untied
    order_of_x = sorting_order(skew * shocks + np.sqrt(shocks) * normals.lead)
    options = Options(MOMENT_TESTS, engine=engine)
    cells = []
    for latent_z in _LATENT_ZS.tolist():
        y = skew * shocks + np.sqrt(shocks) * normals.follower(latent_z)
        order = sorting_order(np.take_along_axis(y, order_of_x, axis=1))
        samples = PairSamples.ranked(order, scores, scores)
        samples = samples._replace(orientation=np.ones(count, dtype=np.intp))
        moments = samples.parts(options) / [[1], [np.sqrt(nobs)]]
        fisher_z = np.arctanh(samples.corr.mean())
        cells.append([fisher_z, *np.nanmean(moments, axis=1), *nobs * np.nanvar(moments, axis=1)])
    return np.array(cells)


def fit(paths: Mapping[int, Path]) -> dict[str, Floats]:
    """The cells, read again at even steps of the scores' own correlation."""
    cells = np.array([np.load(path)["cells"] for path in paths.values()], dtype=float)
    table = np.empty((5, *cells.shape[:3], len(FISHER_ZS)))
    for place in np.ndindex(cells.shape[:3]):
        fisher_z, *moments = cells[place].T
        rising = np.maximum.accumulate(fisher_z)
        for entry, values in enumerate([_LATENT_ZS, *moments]):
            table[entry, *place] = np.interp(FISHER_ZS, rising, values)
    return {"latent_z": table[0], "means": table[1:3], "variances": table[3:]}

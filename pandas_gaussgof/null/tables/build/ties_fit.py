"""Building ``ties.npz``: what one central tie in each column does to each tabulated statistic."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from scipy import sparse

from ...._options import Options
from ...._tasks import task_rng
from ...._types import Engine, Floats
from ....core.ranks import sorting_order, tied_scores
from ....core.registry import TESTS, Statistic, parts_of
from ....models.gaussian_pair import Orientation
from ....models.pair_samples import Shocks
from .. import central_ties as tie_table
from ..lookup import residuals
from ..sampled_ties import paired_draws
from ..splines import TABULATED, entry_name
from .files import stored

SEED = 206021
PIECES = 40
_CASES_PER_PIECE, _SAMPLES_PER_CASE, _ROWS = 1000, 20, 5000
#: A light penalty on each spline's curvature in the correlation, for the shift and the variance.
_ROUGHNESS = {"shift": 3e-3, "variance": 30.0}


def _case(rng: np.random.Generator, engine: Engine) -> dict[str, Floats]:
    """Averages over a few samples of one random correlation and pair of ties."""
    while True:
        z, width = (
            1.08 * tie_table.MAX_FISHER_Z * rng.uniform(-1, 1),
            rng.uniform(0, tie_table.MAX_WIDTH, 2),
        )
        if tie_table.load(np.tanh(z), width) <= 1.5 * tie_table.MAX_LOAD:
            break
    room = np.minimum(tie_table.MAX_OFFSET, 0.5 - tie_table.EDGE - width / 2)
    middle = 0.5 + rng.uniform(-room, room)
    start, stop = (_ROWS * np.array([middle - width / 2, middle + width / 2])).round()[..., None]
    places = np.arange(_ROWS)
    x, y = tied_scores((places <= start) | (places >= stop))
    facing = Orientation(x, y if z >= 0 else y[::-1], False, 1 if z >= 0 else -1, symmetric=False)
    order = sorting_order(
        Shocks.of(rng.standard_normal((2, _SAMPLES_PER_CASE, _ROWS))).follower(abs(z))
    )
    found = {"width": (stop - start) / _ROWS, "offset": (start + stop) / (2 * _ROWS) - 0.5}
    for loadings, tests in TABULATED.items():
        options = Options(tests, loadings=loadings, engine=engine)
        draws = paired_draws(facing, order, options)
        distance, sd = residuals(draws, _ROWS, options)
        variances = ((distance - distance.mean(axis=-1, keepdims=True)) / sd).var(axis=-1, ddof=1)
        shifts = (distance[:, 0] - distance[:, 1]).mean(axis=-1) / np.sqrt(_ROWS)
        found["corr"] = draws[0, 0].mean(keepdims=True)
        for part, shift, (tied, untied) in zip(parts_of(tests), shifts, variances, strict=True):
            found[f"{entry_name(part, loadings)}.shift"] = np.array([shift])
            found[f"{entry_name(part, loadings)}.variance"] = np.array([tied - untied])
    return found


def simulate_piece(piece: int, folder: Path, effort: float, engine: Engine) -> Path:
    count = round(effort * _CASES_PER_PIECE)

    def cases() -> Iterator[dict[str, Floats]]:
        for case in range(count):
            yield _case(task_rng(SEED, piece, case), engine)

    return stored(folder / f"ties{piece}_cases{count}.npz", cases())


def fit(paths: Mapping[int, Path]) -> dict[str, Floats]:
    """Each entry's coefficients, of shape (terms in the correlation, terms in the ties)."""
    files = [dict(np.load(path)) for path in paths.values()]
    cases = {
        name: np.concatenate([own[name] for own in files], -1, dtype=float) for name in files[0]
    }
    inside = np.abs(cases["corr"]) <= np.tanh(tie_table.MAX_FISHER_Z)
    inside &= tie_table.near_the_centre(cases["width"], cases["offset"], slack=1.2)
    inside &= tie_table.load(cases["corr"], cases["width"]) <= 1.1 * tie_table.MAX_LOAD
    corr, width, offset = (cases.pop(name)[..., inside] for name in ("corr", "width", "offset"))
    tests = {name: TESTS.get(name.partition(".")[0]) for name in cases}
    unloaded = {n: t for n, t in tests.items() if isinstance(t, Statistic) and not t.uses_loadings}
    loaded = {name: values[inside] for name, values in cases.items() if name not in unloaded}
    # Without loadings, each case counts also with its columns swapped, negated or both. The fit is
    # then as indifferent to their order and sign as the statistic is.
    size, _, place = tie_table.folded(corr, width, offset)
    mirrored = {}
    for name, test in unloaded.items():
        negated = -1 if test.odd and name.endswith("shift") else 1
        mirrored[name] = np.outer([1, 1, negated, negated], cases[name][inside]).ravel()
    widths, places = (
        np.hstack([width, width[::-1]] * 2),
        np.hstack([place, place[::-1], -place, -place[::-1]]),
    )
    return _solve(corr, width, offset, loaded) | _solve(np.tile(size, 4), widths, places, mirrored)


def _solve(
    corr: Floats, width: Floats, offset: Floats, targets: Mapping[str, Floats]
) -> dict[str, Floats]:
    """Penalised least squares. A case's noise grows with its load."""
    in_z, in_ties = tie_table.terms(corr, width, offset)
    shape, scale = (in_z.shape[1], in_ties.shape[1]), (0.02 + tie_table.load(corr, width)) ** -0.5
    design = sparse.hstack(
        [sparse.csr_array(own[:, None] * scale[:, None] * in_ties) for own in in_z.T]
    )
    normal, identity = (design.T @ design).toarray(), np.eye(design.shape[1])
    curvature = np.diff(identity.reshape(*shape, -1), n=2, axis=0).reshape(-1, len(identity))
    penalty = curvature.T @ curvature + 1e-3 * identity
    return {
        name: np.linalg.solve(
            normal + _ROUGHNESS[name.partition(".")[2]] * penalty, design.T @ (scale * values)
        ).reshape(shape)
        for name, values in targets.items()
    }

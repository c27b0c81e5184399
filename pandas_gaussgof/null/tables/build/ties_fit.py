"""Building ``ties.npz``: what one central tie in each column does to each tabulated statistic."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from scipy import sparse

from ...._options import Options
from ...._tasks import task_rng
from ...._types import Engine, Floats
from ....core.ranks import tied_scores
from ....core.registry import TESTS, Statistic, parts_of
from ....models.gaussian_pair import Orientation
from ....models.pair_samples import Shocks
from ..central_ties import EDGE, MAX_FISHER_Z, MAX_LOAD, MAX_OFFSET, MAX_WIDTH, CentralTies
from ..lookup import residuals_of
from ..sampled_ties import TIED, UNTIED, with_and_without_ties
from ..splines import TABULATED, entry_name
from .files import joined, store_once

SEED = 206021
PIECES = 40
_CASES_PER_PIECE = 1000
_SAMPLES_PER_CASE = 20
_ROWS = 5000
#: A light penalty on each spline's curvature in the correlation, for the shift and the variance.
_ROUGHNESS = {"shift": 3e-3, "variance": 30.0}


def simulate_piece(piece: int, folder: Path, effort: float, engine: Engine) -> Path:
    count = round(effort * _CASES_PER_PIECE)
    cases = (_simulate_case(task_rng(SEED, piece, case), engine) for case in range(count))
    return store_once(folder / f"ties{piece}_cases{count}.npz", cases)


def _random_case(rng: np.random.Generator) -> tuple[float, Floats]:
    """atanh of a correlation, and two ties' widths, from a little beyond the table's range."""
    while True:
        fisher_z = 1.08 * MAX_FISHER_Z * rng.uniform(-1, 1)
        width = rng.uniform(0, MAX_WIDTH, 2)
        if CentralTies(np.tanh(fisher_z), width, np.zeros(2)).load() <= 1.5 * MAX_LOAD:
            return fisher_z, width


def _simulate_case(rng: np.random.Generator, engine: Engine) -> dict[str, Floats]:
    """Averages over a few samples of one random correlation and pair of ties."""
    fisher_z, width = _random_case(rng)
    most_offset = np.minimum(MAX_OFFSET, 0.5 - EDGE - width / 2)
    middle = 0.5 + rng.uniform(-most_offset, most_offset)
    start = (_ROWS * (middle - width / 2)).round()[:, None]
    stop = (_ROWS * (middle + width / 2)).round()[:, None]
    places = np.arange(_ROWS)
    x, y = tied_scores((places <= start) | (places >= stop))

    sign = 1 if fisher_z >= 0 else -1
    orientation = Orientation(x, y[::sign], swapped=False, sign=sign, symmetric=False)
    order = Shocks.of(rng.standard_normal((2, _SAMPLES_PER_CASE, _ROWS))).order(abs(fisher_z))
    case = {"width": (stop - start) / _ROWS, "offset": (start + stop) / (2 * _ROWS) - 0.5}
    for loadings, tests in TABULATED.items():
        options = Options(tests, loadings=loadings, engine=engine)
        draws = with_and_without_ties(orientation, order, options)
        case["corr"] = draws[0, TIED].mean(keepdims=True)
        distance, sd = residuals_of(draws, _ROWS, options)
        variances = ((distance - distance.mean(axis=-1, keepdims=True)) / sd).var(axis=-1, ddof=1)
        shifts = (distance[:, TIED] - distance[:, UNTIED]).mean(axis=-1) / np.sqrt(_ROWS)
        for place, part in enumerate(parts_of(tests)):
            entry = entry_name(part, loadings)
            case[f"{entry}.shift"] = shifts[[place]]
            case[f"{entry}.variance"] = variances[[place], TIED] - variances[[place], UNTIED]
    return case


def fit(paths: Mapping[int, Path]) -> dict[str, Floats]:
    """Each entry's coefficients, of shape (terms in the correlation, terms in the ties)."""
    cases = joined([dict(np.load(path)) for path in paths.values()], float)
    ties = CentralTies(cases.pop("corr"), cases.pop("width"), cases.pop("offset"))
    inside = (
        (np.abs(ties.corr) <= np.tanh(MAX_FISHER_Z))
        & ties.near_the_centre(slack=1.2)
        & (ties.load() <= 1.1 * MAX_LOAD)
    )
    ties = CentralTies(ties.corr[inside], ties.width[:, inside], ties.offset[:, inside])

    with_loadings = {}
    without_loadings = {}
    for name, values in cases.items():
        entry, _, surface = name.partition(".")
        test = TESTS.get(entry)
        if isinstance(test, Statistic) and not test.uses_loadings:
            when_negated = -1 if test.odd and surface == "shift" else 1
            signs = [1, 1, when_negated, when_negated]
            without_loadings[name] = np.outer(signs, values[inside]).ravel()
        else:
            with_loadings[name] = values[inside]
    return _solve(ties, with_loadings) | _solve(_four_ways(ties), without_loadings)


def _four_ways(ties: CentralTies) -> CentralTies:
    """Each case as it is, with its columns swapped, with them negated, and with both.

    A fit to all four is as indifferent to the columns' order and sign as a test without loadings.
    """
    corr, width, offset = ties.with_rising_trend()
    return CentralTies(
        corr=np.tile(corr, 4),
        width=np.hstack([width, width[::-1], width, width[::-1]]),
        offset=np.hstack([offset, offset[::-1], -offset, -offset[::-1]]),
    )


def _solve(ties: CentralTies, targets: Mapping[str, Floats]) -> dict[str, Floats]:
    """Penalised least squares. A case's noise grows with its load."""
    in_corr, in_ties = ties.terms()
    shape = (in_corr.shape[1], in_ties.shape[1])
    weight = (0.02 + ties.load()) ** -0.5
    design = sparse.hstack(
        [sparse.csr_array(term[:, None] * weight[:, None] * in_ties) for term in in_corr.T]
    )
    gram = (design.T @ design).toarray()
    identity = np.eye(design.shape[1])
    curvature = np.diff(identity.reshape(*shape, -1), n=2, axis=0).reshape(-1, len(identity))
    penalty = curvature.T @ curvature + 1e-3 * identity

    coefficients = {}
    for name, values in targets.items():
        _, _, surface = name.partition(".")
        solved = np.linalg.solve(gram + _ROUGHNESS[surface] * penalty, design.T @ (weight * values))
        coefficients[name] = solved.reshape(shape)
    return coefficients

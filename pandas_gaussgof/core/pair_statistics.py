"""The pair statistics as a public function of arrays."""

import numpy as np
from numpy.typing import ArrayLike

from .._batches import row_dots
from .._docstrings import documented
from .._types import Engine, Floats, Tests
from .multivariate import checked_sample
from .observed import ReadyPairs, observe
from .pair_columns import without_ranking
from .regions import loading_vector
from .registry import (
    DEFAULT_TESTS,
    STANDARD_NORMAL,
    TESTS,
    Composite,
    assemble,
    check_tests,
    parts_of,
)
from .tail_sums import choose_engine


def pair_loadings(loadings: ArrayLike) -> tuple[float, float]:
    """Check a pair's loadings, and scale the larger to 1."""
    vector = loading_vector(loadings, 2)
    on_x, on_y = (vector / np.abs(vector).max()).tolist()
    return on_x, on_y


@documented
def pair_statistics(
    data: ArrayLike,
    tests: Tests = DEFAULT_TESTS,
    *,
    loadings: ArrayLike = (1, 1),
    engine: Engine = "auto",
) -> dict[str, Floats]:
    """Test statistics of pairs of columns, as given and without p-values.

    Parameters
    ----------
    data : array_like, shape (..., n, 2)
        Apply `normal_scores` first for a copula test.
    tests : str or sequence of str
        Any test but "Mardia", which has no value without a simulated null. Here "omnibus" is
        ``tails**2 + asymmetry**2``, its form for large samples with normal margins.
    loadings : (float, float)
        The benchmark's weights, for the paper's six statistics.
    $engine

    Returns
    -------
    dict of str to ndarray, shape (...)
        NaN for a pair that is constant or collinear.

    Raises
    ------
    ValueError
        If a value is not finite, there are under 20 rows or not two columns, or a test is unknown.

    See Also
    --------
    pandas_gaussgof.pairwise : The tests, with their p-values.

    References
    ----------
    $paper

    Examples
    --------
    >>> samples = np.random.default_rng(0).standard_normal((1000, 500, 2))
    >>> round(float(gg.core.pair_statistics(samples, "T")["T"].std()), 1)
    1.0
    """
    names = check_tests(tests)
    columns = checked_sample(data)
    *shape, ncols, nobs = columns.shape
    if ncols != 2:
        raise ValueError(f"data must have two columns on its last axis; got {ncols}.")
    for name in names:
        test = TESTS[name]
        if isinstance(test, Composite) and not test.asymptotic:
            raise ValueError(
                f"{name!r} has no value without a simulated null. Ask for {tuple(test.terms)}, "
                "or use pandas_gaussgof.pair."
            )

    # The pairs' columns take turns: x, y, x, y and so on.
    stacked = without_ranking(columns.reshape(-1, nobs), "none")
    first = np.arange(0, len(stacked.values), 2)
    dots = row_dots(stacked.values[::2], stacked.values[1::2])
    pairs = ReadyPairs(stacked, first, first + 1, dots)
    engine = choose_engine(engine, len(first) * nobs)
    observed = observe(pairs, names, pair_loadings(loadings), engine)

    parts = dict(zip(parts_of(names), observed.parts, strict=True))
    limits = dict.fromkeys(parts, STANDARD_NORMAL)
    return {name: assemble(name, parts, limits).reshape(shape) for name in names}

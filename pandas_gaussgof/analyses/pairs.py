"""`pairwise`, `pair` and `against`."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._types import Alternative, Engine, Margins, Method, Missing, Seed, Tests
from ..core.constants import MIN_ROWS
from ..core.registry import DEFAULT_TESTS
from ..inputs.frame import Data, Labels, as_frame, require_shape
from ..inputs.options import PairOptions
from ..inputs.selection import (
    Benchmark,
    Loadings,
    Pairs,
    Selection,
    loadings_by_label,
    read_some,
    select_pairs,
    with_benchmark,
)
from ..results.pair import PairResults
from ..results.pairwise import PairwiseResults
from .pair_tests import run_pairs
from .public import public


@public
def pairwise(
    data: Data,
    columns: Labels | None = None,
    *,
    pairs: Pairs | None = None,
    tests: Tests = DEFAULT_TESTS,
    margins: Margins = "ranks",
    loadings: ArrayLike = (1, 1),
    alternative: Alternative = "two-sided",
    method: Method = "auto",
    adjust: str | None = "holm",
    alpha: float = 0.05,
    missing: Missing = "pairwise",
    n_resamples: int = 9999,
    rng: Seed = None,
    engine: Engine = "auto",
    n_jobs: int | None = None,
    progress: bool = True,
) -> PairwiseResults:
    """Test every pair of columns for Gaussian dependence.

    Rows are split 20/60/20 by a benchmark. Gaussian data have the same covariance in all three
    regions, and each test measures a contrast between them.

    Returns
    -------
    PairwiseResults
        A pair that cannot be tested has NaN and a reason, and does not count in the adjustment.

    Notes
    -----
    Rows must be independent: difference prices, and filter volatile returns with `devolatilize`.

    The tilde tests depend on which column comes first. Stronger tail dependence makes them
    negative, where it makes T, L and R positive. Their transform decorrelates only columns of
    equal variance.

    References
    ----------
    Woźny, Jaworski, Jelito, Pitera and Wyłomańska (2024). Gaussian dependence structure pairwise
    goodness-of-fit testing based on conditional covariance and the 20/60/20 rule. arXiv:2404.12696.

    Examples
    --------
    >>> x, y = gg.copulas.Joe(2).rvs(500, rng=0).T
    >>> frame = pd.DataFrame({"x": x, "y": y, "noise": np.random.default_rng(1).random(500)})
    >>> result = gg.pairwise(frame)
    >>> result
    <PairwiseResults: Gaussian dependence is rejected for 1 of 3 pairs (Holm, 5%)>
    >>> result.departure["x", "y"]
    'heavy tails, upper'
    """
    options = PairOptions.of(locals())
    return run_pairs(select_pairs(as_frame(data), columns, pairs), options)


@public
def pair(
    data: Data,
    x: Hashable,
    y: Hashable,
    *,
    tests: Tests = DEFAULT_TESTS,
    margins: Margins = "ranks",
    loadings: Loadings = (1, 1),
    alternative: Alternative = "two-sided",
    method: Method = "auto",
    adjust: str | None = "holm",
    alpha: float = 0.05,
    missing: Missing = "pairwise",
    n_resamples: int = 9999,
    rng: Seed = None,
    engine: Engine = "auto",
    n_jobs: int | None = None,
    progress: bool = True,
) -> PairResults:
    """Test one pair of columns, as ``pairwise(pairs=[(x, y)])[x, y]``.

    Parameters
    ----------
    x : label
        The first column.
    y : label
        The second column.
    loadings : (float, float) or mapping
        The benchmark's weights on x and y, after ``margins``, in order or by label. Only T, L, R
        and their tilde versions use them.

    Returns
    -------
    PairResults

    Examples
    --------
    >>> result = gg.pair(gg.copulas.Joe(2).rvs(500, rng=0), 0, 1, tests="R", alternative="greater")
    >>> bool(result.pvalues["R"] < 0.001)
    True
    """
    selection = select_pairs(as_frame(data), None, [(x, y)])
    loadings = loadings_by_label(loadings, pd.Index([x, y], dtype=object, tupleize_cols=False))
    return run_pairs(selection, PairOptions.of(locals()))[x, y]


@public
def against(
    data: Data,
    benchmark: Benchmark = None,
    *,
    columns: Labels | None = None,
    tests: Tests = ("omnibus", "T", "L", "R"),
    margins: Margins = "ranks",
    loadings: ArrayLike = (0, 1),
    alternative: Alternative = "two-sided",
    method: Method = "auto",
    adjust: str | None = "holm",
    alpha: float = 0.05,
    missing: Missing = "pairwise",
    n_resamples: int = 9999,
    rng: Seed = None,
    engine: Engine = "auto",
    n_jobs: int | None = None,
    progress: bool = True,
) -> PairwiseResults:
    """Test each column against an index or a portfolio.

    Each pair is (column, benchmark). With the default loadings the rows are split by the benchmark
    alone, so L concerns its worst fifth and R its best. For a negatively correlated column,
    stronger tail dependence makes T, L and R smaller, as the covariance is then negative.

    Parameters
    ----------
    benchmark : label, Series or mapping, optional
        A column, a Series that is aligned by index, or portfolio weights by label, which are
        applied before ``margins``. The default is the equally weighted portfolio of the columns.

    Returns
    -------
    PairwiseResults

    Examples
    --------
    >>> values = np.random.default_rng(0).normal(size=(300, 3))
    >>> frame = pd.DataFrame(values, columns=["a", "b", "m"])
    >>> list(gg.against(frame, "m"))
    [('a', 'm'), ('b', 'm')]
    """
    options = PairOptions.of(locals())
    frame = as_frame(data)
    chosen = read_some(frame, columns, limit=None)
    require_shape(chosen, 1, MIN_ROWS)
    chosen, place = with_benchmark(frame, chosen, benchmark)
    require_shape(chosen, 2, MIN_ROWS)
    others = np.delete(np.arange(len(chosen.labels)), place)
    selection = Selection(chosen, others, np.full(len(others), place))
    return run_pairs(selection, options, by_benchmark=True)

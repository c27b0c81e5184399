"""`against`: each column with an index or a portfolio."""

from __future__ import annotations

from numpy.typing import ArrayLike

from .._docstrings import documented
from .._errors import suggesting_options
from .._notes import Notes
from .._types import Alternative, Engine, Margins, Method, Missing, Seed, Tests
from ..inputs.benchmark import Benchmark
from ..inputs.labels import Labels
from ..inputs.options import check_options
from ..inputs.pairs import panel_against_benchmark
from ..inputs.reading import Data, as_frame
from ..inputs.validation import check_data
from ..null.choice import require_method_serves_tests
from .model_option import model_named
from .pairwise.method import measure_and_test
from .pairwise.result import PairwiseResults


@documented
@suggesting_options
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

    Each pair is (column, benchmark), and the default benchmark is the equally weighted portfolio.
    With the default loadings the rows are split by the benchmark alone, so L concerns its worst
    fifth and R its best. For a negatively correlated column, stronger tail dependence makes T, L
    and R smaller, as the covariance is then negative.

    Parameters
    ----------
    data : DataFrame or 2-D array
        Rows are observations.
    $benchmark $columns
    $tests $margins $loadings $alternative $method $adjust $alpha $missing $n_resamples
    $rng $engine $n_jobs $progress

    Returns
    -------
    PairwiseResults

    Raises
    ------
    ValueError
        If no pair has 20 rows that vary, a value is infinite or was read as text, or an option is
        out of range. Also if the benchmark cannot be matched with the rows.
    $errors

    Warns
    -----
    $warnings

    See Also
    --------
    pairwise : Test the columns against each other.
    tail_risk : What a departure costs the portfolio.

    Notes
    -----
    A sum of heavy-tailed columns has no Gaussian copula with its parts, even if they have one with
    each other. So on ranks the null for a portfolio is that its holdings have a Gaussian copula,
    and the portfolio is rebuilt in Gaussian twins of them. Give a portfolio as weights: as a
    Series or a column, it cannot be rebuilt.

    References
    ----------
    $paper

    Examples
    --------
    >>> values = np.random.default_rng(0).normal(size=(300, 3))
    >>> frame = pd.DataFrame(values, columns=["a", "b", "m"])
    >>> list(gg.against(frame, "m"))
    [('a', 'm'), ('b', 'm')]
    """
    options = check_options(
        tests=tests,
        margins=margins,
        loadings=loadings,
        alternative=alternative,
        method=method,
        adjust=adjust,
        alpha=alpha,
        missing=missing,
        n_resamples=n_resamples,
        rng=rng,
        engine=engine,
        n_jobs=n_jobs,
        progress=progress,
    )
    require_method_serves_tests(options)

    frame = as_frame(data)
    notes = Notes()
    chosen = check_data(frame, options, notes, columns, benchmark=benchmark, max_columns=None)
    model = model_named("gaussian", chosen, options, notes)
    return measure_and_test(chosen, panel_against_benchmark(chosen), model, options, notes)

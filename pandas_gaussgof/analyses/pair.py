"""`pair`: one pair of columns."""

from __future__ import annotations

from collections.abc import Hashable

import pandas as pd

from .._docstrings import documented
from .._errors import suggesting_options
from .._notes import Notes
from .._types import Alternative, Engine, Margins, Method, Missing, Seed, Tests
from ..core.registry import DEFAULT_TESTS
from ..inputs.options import check_options
from ..inputs.pairs import checked_pair, columns_in_pairs, panel_of_listed_pairs
from ..inputs.reading import Data, as_frame, labels_of_numbers
from ..inputs.selection import Loadings, loadings_by_label
from ..inputs.validation import check_data
from ..null.choice import require_method_serves_tests
from .model_option import AnyModel, check_model, model_for
from .pairwise.method import measure_and_test
from .pairwise.one_pair import PairResults


@documented
@suggesting_options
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
    model: AnyModel = "gaussian",
) -> PairResults:
    """Test one pair of columns, as ``pairwise(pairs=[(x, y)])[x, y]``.

    Parameters
    ----------
    data : DataFrame or 2-D array
        Rows are observations.
    x, y : label
        The two columns.
    loadings : (float, float) or mapping
        The benchmark's weights on x and y, after ``margins``, in order or by label. Only T, L, R
        and their tilde versions use them.
    $tests $margins $alternative $method $adjust $alpha $missing $n_resamples
    $rng $engine $n_jobs $progress $model

    Returns
    -------
    PairResults

    Raises
    ------
    ValueError
        If the pair has under 20 rows, one column is constant or a function of the other, or an
        option is out of range.
    $errors

    Warns
    -----
    $warnings

    See Also
    --------
    pairwise : Test many pairs, and allow for their number.
    rolling : Follow a pair over time.

    Notes
    -----
    A family such as ``model="t"`` is fitted to these two columns alone, which leaves little to
    test.

    References
    ----------
    $paper

    Examples
    --------
    >>> result = gg.pair(gg.copulas.Joe(2).rvs(500, rng=0), 0, 1, tests="R", alternative="greater")
    >>> bool(result.pvalues["R"] < 0.001)
    True
    >>> chart = result.plot()
    >>> plt.show()
    """
    frame = as_frame(data)
    pairs = [checked_pair((x, y))]
    labels = columns_in_pairs(frame, pairs)
    options = check_options(
        tests=tests,
        margins=margins,
        loadings=loadings_by_label(loadings, pd.Index([x, y], dtype=object, tupleize_cols=False)),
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
    model = check_model(model, options)
    require_method_serves_tests(options)

    notes = Notes()
    chosen = check_data(frame, options, notes, labels)
    under_test = model_for(model, labels_of_numbers(frame), chosen, options, notes, as_named=[x, y])
    panel = panel_of_listed_pairs(chosen, pairs)
    return measure_and_test(chosen, panel, under_test, options, notes)[x, y]

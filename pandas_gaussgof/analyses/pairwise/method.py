"""The function `pairwise`."""

from __future__ import annotations

from collections.abc import Sequence

from numpy.typing import ArrayLike

from ..._docstrings import documented
from ..._errors import listing, suggesting_options
from ..._notes import Note, Notes, Remark
from ..._options import Options
from ..._types import Alternative, Engine, Margins, Method, Missing, Seed, Tests
from ...core.observed import Observed
from ...core.panel import Panel
from ...core.registry import DEFAULT_TESTS, TILDE_TESTS, is_a_distance
from ...inputs.columns import Columns, describe_rows
from ...inputs.labels import Labels
from ...inputs.options import check_options
from ...inputs.pairs import Pairs, check_data_and_pairs
from ...inputs.reading import Data, as_frame, labels_of_numbers
from ...measure import measure
from ...models.base import Model
from ...null.base import seed_if_used
from ...null.choice import require_method_serves_tests
from ...null.pvalues import compute_pvalues
from ..model_option import AnyModel, check_model, model_for
from .findings import Findings, ModelFindings
from .other_models import outcome_under
from .result import PairwiseResults


@documented
@suggesting_options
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
    model: AnyModel = "gaussian",
) -> PairwiseResults:
    """Test every pair of columns for Gaussian dependence, or for that of another model.

    Rows are split 20/60/20 by a benchmark, a weighted sum of the pair. Gaussian data have the same
    covariance in all three regions, and each test measures a contrast between them.

    Parameters
    ----------
    data : DataFrame or 2-D array
        Rows are observations. Columns that do not hold numbers are left out. It is never modified.
    $columns $pairs $tests $margins $loadings $alternative $method $adjust $alpha $missing
    n_resamples : int
        The samples in a simulated null. Under another ``model``, "auto" draws at most so many
        frames, and usually a few hundred.
    $rng $engine $n_jobs $progress $model

    Returns
    -------
    PairwiseResults
        A pair that cannot be tested has NaN and a reason, and does not count in the adjustment.

    Raises
    ------
    ValueError
        If no pair has 20 rows that vary, a value is infinite or was read as text, or an option is
        out of range. Also if ``method`` cannot serve a pair or a test.
    $errors

    Warns
    -----
    $warnings
    ResolutionWarning
        If there are too few resamples for any rejection.
    AsymptoticWarning
        For ``method="asymptotic"`` on ranks.

    See Also
    --------
    joint : Test all the columns at once.
    tail_risk : What a departure costs a portfolio.
    compare : Which copula would do.
    stability : Whether a change of correlation is the cause.

    Notes
    -----
    Rows must be independent: take `returns` of prices, and filter them with `devolatilize`.

    The tilde tests depend on which column comes first. Stronger tail dependence makes them
    negative, where it makes T, L and R positive. Their transform decorrelates only columns of
    equal variance.

    References
    ----------
    $paper

    Examples
    --------
    >>> x, y = gg.copulas.Joe(2).rvs(500, rng=0).T
    >>> frame = pd.DataFrame({"x": x, "y": y, "noise": np.random.default_rng(1).random(500)})
    >>> result = gg.pairwise(frame)
    >>> result
    <PairwiseResults: Gaussian dependence is rejected for 1 of 3 pairs (Holm, 5%)>
    >>> result.departure["x", "y"]
    'heavy tails, upper'
    >>> chart = result.plot()
    >>> plt.show()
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
    model = check_model(model, options)
    require_method_serves_tests(options)

    frame = as_frame(data)
    notes = Notes()
    chosen, panel = check_data_and_pairs(frame, options, notes, columns, pairs)
    under_test = model_for(model, labels_of_numbers(frame), chosen, options, notes)
    return measure_and_test(chosen, panel, under_test, options, notes)


def measure_and_test(
    chosen: Columns, panel: Panel, model: Model, options: Options, notes: Notes
) -> PairwiseResults:
    """What `pairwise`, `pair` and `against` all do, once they know their pairs."""
    return run_tests(measure(panel, options), chosen, panel, model, options, notes)


def run_tests(
    observed: Observed, chosen: Columns, panel: Panel, model: Model, options: Options, notes: Notes
) -> PairwiseResults:
    """Find the p-values of pairs that have been measured, and make the result."""
    if model.info.is_default:
        pvalues = compute_pvalues(observed, panel, model, options, notes)
        of_model = None
    else:
        observed, pvalues, expected, pooled, options = outcome_under(
            model, observed, panel, options, notes
        )
        of_model = ModelFindings.of(expected, pooled)
        _note_distances_under_model(options.tests, notes)
    findings = Findings.of(chosen.labels, panel, observed, pvalues, options)
    note_tilde_tests(options.tests, notes)
    return PairwiseResults(
        notes=tuple(notes),
        seed=seed_if_used(findings.codes, options),
        _options=options,
        _data=describe_rows(chosen),
        _findings=findings,
        _values=chosen.values,
        _rows=chosen.index,
        _by_benchmark=chosen.benchmark is not None,
        _of_model=of_model,
    )


def _note_distances_under_model(tests: Sequence[str], notes: Notes) -> None:
    distances = [test for test in tests if is_a_distance(test)]
    if distances:
        text = (
            f"{listing(distances)} can reject this model only if the data are further from "
            "Gaussian than its samples are, and cannot test its correlations. omnibus has neither "
            "limit."
        )
        notes.add(Note(text, kind="distance under a model"))


def note_tilde_tests(tests_shown: Sequence[str], notes: Notes) -> None:
    if any(test in TILDE_TESTS for test in tests_shown):
        text = (
            "The tilde tests depend on which column comes first, and stronger tail dependence "
            "makes them negative where it makes T, L and R positive."
        )
        notes.add(Remark(text, kind="tilde tests"))

"""The function `joint`."""

from __future__ import annotations

from typing import get_args

from ..._errors import checked_choice, suggesting_options
from ..._notes import Notes
from ..._options import Options
from ..._types import Floats, JointTest, Margins, Method, Missing, Seed
from ...core.multivariate import measure_joint
from ...inputs.columns import Columns, describe_rows
from ...inputs.labels import Labels
from ...inputs.options import check_options, refuse, refuse_pairwise_gaps
from ...inputs.reading import Data, as_frame, labels_of_numbers
from ...inputs.selection import Loadings, loadings_by_label
from ...inputs.validation import check_data
from ...models.base import Model
from ...null.base import RESAMPLED
from ..model_option import AnyModel, check_model, model_for, options_under
from .full_rank import require_full_rank
from .pvalues import joint_pvalues
from .result import JointResults


@suggesting_options
def joint(
    data: Data,
    *,
    columns: Labels | None = None,
    loadings: Loadings | None = None,
    margins: Margins = "ranks",
    method: Method = "auto",
    alpha: float = 0.05,
    missing: Missing = "listwise",
    n_resamples: int = 9999,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool = True,
    test: JointTest = "Q",
    model: AnyModel = "gaussian",
) -> JointResults:
    """Test all columns at once, by two tests.

    Q is the whole contrast of the three regions' covariance matrices, and spreads its power over
    k (k + 1) / 2 degrees of freedom. "omnibus" looks only for heavy joint tails and for a skewed
    benchmark, and finds those far more often. Only `pairwise` finds one bad pair among many.

    Parameters
    ----------
    data : DataFrame or 2-D array
        Rows are observations.
    columns, margins, alpha
        What to test and how, as in `pairwise`.
    loadings : sequence or mapping, optional
        The benchmark's weight on each column, as in `conditional_corr`.
    method : {"auto", "asymptotic", "simulation", "surrogate"}
        "auto" simulates on ranks. With normal margins it uses chi-squared, given enough rows.
        "surrogate" is for autocorrelated rows.
    missing : {"listwise", "raise"}
        Drop every row with a gap, or refuse gaps.
    n_resamples, rng, n_jobs, progress
        How any simulation runs, as in `pairwise`. A slow one stops early if ``test`` is so far
        beyond its frames that the rest could not change the p-value.
    test : {"Q", "omnibus"}
        The test that gives the verdict, ``statistic`` and ``pvalue``. The summary shows both.
    model : str, FittedCopula, GivenCopula, copula, function or DataFrame
        The copula under test, as in `pairwise`. Neither test looks at its correlations.

    Returns
    -------
    JointResults

    Examples
    --------
    >>> result = gg.joint(np.random.default_rng(0).normal(size=(300, 4)), n_resamples=199, rng=1)
    >>> result.df, result.pvalue > 0.05
    (10, True)
    """
    test = checked_choice("test", test, get_args(JointTest))
    refuse("method", method, ("table",), 'there is no shipped table, so use "auto"')
    options = check_options(
        margins=margins,
        method=method,
        alpha=alpha,
        missing=missing,
        n_resamples=n_resamples,
        rng=rng,
        n_jobs=n_jobs,
        progress=progress,
    )
    refuse_pairwise_gaps(options)
    model = check_model(model, options)

    frame = as_frame(data)
    notes = Notes()
    chosen = check_data(frame, options, notes, columns)
    weights = loadings_by_label(loadings, chosen.labels)
    require_full_rank(chosen.transformed(options.margins), chosen)
    under_test = model_for(model, labels_of_numbers(frame), chosen, options, notes)
    return measure_and_test_together(chosen, weights, test, under_test, options, notes)


def measure_and_test_together(
    chosen: Columns,
    weights: Floats,
    test: JointTest,
    model: Model,
    options: Options,
    notes: Notes,
) -> JointResults:
    """What `joint` and `compare` do with complete columns of full rank."""
    options = options_under(model, options)
    values = chosen.transformed(options.margins)
    parts = measure_joint(values, weights)
    labels = chosen.labels.tolist()
    pvalues = joint_pvalues(parts, values, labels, weights, test, model, options, notes)
    return JointResults(
        notes=tuple(notes),
        seed=options.seed if pvalues.code in RESAMPLED else None,
        nobs=len(chosen.index),
        test=test,
        _options=options,
        _data=describe_rows(chosen),
        _ncols=len(chosen.labels),
        _code=int(pvalues.code),
        _statistics=pvalues.statistics,
        _pvalues=pvalues.pvalues,
        _zscores=pvalues.zscores,
        _n_drawn=pvalues.n_drawn,
    )

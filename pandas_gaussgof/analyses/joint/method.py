"""The function `joint`."""

from __future__ import annotations

from typing import get_args

from ..._docstrings import documented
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


@documented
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
    $columns $weighing $margins
    method : {"auto", "asymptotic", "simulation", "surrogate"}
        "auto" simulates on ranks. With normal margins it uses chi-squared, given enough rows.
        "surrogate" is for autocorrelated rows.
    $alpha $complete
    n_resamples : int
        The most frames that are simulated. A slow job stops early if ``test`` is so far beyond its
        frames that the rest could not change the p-value.
    $rng $n_jobs $progress
    test : {"Q", "omnibus"}
        The test that gives the verdict, ``statistic`` and ``pvalue``. The summary shows both.
    $model

    Returns
    -------
    JointResults

    Raises
    ------
    ValueError
        If a tail has no more rows than there are columns, or one column is a function of the
        others, in the data or in the model.
    $errors

    Warns
    -----
    $warnings

    See Also
    --------
    pairwise : Find the pairs that depart.
    conditional_corr : Show the matrices that Q compares.

    Notes
    -----
    Pass ``test="omnibus"``. The default is Q only so that older programs keep their results. If
    only omnibus rejects, believe it. If only Q rejects, look at `conditional_corr`.

    The terms of omnibus are radius, for heavy or light tails, and skewness. Those of Q are
    benchmark, for its own variance; mixed, for its covariances with the rest; and residual, for
    that rest.

    Neither test looks at a model's correlations. Yet if a wrong matrix is nearly singular, they can
    reject it and blame the tails. Q also misses tails that are lighter than a model's.

    References
    ----------
    $paper

    Examples
    --------
    >>> from scipy.stats import multivariate_t
    >>> rows = multivariate_t(shape=0.5 + 0.5 * np.eye(4), df=4).rvs(600, random_state=0)
    >>> result = gg.joint(rows, test="omnibus", n_resamples=199, rng=0)
    >>> result.pvalue
    0.005
    >>> chart = result.plot()
    >>> plt.show()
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

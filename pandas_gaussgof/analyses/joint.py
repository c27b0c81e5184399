"""`joint`: all columns at once."""

import math

import numpy as np

from .._errors import listing
from .._types import Floats, Margins, Method, Missing, Seed
from ..core.constants import MIN_ROWS, TAIL_SHARE
from ..core.multivariate import joint_terms
from ..core.scores import column_scores, standardize
from ..inputs.frame import (
    Columns,
    Data,
    Labels,
    as_frame,
    complete_rows,
    map_uniform,
    require_shape,
)
from ..inputs.guards import check_assumptions
from ..inputs.options import (
    check_alpha,
    check_choices,
    check_complete_rows,
    refuse_table,
    runner_of,
    sampling_of,
    warn_if_limits_on_ranks,
)
from ..inputs.selection import Loadings, loadings_by_label, read_some
from ..null.laws import SMALLEST_PVALUE, simulated_tails
from ..null.multivariate import is_singular, joint_draws
from ..null.plan import joint_limit_holds
from ..null.routes import Route
from ..results.conditional import transformed
from ..results.joint import JointResults, degrees_of_freedom
from .pair_tests import settings_of, warn_if_coarse
from .public import public


def _check_rank(columns: Columns, values: Floats) -> None:
    ncols, nobs = values.shape
    if nobs < (needed := math.ceil((ncols + 1) / TAIL_SHARE)):
        raise ValueError(
            f"joint needs more rows in each tail than there are columns: at least {needed:,} "
            f"complete rows for {ncols:,} columns; got {nobs:,}. Use fewer columns, or pairwise()."
        )
    standardised, scales = standardize(values)
    if not scales.all():
        raise ValueError(
            f"The covariance is singular, as these columns are constant: "
            f"{columns.names(scales == 0)}. Leave them out."
        )
    if is_singular(corr := standardised @ standardised.T / nobs):
        involved = np.abs(np.linalg.eigh(corr)[1][:, 0]) > 1e-4
        raise ValueError(
            f"The covariance is singular: one of {listing(columns.labels[involved].tolist())} is a "
            "function of the others. Leave it out."
        )


@public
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
) -> JointResults:
    """Test all columns at once, by the whole contrast of the three covariance matrices.

    The statistic spreads its power over k (k + 1) / 2 degrees of freedom, so the adjusted table of
    `pairwise` is usually the sharper tool. `core.joint_terms` gives the formula.

    Parameters
    ----------
    loadings : sequence or mapping, optional
        As in `conditional_corr`.
    method : {"auto", "asymptotic", "simulation"}
        "auto" simulates on ranks. With normal margins it uses chi-squared, given enough rows.
    missing : {"listwise", "raise"}
        Drop every row with a gap, or refuse gaps.

    Returns
    -------
    JointResults

    Examples
    --------
    >>> result = gg.joint(np.random.default_rng(0).normal(size=(300, 4)), n_resamples=199, rng=1)
    >>> result.df, result.pvalue > 0.05
    (10, True)
    """
    from scipy.special import chdtrc

    check_choices(locals())
    check_complete_rows(missing)
    refuse_table(method, "joint")
    sampling, runner, alpha = sampling_of(locals()), runner_of(n_jobs, progress), check_alpha(alpha)
    chosen = read_some(as_frame(data), columns)
    require_shape(chosen, 2, MIN_ROWS)
    weights = loadings_by_label(loadings, chosen.labels)
    chosen = map_uniform(complete_rows(chosen, missing, MIN_ROWS), margins)
    values, ranked = transformed(chosen.values, margins), margins == "ranks"
    _check_rank(chosen, values)
    notes = chosen.notes + check_assumptions(chosen, column_scores(chosen.values), margins)

    ncols, nobs = values.shape
    terms = joint_terms(values.T, loadings=weights)
    statistics = np.append(terms, terms.sum())
    if method == "asymptotic" or (
        method == "auto" and not ranked and joint_limit_holds(nobs, ncols)
    ):
        route, pvalues = Route.ASYMPTOTIC, chdtrc(degrees_of_freedom(ncols), statistics)
    else:
        draws = joint_draws(values, weights, ranked=ranked, sampling=sampling, runner=runner)
        nulls = zip([*draws, draws.sum(axis=0)], statistics, strict=True)
        route, pvalues = Route.SIMULATION, np.array([simulated_tails(*null)[1] for null in nulls])
    settings = settings_of(margins, sampling, None, alpha, simulated=route == Route.SIMULATION)
    notes += warn_if_limits_on_ranks(method, margins)
    notes += warn_if_coarse([(pvalues[-1:], np.array([route], dtype=np.int8), "greater")], settings)
    return JointResults(
        notes=notes,
        nobs=nobs,
        _settings=settings,
        _ncols=ncols,
        _route=int(route),
        _statistics=statistics,
        _pvalues=np.maximum(pvalues, SMALLEST_PVALUE),
    )

"""`marginal`: each column's own normality."""

import numpy as np

from .._types import Alternative, Method, Missing, Seed
from ..core.constants import MIN_ROWS
from ..core.multivariate import marginal_statistic
from ..core.observed import group_by
from ..core.scores import column_scores
from ..inputs.frame import Data, Labels, as_frame, complete_rows, require_shape
from ..inputs.guards import check_assumptions
from ..inputs.options import check_alpha, check_choices, refuse_table, runner_of, sampling_of
from ..inputs.selection import read_some
from ..null import adjustment, laws
from ..null.multivariate import marginal_draws
from ..null.plan import ASYMPTOTIC_ROWS
from ..null.routes import Route
from ..results.marginal import MarginalResults
from .pair_tests import settings_of, warn_if_coarse
from .public import public


@public
def marginal(
    data: Data,
    *,
    columns: Labels | None = None,
    alternative: Alternative = "two-sided",
    method: Method = "auto",
    adjust: str | None = "holm",
    alpha: float = 0.05,
    missing: Missing = "pairwise",
    n_resamples: int = 9999,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool = True,
) -> MarginalResults:
    """Test each column for normality, to tell bad margins from bad dependence.

    The statistic, due to Jelito and Pitera (2021), contrasts a column's variances in its own three
    regions. It is positive for heavy tails.

    Parameters
    ----------
    method : {"auto", "asymptotic", "simulation"}
        "auto" uses N(0, 1) given enough rows, and simulates otherwise.
    missing : {"pairwise", "listwise", "raise"}
        Use each column's own values, drop every row with a gap, or refuse gaps.

    Returns
    -------
    MarginalResults

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> frame = pd.DataFrame({"normal": rng.normal(size=3000), "t": rng.standard_t(4, size=3000)})
    >>> gg.marginal(frame).reject.tolist()
    [False, True]
    """
    check_choices(locals())
    refuse_table(method, "marginal")
    adjustment.check_adjust(adjust)
    sampling, runner, alpha = sampling_of(locals()), runner_of(n_jobs, progress), check_alpha(alpha)
    chosen = read_some(as_frame(data), columns, limit=None)
    require_shape(chosen, 1, MIN_ROWS)
    if missing != "pairwise":
        chosen = complete_rows(chosen, missing, MIN_ROWS)
    present = np.isfinite(chosen.values)
    nobs = present.sum(axis=1)
    statistics, pvalues = np.full((2, len(nobs)), np.nan)
    routes = np.zeros(len(nobs), dtype=np.int8)
    for group in group_by(nobs, np.flatnonzero(nobs >= MIN_ROWS)):
        count = int(nobs[group[0]])
        found = marginal_statistic(chosen.values[group][present[group]].reshape(-1, count).T)
        if method == "asymptotic" or (method == "auto" and count >= ASYMPTOTIC_ROWS):
            law = laws.AsymptoticLaw(nobs[group] if method == "auto" else None)
            pvalues[group] = laws.pvalues(*law.normal_tails(found), alternative)
            routes[group] = law.routes(pvalues[group], alternative)
        else:
            draws = marginal_draws(count, sampling, runner)
            pvalues[group] = laws.pvalues(*laws.simulated_tails(draws, found), alternative)
            routes[group] = Route.SIMULATION
        statistics[group] = found
    routes[np.isnan(statistics)] = Route.UNTESTED
    if not routes.any():
        raise ValueError(
            f"No column can be tested: each is constant or has fewer than {MIN_ROWS} values."
        )

    simulated = bool((routes == Route.SIMULATION).any())
    settings = settings_of("none", sampling, adjust, alpha, simulated=simulated)
    notes = chosen.notes + ("There are gaps; each column uses its own values.",) * (
        not present.all()
    )
    notes += check_assumptions(chosen, column_scores(chosen.values), "ranks")
    return MarginalResults(
        notes=notes + warn_if_coarse([(pvalues, routes, alternative)], settings),
        _settings=settings,
        _labels=chosen.labels,
        _nobs=nobs,
        _statistics=statistics,
        _pvalues=pvalues,
        _adjusted=adjustment.adjusted(pvalues, adjust, alpha),
        _routes=routes,
    )

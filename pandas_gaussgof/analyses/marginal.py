"""`marginal`: each column's own normality."""

from .._errors import suggesting_options
from .._notes import Notes
from .._types import Alternative, Method, Missing, Seed
from ..core.multivariate import marginal_statistics_with_gaps
from ..inputs.door import admit
from ..inputs.labels import Labels
from ..inputs.options import check_options, refuse
from ..inputs.reading import Data, as_frame
from ..null.marginal import marginal_pvalues
from ..results.marginal import MarginalResults, build_marginal_results


@suggesting_options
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
    data : DataFrame or 2-D array
        Rows are observations.
    columns, alternative, adjust, alpha
        What to test and how, as in `pairwise`.
    method : {"auto", "asymptotic", "simulation"}
        "auto" uses N(0, 1) given enough rows, and simulates otherwise.
    missing : {"pairwise", "listwise", "raise"}
        Use each column's own values, drop every row with a gap, or refuse gaps.
    n_resamples, rng, n_jobs, progress
        How any simulation runs, as in `pairwise`.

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
    refuse("method", method, ("table", "surrogate"), 'it serves pairs, so use "auto"')
    options = check_options(
        alternative=alternative,
        method=method,
        adjust=adjust,
        alpha=alpha,
        missing=missing,
        n_resamples=n_resamples,
        rng=rng,
        n_jobs=n_jobs,
        progress=progress,
    )

    notes = Notes()
    chosen = admit(as_frame(data), options, notes, columns, min_columns=1, max_columns=None)
    statistics = marginal_statistics_with_gaps(chosen.values)
    pvalues = marginal_pvalues(statistics, chosen.ranking.counts, options, notes)
    return build_marginal_results(chosen, statistics, pvalues, options, tuple(notes))

"""`conditional_corr`: correlation matrices within the three regions."""

from .._errors import suggesting_options
from .._notes import Notes
from .._types import Margins, Missing, Seed
from ..estimates.conditional import admit_split, estimate_conditional
from ..inputs.benchmark import Benchmark
from ..inputs.labels import Labels
from ..inputs.options import check_bootstrap
from ..inputs.reading import Data, as_frame
from ..inputs.selection import Loadings
from ..results.conditional import ConditionalMatrices, build_conditional_matrices


@suggesting_options
def conditional_corr(
    data: Data,
    *,
    columns: Labels | None = None,
    loadings: Loadings | None = None,
    benchmark: Benchmark = None,
    splits: tuple[float, float] | None = None,
    margins: Margins = "ranks",
    missing: Missing = "listwise",
    n_resamples: int = 0,
    alpha: float = 0.05,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool = True,
) -> ConditionalMatrices:
    """Correlation matrices in the benchmark's lower, middle and upper regions.

    Parameters
    ----------
    data : DataFrame or 2-D array
        Rows are observations.
    columns : label or list of labels, optional
        The columns to use; all columns of numbers by default.
    loadings : sequence or mapping, optional
        The benchmark's weight on each column, after ``margins``; equal by default. A mapping gives
        zero to the columns that it omits.
    benchmark : label, Series or mapping, optional
        In place of ``loadings``, a benchmark as in `against`.
    splits : (float, float), optional
        The two cuts, as quantiles of the benchmark; the 20/60/20 split by default.
    margins : {"ranks", "standardize", "uniform", "none"}
        The transform of each column, as in `pairwise`.
    missing : {"listwise", "raise"}
        Drop every row with a gap, or refuse gaps.
    n_resamples : int
        The number of bootstrap samples behind the bounds of ``excess``; 199 are enough. With 0
        there are no bounds.
    alpha : float
        The bounds have level ``1 - alpha``, each for its own entry. They assume independent rows.
    rng, n_jobs, progress
        How the bootstrap runs, as in `pairwise`.

    Returns
    -------
    ConditionalMatrices

    Examples
    --------
    >>> matrices = gg.conditional_corr(gg.copulas.Joe(2).rvs(5000, rng=0))
    >>> bool(matrices.upper.loc[0, 1] > matrices.gaussian["upper"].loc[0, 1])
    True
    """
    options = check_bootstrap(margins, missing, n_resamples, alpha, rng, n_jobs, progress)
    notes = Notes()
    chosen, split = admit_split(
        as_frame(data),
        options,
        notes,
        columns,
        loadings=loadings,
        benchmark=benchmark,
        splits=splits,
        kind="correlation",
    )
    estimate = estimate_conditional(chosen, split, options, notes)
    return build_conditional_matrices(chosen, estimate, options, tuple(notes))

"""`conditional_cov`: covariance matrices within the three regions."""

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
def conditional_cov(
    data: Data,
    *,
    columns: Labels | None = None,
    loadings: Loadings | None = None,
    benchmark: Benchmark = None,
    splits: tuple[float, float] | None = None,
    margins: Margins = "none",
    missing: Missing = "listwise",
    n_resamples: int = 0,
    alpha: float = 0.05,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool = True,
) -> ConditionalMatrices:
    """Covariance matrices in the three regions, by default in the data's own units.

    Each region's covariances divide by its number of rows, and not by one less.

    Parameters
    ----------
    data, columns, loadings, benchmark, splits, margins, missing
        The data and their split, as in `conditional_corr`.
    n_resamples, alpha, rng, n_jobs, progress
        The bootstrap for the bounds of ``excess``, as in `conditional_corr`.

    Returns
    -------
    ConditionalMatrices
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
        kind="covariance",
    )
    estimate = estimate_conditional(chosen, split, options, notes)
    return build_conditional_matrices(chosen, estimate, options, tuple(notes))

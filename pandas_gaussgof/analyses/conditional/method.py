"""The functions `conditional_corr` and `conditional_cov`."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ..._budget import require_memory
from ..._docstrings import documented
from ..._errors import suggesting_options
from ..._notes import Notes
from ..._options import Options
from ..._types import Margins, Missing, Seed
from ...core.conditional import MatrixKind, Split
from ...core.regions import SPLITS, Band
from ...inputs.benchmark import Benchmark
from ...inputs.columns import Columns
from ...inputs.labels import Labels
from ...inputs.options import check_bootstrap
from ...inputs.reading import Data, as_frame
from ...inputs.selection import Loadings, loadings_by_label
from ...inputs.validation import NO_BENCHMARK, check_data
from .matrices import conditional_matrices
from .result import ConditionalMatrices


@documented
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
    $columns $weighing $benchmark $splits $margins $complete $bootstrap $alpha
    $rng $n_jobs $progress

    Returns
    -------
    ConditionalMatrices

    Raises
    ------
    $region_errors
    $errors

    Warns
    -----
    $warnings

    See Also
    --------
    conditional_cov : The same for covariances.
    joint : Test that the three matrices are equal.

    Notes
    -----
    Splitting the rows lowers the correlation within each region, even for Gaussian data. So compare
    each region with its Gaussian value, and not with the overall one. The difference is ``excess``.

    References
    ----------
    $paper

    Examples
    --------
    >>> from arch.data import frenchdata
    >>> factors = frenchdata.load()[["Mkt-RF", "SMB", "HML"]].reset_index(drop=True)
    >>> matrices = gg.conditional_corr(factors, benchmark="Mkt-RF", n_resamples=199, rng=0)
    >>> bool(matrices.lower.loc["Mkt-RF", "SMB"] > matrices.gaussian["lower"].loc["Mkt-RF", "SMB"])
    True
    >>> chart = matrices.plot()
    >>> plt.show()
    """
    options = check_bootstrap(margins, missing, n_resamples, alpha, rng, n_jobs, progress)
    notes = Notes()
    chosen, split = _check_data_and_split(
        as_frame(data),
        options,
        notes,
        columns,
        loadings=loadings,
        benchmark=benchmark,
        splits=splits,
        kind="correlation",
    )
    return conditional_matrices(chosen, split, options, notes)


@documented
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
    data : DataFrame or 2-D array
        Rows are observations.
    $columns $weighing $benchmark $splits $margins $complete $bootstrap $alpha
    $rng $n_jobs $progress

    Returns
    -------
    ConditionalMatrices

    Raises
    ------
    $region_errors
    $errors

    Warns
    -----
    $warnings

    See Also
    --------
    conditional_corr : The same for correlations, on ranks.

    References
    ----------
    $paper

    Examples
    --------
    >>> rows = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]], 50_000)
    >>> matrices = gg.conditional_cov(rows)
    >>> [round(matrix.loc[0, 0], 1).item() for matrix in (matrices.lower, matrices.middle)]
    [0.4, 0.4]
    """
    options = check_bootstrap(margins, missing, n_resamples, alpha, rng, n_jobs, progress)
    notes = Notes()
    chosen, split = _check_data_and_split(
        as_frame(data),
        options,
        notes,
        columns,
        loadings=loadings,
        benchmark=benchmark,
        splits=splits,
        kind="covariance",
    )
    return conditional_matrices(chosen, split, options, notes)


def _check_data_and_split(
    frame: pd.DataFrame,
    options: Options,
    notes: Notes,
    columns: Labels | None,
    *,
    loadings: Loadings | None,
    benchmark: Benchmark,
    splits: Band | None,
    kind: MatrixKind,
) -> tuple[Columns, Split]:
    """`check_data`, with the split that the options ask for. Incomplete rows are blanked."""
    cuts = _checked_splits(splits)
    if benchmark is not None and loadings is not None:
        raise ValueError("Give either loadings or benchmark; got both.")
    chosen = check_data(
        frame,
        options,
        notes,
        columns,
        benchmark=NO_BENCHMARK if benchmark is None else benchmark,
        min_columns=2 if kind == "correlation" else 1,
        assumes="independence" if options.n_resamples else "returns",
        keep_rows=True,
    )
    ncols = len(chosen.labels)
    matrices_at_once = 40 if options.n_resamples else 11
    require_memory(
        8 * ncols**2 * matrices_at_once,
        job=f"The matrices of {ncols:,} columns",
        fix="Choose fewer with columns=.",
    )
    if benchmark is None:
        weights = loadings_by_label(loadings, chosen.labels)
    else:
        weights = (np.arange(ncols) == chosen.benchmark).astype(float)
    return chosen, Split(weights, cuts, kind, chosen.n_chosen)


def _checked_splits(splits: Any) -> Band:
    if splits is None:
        return SPLITS
    with suppress(TypeError, ValueError):
        low, high = [float(share) for share in splits]
        if 0 < low < high < 1:
            return low, high
    raise ValueError(f"splits must be (a, b) with 0 < a < b < 1; got {splits!r}.")

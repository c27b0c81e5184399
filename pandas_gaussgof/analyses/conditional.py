"""`conditional_corr`, `conditional_cov` and `normal_scores`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._types import Margins, Missing
from ..core.constants import MIN_ROWS
from ..core.regions import SPLITS, Band
from ..core.scores import column_scores
from ..inputs.frame import (
    Data,
    Labels,
    as_frame,
    complete_rows,
    map_uniform,
    read,
    require_shape,
    with_numbers,
)
from ..inputs.guards import warn_of_levels
from ..inputs.options import check_choices, check_complete_rows
from ..inputs.selection import Benchmark, Loadings, loadings_by_label, read_some, with_benchmark
from ..results.conditional import ConditionalMatrices, Kind, conditional_matrices
from .public import public


def _checked_splits(splits: Any) -> Band:
    try:
        low, high = map(float, SPLITS if splits is None else splits)
    except (TypeError, ValueError):
        low = high = np.nan
    if not 0 < low < high < 1:
        raise ValueError(f"splits must be (a, b) with 0 < a < b < 1; got {splits!r}.")
    return low, high


def _matrices(kind: Kind, arguments: Mapping[str, Any]) -> ConditionalMatrices:
    check_choices(arguments)
    check_complete_rows(arguments["missing"])
    splits, frame = _checked_splits(arguments["splits"]), as_frame(arguments["data"])
    columns = read_some(frame, arguments["columns"])
    require_shape(columns, 2 if kind == "correlation" else 1, MIN_ROWS)
    ncols = len(columns.labels)
    if arguments["benchmark"] is None:
        loadings = loadings_by_label(arguments["loadings"], columns.labels)
    elif arguments["loadings"] is None:
        columns, place = with_benchmark(frame, columns, arguments["benchmark"])
        loadings = (np.arange(len(columns.labels)) == place).astype(float)
    else:
        raise ValueError("Give either loadings or benchmark; got both.")
    notes = complete_rows(columns, arguments["missing"], MIN_ROWS).notes
    return conditional_matrices(
        map_uniform(columns, arguments["margins"]).values,
        columns.labels,
        columns.index,
        loadings,
        arguments["margins"],
        kind=kind,
        splits=splits,
        shown=slice(ncols),
        notes=notes + warn_of_levels(columns),
    )


@public
def conditional_corr(
    data: Data,
    *,
    columns: Labels | None = None,
    loadings: Loadings | None = None,
    benchmark: Benchmark = None,
    splits: tuple[float, float] | None = None,
    margins: Margins = "ranks",
    missing: Missing = "listwise",
) -> ConditionalMatrices:
    """Correlation matrices in the benchmark's lower, middle and upper regions.

    Parameters
    ----------
    loadings : sequence or mapping, optional
        The benchmark's weight on each column, after ``margins``; equal by default. A mapping gives
        zero to the columns that it omits.
    benchmark : label, Series or mapping, optional
        In place of ``loadings``, a benchmark as in `against`.
    splits : (float, float), optional
        The two cuts, as quantiles of the benchmark; the 20/60/20 split by default.
    missing : {"listwise", "raise"}
        Drop every row with a gap, or refuse gaps.

    Returns
    -------
    ConditionalMatrices

    Examples
    --------
    >>> matrices = gg.conditional_corr(gg.copulas.Joe(2).rvs(5000, rng=0))
    >>> bool(matrices.upper.loc[0, 1] > matrices.gaussian["upper"].loc[0, 1])
    True
    """
    return _matrices("correlation", locals())


@public
def conditional_cov(
    data: Data,
    *,
    columns: Labels | None = None,
    loadings: Loadings | None = None,
    benchmark: Benchmark = None,
    splits: tuple[float, float] | None = None,
    margins: Margins = "none",
    missing: Missing = "listwise",
) -> ConditionalMatrices:
    """Covariance matrices in the three regions, by default in the data's own units.

    Each region's covariances divide by its number of rows, and not by one less.

    Parameters
    ----------
    loadings : sequence or mapping, optional
        As in `conditional_corr`.
    benchmark : label, Series or mapping, optional
        As in `conditional_corr`.
    splits : (float, float), optional
        As in `conditional_corr`.
    missing : {"listwise", "raise"}
        Drop every row with a gap, or refuse gaps.

    Returns
    -------
    ConditionalMatrices
    """
    return _matrices("covariance", locals())


@public
def normal_scores(data: Data) -> pd.DataFrame:
    """Replace each column of numbers by its normal scores, ``Phi^-1(rank / (n + 1))``.

    Returns
    -------
    DataFrame
        With the same index and columns. Ties get mid-ranks, gaps stay gaps, and columns that do
        not hold numbers pass through unchanged.

    Examples
    --------
    >>> gg.normal_scores(pd.DataFrame({"a": [5.0, 1.0, 2.0]}))["a"].round(3).tolist()
    [0.674, -0.674, 0.0]
    """
    frame = as_frame(data)
    columns = read(frame, limit=None)
    require_shape(columns, 1, 1)
    return with_numbers(frame, columns, column_scores(columns.values))

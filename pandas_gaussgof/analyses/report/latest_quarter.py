"""The latest quarter against the earlier rows, by the test of `groups`.

A search for breaks needs many rows after one, so it cannot see a change that has just begun.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._errors import UntestableError, counted
from ..._notes import Notes
from ..._options import Options
from ..._types import Bools
from ...core.constants import MIN_ROWS
from ...display.names import row_text
from ...inputs.columns import Columns
from ...inputs.pairs import panel_of_all_pairs
from ...measure import measure
from ...null.adjustment import rejects
from ..groups.equality import PARTS, measure_equality, where_compared
from ..stability.mean_correlation import hedge_signs
from ..stability.timeline import as_timeline

#: Rows without dates are taken to be trading days.
_ROWS_IN_A_QUARTER = 63


class LatestQuarter(NamedTuple):
    #: For example "the latest quarter (63 rows, from 2020-01-02)".
    description: str
    ncols: int
    #: The mean over the pairs that both periods have, with any hedges reversed.
    corr: float
    earlier_corr: float
    pvalue: float
    differs: bool
    #: Which of the `PARTS` differs the most.
    part: str


def compare_latest_quarter(columns: Columns, options: Options) -> LatestQuarter:
    columns = as_timeline(columns, Notes())  # The search for breaks has its notes.
    is_latest = _in_latest_quarter(columns)
    nrows = int(is_latest.sum())
    if min(nrows, len(is_latest) - nrows) < MIN_ROWS:
        raise UntestableError(
            f"It has {counted(nrows, 'row')}, with {len(is_latest) - nrows:,} before it, and a "
            f"test needs {MIN_ROWS} of each."
        )
    panels = [
        panel_of_all_pairs(columns.take_rows(rows), options) for rows in (~is_latest, is_latest)
    ]
    observed = [measure(panel, replace(options, tests=("coskew",))) for panel in panels]
    is_compared = where_compared([own.reason for own in observed]).all(axis=0)
    if not is_compared.any():
        raise UntestableError(f"No pair has {MIN_ROWS} rows that vary, both in it and before it.")

    equality = measure_equality(panels, observed, options)
    signs = hedge_signs(columns.ranking.scores)
    turns = signs[panels[0].first] * signs[panels[0].second]
    earlier_corr, corr = [float((turns * own.corr)[is_compared].mean()) for own in observed]
    description = f"the last {nrows:,} rows"
    if columns.dates is not None:
        start = row_text(columns.times[is_latest][0])
        description = f"the latest quarter ({nrows:,} rows, from {start})"
    return LatestQuarter(
        description=description,
        ncols=len(np.union1d(panels[0].first[is_compared], panels[0].second[is_compared])),
        corr=corr,
        earlier_corr=earlier_corr,
        pvalue=equality.pooled_pvalue,
        differs=bool(rejects(equality.pooled_pvalue, options.alpha)),
        part=PARTS[equality.spreads[:, is_compared].mean(axis=1).argmax()],
    )


def _in_latest_quarter(columns: Columns) -> Bools:
    """The three months up to the last date."""
    if columns.dates is None:
        return np.arange(len(columns.index))[::-1] < _ROWS_IN_A_QUARTER
    return np.asarray(columns.dates > columns.dates.max() - pd.DateOffset(months=3))

"""`rolling`: the tests of pairs over moving windows."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from .._errors import counted
from .._tasks import SERIAL, chunks
from .._types import Alternative, Engine, Floats, Margins, Method, Missing, Seed, Tests
from ..core.constants import MIN_ROWS
from ..core.moments import choose_engine
from ..core.observed import Observed, Panel, Recipe
from ..core.registry import DEFAULT_TESTS
from ..core.scores import column_scores
from ..inputs.frame import Data, Labels, as_frame, map_uniform
from ..inputs.guards import check_assumptions, warn_of_unsorted_dates
from ..inputs.options import PairOptions, whole_number
from ..inputs.selection import MAX_PAIRS, Pairs, Selection, select_pairs
from ..results.rolling import RollingResults
from .pair_tests import handle_gaps, tabulate
from .public import public

_CELLS_PER_TASK = 500_000
_OVERLAP_NOTE = (
    "P-values of overlapping windows are not independent, and none is adjusted for the number of "
    "windows. A run of rejections can be a single event."
)


def _observe_windows(windows: Floats, selection: Selection, recipe: Recipe) -> Observed:
    """Treat every column of every window, shape (windows, k, rows), as a column of one panel."""
    count, ncols, nrows = windows.shape
    offsets = ncols * np.arange(count)[:, None]
    first, second = (offsets + selection.first).ravel(), (offsets + selection.second).ravel()
    return Panel(np.ascontiguousarray(windows).reshape(-1, nrows)).observe(
        first, second, recipe, SERIAL
    )


@public
def rolling(
    data: Data,
    window: int,
    *,
    step: int = 1,
    columns: Labels | None = None,
    pairs: Pairs | None = None,
    tests: Tests = DEFAULT_TESTS,
    margins: Margins = "ranks",
    loadings: ArrayLike = (1, 1),
    alternative: Alternative = "two-sided",
    method: Method = "auto",
    adjust: str | None = "holm",
    alpha: float = 0.05,
    missing: Missing = "pairwise",
    n_resamples: int = 9999,
    rng: Seed = None,
    engine: Engine = "auto",
    n_jobs: int | None = None,
    progress: bool = True,
) -> RollingResults:
    """Test pairs over moving windows. Each window's result is that of `pairwise` on its rows.

    Parameters
    ----------
    window : int
        The number of rows in a window, counting rows with gaps. Rows are taken in frame order.
    step : int
        The number of rows from one window to the next. The first window starts at the first row.

    Returns
    -------
    RollingResults

    Notes
    -----
    P-values are adjusted over the pairs of one window, and not over windows. Those of overlapping
    windows are not independent.

    Examples
    --------
    >>> gg.rolling(np.random.default_rng(0).normal(size=(400, 3)), 250, step=50)
    <RollingResults: 3 pairs, 4 windows of 250 rows>
    """
    options = PairOptions.of(locals())
    selection = select_pairs(as_frame(data), columns, pairs)
    chosen = map_uniform(selection.columns, margins)
    nrows = len(chosen.index)
    window, step = whole_number("window", window, MIN_ROWS, nrows), whole_number("step", step, 1)
    ends = np.arange(window - 1, nrows, step)
    if (total := len(ends) * len(selection.first)) > MAX_PAIRS:
        raise ValueError(
            f"The limit is {MAX_PAIRS:,} pairs over all windows; got {total:,}. Use a longer step, "
            "or fewer columns or pairs."
        )
    notes = handle_gaps(chosen, options).notes + warn_of_unsorted_dates(chosen)
    values = chosen.values
    if missing == "listwise":
        values = np.where(np.isnan(values).any(axis=0), np.nan, values)

    windows = sliding_window_view(values, window, axis=1)[:, ::step].swapaxes(0, 1)
    recipe = replace(options.recipe, engine=choose_engine(engine, total * window))
    parts = chunks(len(ends), _CELLS_PER_TASK // (window * len(values)))
    tasks = [(windows[part], selection, recipe) for part in parts]
    pieces = options.runner.map(_observe_windows, tasks, "Testing windows", "shared")
    table, found, settings, remarks = tabulate(
        selection, Observed.concatenate(list(pieces)), options, windows=len(ends), with_band=True
    )
    notes += check_assumptions(chosen, column_scores(values), margins) + remarks
    if step < window:
        notes += (_OVERLAP_NOTE,)
    if unused := int(nrows - 1 - ends[-1]):
        notes += (f"The last window ends {counted(unused, 'row')} before the frame does.",)
    return RollingResults(
        notes=notes,
        window=window,
        step=step,
        _settings=settings,
        _table=table,
        _ends=chosen.index[ends],
        _band=found.band,
    )

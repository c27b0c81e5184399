"""The function `rolling`."""

from __future__ import annotations

import pandas as pd
from numpy.typing import ArrayLike

from ..._docstrings import documented
from ..._errors import suggesting_options
from ..._notes import Notes
from ..._options import Options
from ..._types import Alternative, Engine, Margins, Method, Missing, Seed, Tests
from ...core.panel import Panel
from ...core.registry import DEFAULT_TESTS
from ...inputs.columns import Columns, describe_rows
from ...inputs.labels import Labels
from ...inputs.options import check_options, refuse
from ...inputs.pairs import Pairs, check_data_and_pairs
from ...inputs.reading import Data, as_frame
from ...measure import measure_windows
from ...null.base import seed_if_used
from ...null.choice import require_method_serves_tests
from ...null.pvalues import compute_pvalues
from ..model_option import model_named
from ..pairwise.findings import Findings
from ..pairwise.method import note_tilde_tests
from .result import RollingResults
from .windows import Span, Windows, choose_windows, note_windows, require_room_for_windows


@documented
@suggesting_options
def rolling(
    data: Data,
    window: Span,
    *,
    step: Span = 1,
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
    data : DataFrame or 2-D array
        Rows are observations, in the order of time.
    window : int, str or Timedelta
        The number of rows in a window, counting rows with gaps; or a time span such as "365D". As
        in pandas, a span includes its end and not its start. Only whole windows are tested.
    step : int, str or Timedelta
        The rows, or the time, from one window's end to the next.
    $columns $pairs
    $tests $margins $loadings $alternative $method $adjust $alpha $missing $n_resamples
    $rng $engine $n_jobs $progress

    Returns
    -------
    RollingResults

    Raises
    ------
    ValueError
        If a window has under 20 rows or is longer than the frame, if a time span is given for rows
        without dates, or for ``method="surrogate"``.
    $errors

    Warns
    -----
    $warnings

    See Also
    --------
    stability : Test for a change, and date it.
    groups : Compare periods whose dates you know.

    Notes
    -----
    P-values are adjusted over the pairs of one window, and not over windows. Neighbouring windows
    share most of their rows, so a run of rejections may be a single event.

    References
    ----------
    $paper

    Examples
    --------
    >>> calm = np.random.default_rng(0).random((600, 2))
    >>> rows = np.vstack([calm, gg.copulas.Joe(3).rvs(400, rng=0)])
    >>> windows = gg.rolling(rows, 250, step=25)
    >>> windows
    <RollingResults: 1 pair, 31 windows of 250 rows>
    >>> chart = windows.plot()
    >>> plt.show()
    """
    options = check_options(
        tests=tests,
        margins=margins,
        loadings=loadings,
        alternative=alternative,
        method=method,
        adjust=adjust,
        alpha=alpha,
        missing=missing,
        n_resamples=n_resamples,
        rng=rng,
        engine=engine,
        n_jobs=n_jobs,
        progress=progress,
    )
    require_method_serves_tests(options)
    refuse("method", method, ("surrogate",), "call pairwise() on each period instead")

    notes = Notes()
    chosen, panel = check_data_and_pairs(
        as_frame(data), options, notes, columns, pairs, keep_rows=True
    )
    return measure_and_test_windows(
        chosen, panel, choose_windows(chosen, window, step), options, notes
    )


def measure_and_test_windows(
    chosen: Columns, panel: Panel, windows: Windows, options: Options, notes: Notes
) -> RollingResults:
    """What `rolling` and `report` do once their data are checked."""
    require_room_for_windows(windows, len(panel.first), options)
    observed = measure_windows(panel, windows.starts, windows.stops, options)
    model = model_named("gaussian", chosen, options, notes)
    pvalues = compute_pvalues(observed, panel, model, options, notes, with_band=True)
    note_windows(windows, len(chosen.index), notes)
    note_tilde_tests(options.tests[:1], notes)  # The summary shows only the first test.
    findings = Findings.of(chosen.labels, panel, observed, pvalues, options)
    row_labels = chosen.dates_or_index if windows.are_by_time else chosen.index
    times = chosen.times[windows.stops - 1]
    return RollingResults(
        notes=tuple(notes),
        seed=seed_if_used(findings.codes, options),
        window=windows.length,
        step=windows.step,
        _options=options,
        _data=describe_rows(chosen),
        _findings=findings,
        _ends=row_labels[windows.stops - 1],
        _band=pvalues.band,
        _periods=times if isinstance(times, pd.PeriodIndex) else None,
    )

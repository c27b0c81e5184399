"""The function `stability`."""

from __future__ import annotations

import numpy as np

from ..._docstrings import documented
from ..._errors import suggesting_options
from ..._notes import Note, Notes, Remark, note_about
from ..._options import Options
from ..._types import Engine, Floats, Ints, Missing, Seed
from ...core.constants import MIN_ROWS
from ...core.serial import ScoreSeries
from ...display.cells import format_decimal
from ...inputs.columns import Columns, describe_rows
from ...inputs.labels import Labels
from ...inputs.options import check_options, whole_number
from ...inputs.pairs import panel_of_all_pairs
from ...inputs.reading import Data, as_frame
from ...inputs.validation import check_data
from ...measure import measure
from ...null.base import seed_if_used
from ..pairwise.findings import require_testable_pair
from .breaks import find_breaks
from .causes import find_cause, note_unsure_breaks
from .mean_correlation import (
    around_local_means,
    hedge_signs,
    moving_baseline,
    moving_correlation,
)
from .result import StabilityResults
from .timeline import as_timeline, require_two_periods
from .wandering import wandering_within
from .within_periods import retest_within


@documented
@suggesting_options
def stability(
    data: Data,
    *,
    columns: Labels | None = None,
    shortest: int = 125,
    alpha: float = 0.05,
    adjust: str | None = "holm",
    missing: Missing = "pairwise",
    n_resamples: int = 9999,
    rng: Seed = None,
    engine: Engine = "auto",
    n_jobs: int | None = None,
    progress: bool = True,
) -> StabilityResults:
    """Test that the correlation is constant, date each change, and test the pairs in each period.

    A Gaussian copula whose correlation has changed looks like one with heavy tails. If that is
    the cause, the rejections of `pairwise` go away within the periods.

    Parameters
    ----------
    data : DataFrame or 2-D array
        Rows are observations, in the order of their dates, or without dates in the order given.
        Filter daily returns with `devolatilize` first.
    $columns
    shortest : int
        The fewest rows that a period may have. The frame needs twice as many.
    $alpha $adjust $missing $n_resamples
    $rng $engine $n_jobs $progress

    Returns
    -------
    StabilityResults

    Raises
    ------
    ValueError
        If under two columns vary, or there are too few rows for two periods.
    $errors

    Warns
    -----
    $warnings

    See Also
    --------
    groups : Compare periods whose dates you know.
    rolling : Follow one pair over time.
    backtest : Test a model whose correlations move.

    Notes
    -----
    The test is of the mean correlation over the pairs, on normal scores and with any hedges
    reversed. It misses pairs that move in opposite ways, and one pair among many: name a pair in
    ``columns`` to test it alone. It looks for a few lasting changes, so it often misses a brief
    storm, and cuts a smooth drift into steps. A small change is dated only to within months.

    In a crisis, volatility and correlation rise together. But a storm passes and comes again, so a
    short window is the wrong remedy: after a calm year it would understate the next one. A note
    points out storms, but only in unfiltered returns. So run this on the residuals to judge the
    tails, and on the returns to see the storms.

    It finds less if many columns start late or end early, and the mean that it shows can step when
    one starts. Beyond a correlation of about 0.9, a jump in one column's volatility can pass for a
    break. Ties weaken a correlation, so it is a change if a cheap share with many zero returns
    becomes a dear one.

    Only the test of change allows for means that shift. The periods are chosen from the same rows
    that are then tested, and the p-values within them do not allow for that.

    References
    ----------
    Wied, Krämer and Dehling (2012). Testing for a change in correlation at an unknown point in
    time using an extended functional delta method. Econometric Theory 28.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> calm = rng.normal(size=(1000, 4)) + 0.3 * rng.normal(size=(1000, 1))
    >>> tense = 0.5 * rng.normal(size=(500, 4)) + 0.9 * rng.normal(size=(500, 1))
    >>> result = gg.stability(np.vstack([calm, tense]))
    >>> result.breaks
    [1000]
    >>> result.conclusion
    'correlation'
    >>> chart = result.plot()
    >>> plt.show()
    """
    options = check_options(
        adjust=adjust,
        alpha=alpha,
        missing=missing,
        n_resamples=n_resamples,
        rng=rng,
        engine=engine,
        n_jobs=n_jobs,
        progress=progress,
    )
    shortest = whole_number("shortest", shortest, MIN_ROWS)

    notes = Notes()
    chosen = check_data(as_frame(data), options, notes, columns)
    return find_and_explain_breaks(chosen, shortest, options, notes)


def find_and_explain_breaks(
    chosen: Columns, shortest: int, options: Options, notes: Notes
) -> StabilityResults:
    """What `stability` and `report` do once their data are checked."""
    chosen = as_timeline(chosen, notes)
    require_two_periods(chosen, shortest)
    panel = panel_of_all_pairs(chosen, options)
    observed = measure(panel, options)
    require_testable_pair(panel, observed)

    signs = hedge_signs(chosen.ranking.scores)
    turned = _without_hedges_or_shifts(chosen, signs, notes)
    breaks = find_breaks(turned, shortest, options.alpha)
    retest = retest_within(breaks.periods, panel, observed, signs, options, notes)
    note_unsure_breaks(breaks, retest, chosen.times, shortest, notes)
    baseline = moving_baseline(turned, shortest)
    if baseline is not None:
        notes.add(_pairs_come_and_go_note(baseline))
    wandering = wandering_within(breaks.periods, panel, observed)
    cause = find_cause(retest, wandering, chosen.ranking.scores, notes)

    return StabilityResults(
        notes=tuple(notes),
        seed=seed_if_used(np.array(retest.sources), options),
        statistic=breaks.statistic,
        pvalue=breaks.pvalue,
        shortest=shortest,
        conclusion=cause.conclusion,
        _options=options,
        _data=describe_rows(chosen),
        _rows=chosen.index,
        _times=chosen.times,
        _starts=np.array([period.start for period in breaks.periods]),
        _bounds=tuple(change.bounds for change in breaks.changes),
        _moving_corr=moving_correlation(turned, shortest),
        _baseline=baseline,
        _ncols=len(chosen.labels),
        _has_hedges=bool((signs < 0).any()),
        _has_storm=cause.has_storm,
        _whole=retest.whole,
        _periods=tuple(retest.periods),
        _latest_step=retest.latest_step,
        _over_all_rows=retest.over_all_rows,
        _within_periods=retest.within_periods,
        _sources=tuple(int(code) for code in retest.sources),
    )


def _without_hedges_or_shifts(columns: Columns, signs: Ints, notes: Notes) -> Floats:
    """The values with any hedges reversed, and any shift of their means taken out."""
    if (signs < 0).any():
        template = "Reversed in the mean correlation, for moving against the other columns: {}."
        hedges = columns.labels_where(signs < 0)
        notes.add(note_about(hedges, template, style=Remark, kind="hedges reversed"))
    turned = columns.values * signs[:, None]

    is_shifting = ScoreSeries(columns.ranking.scores).shifting()
    if not is_shifting.any():
        return turned
    template = (
        "The means of {} change over the rows, which mimics a change of correlation. The test of "
        "change has taken out each column's moving mean. The periods' correlations and the tests "
        "of the pairs have not, so remove the shift or the trend before you rely on those."
    )
    notes.add(note_about(columns.labels_where(is_shifting), template, kind="means shift"))
    return around_local_means(turned)


def _pairs_come_and_go_note(baseline: Floats) -> Note:
    return Note(
        "Some columns start late or have long gaps. That alone moves the mean correlation in the "
        f"table and the plot, between {format_decimal(baseline.min(), 2)} and "
        f"{format_decimal(baseline.max(), 2)}. The test allows for it, at some loss of power. To "
        "compare like with like, leave those columns out, or drop the rows that have a gap.",
        kind="pairs come and go",
    )

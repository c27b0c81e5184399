"""`stability`: did the correlation change, or are the tails heavy?"""

from .._errors import suggesting_options
from .._notes import Note, Notes, Remark, note_about
from .._types import Engine, Missing, Seed
from ..core.constants import MIN_ROWS
from ..core.serial import ScoreSeries
from ..display.cells import format_decimal
from ..estimates.breaks import find_breaks
from ..estimates.causes import find_cause, note_doubtful_breaks
from ..estimates.mean_correlation import (
    around_local_means,
    hedge_signs,
    moving_baseline,
    moving_correlation,
)
from ..estimates.wandering import wandering_within
from ..estimates.within_periods import retest_within
from ..inputs.door import admit
from ..inputs.labels import Labels
from ..inputs.options import check_options, whole_number
from ..inputs.pairs import panel_of_all_pairs
from ..inputs.reading import Data, as_frame
from ..inputs.timeline import as_timeline, require_two_periods
from ..measure import measure
from ..results.findings import require_testable_pair
from ..results.stability import StabilityResults, build_stability_results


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
    columns : label or list of labels, optional
        The columns to use; all columns of numbers by default.
    shortest : int
        The fewest rows that a period may have. The frame needs twice as many.
    alpha : float
        The significance level, of the test of change and of the pairs' tests.
    adjust, missing
        How the pairs are tested, as in `pairwise`.
    n_resamples, rng, engine, n_jobs, progress
        How any simulation runs, as in `pairwise`. The test of change needs none.

    Returns
    -------
    StabilityResults

    Notes
    -----
    The test is of the mean correlation over the pairs, on normal scores and with any hedges
    reversed. It does not see changes that offset each other, and seldom brief ones. To ask about
    one pair, name it in ``columns``.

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
    chosen = as_timeline(admit(as_frame(data), options, notes, columns), notes)
    require_two_periods(chosen, shortest)
    panel = panel_of_all_pairs(chosen, options)
    observed = measure(panel, options)
    require_testable_pair(panel, observed)

    signs = hedge_signs(chosen.ranking.scores)
    if (signs < 0).any():
        notes.add(
            note_about(
                chosen.labels_where(signs < 0),
                "Reversed in the mean correlation, for moving against the other columns: {}.",
                style=Remark,
                kind="hedges reversed",
            )
        )
    turned = chosen.values * signs[:, None]
    is_shifting = ScoreSeries(chosen.ranking.scores).shifting()
    if is_shifting.any():
        notes.add(
            note_about(
                chosen.labels_where(is_shifting),
                "The means of {} change over the rows, which mimics a change of correlation. The "
                "test of change has taken out each column's moving mean. The periods' correlations "
                "and the tests of the pairs have not, so remove the shift or the trend before you "
                "rely on those.",
                kind="means shift",
            )
        )
        turned = around_local_means(turned)
    breaks = find_breaks(turned, shortest, options.alpha)
    retest = retest_within(breaks.periods, panel, observed, signs, options, notes)
    note_doubtful_breaks(breaks, retest, chosen.dates_or_index, shortest, notes)
    baseline = moving_baseline(turned, shortest)
    if baseline is not None:
        notes.add(
            Note(
                "Some columns start late or have long gaps. That alone moves the mean correlation "
                f"in the table and the plot, between {format_decimal(baseline.min(), 2)} and "
                f"{format_decimal(baseline.max(), 2)}. The test allows for it, at some loss of "
                "power. To compare like with like, leave those columns out, or drop the rows that "
                "have a gap.",
                kind="pairs come and go",
            )
        )

    wandering = wandering_within(breaks.periods, panel, observed)
    cause = find_cause(retest, wandering, chosen.ranking.scores, notes)
    return build_stability_results(
        chosen,
        breaks,
        retest,
        cause,
        shortest=shortest,
        moving_corr=moving_correlation(turned, shortest),
        baseline=baseline,
        has_hedges=bool((signs < 0).any()),
        options=options,
        notes=tuple(notes),
    )

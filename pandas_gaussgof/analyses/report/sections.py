"""Computing each section of a report, on columns that have been checked once for them all."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np

from ..._errors import UntestableError
from ..._notes import Notes
from ..._options import Options
from ...core.conditional import Split
from ...core.constants import MIN_ROWS
from ...core.regions import SPLITS
from ...inputs.assumptions import check_assumptions
from ...inputs.columns import Columns
from ...inputs.pairs import panel_of_all_pairs
from ...inputs.reading import require_shape
from ...inputs.selection import loadings_by_label
from ...inputs.validation import apply_missing
from ...models.gaussian import Gaussian
from ...models.skew_t_correlation import factor_signs
from ...null.adjustment import rejects
from ..backtest.result import BacktestResults
from ..compare.choice import ES_LEVEL
from ..compare.method import CHECK_NAMES, Known, compare_models
from ..compare.result import Comparison
from ..conditional.matrices import conditional_matrices
from ..conditional.result import ConditionalMatrices
from ..joint.full_rank import require_full_rank
from ..joint.method import measure_and_test_together
from ..joint.result import JointResults
from ..model_option import AnyModel, model_for
from ..pairwise.method import measure_and_test
from ..pairwise.result import PairwiseResults
from ..pairwise.sectors import SectorsByColumn
from ..rolling.method import measure_and_test_windows
from ..rolling.result import RollingResults
from ..rolling.windows import choose_windows
from ..stability.method import find_and_explain_breaks
from ..stability.result import StabilityResults
from ..tail_risk.measures import level_nearest_to
from ..tail_risk.result import TailRiskResults, headline_level
from ..volatility.garch import MIN_VALUES, Garch
from ..volatility.method import fit_volatility
from ..volatility.result import VolatilityResults
from .book import Book
from .budget import on_complete_rows
from .filter_option import REPORT_ADVICE
from .latest_quarter import LatestQuarter, compare_latest_quarter
from .outcomes import Failed, or_failed
from .review import CopulaReview
from .sector_misses import SectorMisses, misses_of_copula, misses_of_forecasts

#: The shortest period has a quarter of the rows, but within these bounds.
_SHORTEST_PERIOD = (30, 125)
_SHORTEST_WINDOW = 100
_WINDOWS = 50


def _require_pair(columns: Columns) -> None:
    require_shape(columns, min_columns=2, min_rows=MIN_ROWS)


def _require_enough_draws(ndraws: int, options: Options, otherwise: str, function: str) -> None:
    if not rejects(1 / (ndraws + 1), options.alpha):
        raise UntestableError(
            f"With the report's {ndraws:,} {otherwise} at alpha={options.alpha:g}. Use "
            f"{function}(), with more n_resamples."
        )


def _for_pairs(options: Options) -> Options:
    """The defaults of `pairwise`, but for its first test alone."""
    return replace(options, adjust="holm", n_resamples=Options.n_resamples)


@or_failed
def volatility(given: Columns, garch: Garch, options: Options) -> VolatilityResults:
    require_shape(given, min_columns=1, min_rows=MIN_VALUES)
    return fit_volatility(given.to_frame(), given, garch, REPORT_ADVICE, options, Notes())


def filtered(given: Columns, fits: VolatilityResults) -> Columns:
    """The residuals, but the returns themselves where filtering would hide their ties."""
    values = fits.residuals.to_numpy().T.copy()
    coarse = fits._diagnosis.coarse_columns()
    values[coarse] = given.values[coarse]
    # The comparison rescales their weights, so it needs no note on that.
    return replace(given, values=values, are_residuals=False)


@or_failed
def pairs(tested: Columns, options: Options) -> PairwiseResults:
    """Its notes on the rows and the margins hold for every section that tests these columns."""
    _require_pair(tested)
    options = _for_pairs(options)
    notes = Notes()
    check_assumptions(tested, options, notes)
    return measure_and_test(tested, panel_of_all_pairs(tested, options), Gaussian(), options, notes)


@or_failed
def sector_misses(
    sectors: SectorsByColumn,
    subject: BacktestResults | CopulaReview | PairwiseResults | Failed,
    tested: Columns,
    book: Book,
    options: Options,
) -> SectorMisses:
    if isinstance(subject, BacktestResults):
        return misses_of_forecasts(subject, sectors)
    if isinstance(subject, PairwiseResults):
        return misses_of_copula(subject, sectors, is_filtered=book.differs_from(tested))
    if isinstance(subject, Failed) or subject.closest is None:
        raise UntestableError("The model could not be tested.")

    is_filtered, _, of_pairs = subject.closest
    if len(of_pairs._findings.labels) < len(tested.labels):  # The comparison left columns out.
        columns = tested if is_filtered else book.given
        options = _for_pairs(options)
        model = model_for(subject.model, book.in_frame, columns, options, Notes())
        panel = panel_of_all_pairs(columns, options)
        of_pairs = measure_and_test(columns, panel, model, options, Notes())
    return misses_of_copula(of_pairs, sectors, is_filtered=is_filtered)


@or_failed
def joint(tested: Columns, nframes: int, options: Options) -> JointResults:
    _require_pair(tested)
    options = on_complete_rows(options, nframes)
    notes = Notes()
    complete = apply_missing(tested, options, notes)
    require_full_rank(complete.transformed("ranks"), complete)
    weights = loadings_by_label(None, complete.labels)
    return measure_and_test_together(complete, weights, "omnibus", Gaussian(), options, notes)


@or_failed
def models(
    tested: Columns,
    by_name: Mapping[Hashable, AnyModel],
    book: Book,
    risks: Mapping[Hashable, TailRiskResults | Failed],
    together: JointResults | Failed | None,
    nframes: int,
    options: Options,
    notes: Notes,
) -> Comparison:
    """As `compare`, but by the one test that the page shows.

    ``risks`` and ``together`` have been found on these data. Where the comparison asks the same, it
    takes their answers, so that the page has one figure for each.
    """
    _require_enough_draws(nframes, options, "frames no model could be rejected", "compare")
    _require_pair(tested)
    options = replace(options, method="simulation", adjust="holm", n_resamples=nframes)
    level = level_nearest_to(ES_LEVEL, book.levels, int(book.held.complete_rows.sum()))
    weights = book.weights_for(tested)
    known = Known({}, {})
    if isinstance(together, JointResults) and together._ncols == len(tested.labels):
        has_hedges = (factor_signs(tested.complete().ranking.scores) < 0).any()
        if not has_hedges:  # The comparison would turn them round.
            known.joint_pvalues["gaussian"] = together.pvalue
    if weights is not None and len(weights) == len(book.weights):
        for name, risk in risks.items():
            its_level = headline_level(risk) if isinstance(risk, TailRiskResults) else None
            if its_level is not None and its_level.shortfall.level == level:
                known.shortfalls[name] = its_level.shortfall
    return compare_models(
        tested, book.in_frame, by_name, weights, options, notes, level, _missing_check, known
    )


def _missing_check(column: str) -> str:
    """The report's reader does not see the names of a comparison's columns."""
    return f"The comparison has no {CHECK_NAMES[column]}."


@or_failed
def stability(tested: Columns, options: Options) -> StabilityResults:
    nrows = int((np.isfinite(tested.values).sum(axis=0) > 1).sum())
    shortest = int(np.clip(nrows // 4, *_SHORTEST_PERIOD))
    if nrows < 3 * shortest:
        raise UntestableError(
            f"It takes {3 * shortest} rows with a pair of values to look for a change; got "
            f"{nrows:,}."
        )
    return find_and_explain_breaks(tested, shortest, _for_pairs(options), Notes())


@or_failed
def latest_quarter(tested: Columns, npermutations: int, options: Options) -> LatestQuarter:
    _require_pair(tested)
    _require_enough_draws(
        npermutations, options, "permutations no difference could be found", "groups"
    )
    return compare_latest_quarter(tested, replace(options, n_resamples=npermutations))


@or_failed
def matrices(tested: Columns, n_resamples: int, options: Options) -> ConditionalMatrices:
    _require_pair(tested)
    options = on_complete_rows(options, n_resamples)
    notes = Notes()
    complete = apply_missing(tested, options, notes, keep_rows=True)
    split = Split(loadings_by_label(None, tested.labels), SPLITS, "correlation", len(tested.labels))
    return conditional_matrices(complete, split, options, notes)


@or_failed
def windows(tested: Columns, options: Options) -> RollingResults:
    nrows = len(tested.index)
    window = max(nrows // 5, _SHORTEST_WINDOW)
    if nrows < 2 * window:
        raise UntestableError(f"It takes {2 * window} rows to compare two periods; got {nrows:,}.")
    _require_pair(tested)
    options = _for_pairs(options)
    chosen = choose_windows(tested, window, step=max(nrows // _WINDOWS, 1))
    return measure_and_test_windows(
        tested, panel_of_all_pairs(tested, options), chosen, options, Notes()
    )

"""Computing each section of a report, on columns that have been checked once for them all."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from ..._errors import UntestableError, listing
from ..._notes import Note, Notes, doubts_in
from ..._options import Options
from ..._types import Floats
from ...core.conditional import Split
from ...core.constants import MIN_ROWS
from ...core.panel import weighted_sum
from ...core.regions import SPLITS
from ...inputs.assumptions import check_assumptions
from ...inputs.columns import Columns
from ...inputs.pairs import panel_of_all_pairs
from ...inputs.reading import require_shape
from ...inputs.selection import loadings_by_label
from ...inputs.validation import apply_missing, check_data
from ...models.gaussian import Gaussian
from ...models.skew_t_correlation import factor_signs
from ...null.adjustment import rejects
from ..backtest.forms import AnyForecasts, is_computed
from ..backtest.method import WARMUP, backtest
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
from ..tail_risk.measures import level_nearest_to, require_rows_for_level, usable_levels
from ..tail_risk.method import check_portfolio, risk_against
from ..tail_risk.result import TailRiskResults, headline_level
from ..volatility.garch import MIN_VALUES, Garch
from ..volatility.method import fit_volatility
from ..volatility.result import VolatilityResults
from .budget import Draws
from .filter_option import REPORT_ADVICE
from .latest_quarter import LatestQuarter, compare_latest_quarter
from .outcomes import Cost, Failed
from .review import CopulaReview
from .sector_misses import SectorMisses, misses_of_copula, misses_of_forecasts

Arguments = ParamSpec("Arguments")
AnyResult = TypeVar("AnyResult")

#: The shortest period has a quarter of the rows, but within these bounds.
_SHORTEST_PERIOD = (30, 125)
_SHORTEST_WINDOW = 100
_WINDOWS = 50


class Book(NamedTuple):
    """The portfolio, and the returns as they were given."""

    given: Columns
    #: What their check found.
    notes: Sequence[Note]
    weights: Mapping[Hashable, float]
    #: Those of its risk. The models are checked at one of them.
    levels: Floats
    #: All the columns of numbers in the user's frame. A model without labels follows their order.
    in_frame: Sequence[Hashable]

    @property
    def held(self) -> Columns:
        return self.given.only(list(self.weights))

    def differs_from(self, tested: Columns) -> bool:
        """Whether any of these columns has been filtered."""
        as_given = self.given.only(tested.labels.tolist())
        return not np.array_equal(tested.values, as_given.values, equal_nan=True)

    def weights_for(self, columns: Columns) -> dict[Hashable, float] | None:
        """The filter gives all columns one scale, at which a hedge's weight would not hedge."""
        labels = columns.labels.tolist()
        scales = self.given.only(labels).to_frame().std() / columns.to_frame().std()
        scaled = {}
        for label, scale in zip(labels, scales.fillna(1).tolist(), strict=True):
            if label in self.weights:
                scaled[label] = self.weights[label] * scale
        return scaled or None


def _or_failed(compute: Callable[Arguments, AnyResult]) -> Callable[Arguments, AnyResult | Failed]:
    """A section that cannot be computed says why, and the rest of the report appears."""

    def attempt(*args: Arguments.args, **kwargs: Arguments.kwargs) -> AnyResult | Failed:
        try:
            return compute(*args, **kwargs)
        except UntestableError as error:
            return Failed(str(error))

    return attempt


def _require_pair(columns: Columns) -> None:
    require_shape(columns, min_columns=2, min_rows=MIN_ROWS)


def _require_enough_draws(ndraws: int, options: Options, otherwise: str, function: str) -> None:
    if not rejects(1 / (ndraws + 1), options.alpha):
        raise UntestableError(
            f"With the report's {ndraws:,} {otherwise} at alpha={options.alpha:g}. Use "
            f"{function}(), with more n_resamples."
        )


def _on_complete_rows(options: Options, n_resamples: int) -> Options:
    return replace(options, missing="listwise", n_resamples=n_resamples)


def _for_pairs(options: Options) -> Options:
    """The defaults of `pairwise`, but for its first test alone."""
    return replace(options, adjust="holm", n_resamples=Options.n_resamples)


@_or_failed
def backtest_of(
    forecasts: AnyForecasts | BacktestResults, frame: pd.DataFrame, book: Book, options: Options
) -> BacktestResults:
    """Forecasts are matched with the frame as it was given, so this checks it again."""
    if isinstance(forecasts, BacktestResults):
        return _checked_against(forecasts, book, options)
    nrows = int(book.held.complete_rows[WARMUP if is_computed(forecasts) else 0 :].sum())
    return backtest(
        frame,
        forecasts,
        book.weights,
        es_level=level_nearest_to(ES_LEVEL, book.levels, nrows),
        alpha=options.alpha,
        rng=options.seed,
        n_jobs=options.n_jobs,
        progress=False,
    )


def _checked_against(finished: BacktestResults, book: Book, options: Options) -> BacktestResults:
    """A backtest that the user has run may be of another portfolio, or at another level."""
    labels = book.given.labels.tolist()
    foreign = [label for label in finished._labels.tolist() if label not in labels]
    if foreign:
        raise KeyError(
            f"The backtest holds {listing(foreign)}, which the report's columns lack. Run both on "
            "the same data."
        )
    portfolio = weighted_sum(np.array(list(book.weights.values())), book.held.values)
    is_shared = np.isin(finished._returns.astype(np.float32), portfolio.astype(np.float32))
    differences = []
    if is_shared.mean() < 0.5:
        differences.append("other weights or rows")
    if finished.alpha != options.alpha:
        differences.append(f"alpha={finished.alpha:g}")
    if not differences:
        return finished
    note = Note(f"The backtest was run with {' and '.join(differences)}, unlike the five answers.")
    return replace(finished, notes=(note, *finished.notes))


@_or_failed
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


@_or_failed
def pairs(tested: Columns, options: Options) -> PairwiseResults:
    """Its notes on the rows and the margins hold for every section that tests these columns."""
    _require_pair(tested)
    options = _for_pairs(options)
    notes = Notes()
    check_assumptions(tested, options, notes)
    return measure_and_test(tested, panel_of_all_pairs(tested, options), Gaussian(), options, notes)


@_or_failed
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


@_or_failed
def joint(tested: Columns, nframes: int, options: Options) -> JointResults:
    _require_pair(tested)
    options = _on_complete_rows(options, nframes)
    notes = Notes()
    complete = apply_missing(tested, options, notes)
    require_full_rank(complete.transformed("ranks"), complete)
    weights = loadings_by_label(None, complete.labels)
    return measure_and_test_together(complete, weights, "omnibus", Gaussian(), options, notes)


def cost(book: Book, tested: Columns, model: AnyModel, draws: Draws, options: Options) -> Cost:
    as_given = _risk_as_given(book, model, draws.twins, options)
    level = None if isinstance(as_given, Failed) else headline_level(as_given)
    if level is None or not book.differs_from(tested.only(list(book.weights))):
        return Cost(as_given, None)
    levels = np.array([level.shortfall.level])
    filtered = _risk_filtered(book._replace(levels=levels), tested, model, draws.few_twins, options)
    return Cost(as_given, filtered)


@_or_failed
def _risk_filtered(
    book: Book, tested: Columns, model: AnyModel, ntwins: int, options: Options
) -> TailRiskResults:
    """A holding without a fit, such as cash, stays as it was given."""
    options = _on_complete_rows(options, ntwins)
    has_no_fit = np.isnan(tested.values).all(axis=1, keepdims=True)
    tested = replace(tested, values=np.where(has_no_fit, book.given.values, tested.values))
    held = apply_missing(tested.only(list(book.weights)), options, Notes())
    require_rows_for_level(len(held.index), float(book.levels[0]))
    scaled = book.weights_for(tested) or {}
    weights = np.array([scaled[label] for label in book.weights])
    under_test = model_for(model, book.in_frame, tested, options, Notes())
    return risk_against(under_test, held, weights, book.levels, options, Notes())


@_or_failed
def _risk_as_given(book: Book, model: AnyModel, ntwins: int, options: Options) -> TailRiskResults:
    require_shape(book.given, min_columns=1, min_rows=MIN_ROWS)
    options = _on_complete_rows(options, ntwins)
    if len(book.weights) == len(book.given.labels):
        notes = Notes(doubts_in(book.notes))
        held = apply_missing(book.held, options, notes)
    else:  # The other columns may hide damage to the holdings, or have faults that these lack.
        notes = Notes()
        held = check_data(book.held.to_frame(), options, notes, min_columns=1, assumes="returns")
        held = replace(held, are_residuals=book.given.are_residuals)
    weights = np.array(list(book.weights.values()))
    levels = usable_levels(book.levels, len(held.index))
    check_portfolio(held, weights, levels, notes)
    under_test = model_for(model, book.in_frame, book.given, options, Notes())
    return risk_against(under_test, held, weights, levels, options, notes)


@_or_failed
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


@_or_failed
def stability(tested: Columns, options: Options) -> StabilityResults:
    nrows = int((np.isfinite(tested.values).sum(axis=0) > 1).sum())
    shortest = int(np.clip(nrows // 4, *_SHORTEST_PERIOD))
    if nrows < 3 * shortest:
        raise UntestableError(
            f"It takes {3 * shortest} rows with a pair of values to look for a change; got "
            f"{nrows:,}."
        )
    return find_and_explain_breaks(tested, shortest, _for_pairs(options), Notes())


@_or_failed
def latest_quarter(tested: Columns, npermutations: int, options: Options) -> LatestQuarter:
    _require_pair(tested)
    _require_enough_draws(
        npermutations, options, "permutations no difference could be found", "groups"
    )
    return compare_latest_quarter(tested, replace(options, n_resamples=npermutations))


@_or_failed
def matrices(tested: Columns, n_resamples: int, options: Options) -> ConditionalMatrices:
    _require_pair(tested)
    options = _on_complete_rows(options, n_resamples)
    notes = Notes()
    complete = apply_missing(tested, options, notes, keep_rows=True)
    split = Split(loadings_by_label(None, tested.labels), SPLITS, "correlation", len(tested.labels))
    return conditional_matrices(complete, split, options, notes)


@_or_failed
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

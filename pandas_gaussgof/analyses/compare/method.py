"""The function `compare`."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..._budget import affordable_draws, draws_to_resolve
from ..._docstrings import documented
from ..._errors import UntestableError, each_warning_once, listing, suggesting_options
from ..._notes import Note, Notes, Remark, of_kind
from ..._options import ModelInfo, Options
from ..._tasks import with_bar
from ..._types import Engine, Missing, Seed
from ...core.observed import Observed
from ...core.panel import Panel
from ...core.registry import DEFAULT_TESTS
from ...display.phrases import describe_weights
from ...inputs.columns import Columns, describe_rows
from ...inputs.labels import Labels
from ...inputs.options import check_options
from ...inputs.pairs import panel_of_all_pairs
from ...inputs.reading import Data, as_frame, labels_of_numbers
from ...inputs.selection import Loadings
from ...inputs.validation import check_data
from ...measure import measure
from ...models.base import Model
from ...models.fitted import SkewT, pairs_too_close_note
from ...models.skew_t_correlation import factor_signs
from ...models.skew_t_fit import FAMILIES
from ...null.adjustment import tally_of
from ...null.against_model import Pooled, compute_pvalues_by_model, require_enough_for_pooling
from ...null.pair_subset import choose_subset
from ..joint.full_rank import require_full_rank
from ..joint.method import measure_and_test_together
from ..model_option import AnyModel, model_for, named_models
from ..pairwise.effects import pooled_ratios
from ..pairwise.method import run_tests
from ..pairwise.result import PairwiseResults, expected_by_model, pooled_test
from ..tail_risk.holdings import (
    Holdings,
    choose_holdings,
    note_weights_on_residuals,
    refuse_weights_outside,
)
from ..tail_risk.measures import require_rows_for_level
from ..tail_risk.risk import RiskRatio, compare_risk, ratios_by_level
from .choice import ES_LEVEL, ModelRow, is_closest_in_doubt
from .result import Comparison

Models: TypeAlias = Mapping[Any, AnyModel] | Sequence[AnyModel]

#: A check takes as many resamples as have this many cells in all, from `_FEWEST` to n_resamples.
_CELLS_FOR_JOINT = 5_000_000
_CELLS_FOR_RISK = 2_000_000
_FEWEST = 39
#: What the columns of a comparison hold.
CHECK_NAMES = {"es_ratio": "check of the shortfall", "joint_pvalue": "test of all columns at once"}


class Known(NamedTuple):
    """The checks that a caller has made already, each by its model's name."""

    shortfalls: dict[Hashable, RiskRatio]
    joint_pvalues: dict[Hashable, float]


class _Compared(NamedTuple):
    row: ModelRow
    model: ModelInfo
    pairs: PairwiseResults


@documented
@suggesting_options
def compare(
    data: Data,
    models: Models = tuple(FAMILIES),
    *,
    weights: Loadings | None = None,
    rng: Seed = None,
    columns: Labels | None = None,
    adjust: str | None = "holm",
    alpha: float = 0.05,
    missing: Missing = "pairwise",
    n_resamples: int = 199,
    engine: Engine = "auto",
    n_jobs: int | None = None,
    progress: bool = True,
) -> Comparison:
    """Test several copulas on the same data, and say which would do.

    Parameters
    ----------
    data : DataFrame or 2-D array
        Rows are independent observations. Filter daily returns with `devolatilize` first.
    models : sequence or mapping
        Family names, or anything else that ``model=`` takes, from the simplest on. A mapping names
        them.
    weights : mapping, Series or sequence, optional
        The portfolio whose expected shortfall is checked: by label, or one number for each column;
        equal by default. The weights multiply the data as given, so with residuals pass ``residuals
        * returns.std()``, which restores each holding's scale.
    $columns $adjust $alpha $missing
    n_resamples : int
        The frames that are drawn from each model. No pooled p-value is under 1 / (n_resamples + 1).
        For a large frame, the joint test and the portfolio's check draw fewer.
    $rng $engine $n_jobs $progress

    Returns
    -------
    Comparison
        Its ``best`` is the first model that the pooled test does not reject, or else the closest.

    Raises
    ------
    ValueError
        If no pair has 20 rows that vary, a value is infinite or was read as text, or an option is
        out of range. Also if two models have one name, or ``n_resamples`` is too small for
        ``alpha``.
    $errors

    Warns
    -----
    $warnings

    See Also
    --------
    fit : The parameters of one family, and samples from it.
    pairwise : Test one model, pair by pair.
    backtest : Test a model that is updated every day.

    Notes
    -----
    A given model's statistic is on another scale than a fitted one's, and far lower if it has few
    scenarios. So if none passes, it may be the closest without being the best. A note then says so.

    References
    ----------
    $skew_t

    Examples
    --------
    >>> from scipy.stats import multivariate_t
    >>> rows = multivariate_t(shape=0.5 + 0.5 * np.eye(4), df=4).rvs(600, random_state=0)
    >>> comparison = gg.compare(rows, ["gaussian", "t"], rng=0)
    >>> comparison.best
    't'
    >>> chart = comparison.plot()
    >>> plt.show()
    """
    options = check_options(
        tests=DEFAULT_TESTS,
        method="simulation",
        adjust=adjust,
        alpha=alpha,
        missing=missing,
        n_resamples=n_resamples,
        rng=rng,
        engine=engine,
        n_jobs=n_jobs,
        progress=progress,
    )
    by_name = named_models(models, options)
    require_enough_for_pooling(options, "no model could be rejected")

    frame = as_frame(data)
    notes = Notes()
    chosen = check_data(frame, options, notes, columns)
    if columns is not None:
        refuse_weights_outside(chosen.labels.tolist(), weights, frame)
    return compare_models(chosen, labels_of_numbers(frame), by_name, weights, options, notes)


def _there_is_no(column: str) -> str:
    return f"There is no {column}."


def compare_models(
    chosen: Columns,
    in_frame: Sequence[Hashable],
    by_name: Mapping[Hashable, AnyModel],
    weights: Loadings | None,
    options: Options,
    notes: Notes,
    level: float = ES_LEVEL,
    missing_check: Callable[[str], str] = _there_is_no,
    known: Known | None = None,
) -> Comparison:
    """What `compare` and `report` do once their data are checked.

    ``missing_check`` begins the note on a column of the table that cannot be filled.
    """
    with each_warning_once():
        panel = panel_of_all_pairs(chosen, options)
        holdings = choose_holdings(chosen.to_frame(), weights)
        observed = measure(panel, options)
        close_pairs = np.flatnonzero(observed.are_too_close()).tolist()
        if close_pairs:
            notes.add(pairs_too_close_note([panel.quoted_pair(pair) for pair in close_pairs]))
        notes_by_model = {name: Notes(notes) for name in by_name}
        if weights is not None:
            note_weights_on_residuals(chosen, notes)
        checks = _Checks(
            chosen, holdings, level, missing_check, known or Known({}, {}), options, notes
        )

        # The user's own models come first, as they may be refused, and a fit takes time.
        ready = {}
        for name in sorted(by_name, key=lambda name: isinstance(by_name[name], str)):
            ready[name] = model_for(by_name[name], in_frame, chosen, options, notes_by_model[name])
        compared = [
            _compare_one(
                name, ready[name], observed, chosen, panel, checks, options, notes_by_model[name]
            )
            for name in with_bar(by_name, len(by_name), "Comparing models", options.progress)
        ]
    rows = [item.row for item in compared]
    if is_closest_in_doubt(rows, [item.model for item in compared], options.alpha):
        notes.add(
            Note(
                "The models' statistics are not on one scale, so the closest may not be the best. "
                "For a given model the mean has one more term, which can lower it by a third, and "
                "few scenarios lower it far more. Compare the ratios of the checks too.",
                kind="two scales",
            )
        )
    by_model = {item.row.model: item.pairs.notes for item in compared}
    return Comparison(
        notes=(*notes, *_notes_of_models(by_model, shared=notes)),
        seed=options.seed,
        _options=options,
        _data=describe_rows(chosen),
        _rows=tuple(item.row._asdict() for item in compared),
        _models=tuple(item.model for item in compared),
        _pairs=tuple(item.pairs for item in compared),
        _portfolio=describe_weights(holdings.labels, holdings.weights),
        _level=level,
    )


class _Checks:
    """The two checks that need complete rows. One that cannot be made is NaN, with a note."""

    def __init__(
        self,
        chosen: Columns,
        holdings: Holdings,
        level: float,
        missing_check: Callable[[str], str],
        known: Known,
        options: Options,
        notes: Notes,
    ) -> None:
        self._known = known
        self._level = level
        self._missing_check = missing_check
        self._options = options
        self._notes = notes
        self._weights = holdings.weights
        self._nrows = len(chosen.index)
        self._held = self._usable(
            "es_ratio",
            chosen.only(holdings.labels).complete(),
            lambda held: require_rows_for_level(len(held.index), level),
        )
        self._all = self._usable(
            "joint_pvalue",
            chosen.complete(),
            lambda columns: require_full_rank(columns.transformed("ranks"), columns),
        )

    def _usable(
        self, column: str, columns: Columns, require: Callable[[Columns], None]
    ) -> Columns | None:
        try:
            require(columns)
        except UntestableError as error:
            self._notes.add(f"{self._missing_check(column)} {error}")
            return None
        if len(columns.index) < self._nrows:
            self._notes.add(_check_on_complete_rows_note(column, len(columns.index), self._nrows))
        return columns

    def _options_for(self, columns: Columns, cells: int) -> Options:
        fewest = max(_FEWEST, draws_to_resolve(self._options.alpha, beyond=2))
        n_resamples = affordable_draws(
            cells, columns.values.size, fewest, self._options.n_resamples
        )
        return replace(self._options, adjust=None, n_resamples=n_resamples)

    def shortfall(self, name: Hashable, model: Model) -> list[float]:
        """The ratio, and its two bounds."""
        if self._held is None:
            return [math.nan, math.nan, math.nan]
        shortfall = self._known.shortfalls.get(name)
        if shortfall is None:
            options = self._options_for(self._held, _CELLS_FOR_RISK)
            levels = np.array([self._level])
            risk = compare_risk(self._held, self._weights, levels, model, options, self._notes)
            (level,) = ratios_by_level(levels, risk.observed, risk.under_model, risk.spread)
            shortfall = level.shortfall
        return [shortfall.ratio, shortfall.ratio_low, shortfall.ratio_high]

    def joint_pvalue(self, name: Hashable, model: Model) -> float:
        if self._all is None:
            return math.nan
        if name in self._known.joint_pvalues:
            return self._known.joint_pvalues[name]
        loadings = factor_signs(self._all.ranking.scores).astype(float)
        options = self._options_for(self._all, _CELLS_FOR_JOINT)
        try:
            result = measure_and_test_together(
                self._all, loadings, "omnibus", model, options, self._notes
            )
        except UntestableError as error:  # The model's own rows are singular.
            self._notes.add(f"{self._missing_check('joint_pvalue')} {error}")
            return math.nan
        return result.pvalue


def _check_on_complete_rows_note(column: str, nobs: int, nrows: int) -> Note:
    rows = f"{nobs:,} of {nrows:,} rows that have no gap"
    return Remark(f"The {CHECK_NAMES[column]} uses the {rows}.")


def _compare_one(
    name: Hashable,
    model: Model,
    observed: Observed,
    chosen: Columns,
    panel: Panel,
    checks: _Checks,
    options: Options,
    notes: Notes,
) -> _Compared:
    for_pairs = options
    if model.info.is_default:  # It resamples only the odd pair, which needs the usual resolution.
        for_pairs = replace(options, method="auto", n_resamples=Options.n_resamples)
        observed = observed.without_close_pairs()  # As under the other fits.
    else:
        model.info = replace(model.info, name=str(name))
    pairs = run_tests(observed, chosen, panel, model, for_pairs, notes)
    pooled = pooled_test(pairs) or _pooled_gaussian_test(chosen, panel, options)
    tally = tally_of(pairs.pvalues_adjusted.to_numpy()[:, 0], options.alpha)
    es_ratio, es_low, es_high = checks.shortfall(name, model)
    row = ModelRow(
        model=name,
        nu=model.info.nu,
        skew=model.info.skew,
        pairs=tally.tested,
        rejected=tally.rejected,
        statistic=pooled.statistic,
        pvalue=pooled.pvalue,
        es_ratio=es_ratio,
        es_low=es_low,
        es_high=es_high,
        crash_ratio=pooled_ratios(panel, options, expected_by_model(pairs)).crashes,
        joint_pvalue=checks.joint_pvalue(name, model),
    )
    return _Compared(row, model.info, pairs)


def _pooled_gaussian_test(chosen: Columns, panel: Panel, options: Options) -> Pooled:
    """The table knows each pair alone, so for their sum frames must be drawn."""
    options = replace(options, tests=options.tests[:1])
    model = SkewT.fitted_to(chosen, FAMILIES["gaussian"], options, Notes())
    observed = measure(panel, options)
    observed = observed.without_close_pairs()
    subset = choose_subset(observed, panel, model)
    _, pooled = compute_pvalues_by_model(observed, panel, subset, model, options)
    return pooled


def _notes_of_models(
    by_model: Mapping[Hashable, Sequence[str]], shared: Sequence[str]
) -> list[str]:
    """What only some models' results say, under those models' names."""
    names: dict[str, list[Hashable]] = {}
    for name, notes in by_model.items():
        for note in notes:
            is_about_other_tests = bool(of_kind([note], "tilde tests"))
            if note not in shared and not is_about_other_tests:
                names.setdefault(note, []).append(name)
    return [type(note)(f"For {listing(models)}: {note}") for note, models in names.items()]

"""The function `report`."""

from __future__ import annotations

import datetime
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._budget import warn_of_cost
from ..._errors import each_warning_once, import_extra, suggesting_options
from ..._notes import Notes
from ..._tasks import step_counter
from ..._types import Seed
from ...core.constants import MIN_ROWS
from ...display.names import printable
from ...inputs.assumptions import check_assumptions
from ...inputs.columns import Columns
from ...inputs.labels import Labels
from ...inputs.options import check_options
from ...inputs.reading import Data, as_frame
from ...inputs.selection import Loadings
from ...inputs.validation import check_data
from ...prices.record import ATTRS_KEY
from ..backtest.forms import AnyForecasts
from ..backtest.result import BacktestResults
from ..compare.method import Models
from ..pairwise.sectors import SectorsByColumn, read_sectors
from ..tail_risk.holdings import choose_holdings, refuse_weights_outside
from ..tail_risk.measures import checked_levels
from ..tail_risk.verdict import TOLERANCE, checked_tolerance
from ..volatility.result import VolatilityResults
from . import sections
from .budget import draws_for, seconds_for
from .contents import Contents, RankedPairs
from .filter_option import checked_filter
from .lone_moves import largest_lone_moves
from .models import (
    OUR_MODELS,
    checked_users_models,
    in_frames_order,
    refuse_unusable_models,
)
from .outcomes import Cost, Failed
from .result import Report
from .review import CopulaReview, trials_of
from .sections import Book

_SECTIONS = 5
#: Beyond these numbers of columns a section takes the largest holdings, and says so.
_MOST_COLUMNS_SIMULATED = 60
_MOST_COLUMNS_IN_WINDOWS = 20
_MOST_COLUMNS_DRAWN = 12
#: A frame that must be cut anyway is compared on so few that each of their pairs is simulated.
_COLUMNS_COMPARED_IF_CUT = 30
_LONE_MOVES = 8


@suggesting_options
def report(
    data: Data,
    *,
    weights: Loadings | None = None,
    title: str | None = None,
    devolatilize: bool | Mapping[str, Any] = True,
    rng: Seed = None,
    columns: Labels | None = None,
    alpha: float = 0.05,
    n_jobs: int | None = None,
    progress: bool = True,
    models: Models | None = None,
    levels: float | Sequence[float] = (0.95, 0.975, 0.99),
    source: str | None = None,
    forecasts: AnyForecasts | BacktestResults | None = None,
    sectors: SectorsByColumn | None = None,
    tolerance: float = TOLERANCE,
) -> Report:
    """Answer five questions on the columns' dependence, in one HTML file for a model review.

    Is it Gaussian? What does that cost the portfolio? Which copula does better? Was the
    correlation stable? Are the data sound? In print, they take at most five pages before an
    appendix. A section that cannot be computed says why, and the rest appear. It needs the extra
    ``report``.

    Parameters
    ----------
    data : DataFrame or 2-D array
        Returns, not filtered. If they come from `returns`, the page lists what that repaired.
    weights : mapping, Series or sequence, optional
        The portfolio, as in `tail_risk`; equal by default.
    title : str, optional
        The page's heading.
    devolatilize : bool or mapping
        Whether the tests use each column's AR-GJR-GARCH residuals, which are those of
        ``devolatilize(o=1)``. A mapping, such as ``{"dist": "t"}``, changes those of the filter's
        options that it names. The portfolio's risk always uses the returns as given.
    rng : int, Generator or None
        Seeds the simulations. The page states the seed that repeats it.
    columns : label or list of labels, optional
        The columns to test; all columns of numbers by default.
    alpha, n_jobs, progress
        As in `pairwise`.
    models : mapping, optional
        Your own models by name, each of them anything that ``model=`` takes in `pairwise`. They
        join the Gaussian, t and skew-t copulas in the comparison. Each is tested on the filtered
        returns and again on the returns as given, as it may describe either.
    levels : float or sequence of float
        Those of the portfolio's VaR and expected shortfall, as in `tail_risk`.
    source : str, optional
        Where the data came from, for the head of the page.

    Returns
    -------
    Report

    Examples
    --------
    >>> page = gg.report(np.random.default_rng(0).normal(size=(300, 2)), devolatilize=False, rng=0)
    >>> page.finding[0]
    'Gaussian dependence is rejected for 0 of 1 pair (Holm, 5%).'
    """
    options = check_options(alpha=alpha, rng=rng, n_jobs=n_jobs, progress=progress)
    garch = checked_filter(devolatilize)
    users_models = checked_users_models(models, options)
    level_list = checked_levels(levels).tolist()
    tolerance = checked_tolerance(tolerance)
    import_extra("jinja2", "report", "The report")
    import_extra("matplotlib", "report", "The report")
    if garch is not None:
        import_extra("arch", "report", "The report")

    frame = as_frame(data)
    notes = Notes()
    with each_warning_once(), step_counter(_SECTIONS, "Building the report", progress) as done:
        chosen = check_data(
            frame, options, notes, columns, min_columns=1, min_rows=1, assumes="returns"
        )
        if columns is not None:
            refuse_weights_outside(chosen.labels.tolist(), weights, frame)
        holdings = choose_holdings(chosen.to_frame(), weights)
        portfolio = dict(zip(holdings.labels, holdings.weights.tolist(), strict=True))
        refuse_unusable_models(users_models, frame, chosen, options)
        if sectors is not None:
            read_sectors(sectors, chosen.labels)  # A fault is an error before any long work.
        ncols, nrows = chosen.values.shape
        seconds = seconds_for(nrows, ncols, min(ncols, _MOST_COLUMNS_SIMULATED))
        warn_of_cost(seconds, "The report", "use fewer columns or rows")

        quiet = replace(options, progress=False)
        given = replace(chosen, index=chosen.dates_or_index, left_out=())
        book = Book(given, notes, portfolio, np.array(level_list), in_frames_order(frame, chosen))
        backtest = (
            None if forecasts is None else sections.backtest_of(forecasts, frame, book, quiet)
        )
        fits = None if garch is None else sections.volatility(given, garch, quiet)
        tested = sections.filtered(given, fits) if isinstance(fits, VolatilityResults) else given
        many = _largest_holdings(tested, portfolio, _MOST_COLUMNS_SIMULATED)
        draws = draws_for(many.values.size, len(portfolio), options.alpha)
        done()

        pairs = sections.pairs(tested, quiet)
        together = sections.joint(many, draws.for_joint, quiet)
        done()

        costs: dict[Hashable, Cost] = {}
        costs["gaussian"] = sections.cost(book, tested, "gaussian", draws, quiet)
        under_review = [] if forecasts is not None else list(users_models)[:1]
        for name in under_review:
            costs[name] = sections.cost(book, tested, users_models[name], draws, quiet)
        done()

        to_compare = many
        if ncols > _MOST_COLUMNS_SIMULATED:
            to_compare = _largest_holdings(tested, portfolio, _COLUMNS_COMPARED_IF_CUT)
        nframes = draws.for_each_model
        all_models = {**OUR_MODELS, **users_models}
        risks = {name: cost.as_tested for name, cost in costs.items()}
        compared = sections.models(to_compare, all_models, book, risks, nframes, quiet, Notes())
        compared_unfiltered = None
        is_filtered = book.differs_from(tested)
        if users_models and is_filtered:
            # No other section tests the returns as given, so none has checked their rows.
            unfiltered = given.only(to_compare.labels.tolist())
            on_rows = Notes()
            check_assumptions(unfiltered, quiet, on_rows)
            risks = {name: cost.as_given for name, cost in costs.items()}
            compared_unfiltered = sections.models(
                unfiltered, users_models, book, risks, nframes, quiet, on_rows
            )
        review: BacktestResults | CopulaReview | Failed | None = backtest
        for name in under_review:
            trials = trials_of(name, compared, compared_unfiltered, is_filtered=is_filtered)
            review = CopulaReview(name, users_models[name], costs[name], trials)
        misses = None
        if sectors is not None:
            misses = sections.sector_misses(
                sectors, pairs if review is None else review, tested, book, quiet
            )
        done()

        periods = sections.stability(tested, quiet)
        drawn = _largest_holdings(tested, portfolio, _MOST_COLUMNS_DRAWN)
        matrices = sections.matrices(drawn, draws.for_matrices, quiet)
        followed = _largest_holdings(tested, portfolio, _MOST_COLUMNS_IN_WINDOWS)
        windows = sections.windows(followed, quiet)
        latest = sections.latest_quarter(followed, draws.for_each_model, quiet)
        done()

    contents = Contents(
        title=title,
        source=source,
        date=datetime.date.today(),
        options=options,
        garch=garch,
        levels=level_list,
        tolerance=tolerance,
        columns=chosen,
        notes=tuple(notes),
        weights=portfolio,
        record=frame.attrs.get(ATTRS_KEY),
        lone_moves=largest_lone_moves(chosen.values, _LONE_MOVES),
        review=review,
        volatility=fits,
        pairs=pairs if isinstance(pairs, Failed) else RankedPairs.of(pairs),
        sectors=misses,
        joint=together,
        cost=costs["gaussian"],
        models=compared,
        users_models=list(users_models),
        models_unfiltered=compared_unfiltered,
        compared=to_compare.labels.tolist(),
        stability=periods,
        latest_quarter=latest,
        matrices=matrices,
        rolling=windows,
    )
    return _written(contents)


def _written(contents: Contents) -> Report:
    # These need the extra ``report``.
    from .page.on_risk import risk_finding
    from .page.render import as_html, page_of

    page = page_of(contents)
    on_pairs = page.questions[0]
    on_model = () if page.review is None else page.review.questions
    rows = []
    for question, figures in page.figures.items():
        rows += [(question, name, float(value), low, high) for name, value, low, high in figures]
    return Report(
        title=page.title,
        finding=tuple(
            map(printable, [*filter(None, on_pairs.answer.sentences), risk_finding(contents)])
        ),
        notes=tuple(page.caveats),
        seed=contents.options.seed,
        _html=as_html(page),
        _answers=tuple((question.text, question.answer_in_full) for question in page.questions),
        _review=tuple((question.text, question.answer_in_full) for question in on_model),
        _figures=tuple(rows),
    )


def _largest_holdings(columns: Columns, weights: Mapping[Hashable, float], count: int) -> Columns:
    """At most so many of the columns that can be tested, in their own order.

    One that is constant, or whose fit failed, must not cost the others their rows.
    """
    is_testable = (columns.ranking.counts >= MIN_ROWS) & (columns.ranking.distinct > 1)
    if is_testable.sum() < 2:  # Each section then says what is wrong with the columns.
        is_testable[:] = True
    labels = columns.labels_where(is_testable)
    largest = sorted(labels, key=lambda label: -abs(weights.get(label, 0)))[:count]
    return columns.only([label for label in labels if label in largest])

"""The function `report`."""

from __future__ import annotations

import datetime
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._budget import warn_of_cost
from ..._docstrings import documented
from ..._errors import each_warning_once, import_extra, suggesting_options
from ..._notes import Notes
from ..._tasks import step_counter
from ..._types import Seed
from ...core.constants import MIN_ROWS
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
from .book import Book
from .budget import draws_for, seconds_for
from .contents import Contents, RankedPairs
from .copulas import examine_copulas
from .filter_option import checked_filter
from .forecasts import backtest_of
from .lone_moves import largest_lone_moves
from .models import (
    checked_users_models,
    in_frames_order,
    refuse_unusable_models,
)
from .outcomes import Failed
from .result import Report

_SECTIONS = 4
#: Beyond these numbers of columns a section takes the largest holdings, and says so.
_MOST_COLUMNS_SIMULATED = 60
_MOST_COLUMNS_IN_WINDOWS = 20
_MOST_COLUMNS_DRAWN = 12
#: A frame that must be cut anyway is compared on so few that each of their pairs is simulated.
_COLUMNS_COMPARED_IF_CUT = 30
_LONE_MOVES = 8


@documented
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
    """Write one HTML file for a model review.

    It opens with the model under review, if you give one: does it pass, what does its miss cost,
    and why? Then it answers five questions on the data. Is their dependence Gaussian? What does
    that cost the portfolio? Which copula does better? Was the correlation stable? Are the data
    sound? In print, all that takes at most five pages before an appendix. A section that cannot be
    computed says why, and the rest appear.

    Parameters
    ----------
    data : DataFrame or 2-D array
        Returns, not filtered. If they come from `returns`, the page lists what that repaired.
    $weights
    title : str, optional
        The page's heading.
    devolatilize : bool or mapping
        Whether the tests use each column's AR-GJR-GARCH residuals, which are those of
        ``devolatilize(o=1)``. A mapping, such as ``{"dist": "t"}``, changes those of the filter's
        options that it names.
    $rng $columns $alpha $n_jobs $progress
    models : mapping, optional
        Your own copulas by name, each of them anything that ``model=`` takes. They join the
        Gaussian, t and skew-t copulas in the comparison. Each is tested on the filtered returns and
        on the raw ones, as it may describe either. Without ``forecasts``, the first is the model
        under review.
    $levels
    source : str, optional
        Where the data came from, for the head of the page.
    forecasts : Ewma, function, DataFrame, mapping, array or BacktestResults, optional
        The model under review: covariance forecasts in any form that `backtest` takes. For its
        other options, such as ``dated``, run `backtest` and pass the result. Its ``es_level`` is
        the one of ``levels`` that is nearest to 97.5%, among those with five rows beyond them.
    sectors : mapping or Series, optional
        The name of each column's sector. The page then ranks the blocks of pairs, from the one that
        the model misses most.
    tolerance : float
        The share by which the observed expected shortfall may exceed a model's before that is
        material.

    Returns
    -------
    Report

    Raises
    ------
    ValueError
        If the weights, a model, the forecasts or the sectors do not fit the columns. Data that are
        too few for a section are no error.
    $errors
    ImportError
        Without the extra ``report``.

    Warns
    -----
    $warnings
    FitWarning
        If a column's volatility is fitted poorly, or not at all.

    See Also
    --------
    backtest : The test of forecasts, with all its options.
    compare : The comparison of copulas.

    References
    ----------
    $paper

    Examples
    --------
    >>> returns = np.random.default_rng(0).normal(scale=0.014, size=(400, 2))
    >>> page = gg.report(returns, forecasts=0.01**2 * np.eye(2), devolatilize=False, rng=0)
    >>> page.review["Does the model pass?"].partition(".")[0]
    'No: its VaR is exceeded too often'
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
        backtest = None if forecasts is None else backtest_of(forecasts, frame, book, quiet)
        fits = None if garch is None else sections.volatility(given, garch, quiet)
        tested = sections.filtered(given, fits) if isinstance(fits, VolatilityResults) else given
        many = _largest_holdings(tested, portfolio, _MOST_COLUMNS_SIMULATED)
        draws = draws_for(many.values.size, len(portfolio), options.alpha)
        done()

        pairs = sections.pairs(tested, quiet)
        together = sections.joint(many, draws.for_joint, quiet)
        done()

        to_compare = many
        if ncols > _MOST_COLUMNS_SIMULATED:
            to_compare = _largest_holdings(tested, portfolio, _COLUMNS_COMPARED_IF_CUT)
        copulas = examine_copulas(
            users_models,
            book,
            tested,
            to_compare,
            together,
            draws,
            quiet,
            reviews_first=backtest is None,
        )
        review = copulas.review if backtest is None else backtest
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
        # Permutations are slow with gaps, and a few columns show a shared change nearly as well.
        permuted = followed if ncols <= _MOST_COLUMNS_IN_WINDOWS else drawn
        latest = sections.latest_quarter(permuted, draws.for_each_model, quiet)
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
        cost=copulas.cost_of_gaussian,
        models=copulas.compared,
        users_models=list(users_models),
        models_unfiltered=copulas.compared_unfiltered,
        compared=to_compare.labels.tolist(),
        stability=periods,
        latest_quarter=latest,
        matrices=matrices,
        rolling=windows,
    )
    from .page.render import report_of  # It needs the extra ``report``.

    return report_of(contents)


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

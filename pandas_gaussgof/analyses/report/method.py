"""The function `report`."""

import datetime
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ..._budget import warn_of_cost
from ..._errors import UntestableError, each_warning_once, import_extra, suggesting_options
from ..._notes import Notes
from ..._options import Options
from ..._tasks import step_counter
from ..._types import Seed
from ...core.constants import MIN_ROWS
from ...display.names import printable
from ...inputs.labels import Labels
from ...inputs.options import check_options
from ...inputs.reading import Data, as_frame
from ...inputs.selection import Loadings
from ...inputs.validation import check_data
from ...prices.record import ATTRS_KEY
from ..base import Result
from ..compare.method import Models
from ..conditional.method import conditional_corr
from ..joint.method import joint
from ..pairwise.method import pairwise
from ..rolling.method import rolling
from ..rolling.result import RollingResults
from ..stability.method import stability
from ..stability.result import StabilityResults
from ..tail_risk.holdings import choose_holdings, refuse_weights_outside
from ..tail_risk.measures import checked_levels
from ..tail_risk.method import tail_risk
from ..volatility.garch import Garch
from ..volatility.method import fit_volatility
from ..volatility.result import VolatilityResults
from .budget import draws_for, seconds_for
from .contents import Contents, Failed, RankedPairs
from .filter_option import REPORT_ADVICE, checked_filter
from .lone_moves import largest_lone_moves
from .models import (
    OUR_MODELS,
    Book,
    checked_users_models,
    compare_for_report,
    in_frames_order,
    refuse_unusable_models,
)
from .result import Report

AnyResult = TypeVar("AnyResult", bound=Result)

_SECTIONS = 5
#: Beyond these numbers of columns a section takes the largest holdings, and says so.
_MOST_COLUMNS_SIMULATED = 60
_MOST_COLUMNS_IN_WINDOWS = 20
_MOST_COLUMNS_DRAWN = 12
#: A frame that must be cut anyway is compared on so few that each of their pairs is simulated.
_COLUMNS_COMPARED_IF_CUT = 30
#: The shortest period has a quarter of the rows, but within these bounds.
_SHORTEST_PERIOD = (30, 125)
_SHORTEST_WINDOW = 100
_WINDOWS = 50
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
        returns = chosen.to_frame()
        returns.attrs = frame.attrs
        if columns is not None:
            refuse_weights_outside(chosen.labels.tolist(), weights, frame)
        holdings = choose_holdings(returns, weights)
        portfolio = dict(zip(holdings.labels, holdings.weights.tolist(), strict=True))
        refuse_unusable_models(users_models, frame, chosen, options)
        ncols, nrows = chosen.values.shape
        seconds = seconds_for(nrows, ncols, min(ncols, _MOST_COLUMNS_SIMULATED))
        warn_of_cost(seconds, "The report", "use fewer columns or rows")
        shared = {
            "alpha": options.alpha,
            "rng": options.seed,
            "n_jobs": options.n_jobs,
            "progress": False,
        }

        fits = None if garch is None else _attempt(_fit_filter, returns, garch, options)
        tested = _filtered(returns, fits) if isinstance(fits, VolatilityResults) else returns
        testable = _testable_columns(tested)
        many = _largest_holdings(testable, portfolio, _MOST_COLUMNS_SIMULATED)
        draws = draws_for(len(tested) * len(many), len(portfolio), options.alpha)
        done()

        pairs = _attempt(pairwise, tested, tests="omnibus", **shared)
        together = _attempt(
            joint, tested, columns=many, test="omnibus", n_resamples=draws.for_joint, **shared
        )
        done()

        risk = _attempt(
            tail_risk, returns, portfolio, levels=level_list, n_resamples=draws.twins, **shared
        )
        done()

        to_compare = many
        if len(chosen.labels) > _MOST_COLUMNS_SIMULATED:
            to_compare = _largest_holdings(testable, portfolio, _COLUMNS_COMPARED_IF_CUT)
        layout = in_frames_order(frame, chosen)
        book = Book(returns, portfolio, np.array(level_list), to_compare, layout)
        nframes = draws.for_each_model
        all_models = {**OUR_MODELS, **users_models}
        compared = _attempt(compare_for_report, tested, all_models, book, nframes, options)
        compared_unfiltered = None
        if users_models and not tested.equals(returns):
            compared_unfiltered = _attempt(
                compare_for_report, returns, users_models, book, nframes, options
            )
        done()

        periods = _attempt(_in_periods, tested, **shared)
        drawn = _largest_holdings(testable, portfolio, _MOST_COLUMNS_DRAWN)
        matrices = _attempt(
            conditional_corr, tested, columns=drawn, n_resamples=draws.for_matrices, **shared
        )
        followed = _largest_holdings(testable, portfolio, _MOST_COLUMNS_IN_WINDOWS)
        windows = _attempt(_over_time, tested, columns=followed, **shared)
        done()

    contents = Contents(
        title=title,
        source=source,
        date=datetime.date.today(),
        options=options,
        garch=garch,
        levels=level_list,
        columns=chosen,
        notes=tuple(notes),
        weights=portfolio,
        record=frame.attrs.get(ATTRS_KEY),
        lone_moves=largest_lone_moves(chosen.values, _LONE_MOVES),
        volatility=fits,
        pairs=pairs if isinstance(pairs, Failed) else RankedPairs.of(pairs),
        joint=together,
        risk=risk,
        models=compared,
        users_models=list(users_models),
        models_unfiltered=compared_unfiltered,
        compared=to_compare,
        stability=periods,
        matrices=matrices,
        rolling=windows,
    )
    return _written(contents)


def _written(contents: Contents) -> Report:
    from .page.render import as_html, page_of  # It needs the extra ``report``.

    page = page_of(contents)
    on_pairs, on_risk, *_ = page.questions
    return Report(
        title=page.title,
        finding=tuple(map(printable, [*on_pairs.answer.sentences, *on_risk.answer.sentences])),
        notes=tuple(page.caveats),
        seed=contents.options.seed,
        _html=as_html(page),
        _answers=tuple((question.text, question.answer_in_full) for question in page.questions),
    )


def _attempt(method: Callable[..., AnyResult], *args: Any, **kwargs: Any) -> AnyResult | Failed:
    """A method's result, or why there is none."""
    try:
        return method(*args, **kwargs)
    except UntestableError as error:
        return Failed(str(error))


def _fit_filter(returns: pd.DataFrame, garch: Garch, options: Options) -> VolatilityResults:
    quietly = replace(options, progress=False)
    return fit_volatility(returns, garch, REPORT_ADVICE, quietly)


def _filtered(returns: pd.DataFrame, fits: VolatilityResults) -> pd.DataFrame:
    """The residuals, but the returns themselves where filtering would hide their ties."""
    residuals = fits.residuals
    residuals.attrs = {}  # The comparison rescales their weights, so it needs no note on that.
    for place in fits._diagnosis.coarse_columns():
        residuals.isetitem(place, returns.iloc[:, place].to_numpy())
    return residuals


def _testable_columns(frame: pd.DataFrame) -> list[Hashable]:
    """A column that is constant, or whose fit failed, must not cost the others their rows."""
    is_testable = (frame.count() >= MIN_ROWS) & (frame.nunique() > 1)
    if is_testable.sum() < 2:  # Each method then says what is wrong with the columns.
        return list(frame.columns.tolist())
    return list(frame.columns[is_testable.to_numpy()].tolist())


def _largest_holdings(
    labels: Sequence[Hashable], weights: Mapping[Hashable, float], count: int
) -> list[Hashable]:
    """At most so many of the labels, in their own order."""
    largest = sorted(labels, key=lambda label: -abs(weights.get(label, 0)))[:count]
    return [label for label in labels if label in largest]


def _in_periods(frame: pd.DataFrame, **options: Any) -> StabilityResults:
    nrows = int((frame.count(axis=1) > 1).sum())
    shortest = int(np.clip(nrows // 4, *_SHORTEST_PERIOD))
    if nrows < 3 * shortest:
        raise UntestableError(
            f"It takes {3 * shortest} rows with a pair of values to look for a change; got "
            f"{nrows:,}."
        )
    return stability(frame, shortest=shortest, **options)


def _over_time(frame: pd.DataFrame, **options: Any) -> RollingResults:
    nrows = len(frame)
    window = max(nrows // 5, _SHORTEST_WINDOW)
    if nrows < 2 * window:
        raise UntestableError(f"It takes {2 * window} rows to compare two periods; got {nrows:,}.")
    return rolling(frame, window, step=max(nrows // _WINDOWS, 1), tests="omnibus", **options)

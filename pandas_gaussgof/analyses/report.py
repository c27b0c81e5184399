"""`report`: the whole analysis on one page."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd

from .._errors import each_warning_once, import_extra, suggesting_options
from .._notes import Notebook
from .._options import Options
from .._tasks import step_counter
from .._types import Seed
from ..core.constants import MIN_ROWS
from ..estimates.holdings import choose_holdings, refuse_weights_outside
from ..estimates.lone_moves import largest_lone_moves
from ..inputs.door import admit
from ..inputs.labels import Labels
from ..inputs.options import check_options
from ..inputs.reading import Data, as_frame
from ..inputs.selection import Loadings
from ..models.garch import Garch
from ..prices.record import ATTRS_KEY
from ..results.base import Result
from ..results.conditional import conditional_view
from ..results.joint import joint_view
from ..results.pairwise import pairs_views
from ..results.report import Report, build_report
from ..results.rolling import RollingResults, rolling_views
from ..results.tail_risk import tail_risk_view
from ..results.volatility import VolatilityResults, volatility_view
from ..views.notes import new_notebook
from ..views.notes.about_fits import put_in_words_for_report
from ..views.page.contents import Computed, Contents, Failed
from .conditional_corr import conditional_corr
from .filter_option import checked_filter
from .joint import joint
from .pairwise import pairwise
from .rolling import rolling
from .tail_risk import tail_risk
from .volatility import fit_volatility

AnyResult = TypeVar("AnyResult", bound=Result)
View = TypeVar("View")

_SECTIONS = 6
#: Beyond these numbers of columns a section takes the largest holdings, and says so.
_MOST_COLUMNS_IN_JOINT = 60
_MOST_COLUMNS_DRAWN = 20
#: A portfolio with more holdings than this has fewer twins.
_MANY_HOLDINGS = 60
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
) -> Report:
    """Test the columns, size the departure and price it, on one HTML page for a model review.

    It needs the extra ``report``. A section that cannot be computed says why, and the rest appear.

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
    import_extra("jinja2", "report", "The report")
    import_extra("matplotlib", "report", "The report")
    if garch is not None:
        import_extra("arch", "report", "The report")

    frame = as_frame(data)
    notebook = new_notebook()
    with each_warning_once(), step_counter(_SECTIONS, "Building the report", progress) as done:
        chosen = admit(
            frame, options, notebook, columns, min_columns=1, min_rows=1, assumes="returns"
        )
        returns = chosen.to_frame()
        if columns is not None:
            refuse_weights_outside(chosen.labels.tolist(), weights, frame)
        holdings = choose_holdings(returns, weights)
        portfolio = dict(zip(holdings.labels, holdings.weights.tolist(), strict=True))
        workers: dict[str, Any] = {"n_jobs": options.n_jobs, "progress": False}
        shared = {"alpha": options.alpha, "rng": options.seed, **workers}

        fits = None if garch is None else _attempt(_fit_filter, returns, garch, options)
        tested = _filtered(returns, fits) if isinstance(fits, VolatilityResults) else returns
        done()

        pairs = _attempt(pairwise, tested, tests="omnibus", **shared)
        done()

        many = _largest_testable(tested, portfolio, _MOST_COLUMNS_IN_JOINT)
        together = _attempt(joint, tested, columns=many, test="omnibus", n_resamples=1999, **shared)
        done()

        few = _largest_testable(tested, portfolio, _MOST_COLUMNS_DRAWN)
        matrices = _attempt(conditional_corr, tested, columns=few, n_resamples=199, **shared)
        done()

        ntwins = 499 if len(portfolio) <= _MANY_HOLDINGS else 99
        risk = _attempt(tail_risk, returns, portfolio, n_resamples=ntwins, **shared)
        done()

        windows = _attempt(_over_time, tested, columns=few, **shared)
        done()

    contents = Contents(
        title=title,
        options=options,
        garch=garch,
        columns=chosen,
        notes=notebook.notes,
        weights=portfolio,
        record=frame.attrs.get(ATTRS_KEY),
        lone_moves=largest_lone_moves(chosen.values, _LONE_MOVES),
        volatility=None if fits is None else _section(fits, volatility_view),
        pairs=_section(pairs, pairs_views),
        joint=_section(together, joint_view),
        matrices=_section(matrices, conditional_view),
        risk=_section(risk, tail_risk_view),
        rolling=_section(windows, rolling_views),
    )
    return build_report(contents)


def _attempt(method: Callable[..., AnyResult], *args: Any, **kwargs: Any) -> AnyResult | Failed:
    """A method's result, or why there is none."""
    try:
        return method(*args, **kwargs)
    except ValueError as error:
        return Failed(str(error))


def _section(
    result: AnyResult | Failed, view_of: Callable[[AnyResult], View]
) -> Computed[View] | Failed:
    return result if isinstance(result, Failed) else Computed(view_of(result), result.notes)


def _fit_filter(returns: pd.DataFrame, garch: Garch, options: Options) -> VolatilityResults:
    quietly = replace(options, progress=False)
    return fit_volatility(returns, garch, quietly, Notebook(put_in_words_for_report))


def _filtered(returns: pd.DataFrame, fits: VolatilityResults) -> pd.DataFrame:
    """The residuals, but the returns themselves where filtering would hide their ties."""
    residuals = fits.residuals
    for place in volatility_view(fits).diagnosis.coarse_columns():
        residuals.isetitem(place, returns.iloc[:, place].to_numpy())
    return residuals


def _largest_testable(
    frame: pd.DataFrame, weights: Mapping[Hashable, float], count: int
) -> list[Hashable]:
    """At most so many columns, in the frame's order.

    A column that is constant, or whose fit failed, must not cost the others their rows.
    """
    is_testable = (frame.count() >= MIN_ROWS) & (frame.nunique() > 1)
    testable = frame.columns[is_testable.to_numpy()].tolist()
    largest = sorted(testable, key=lambda label: -abs(weights.get(label, 0)))[:count]
    return [label for label in testable if label in largest]


def _over_time(frame: pd.DataFrame, **options: Any) -> RollingResults:
    nrows = len(frame)
    window = max(nrows // 5, _SHORTEST_WINDOW)
    if nrows < 2 * window:
        raise ValueError(f"It takes {2 * window} rows to compare two periods; got {nrows:,}.")
    return rolling(frame, window, step=max(nrows // _WINDOWS, 1), tests="omnibus", **options)

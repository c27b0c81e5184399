"""`report`: the whole analysis on one page."""

from collections.abc import Callable, Hashable, Iterator
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._errors import each_warning_once, import_extra, suggesting_options
from .._options import Options
from .._tasks import with_bar
from .._types import Seed
from ..core.constants import MIN_ROWS
from ..estimates.holdings import choose_holdings
from ..inputs.door import admit
from ..inputs.labels import Labels
from ..inputs.options import check_options
from ..inputs.reading import Data, as_frame
from ..inputs.selection import Loadings
from ..prices.record import ATTRS_KEY
from ..results.report import Contents, Report
from ..results.volatility import VolatilityResults
from ..views.notes import new_notebook
from .conditional_corr import conditional_corr
from .joint import joint
from .pairwise import pairwise
from .rolling import rolling
from .tail_risk import tail_risk
from .volatility import volatility

Computed = TypeVar("Computed")

#: Beyond these numbers of columns a section takes the largest holdings, and says so.
_MOST_JOINT, _MOST_DRAWN = 60, 20
#: A portfolio with more holdings than this has fewer twins.
_MANY_HOLDINGS = 60
_SHORTEST_WINDOW, _WINDOWS = 100, 50


def _attempt(compute: Callable[[], Computed]) -> Computed | str:
    """A section's result, or why there is none."""
    try:
        return compute()
    except ValueError as error:
        return str(error)


def _sections(
    returns: pd.DataFrame, weights: dict[Hashable, float], devolatilize: bool, options: Options
) -> Iterator[tuple[str, object]]:
    """Each field of `Contents` that holds a result, from a public method."""
    workers: dict[str, Any] = {"n_jobs": options.n_jobs, "progress": False}
    shared = {"alpha": options.alpha, "rng": options.seed, **workers}

    fits = _attempt(lambda: volatility(returns, o=1, **workers)) if devolatilize else None
    yield "volatility", fits
    tested = returns
    if isinstance(fits, VolatilityResults):
        tested = fits.residuals
        for place in fits._coarse:
            tested.isetitem(place, returns.iloc[:, place].to_numpy())
    yield "pairs", _attempt(lambda: pairwise(tested, tests="omnibus", **shared))

    # A column that is constant, or whose fit failed, must not cost the others their rows.
    usable = tested.columns[
        ((tested.count() >= MIN_ROWS) & (tested.nunique() > 1)).to_numpy()
    ].tolist()
    largest = sorted(usable, key=lambda label: -abs(weights.get(label, 0)))
    many, few = (
        [label for label in usable if label in largest[:most]]
        for most in (_MOST_JOINT, _MOST_DRAWN)
    )
    yield (
        "joint",
        _attempt(lambda: joint(tested, columns=many, test="omnibus", n_resamples=1999, **shared)),
    )
    yield (
        "matrices",
        _attempt(lambda: conditional_corr(tested, columns=few, n_resamples=199, **shared)),
    )

    twins = 499 if len(weights) <= _MANY_HOLDINGS else 99
    yield "risk", _attempt(lambda: tail_risk(returns, weights, n_resamples=twins, **shared))

    window, step = max(len(tested) // 5, _SHORTEST_WINDOW), max(len(tested) // _WINDOWS, 1)
    too_short = f"It takes {2 * window} rows to compare two periods; got {len(tested):,}."
    yield (
        "rolling",
        too_short
        if len(tested) < 2 * window
        else _attempt(
            lambda: rolling(tested, window, step=step, columns=few, tests="omnibus", **shared)
        ),
    )


@suggesting_options
def report(
    data: Data,
    *,
    weights: Loadings | None = None,
    title: str | None = None,
    devolatilize: bool = True,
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
    devolatilize : bool
        Whether the tests use each column's AR-GJR-GARCH residuals, which are those of
        ``devolatilize(o=1)``. The portfolio's risk always uses the returns as given.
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
    if not isinstance(devolatilize, bool | np.bool_):
        raise TypeError(f"devolatilize must be True or False; got {devolatilize!r}.")
    for module in ("jinja2", "matplotlib", "arch")[: 3 if devolatilize else 2]:
        import_extra(module, "report", "The report")
    with each_warning_once():
        frame = as_frame(data)
        notebook = new_notebook()
        chosen = admit(
            frame, options, notebook, columns, min_columns=1, min_rows=1, assumes="returns"
        )
        chosen = chosen.noting(*notebook.notes)
        table = chosen.to_frame()
        held, vector = choose_holdings(table, weights)
        portfolio = dict(zip(held, vector.tolist(), strict=True))
        sections = with_bar(
            _sections(table, portfolio, devolatilize, options), 6, "Building the report", progress
        )
        found: dict[str, Any] = dict(sections)
    record = frame.attrs.get(ATTRS_KEY)
    return Report._of(Contents(title, chosen, portfolio, record, options, **found))

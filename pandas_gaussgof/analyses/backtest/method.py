"""The function `backtest`."""

from __future__ import annotations

from dataclasses import replace
from typing import get_args

import pandas as pd

from ..._docstrings import documented
from ..._errors import checked_choice, suggesting_options
from ..._notes import Notes
from ..._types import Missing, Seed
from ...inputs.columns import describe_rows
from ...inputs.dates import frequency_name, usual_step
from ...inputs.labels import Labels
from ...inputs.options import check_options, refuse_pairwise_gaps, whole_number
from ...inputs.reading import Data, as_frame
from ...inputs.selection import Loadings
from ..tail_risk.measures import checked_level
from .book import read_book
from .dating import Dated
from .factors import split_shortfall
from .forms import AnyForecasts, Timing, is_computed, read_forecasts
from .looking_ahead import check_looking_ahead
from .pairs import examine_pairs
from .result import SHARE_OF_ALPHA, BacktestResults
from .standardized import standardized
from .strays import check_strays
from .units import check_units

WARMUP = 250


@documented
@suggesting_options
def backtest(
    data: Data,
    forecasts: AnyForecasts,
    weights: Loadings | pd.DataFrame | None = None,
    *,
    level: float = 0.99,
    es_level: float = 0.975,
    warmup: int = WARMUP,
    step: int = 1,
    dated: Dated = "origin",
    adjust: str | None = "holm",
    alpha: float = 0.05,
    n_resamples: int = 199,
    rng: Seed = None,
    columns: Labels | None = None,
    missing: Missing = "listwise",
    n_jobs: int | None = None,
    progress: bool = True,
) -> BacktestResults:
    """Test a model's covariance forecasts on a portfolio, and say why they miss.

    The model says that each row is normal, with no mean and that row's matrix. The portfolio's
    expected shortfall over the model's is split into four factors: the volatilities, the
    correlations, the single columns' tails, and the copula.

    Parameters
    ----------
    data : DataFrame or 2-D array
        Returns, not filtered, from the oldest row to the newest.
    forecasts : Ewma, function, DataFrame, mapping or array
        Covariances of one row's returns, in their units. Columns are matched by label, or without
        labels are in the frame's order.

        - `ewma`, or a function that takes a frame of all earlier rows and returns a matrix.
        - A frame stacked by (date, column), as ``ewm().cov()`` gives, or a mapping of dates to
          matrices. See ``dated``.
        - An array (rows, columns, columns), whose matrix is for the row of the same place.
        - One matrix, for all rows.
    weights : mapping, Series, sequence or DataFrame, optional
        By label, or one number for each column; equal by default. Or a frame of positions by date,
        which follows ``dated``. Shorts are negative, and they may add up to zero.
    level, es_level : float
        The confidence levels of the VaR, whose exceptions are counted, and of the shortfall.
    warmup : int
        For `ewma` and functions: the first rows, which are not tested. A holding that starts late
        needs half as many values.
    step : int
        For `ewma` and functions: the rows that each matrix serves.
    dated : {"origin", "target"}
        With "origin", a date is that of the last row seen, as in pandas, and a row gets the latest
        entry strictly before it. With "target", a row gets the entry of its own date, or else the
        latest before.
    $adjust $alpha
    n_resamples : int
        The most twins that are drawn. A large frame gets fewer.
    columns : label or list of labels, optional
        The columns to hold, if ``weights`` does not name them.
    missing : {"listwise", "raise"}
        Leave out every row in which a holding has a gap, or refuse gaps.
    $rng $n_jobs $progress

    Returns
    -------
    BacktestResults
        A ratio above 1 means that the model understates the risk.

    Raises
    ------
    ValueError
        If under 20 rows have a usable forecast, the rows do not run forwards in time, or the
        matrices cannot be matched with them.
    $errors

    Warns
    -----
    DataWarning
        If the forecasts have seen their own row, or are in other units than the returns. There is
        then no verdict.

    See Also
    --------
    ewma : RiskMetrics' forecasts.
    report : A page for a review, which opens with a backtest.
    compare : Which copula would do, if that is the cause.

    Notes
    -----
    The model under test is normal, has no mean, and looks one row ahead. A drift counts under
    margins. If your model has heavier tails than the normal, read only volatility, correlation and
    the pairs.

    A year of rows decides little. Its shortfall rests on seven days, and the two tests of the
    exceptions are not at their level with so few.

    Only the variances show that a model looks ahead. It passes unseen if the correlations alone do,
    if its parameters were fitted to the whole history, or if it reaches over forty steps ahead. So
    may a monthly matrix from a long window, and positions that look ahead. Units are judged by
    size: a model that is out by about the factor between two units is taken to be in other units.

    A column has one scale for all the rows in which it is held. If its forecasts are poor only
    while the position is tiny, volatility rises and correlation makes up for it. In a tight hedge,
    a copula's fault partly shows under margins. Neither affects the total.

    The slope and the tails rest on ranks. They are NaN, with a note, for a pair beyond 0.98 with
    too few rows to tell its columns apart, and for a column with very many ties.

    References
    ----------
    Kupiec (1995). Techniques for verifying the accuracy of risk measurement models. Journal of
    Derivatives 3(2).

    Christoffersen (1998). Evaluating interval forecasts. International Economic Review 39(4).

    Examples
    --------
    >>> returns = np.random.default_rng(0).normal(scale=0.012, size=(1000, 3))
    >>> too_calm = 0.01**2 * np.eye(3)
    >>> result = gg.backtest(returns, too_calm, rng=0)
    >>> result.verdict()
    'material'
    >>> result.to_frame().set_index("factor")["ratio"].round(1).to_dict()
    {'volatility': 1.2, 'correlation': 1.0, 'margins': 1.0, 'copula': 1.0, 'total': 1.2}
    >>> chart = result.plot()
    >>> plt.show()
    """
    options = check_options(
        adjust=adjust,
        alpha=alpha,
        missing=missing,
        n_resamples=n_resamples,
        rng=rng,
        n_jobs=n_jobs,
        progress=progress,
    )
    refuse_pairwise_gaps(options)
    level = checked_level("level", level)
    es_level = checked_level("es_level", es_level)
    timing = Timing(
        warmup=whole_number("warmup", warmup, 1 if is_computed(forecasts) else 0),
        step=whole_number("step", step, 1),
        dated=checked_choice("dated", dated, get_args(Dated)),
    )

    frame = as_frame(data)
    notes = Notes()
    book = read_book(frame, weights, columns, timing.dated, options, notes)
    model = read_forecasts(forecasts, frame, book, timing, notes)
    if not is_computed(forecasts) and (warmup not in (0, WARMUP) or step != 1):
        notes.add("warmup and step were not used: they are only for ewma() and for functions.")
    tested = standardized(book, model.forecasts, warmup if is_computed(forecasts) else 0, notes)
    check_units(tested, book.columns, notes)
    check_looking_ahead(tested, book.columns, notes)
    check_strays(tested, book, notes)

    factors = split_shortfall(tested, model.forecasts, es_level, options, notes)
    pairs, overall = examine_pairs(tested, model.forecasts, book.columns, options, notes)
    dates = book.columns.dates
    return BacktestResults(
        notes=tuple(notes),
        seed=options.seed,
        _options=replace(options, n_resamples=factors.ntwins),
        _data=f"{describe_rows(book.columns.take_rows(tested.rows))}; weights: {book.description}",
        _model=model.description,
        _level=level,
        _es_level=es_level,
        _labels=book.columns.labels,
        _dates=book.columns.row_labels[tested.rows],
        _are_days=dates is not None and frequency_name(usual_step(dates)) == "daily",
        _returns=tested.returns,
        _deviation=tested.deviation,
        _ratios=factors.ratios,
        _spreads=factors.spreads(options.alpha),
        _strict_spreads=factors.spreads(options.alpha * SHARE_OF_ALPHA),
        _block=factors.block_length,
        _pairs=pairs,
        _overall=overall._asdict(),
    )

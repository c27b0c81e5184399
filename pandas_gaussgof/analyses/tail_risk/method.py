"""The function `tail_risk`."""

from __future__ import annotations

from collections.abc import Sequence

from ..._docstrings import documented
from ..._errors import suggesting_options
from ..._notes import Notes
from ..._options import Options
from ..._types import Floats, Missing, Seed
from ...display.phrases import describe_weights
from ...inputs.columns import Columns, describe_rows
from ...inputs.labels import Labels
from ...inputs.options import check_options, refuse_pairwise_gaps
from ...inputs.reading import Data, as_frame, labels_of_numbers
from ...inputs.selection import Loadings
from ...inputs.validation import check_data
from ...models.base import Model
from ..model_option import AnyModel, check_model, model_for, options_under
from .holdings import (
    choose_holdings,
    note_weights_on_residuals,
    refuse_losses_as_returns,
)
from .measures import check_rows_for_levels, checked_levels
from .result import TailRiskResults
from .risk import compare_risk


@documented
@suggesting_options
def tail_risk(
    data: Data,
    weights: Loadings | None = None,
    *,
    levels: float | Sequence[float] = (0.95, 0.975, 0.99),
    alpha: float = 0.05,
    n_resamples: int = 499,
    rng: Seed = None,
    columns: Labels | None = None,
    missing: Missing = "listwise",
    n_jobs: int | None = None,
    progress: bool = True,
    model: AnyModel = "gaussian",
) -> TailRiskResults:
    """Compare a portfolio's VaR and expected shortfall with those under a model's dependence.

    A twin of the frame has each column's own values, but the model's copula: by default a Gaussian
    one with the same correlations. So any difference in risk is due to the dependence alone.

    Parameters
    ----------
    data : DataFrame or 2-D array
        Returns, not filtered. The portfolio's return is their weighted sum.
    $weights $levels $alpha
    n_resamples : int
        The number of bootstrap samples behind the intervals, and of twins. A book of over 35,000
        cells has two fifths as many twins, but no fewer than 199.
    columns : label or list of labels, optional
        The columns to hold, if ``weights`` does not name them.
    $complete
    $rng $n_jobs $progress $model

    Returns
    -------
    TailRiskResults
        Losses are positive, and a ratio above 1 means that the model understates them.

    Raises
    ------
    ValueError
        If the rows are too few for any level, or no value is negative. For claims or losses that
        are given as positive numbers, negate the weights.
    $errors

    Warns
    -----
    $warnings

    See Also
    --------
    backtest : Test a model's own forecasts of the risk.
    pairwise : Find the pairs that depart.

    Notes
    -----
    A ratio of 1.17 means that the observed loss is 17% larger than the twins'. If its interval
    holds 1, the data do not show that the copula matters to this portfolio, even if every pair is
    rejected. The verdict rests on the expected shortfall at 97.5%, or at the nearest level. Another
    interval may leave out 1 by chance.

    The figures are history, and no forecast: the weights are fixed, and the horizon is one row.
    Returns are added up, which is exact only for ``kind="simple"``. Log returns overstate a large
    fall and understate a large rise. The ratio includes the effect of volatility that rises in all
    the columns at once.

    If the holdings largely offset each other, the ratios are taken on smoothed margins, and a note
    says so. That draws a true gap towards 1 if the hedge is very tight or the rows are few. If the
    hedge seldom moves by more than a tick, its ratio is not reliable either way.

    A large holding has a large share of any gap. So the summary says whether one has more of it
    than its share of the risk and chance explain. That check is cautious, and does not show that
    the holdings are alike.

    References
    ----------
    Hall (1992). On the removal of skewness by transformation.

    Examples
    --------
    >>> from scipy.stats import norm
    >>> crashing_together = -norm.ppf(gg.copulas.Joe(2).rvs(2000, rng=0))
    >>> risk = gg.tail_risk(crashing_together, n_resamples=99, rng=0)
    >>> risk.verdict(tolerance=0.05)
    'material'
    >>> chart = risk.plot()
    >>> plt.show()
    """
    options = check_options(
        alpha=alpha,
        missing=missing,
        n_resamples=n_resamples,
        rng=rng,
        n_jobs=n_jobs,
        progress=progress,
    )
    refuse_pairwise_gaps(options)
    model = check_model(model, options)
    level_array = checked_levels(levels)

    frame = as_frame(data)
    holdings = choose_holdings(frame, weights, columns)
    # If no column is asked for by name, `check_data` notes those that do not hold numbers.
    wanted = None if weights is None and columns is None else holdings.labels
    notes = Notes()
    chosen = check_data(frame, options, notes, wanted, min_columns=1, assumes="returns")
    check_portfolio(chosen, holdings.weights, level_array, notes)
    under_test = model_for(model, labels_of_numbers(frame), chosen, options, notes)
    return risk_against(under_test, chosen, holdings.weights, level_array, options, notes)


def check_portfolio(chosen: Columns, weights: Floats, levels: Floats, notes: Notes) -> None:
    check_rows_for_levels(len(chosen.index), levels, notes)
    refuse_losses_as_returns(chosen, weights, notes)
    note_weights_on_residuals(chosen, notes)


def risk_against(
    model: Model, chosen: Columns, weights: Floats, levels: Floats, options: Options, notes: Notes
) -> TailRiskResults:
    """What `tail_risk` and `report` do with a portfolio that has been checked."""
    options = options_under(model, options)
    risk = compare_risk(chosen, weights, levels, model, options, notes)
    described = describe_weights(chosen.labels.tolist(), weights)
    return TailRiskResults(
        notes=tuple(notes),
        seed=options.seed,
        nobs=len(chosen.index),
        _options=options,
        _data=f"{describe_rows(chosen)}; weights: {described}",
        _labels=chosen.labels,
        _weights=weights,
        _levels=risk.levels,
        _observed=risk.observed,
        _gaussian=risk.under_model,
        _spread=risk.spread,
        _block=risk.block_length,
        _by_holding=risk.by_holding,
        _ntwins=risk.ntwins,
    )

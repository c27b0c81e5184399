"""The steps that `pairwise`, `against` and `rolling` share."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._errors import ResolutionWarning, warn
from .._types import Floats, Margins
from ..core.constants import MIN_ROWS
from ..core.observed import Observed, Panel
from ..inputs.frame import Columns, apply_missing, complete_rows, map_uniform
from ..inputs.guards import check_assumptions
from ..inputs.options import PairOptions, warn_if_limits_on_ranks
from ..inputs.selection import Selection
from ..null import adjustment
from ..null.calibration import Calibrated, calibrate
from ..null.laws import sides
from ..null.plan import NoTableError, Sampling
from ..null.routes import Route
from ..results.base import Settings
from ..results.pair_table import PairTable
from ..results.pairwise import PairwiseResults

_TILDE_NOTE = (
    "The tilde tests depend on which column comes first, and stronger tail dependence makes them "
    "negative where it makes T, L and R positive."
)


def settings_of(
    margins: Margins, sampling: Sampling, adjust: str | None, alpha: float, *, simulated: bool
) -> Settings:
    seed = sampling.seed if simulated else None
    return Settings(margins, sampling.alternative, adjust, alpha, sampling.n_resamples, seed)


def warn_if_coarse(
    families: Sequence[tuple[Floats, NDArray[np.int8], str]], settings: Settings
) -> tuple[str, ...]:
    """Warn if simulation could never reject. A family is its p-values, routes and alternative."""
    needed = max(
        adjustment.resamples_needed(
            pvalues,
            routes == Route.SIMULATION,
            2 if alternative == "two-sided" else 1,
            settings.n_resamples,
            settings.adjust,
            settings.alpha,
        )
        for pvalues, routes, alternative in families
    )
    if not needed:
        return ()
    level = adjustment.describe(settings.adjust, settings.alpha)
    message = (
        f"With {settings.n_resamples:,} resamples, some tests' simulated p-values cannot be small "
        f"enough to reject ({level}). Use n_resamples={needed} or more."
    )
    warn(message, ResolutionWarning)
    return (message,)


def tabulate(
    selection: Selection,
    observed: Observed,
    options: PairOptions,
    *,
    windows: int = 1,
    with_band: bool = False,
) -> tuple[PairTable, Calibrated, Settings, tuple[str, ...]]:
    """Find p-values and adjust them, within each of ``windows`` repeats of the selected pairs."""
    recipe, sampling, labels = options.recipe, options.sampling, selection.columns.labels
    first, second = np.tile(selection.first, windows), np.tile(selection.second, windows)
    try:
        found = calibrate(
            observed, recipe, sampling, options.runner, options.alpha if with_band else None
        )
    except NoTableError as error:
        x, y = labels[[first[error.pair], second[error.pair]]].tolist()
        raise ValueError(
            f'method="table" cannot serve {x!r} and {y!r}: the pair {error.cause}. '
            'Use method="auto", which simulates such pairs.'
        ) from None
    by_window = found.pvalues.reshape(len(recipe.tests), windows, -1)
    adjusted = [adjustment.adjusted(p, options.adjust, options.alpha).ravel() for p in by_window]
    table = PairTable(
        labels=labels,
        first=first,
        second=second,
        tests=recipe.tests,
        loadings=recipe.loadings,
        nobs=observed.nobs,
        corr=observed.corr,
        reason=observed.reason,
        statistics=found.statistics,
        pvalues=found.pvalues,
        adjusted=np.array(adjusted),
        routes=found.routes,
    )
    if np.isnan(found.pvalues).all():
        x, y = table.pair_labels(0)
        raise ValueError(
            f"No pair can be tested. For {x!r} and {y!r}: {table.reasons(np.array([0]))[0]}."
        )

    simulated = (found.routes == Route.SIMULATION).reshape(by_window.shape).sum(axis=(0, 2))
    settings = settings_of(
        recipe.margins, sampling, options.adjust, options.alpha, simulated=bool(simulated.any())
    )
    # The window with the most simulated p-values stands for the rest.
    routes, window = found.routes.reshape(by_window.shape), simulated.argmax()
    families = [
        (by_window[row, window], routes[row, window], sides(test, sampling.alternative))
        for row, test in enumerate(recipe.tests)
    ]
    notes = warn_if_limits_on_ranks(sampling.method, recipe.margins)
    notes += warn_if_coarse(families, settings)
    if any(test.endswith("_tilde") for test in recipe.tests):
        notes += (_TILDE_NOTE,)
    return table, found, settings, notes


def handle_gaps(columns: Columns, options: PairOptions) -> Columns:
    if options.missing == "listwise":
        return complete_rows(columns, options.missing, MIN_ROWS)
    return apply_missing(columns, options.missing)


def run_pairs(
    selection: Selection, options: PairOptions, *, by_benchmark: bool = False
) -> PairwiseResults:
    """Test the selected pairs on the whole frame."""
    margins = options.recipe.margins
    columns = map_uniform(handle_gaps(selection.columns, options), margins)
    panel = Panel(columns.values)
    observed = panel.observe(selection.first, selection.second, options.recipe, options.runner)
    table, found, settings, notes = tabulate(selection, observed, options)
    return PairwiseResults(
        notes=columns.notes + check_assumptions(columns, panel.scores, margins) + notes,
        _settings=settings,
        _table=table,
        _zscores=found.zscores,
        _values=columns.values,
        _rows=columns.index,
        _by_benchmark=by_benchmark,
    )

"""Signs that forecasts are in other units than the returns."""

import math

import numpy as np

from ..._errors import DataWarning
from ..._notes import Note, Notes, note_about
from ..._types import Floats
from ...core.constants import MIN_ROWS
from ...inputs.columns import Columns
from ...inputs.dates import frequency_name, usual_step
from .standardized import Standardized

OTHER_UNITS = "other units"

_ROWS_IN_A_YEAR = {"daily": 252, "weekly": 52, "monthly": 12}
#: No model's volatilities are out by so much in the ordinary rows of most columns, or of any one.
_BEYOND_ANY_MODEL = 8
_BEYOND_ANY_COLUMN = 12
#: From here on they may be for a longer horizon, but may also be those of a stressed model.
_TOO_LARGE = 1.8
#: Returns whose deviation is within this factor of 1 may be standardised.
_NEAR_ONE = 1.15
#: A tenth of normal values lie further than this from zero.
_NORMAL_DECILE = 1.645
_NOT_CORRELATIONS = "If they are correlation matrices, give the covariances instead."


def check_units(data: Standardized, columns: Columns, notes: Notes) -> None:
    scales = np.array([_usual_scale(column) for column in data.z])
    if np.isnan(scales).all():
        return
    times_too_large = 1 / float(np.nanmedian(scales))
    size = f"{times_too_large:,.3g} times"
    if times_too_large < 1:
        size = f"1/{1 / times_too_large:,.3g} of"
    found = f"volatilities are about {size} those of the returns"
    are_correlations = np.nanmax(np.abs(data.deviations - 1)) < 1e-6
    cause = _units_behind(times_too_large, columns)
    is_far_off = np.abs(np.log(scales)) > np.log(_BEYOND_ANY_COLUMN)

    if cause:
        fix = _NOT_CORRELATIONS if are_correlations else cause
        text = f"The forecasts seem to be in other units than the returns: their {found}. {fix}"
        notes.warn(Note(text, kind=OTHER_UNITS), DataWarning)
    elif is_far_off.any():
        ratios = columns.by_label(1 / scales, is_far_off)
        template = (
            "The forecasts of {} seem to be in other units than the returns; the figures are "
            "their volatilities over those of the returns. Give both in one unit."
        )
        figures = {label: f"{ratio:.3g}" for label, ratio in ratios.items()}
        notes.warn(note_about(figures, template, kind=OTHER_UNITS), DataWarning)
    elif are_correlations and np.abs(np.log(scales[scales > 0])).max() > np.log(_NEAR_ONE):
        notes.add(f"Every forecast variance is 1, but the returns' are not. {_NOT_CORRELATIONS}")
    elif times_too_large > _TOO_LARGE:
        notes.add(
            f"The forecasts' {found}. If they are for a horizon of several rows, divide the "
            "matrices by that number of rows."
        )


def _usual_scale(z: Floats) -> float:
    """A deviation that neither a crash nor days without trade can move."""
    sizes = np.abs(z[np.abs(z) > 0])
    return float(np.quantile(sizes, 0.9) / _NORMAL_DECILE) if len(sizes) >= MIN_ROWS else math.nan


def _units_behind(times_too_large: float, columns: Columns) -> str:
    """The likeliest cause and its fix; empty if a model could be so far out."""
    frequency = "daily" if columns.dates is None else frequency_name(usual_step(columns.dates))
    rows = _ROWS_IN_A_YEAR.get(frequency, 252)
    causes = {
        math.sqrt(rows): f"If they are annual, divide the matrices by {rows}.",
        100: "If they are in per cent, and the returns are not, divide the matrices by 100**2.",
        0.01: "If the returns are in per cent, and they are not, divide the returns by 100.",
        100 * math.sqrt(rows): f"If they are annual and in per cent, divide by {rows} * 100**2.",
        math.sqrt(rows) / 100: (
            "If they are annual, and the returns are in per cent, multiply the matrices by "
            f"100**2 / {rows}."
        ),
    }
    for factor, cause in causes.items():
        # A storm can make any model far too calm, so that way a factor must fit better.
        leeway = (0.2 if factor > 1 else 0.1) * abs(math.log(factor))
        if abs(math.log(times_too_large / factor)) < leeway:
            return cause
    if abs(math.log(times_too_large)) > math.log(_BEYOND_ANY_MODEL):
        return "Give the covariances of one row's returns in their own units."
    return ""

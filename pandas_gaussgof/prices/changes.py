"""From prices (k, n) to their changes."""

from typing import Literal

import numpy as np

from .._errors import either_reader
from .._types import Floats
from ..inputs.columns import Columns
from .fields import closes_among_fields

ReturnKind = Literal["log", "simple", "diff"]

_TAKE_ABS = (
    "The negative values continue the series by their size, as where CRSP marks a bid-ask "
    "midpoint with a minus sign. If that is so, take abs() of the prices first."
)


def changes_of(prices: Columns, kind: ReturnKind) -> Floats:
    """From each row to the next, so NaN on both sides of a gap."""
    if kind == "diff":
        return _differences(prices.values)
    ratios = prices.values[:, 1:] / prices.values[:, :-1]
    # The log of the ratio gives equal moves equal returns, where a difference of logs need not.
    return np.log(ratios) if kind == "log" else ratios - 1


def _differences(prices: Floats) -> Floats:
    """1.23 - 1.22 and 4.23 - 4.22 differ in their last bits, which would hide the tie.

    So a column of short decimals is put back on its grid.
    """
    steps = np.diff(prices, axis=1)
    largest = np.fmax.reduce(np.abs(prices), axis=1, keepdims=True, initial=1e-200)
    ticks_per_unit = 10.0 ** (12 - np.ceil(np.log10(largest)))
    rounded = np.rint(steps * ticks_per_unit) / ticks_per_unit
    off_grid = (np.abs(rounded - steps) > 8 * np.spacing(largest)).any(axis=1, keepdims=True)
    return np.where(off_grid, steps, rounded)


def require_positive(prices: Columns, kind: ReturnKind) -> None:
    """Refuse a price that has no log or simple return."""
    if kind == "diff":
        return
    not_positive = prices.values <= 0
    if not_positive.any():
        raise ValueError(
            f"{prices.first_cell(not_positive)}, but {kind} returns need positive prices. "
            + _fix_for_fields(prices)
        )


def _fix_for_fields(prices: Columns) -> str:
    """A volume or a dividend may well be zero."""
    closes = closes_among_fields(prices.labels.tolist())
    if closes is None:
        return _fix_for_signs(prices.values)
    closing_prices = prices.values[prices.labels.isin(closes.labels)]
    if (closing_prices <= 0).any():
        return f"{closes.advice} {_fix_for_signs(closing_prices)}"
    return closes.advice


def _fix_for_signs(prices: Floats) -> str:
    not_positive = prices <= 0
    values = np.unique(prices[not_positive]).tolist()
    are_midpoints = _signs_are_only_marks(prices)
    if len(values) <= 4:
        fix = (
            f"If that marks a gap, read the file with {either_reader(f'na_values={values}')} For "
            'yields and spreads, use kind="diff".'
        )
        return f"{_TAKE_ABS} {fix}" if are_midpoints else fix
    if are_midpoints:
        if 0 in values:
            return f"{_TAKE_ABS} A zero marks a gap there: read the file with na_values=[0]."
        return _TAKE_ABS

    fix = 'For yields and spreads, use kind="diff"; only a code for a gap needs na_values.'
    worst_column = prices[not_positive.sum(axis=1).argmax()]
    is_negative = worst_column[np.isfinite(worst_column)] < 0
    if is_negative.all():
        return f"{fix} If a minus sign only marks a bid-ask midpoint, as in CRSP, take abs() first."
    often_changes_sign = np.mean(is_negative[1:] != is_negative[:-1]) > 0.25
    if often_changes_sign:
        return f"If the columns are already returns, leave returns() out. {fix}"
    return fix


def _signs_are_only_marks(prices: Floats) -> bool:
    """A yield or a return changes its sign by passing near zero. A marked price keeps its size."""
    keep_their_size = []
    for column in prices[(prices < 0).any(axis=1)]:
        values = column[np.abs(column) > 0]
        sizes = np.abs(values)
        changes_sign = np.diff(np.sign(values)) != 0
        if changes_sign.any():
            steps = np.abs(np.diff(sizes))
            is_far_from_zero = sizes[1:] > 4 * np.maximum(steps, np.median(steps))
            keep_their_size += is_far_from_zero[changes_sign].tolist()
    return sum(keep_their_size) > 0.7 * len(keep_their_size)

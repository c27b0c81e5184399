"""A portfolio's historical value at risk and expected shortfall, and the levels that they allow."""

import math
from collections.abc import Sequence
from numbers import Real

import numpy as np

from ..._errors import UntestableError, listing
from ..._notes import Notes
from ..._types import Floats, Ints

MEASURES = ("VaR", "ES")
#: A level needs this many rows beyond it.
FEWEST_BEYOND = 10
#: With fewer rows than this, a call that can serve none of its levels is refused.
_ROWS_FOR_95_PERCENT = 200
_LOW_LEVELS = np.array([0.9, 0.8, 0.75, 0.6])


def checked_levels(levels: float | Sequence[float]) -> Floats:
    given = np.atleast_1d(np.array(levels, dtype=object)).tolist()
    if not given or not all(isinstance(level, Real) and 0.5 < float(level) < 1 for level in given):
        raise ValueError(f"levels must be between 0.5 and 1, such as (0.95, 0.99); got {levels!r}.")
    if len(set(given)) < len(given):
        raise ValueError(f"levels must be distinct; got {levels!r}.")
    return np.array(given, dtype=float)


def checked_level(option: str, level: float) -> float:
    if not isinstance(level, Real) or not 0.5 < float(level) < 1:
        raise ValueError(f"{option} must be between 0.5 and 1, such as 0.975; got {level!r}.")
    return float(level)


def rows_beyond(nobs: int, levels: Floats) -> Ints:
    return np.floor(nobs * (1 - levels) + 1e-9).astype(np.intp)


def check_rows_for_levels(nobs: int, levels: Floats, notes: Notes) -> None:
    """Note the levels with too few rows beyond them, or refuse a frame that is short for any."""
    too_high = rows_beyond(nobs, levels) < FEWEST_BEYOND
    if not too_high.any():
        return
    level = float(levels[too_high].min())
    if too_high.all() and nobs < _ROWS_FOR_95_PERCENT:
        usable = _LOW_LEVELS[rows_beyond(nobs, _LOW_LEVELS) >= FEWEST_BEYOND]
        example = f", such as levels={usable[0]:g}" if usable.size else ""
        problem = [too_few_rows(nobs, level), f"Use more rows or lower levels{example}."]
        raise UntestableError(" ".join([*problem, *notes]))
    notes.add(f"{too_few_rows(nobs, level)} It and any higher level are NaN.")


def usable_levels(levels: Floats, nobs: int, fewest: int = FEWEST_BEYOND) -> Floats:
    """Those that have enough rows beyond them, or else the lowest."""
    usable = levels[rows_beyond(nobs, levels) >= fewest]
    return usable if usable.size else levels.min(keepdims=True)


def level_nearest_to(
    wanted: float, levels: Floats, nobs: int, fewest: int = FEWEST_BEYOND
) -> float:
    usable = usable_levels(levels, nobs, fewest)
    return float(usable[np.abs(usable - wanted).argmin()])


def require_rows_for_level(nobs: int, level: float) -> None:
    if nobs < _rows_needed(level):
        raise UntestableError(too_few_rows(nobs, level))


def place_of_level(level: float, levels: Floats, nobs: int) -> int:
    """Among the levels that a result has measured."""
    distances = np.abs(levels - checked_level("level", level))
    if distances.min() > 1e-7:
        raise ValueError(
            f"level must be one of this result's levels, {listing(levels.tolist())}; got "
            f"{level!r}. For that one, run tail_risk(levels={float(level):g})."
        )
    place = int(distances.argmin())
    require_rows_for_level(nobs, float(levels[place]))
    return place


def _rows_needed(level: float) -> int:
    return math.ceil(FEWEST_BEYOND / (1 - level) - 1e-6)


def too_few_rows(nobs: int, level: float) -> str:
    return (
        f"A level needs {FEWEST_BEYOND} rows beyond it, so {100 * level:g}% needs "
        f"{_rows_needed(level):,} complete rows; got {nobs:,}."
    )


def _first_in_shortfall(nobs: int, levels: Floats) -> Ints:
    """Its place among the sorted losses."""
    return np.ceil((nobs - 1) * levels - 1e-9).astype(np.intp)


def risk_measures(returns: Floats, levels: Floats) -> Floats:
    """VaR and ES (..., levels, 2) of returns (..., n), with losses positive.

    VaR is NumPy's usual quantile of the losses, and ES the mean of those from its place on.
    """
    losses = np.sort(-returns)
    places = (returns.shape[-1] - 1) * levels
    below = np.floor(places).astype(np.intp)
    above = _first_in_shortfall(returns.shape[-1], levels)
    value_at_risk = losses[..., below] + (places - below) * (
        losses[..., above] - losses[..., below]
    )
    shortfall = np.stack([losses[..., start:].mean(axis=-1) for start in above.tolist()], axis=-1)
    return np.stack([value_at_risk, shortfall], axis=-1)


def shortfall_weights(returns: Floats, levels: Floats) -> Floats:
    """Each row's weight (..., levels, n) in the ES of returns (..., n). They add up to one.

    Rows that are tied at the cut share what is left, so that their order does not matter.
    """
    nobs = returns.shape[-1]
    counts = nobs - _first_in_shortfall(nobs, levels)
    cuts = np.sort(returns)[..., counts - 1, None]
    is_beyond = returns[..., None, :] < cuts
    is_at_cut = returns[..., None, :] == cuts
    share_at_cut = (counts - is_beyond.sum(axis=-1)) / is_at_cut.sum(axis=-1)
    return np.asarray((is_beyond + is_at_cut * share_at_cut[..., None]) / counts[:, None])

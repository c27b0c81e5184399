"""Adjusting p-values for the number of tests, and checking that simulation is fine enough."""

import math
from collections.abc import Iterable

import numpy as np

from .._budget import warn_of_cost
from .._errors import ResolutionWarning, warn
from .._options import Options
from .._types import Alternative, Bools, Floats

_NAMES = {"holm": "Holm", "bonferroni": "Bonferroni", "fdr_bh": "Benjamini-Hochberg"}
#: statsmodels' time for Hommel's method, over the square of the family's size.
_HOMMEL_SECONDS = 7e-9


def warn_if_slow(options: Options, family_size: int, families: int) -> None:
    if options.adjust == "hommel":
        job = f"Hommel's adjustment of {family_size:,} p-values"
        warn_of_cost(_HOMMEL_SECONDS * family_size**2 * families, job, 'use adjust="holm"')


def describe(adjust: str | None, alpha: float) -> str:
    """For example "Holm, 5%"."""
    name = "unadjusted" if adjust is None else _NAMES.get(adjust, adjust)
    return f"{name}, {100 * alpha:g}%"


def _holm(pvalues: Floats) -> Floats:
    # statsmodels' version takes one family at a time, and collects garbage on every call.
    order = np.argsort(pvalues, axis=-1)
    remaining = np.isfinite(pvalues).sum(axis=-1, keepdims=True) - np.arange(pvalues.shape[-1])
    stepped = np.take_along_axis(pvalues, order, axis=-1) * remaining
    adjusted = np.empty_like(pvalues)
    np.put_along_axis(adjusted, order, np.minimum(np.maximum.accumulate(stepped, axis=-1), 1), -1)
    return adjusted


def adjusted(pvalues: Floats, adjust: str | None, alpha: float) -> Floats:
    """Adjust each family along the last axis. A NaN is not a test, and stays NaN."""
    if adjust is None:
        return pvalues.copy()
    if adjust == "holm":
        return _holm(pvalues)
    from statsmodels.stats.multitest import multipletests

    result = np.full(pvalues.shape, np.nan)
    for family in np.ndindex(pvalues.shape[:-1]):
        tested = np.isfinite(pvalues[family])
        if tested.any():
            # Its Sidak methods take the log of 1 - p, and cope with p = 1.
            with np.errstate(divide="ignore"):
                result[family][tested] = multipletests(pvalues[family][tested], alpha, adjust)[1]
    return result


def _resamples_needed(
    pvalues: Floats, resampled: Bools, side: Alternative, options: Options
) -> int:
    """How many resamples let a resampled p-value of this family reject; 0 if there are enough."""
    n_sides, alpha = 2 if side == "two-sided" else 1, options.alpha

    def best_case(smallest: float) -> float:
        family = np.where(resampled, min(smallest, 1.0), pvalues)
        return float(adjusted(family, options.adjust, alpha)[resampled].min())

    finest = n_sides / (options.n_resamples + 1)
    if not resampled.any() or rejects(np.array(best_case(finest)), alpha):
        return 0
    penalty = best_case(1e-12) / 1e-12
    return max(math.ceil(n_sides * penalty / alpha - 1e-6) - 1, options.n_resamples + 1)


def warn_if_coarse(
    families: Iterable[tuple[Floats, Bools, Alternative]], options: Options
) -> tuple[str, ...]:
    """Before resampling, warn if it could never reject.

    A family is its p-values so far, which of them are to be resampled, and its alternative.
    """
    needed = max((_resamples_needed(*family, options) for family in families), default=0)
    if not needed:
        return ()
    message = (
        f"With {options.n_resamples:,} resamples, some tests' simulated p-values cannot be small "
        f"enough to reject ({describe(options.adjust, options.alpha)}). Use n_resamples={needed} "
        "or more."
    )
    warn(message, ResolutionWarning)
    return (message,)


def rejects(adjusted_pvalues: Floats, alpha: float) -> Bools:
    """Whether p <= alpha, counting a product such as 3 * (0.05 / 3) as equal."""
    return adjusted_pvalues <= alpha * (1 + 1e-12)

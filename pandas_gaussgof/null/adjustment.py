"""Adjusting p-values for the number of tests, and checking that simulation is fine enough."""

import math

import numpy as np

from .._errors import check_choice
from .._types import Bools, Floats

_NAMES = {"holm": "Holm", "bonferroni": "Bonferroni", "fdr_bh": "Benjamini-Hochberg"}


def check_adjust(adjust: str | None) -> None:
    if not (adjust is None or (isinstance(adjust, str) and adjust == "holm")):
        from statsmodels.stats.multitest import multitest_alias

        check_choice("adjust", adjust, [*multitest_alias, None])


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


def resamples_needed(
    pvalues: Floats,
    simulated: Bools,
    n_sides: int,
    n_resamples: int,
    adjust: str | None,
    alpha: float,
) -> int:
    """How many resamples let a simulated p-value of this family reject; 0 if there are enough."""

    def best_case(smallest: float) -> float:
        family = np.where(simulated, min(smallest, 1.0), pvalues)
        return float(adjusted(family, adjust, alpha)[simulated].min())

    if not simulated.any() or rejects(np.array(best_case(n_sides / (n_resamples + 1))), alpha):
        return 0
    penalty = best_case(1e-12) / 1e-12
    return max(math.ceil(n_sides * penalty / alpha - 1e-6) - 1, n_resamples + 1)


def rejects(adjusted_pvalues: Floats, alpha: float) -> Bools:
    """Whether p <= alpha, counting a product such as 3 * (0.05 / 3) as equal."""
    return adjusted_pvalues <= alpha * (1 + 1e-12)

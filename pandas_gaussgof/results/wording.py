"""Sentences that several summaries share."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from .._errors import counted
from .._types import Floats, Margins
from ..core.registry import TESTS, parts_of
from ..null.adjustment import describe
from ..null.routes import ROUTE_NAMES, Route
from .base import Settings

MARGINS: Mapping[Margins, str] = {
    "ranks": "ranks, as normal scores",
    "standardize": "standardised, and assumed normal",
    "uniform": "given as uniform, and mapped to normal",
    "none": "as given, and assumed normal",
}
NOT_PROOF = "Not rejecting does not show that the model is Gaussian."

_CLEAR_Z = 1.96
#: Heavy tails widen the asymmetry statistic's spread, so a second finding must be clearer.
_CLEARER_Z = 2.58


def model(margins: Margins) -> str:
    """The null model, as the subject of a sentence."""
    return "Gaussian dependence" if margins in ("ranks", "uniform") else "Joint normality"


def hypothesis(subject: str, margins: Margins) -> tuple[str, str]:
    if margins == "ranks":
        return (
            "Null",
            f"{subject} has a Gaussian copula, with any margins; rows are independent",
        )
    law = "a Gaussian copula and uniform margins" if margins == "uniform" else "a normal law"
    return "Null", f"{subject} has {law}; rows are independent"


def method_fact(routes: NDArray[np.int8], settings: Settings) -> tuple[str, str]:
    """How the p-values were obtained."""
    resamples = f"{settings.n_resamples:,} resamples"
    meanings = {
        Route.TABLE: "finite-sample null for the pair's rows and correlation",
        Route.TABLE_WITH_TIES: "the table, corrected for the pair's own ties",
        Route.SIMULATION: f"{resamples}, repeatable with rng={settings.seed}",
        Route.ASYMPTOTIC: "the large-sample normal or chi-squared law",
        Route.WIDENED: "the large-sample law, widened in its far tail to stay valid",
    }
    used = [f"{ROUTE_NAMES[r]} ({text})" for r, text in meanings.items() if (routes == r).any()]
    return "P-values", "; ".join(used)


def pair_facts(
    subject: str,
    tests: Sequence[str],
    loadings: tuple[float, float],
    routes: NDArray[np.int8],
    settings: Settings,
) -> list[tuple[str, str]]:
    choices = [f"margins: {MARGINS[settings.margins]}"]
    if any(TESTS[test].uses_loadings for test in tests):
        choices.append(f"loadings: ({loadings[0]:.4g}, {loadings[1]:.4g})")
    if any(TESTS[test].signed for test in tests):
        choices.append(f"signed tests: {settings.alternative}")
    return [
        hypothesis(subject, settings.margins),
        ("Options", "; ".join(choices)),
        method_fact(routes, settings),
    ]


def verdict(subject: str, rejected: int, tested: int, noun: str, settings: Settings) -> str:
    """For example "Gaussian dependence is rejected for 11 of 15 pairs (Holm, 5%)"."""
    level = describe(settings.adjust, settings.alpha)
    return f"{subject} is rejected for {rejected:,} of {counted(tested, noun)} ({level})"


def departure(test: str, zscores: Floats, *, mirrored: bool) -> str:
    """The direction in which a rejected pair departs, from the z-scores of the test's parts.

    Lower and upper refer to x, or if ``mirrored`` to its negative.
    """
    parts = parts_of([test]).values()
    found: list[str] = []
    for part, z in zip(parts, zscores.tolist(), strict=True):
        needed = 0 if len(parts) == 1 else _CLEARER_Z if found else _CLEAR_Z
        if abs(z) > needed and (reading := part.readings[(z > 0) != (mirrored and part.odd)]):
            found.append(reading.removesuffix(" tail") if found else reading)
    return ", ".join(found)


def departure_key(departures: Sequence[str], *, by_benchmark: bool) -> list[str]:
    """Explain the words that occur."""
    text = " ".join(departures)
    if "cov." in text:
        return [
            "Key: the covariance in the benchmark's lower tail, upper tail or both is above "
            "(up) or below (down) what a Gaussian model implies."
        ]
    key = []
    if "tails" in text:
        key.append(
            "heavy (light) tails: extreme rows, with or against the pair's trend, are more (less) "
            "common than Gaussian"
        )
    if "lower" in text or "upper" in text:
        column = "the benchmark" if by_benchmark else "the first column"
        key.append(f"lower (upper): dependence appears stronger where {column} is low (high)")
    return [f"Key: {'; '.join(key)}."] if key else []

"""Sentences that several summaries share."""

from collections.abc import Mapping, Sequence

import numpy as np

from .._errors import counted
from .._options import Options
from .._types import Floats, Margins
from ..core.registry import TESTS, Composite, parts_of
from ..null.adjustment import describe
from ..null.base import METHODS, RESAMPLED, Codes

MARGINS: Mapping[Margins, str] = {
    "ranks": "ranks, as normal scores",
    "standardize": "standardised, and assumed normal",
    "uniform": "given as uniform, and mapped to normal",
    "none": "as given, and assumed normal",
}
NOT_PROOF = "Not rejecting does not show that the model is Gaussian."
TILDE = (
    "The tilde tests depend on which column comes first, and stronger tail dependence makes them "
    "negative where it makes T, L and R positive."
)
#: Names in sentences are shortened to this width.
NAME_WIDTH = 24

_CLEAR_Z = 1.96
#: Heavy tails widen the asymmetry statistic's spread, so a second finding must be clearer.
_CLEARER_Z = 2.58


def model(margins: Margins) -> str:
    """The null model, as the subject of a sentence."""
    return "Gaussian dependence" if margins in ("ranks", "uniform") else "Joint normality"


def percent(share: float) -> str:
    return f"{100 * share:g}%"


def hypothesis(subject: str, options: Options) -> tuple[str, str]:
    laws = {
        "ranks": "a Gaussian copula, with any margins",
        "uniform": "a Gaussian copula and uniform margins",
    }
    rows = "may be autocorrelated" if options.method == "surrogate" else "are independent"
    return "Null", f"{subject} has {laws.get(options.margins, 'a normal law')}; rows {rows}"


def seed_if_used(codes: Codes, options: Options) -> int | None:
    return options.seed if any((codes == code).any() for code in RESAMPLED) else None


def sources(codes: Codes, options: Options) -> tuple[str, str]:
    """How the p-values were obtained."""
    resamples = f": {options.n_resamples:,} resamples, repeatable with rng={options.seed}"
    used = [
        f"{name} ({meaning}{resamples * (code in RESAMPLED)})"
        for code, (name, meaning) in METHODS.items()
        if name and (codes == code).any()
    ]
    return "P-values", "; ".join(used)


def pair_method(subject: str, codes: Codes, options: Options) -> list[tuple[str, str]]:
    choices = [f"margins: {MARGINS[options.margins]}"]
    if any(TESTS[test].uses_loadings for test in options.tests):
        choices.append("loadings: ({:.4g}, {:.4g})".format(*options.loadings))
    if any(TESTS[test].signed for test in options.tests):
        choices.append(f"signed tests: {options.alternative}")
    return [hypothesis(subject, options), ("Options", "; ".join(choices)), sources(codes, options)]


def verdict(subject: str, rejected: int, tested: int, noun: str, options: Options) -> str:
    """For example "Gaussian dependence is rejected for 11 of 15 pairs (Holm, 5%)"."""
    level = describe(options.adjust, options.alpha)
    return f"{subject} is rejected for {rejected:,} of {counted(tested, noun)} ({level})"


def terms_of(test: str, zscores: Floats) -> Floats:
    """The z-scores (parts, ...) of a test's parts, as zero where the test does not count them."""
    entry = TESTS[test]
    if not isinstance(entry, Composite) or not entry.asymptotic:
        return zscores
    counts = [
        term(z, (0.0, 1.0)) > 0 for term, z in zip(entry.terms.values(), zscores, strict=True)
    ]
    return np.where(counts, zscores, 0)


def departure(test: str, zscores: Floats, *, mirrored: bool) -> str:
    """The direction in which a rejected pair departs, from the `terms_of` its test.

    Lower and upper refer to x, or if ``mirrored`` to its negative.
    """
    parts = parts_of([test]).values()
    # A rejection always has a direction, if only that of its largest part.
    clear = min(_CLEAR_Z, float(np.abs(zscores).max()))
    found: list[str] = []
    for part, z in zip(parts, zscores.tolist(), strict=True):
        reading = part.readings[(z > 0) != (mirrored and part.odd)]
        if abs(z) >= (_CLEARER_Z if found else clear) and reading:
            found.append(reading.removesuffix(" tail") if found else reading)
    return ", ".join(found)


def departure_key(departures: Sequence[str]) -> list[str]:
    """Explain the words that occur."""
    text, key = " ".join(departures), []
    if "cov." in text:
        return [
            "departure: the covariance in the benchmark's lower tail, upper tail or both is above "
            "(up) or below (down) what a Gaussian model implies."
        ]
    if "tails" in text:
        key.append(
            "with heavy (light) tails, extreme rows, with or against the pair's trend, are more "
            "(less) common than Gaussian"
        )
    if "lower" in text or "upper" in text:
        key.append("lower (upper) is the end at which dependence appears stronger")
    return [f"departure: {'; '.join(key)}."] if key else []


def tests_key(tests: Sequence[str]) -> list[str]:
    """Say what each test that is shown looks for."""
    return ["Tests: " + "; ".join(f"{test}, {TESTS[test].detects}" for test in tests) + "."]

"""Every pair test, one entry each."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._errors import check_choice
from .._types import Engine, Floats, Tests
from . import contrasts, rivals
from .constants import BOTH_TAILS, LOWER_TAIL, UPPER_TAIL
from .plane import PairBatch

#: A statistic's mean and standard deviation under the null.
NullMoments = tuple[Floats | float, Floats | float]


@dataclass(frozen=True)
class Statistic:
    """A test whose statistic is a function of the pair alone."""

    compute: Callable[[PairBatch], Floats]
    #: What it looks for, as a summary's key says it.
    detects: str
    #: Whether ``alternative`` applies. Otherwise large values reject.
    signed: bool = True
    #: Whether it tends to N(0, 1) when the margins are normal.
    asymptotic: bool = True
    uses_loadings: bool = False
    #: Whether negating both columns negates it, which centres its null on zero if nothing is tied.
    odd: bool = False
    #: What a value below, and a value above, the null's centre says about the data.
    readings: tuple[str, str] = ("", "")
    #: Roughly the nanoseconds that it takes for a row.
    cost: float = 2


@dataclass(frozen=True)
class Composite:
    """An upper-tailed test that adds a term for each part, scaled by that part's null moments."""

    terms: Mapping[str, Callable[[Floats, NullMoments], Floats]]
    detects: str
    #: Whether its parts tend to independent N(0, 1) when the margins are normal. Each term must
    #: then grow as the square of its part.
    asymptotic: bool = True
    signed = False
    uses_loadings = False

    def combine(self, values: Mapping[str, Floats], null: Mapping[str, NullMoments]) -> Floats:
        first, *rest = (term(values[part], null[part]) for part, term in self.terms.items())
        return sum(rest, first)


def _squared_z(value: Floats, null: NullMoments) -> Floats:
    return ((value - null[0]) / null[1]) ** 2


def _squared_excess(value: Floats, null: NullMoments) -> Floats:
    return np.maximum((value - null[0]) / null[1], 0) ** 2


def _like_chi2_4(value: Floats, null: NullMoments) -> Floats:
    return 4 * value / null[0]


def _rival(
    statistic: Callable[[Floats, Floats], Floats],
    detects: str,
    readings: tuple[str, str] | None = None,
    cost: float = 25,
) -> Statistic:
    return Statistic(
        partial(rivals.on_whitened, statistic=statistic),
        detects,
        signed=readings is not None,
        asymptotic=False,
        readings=readings or ("", ""),
        cost=cost,
    )


def _papers_six() -> dict[str, Statistic]:
    plain, tilde = {}, {}
    for name, contrast, where in (
        ("T", BOTH_TAILS, "both"),
        ("L", LOWER_TAIL, "lower"),
        ("R", UPPER_TAIL, "upper"),
    ):
        plain[name] = Statistic(
            partial(contrasts.plain, contrast=contrast),
            f"the covariance in {'both tails' if where == 'both' else f'the {where} tail'}",
            uses_loadings=True,
            readings=(f"cov. down in {where}", f"cov. up in {where}"),
        )
        tilde[f"{name}_tilde"] = Statistic(
            partial(contrasts.tilde, contrast=contrast),
            f"{name} of the sum and difference",
            uses_loadings=True,
        )
    return plain | tilde


_WEIGHT = ("light tails", "heavy tails")
_SIDE = ("lower tail", "upper tail")

TESTS: Mapping[str, Statistic | Composite] = {
    "omnibus": Composite(
        {"tails": _squared_z, "asymmetry": _squared_z}, "heavy or light tails and asymmetry"
    ),
    **_papers_six(),
    "tails": Statistic(contrasts.tails, "heavy or light joint tails", readings=_WEIGHT, cost=8),
    "asymmetry": Statistic(
        contrasts.asymmetry, "one tail more dependent", odd=True, readings=_SIDE
    ),
    "coskew": Statistic(contrasts.coskew, "one end of the trend tighter", odd=True, readings=_SIDE),
    "heavy": Composite({"tails": _squared_excess, "coskew": _squared_z}, "heavy tails and coskew"),
    "BHEP": _rival(rivals.bhep, "any departure", cost=350),
    "AD": _rival(rivals.anderson_darling, "Anderson-Darling on the radii"),
    "CM": _rival(rivals.cramer_von_mises, "Cramer-von Mises on the radii"),
    "MS": _rival(rivals.mardia_skewness, "Mardia's skewness"),
    "MK": _rival(rivals.mardia_kurtosis, "Mardia's kurtosis", _WEIGHT),
    "Mardia": Composite({"MS": _like_chi2_4, "MK": _squared_z}, "MS and MK", asymptotic=False),
}

DEFAULT_TESTS = ("omnibus", "T", "L", "R", "T_tilde", "L_tilde", "R_tilde")


def check_tests(tests: Tests) -> tuple[str, ...]:
    """One name or several, as a tuple of known and distinct names."""
    if isinstance(tests, set | frozenset):
        raise TypeError("tests must be in order, since the first gives the verdict; got a set.")
    names = tuple(tests) if isinstance(tests, Iterable) and not isinstance(tests, str) else (tests,)
    if not names:
        raise ValueError("tests must name at least one test; got none.")
    for name in names:
        check_choice("tests", name, list(TESTS))
        if names.count(name) > 1:
            raise ValueError(f"tests must name each test once; got {name!r} more than once.")
    return tuple(map(str, names))


def parts_of(tests: Sequence[str]) -> dict[str, Statistic]:
    """The plain statistics that the named tests need."""
    parts: dict[str, Statistic] = {}
    for name in tests:
        test = TESTS[name]
        parts |= parts_of(list(test.terms)) if isinstance(test, Composite) else {name: test}
    return parts


def compute_parts(pairs: PairBatch, tests: Sequence[str]) -> Floats:
    """A row for each of `parts_of` the tests. Observed and simulated data both come this way."""
    return np.array([part.compute(pairs) for part in parts_of(tests).values()])


def seconds_per_row(tests: Sequence[str], engine: Engine) -> float:
    """Roughly what it takes one core to draw or rank a row of a pair, and to test it."""
    own = sum(part.cost for part in parts_of(tests).values())
    return 1e-9 * (own + (25 if engine == "numba" else 90))


def assemble(name: str, values: Mapping[str, Floats], null: Mapping[str, NullMoments]) -> Floats:
    """A test's statistic from the values of its parts."""
    test = TESTS[name]
    return test.combine(values, null) if isinstance(test, Composite) else values[name]

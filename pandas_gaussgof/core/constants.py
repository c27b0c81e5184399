"""Constants of the 20/60/20 rule, to double precision. The tests derive each by quadrature."""

from typing import NamedTuple

#: The negative root of -x Phi(x) - phi(x) (1 - 2 Phi(x)) = 0.
CUT = -0.8484646848550589
#: Phi(CUT): the share of rows in each tail.
TAIL_SHARE = 0.19808961596894407
#: The variance of a standard normal variable within each of the three regions.
REGION_VARIANCE = 0.21775435405665995


class Contrast(NamedTuple):
    """Weights on the three regions, and the asymptotic variances of the weighted moments.

    ``along`` (C1) belongs to the benchmark's own variance, ``mixed`` (C2) to its covariance with
    an independent variable, and ``across`` (C3) to the variance of that variable.
    """

    weights: tuple[float, float, float]
    along: float
    mixed: float
    across: float


def _contrast(lower: float, middle: float, upper: float, along: float) -> Contrast:
    spread = (lower**2 + upper**2) / TAIL_SHARE + middle**2 / (1 - 2 * TAIL_SHARE)
    return Contrast((lower, middle, upper), along, REGION_VARIANCE * spread, 2 * spread)


BOTH_TAILS = _contrast(1, -2, 1, along=3.1987982494387316)
LOWER_TAIL = _contrast(1, -1, 0, along=1.2791679533825101)
UPPER_TAIL = _contrast(0, -1, 1, along=LOWER_TAIL.along)

#: Asymptotic variances of the omnibus test's two parts, with normal margins.
TAILS_VARIANCE = 18.504911475133297
ASYMMETRY_VARIANCE = 11.055377174527178

#: Benchmarks this close, relative to the size of their terms, are tied. Equal sums such as
#: a + b and b + a differ by rounding once scaled, and must not be ordered by it.
TIE_TOLERANCE = 1e-11
#: A pair with 1 - |corr| below this is one column twice, to within rounding.
COLLINEAR_TOLERANCE = 1e-10
#: The fewest rows that any test accepts: each tail then holds three.
MIN_ROWS = 20

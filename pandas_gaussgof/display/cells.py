"""The cells of a summary's tables: numbers and names as text."""

import math

from .names import printable

#: Up to here an amount may be in currency, and is written out in full.
_LARGEST_AMOUNT = 1e13


class Number(str):
    """A formatted number, or a range of them, which is aligned to the right."""

    __slots__ = ()


class Name(str):
    """A column's label, which formats with a fixed width may shorten."""

    __slots__ = ()


def format_name(label: object) -> Name:
    return Name(printable(label))


def format_count(count: int) -> Number:
    return Number(f"{count:,}")


def format_decimal(value: float, digits: int = 3) -> Number:
    """Blank for NaN, as all these are."""
    if math.isnan(value):
        return Number("")
    return Number(f"{value:z.{digits}f}" if abs(value) < 1e5 else f"{value:.1e}")


def format_significant(value: float) -> Number:
    """For statistics and covariances, whose scale is not known in advance."""
    if abs(value) >= 100:  # A fifth digit would vary with the optimiser that filtered the data.
        return format_decimal(value, 1)
    if abs(value) >= 1:
        return format_decimal(value, 2)
    if 0.001 <= abs(value) < 0.1:
        return Number(f"{value:#.3g}")
    if 0 < abs(value) < 0.001:
        return Number(f"{value:.1e}")
    return format_decimal(value, 3)


def format_loss(loss: float) -> Number:
    if 1000 <= abs(loss) < _LARGEST_AMOUNT:
        return Number(f"{loss:,.0f}")
    return format_significant(loss)


def format_weight(weight: float, digits: int = 3) -> Number:
    if 100 <= abs(weight) < _LARGEST_AMOUNT:
        return Number(f"{weight:,.0f}")
    return Number(f"{weight:.{digits}g}")


def format_pvalue(pvalue: float) -> Number:
    """The smallest are all shown alike, as they cannot be ranked."""
    if pvalue < 1e-4:
        return Number("<0.0001")
    return format_decimal(pvalue, 4 if pvalue < 0.001 else 3)


def format_ratio(ratio: float) -> Number:
    return format_decimal(ratio, 2 if ratio < 10 else 1)


def format_nu(nu: float) -> Number:
    """Degrees of freedom. The tables end at 2, and a Gaussian copula has infinitely many."""
    if nu <= 2:
        return Number("<2")
    if math.isinf(nu):
        return Number("inf")
    if nu >= 1000:
        return Number(">999")
    return format_decimal(nu, 1 if nu < 10 else 0)


def format_interval(low: Number, high: Number) -> Number:
    return low if low == high else Number(f"{low}-{high}")


def starred(number: Number, has_star: bool) -> Number:
    """With a star, or else a space that keeps the column's digits in line."""
    if not number:
        return number
    return Number(f"{number}*" if has_star else f"{number} ")

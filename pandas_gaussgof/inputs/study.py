"""The copulas and sample sizes of a power study."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from ..core.constants import MIN_ROWS
from ..null.power import Copula
from .options import whole_number


def named_copulas(copula: Copula | Mapping[Any, Copula]) -> dict[Hashable, Copula]:
    named: dict[Hashable, Copula] = (
        dict(copula) if isinstance(copula, Mapping) else {type(copula).__name__: copula}
    )
    if not named:
        raise ValueError("copula must hold at least one copula; got an empty mapping.")
    for item in named.values():
        if isinstance(item, type) or not hasattr(item, "rvs"):
            raise TypeError(
                "copula must be a copula object such as gg.copulas.Joe(2), or a mapping from "
                f"names to them; got {item!r}."
            )
    return named


def checked_sizes(nobs: int | Sequence[int]) -> tuple[int, ...]:
    given = list(nobs) if isinstance(nobs, Iterable) else [nobs]
    sizes = tuple(whole_number("nobs", size, MIN_ROWS) for size in given)
    if not sizes or len(set(sizes)) < len(sizes):
        raise ValueError(f"nobs must be one size, or several different ones; got {nobs!r}.")
    return sizes

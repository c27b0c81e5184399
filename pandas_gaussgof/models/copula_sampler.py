"""Samples from a user's copula."""

import inspect
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Protocol, TypeGuard

import numpy as np

from .._errors import UntestableError
from .._types import Floats
from .base import Sampler


class Copula(Protocol):
    """Anything with statsmodels' ``rvs(nobs, args, generator)``."""

    def rvs(self, nobs: int, args: Any, rng: Any, /) -> Any: ...


def is_copula(item: object) -> TypeGuard[Copula]:
    """SciPy's laws have an ``rvs`` too, but with other arguments."""
    rvs = getattr(item, "rvs", None)
    return callable(rvs) and list(inspect.signature(rvs).parameters)[1:2] == ["args"]


@dataclass(frozen=True)
class CopulaSampler(Sampler):
    """Pairs of columns with normal margins and this copula."""

    name: Hashable
    copula: Copula
    nobs: int

    def draw(self, rng: np.random.Generator, nframes: int) -> Floats:
        from scipy.special import ndtri

        uniforms = draw_from_copula(self.copula, self.name, nframes * self.nobs, rng)
        if uniforms.shape != (nframes * self.nobs, 2):
            raise ValueError(
                f"The copula {self.name!r} must be bivariate; its rvs gave shape {uniforms.shape}."
            )
        normals: Floats = ndtri(np.clip(uniforms, 1e-300, 1 - 2**-53))
        return normals.reshape(nframes, self.nobs, 2).swapaxes(1, 2)


def draw_from_copula(
    copula: Copula, name: Hashable, nrows: int, rng: np.random.Generator
) -> Floats:
    subject = f"The copula {name!r}"
    try:
        # The seed goes by position, as statsmodels renamed its keyword in 0.15.
        uniforms = np.asarray(copula.rvs(nrows, (), rng), dtype=float)
    except (TypeError, ValueError, NotImplementedError, AttributeError, IndexError) as error:
        problem = f"{subject} cannot be sampled; check its parameters."
        if type(copula).__module__.startswith("statsmodels"):
            problem += (
                " statsmodels cannot sample some valid ones, such as Frank's negative theta. For "
                "that, draw the positive one in a function (nobs, rng), and negate one column."
            )
        raise UntestableError(f"{problem} Its rvs said: {error!r}") from error
    if uniforms.ndim == 0:
        raise UntestableError(f"{subject} cannot be sampled: its rvs returns no array.")
    if not ((uniforms >= 0) & (uniforms <= 1)).all():
        raise UntestableError(f"{subject} must give values from 0 to 1; check its parameters.")
    return uniforms

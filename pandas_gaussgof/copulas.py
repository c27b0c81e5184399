"""The bivariate copulas of the paper's power study that statsmodels cannot sample.

They follow statsmodels' ``rvs`` convention and the paper's parameters. Every sampler is exact.
Take the Gaussian, Student t, Clayton, Frank and Gumbel copulas from statsmodels.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from numbers import Real
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ._docstrings import documented
from ._types import Floats, Seed
from .inputs.options import seed_of, whole_number

__all__ = ["Galambos", "HuslerReiss", "Joe"]


@dataclass(frozen=True)
class _Copula(ABC):
    theta: float
    k_dim: ClassVar[int] = 2
    _least_theta: ClassVar[float] = 0.0

    def __post_init__(self) -> None:
        least = self._least_theta
        if not (isinstance(self.theta, Real) and least <= self.theta < math.inf and self.theta > 0):
            bound = f"at least {least:g}" if least else "above 0"
            raise ValueError(f"theta must be a finite number {bound}; got {self.theta!r}.")

    def rvs(
        self,
        nobs: int = 1,
        args: tuple[float, ...] = (),
        rng: Seed = None,
        *,
        random_state: Seed = None,
    ) -> Floats:
        """Draw a sample with uniform margins, of shape (nobs, 2).

        ``args=(theta,)`` overrides the parameter. ``random_state`` is the name that statsmodels
        0.14 gives to ``rng``.
        """
        if rng is not None and random_state is not None:
            raise TypeError("Give either rng or random_state; got both.")
        generator = np.random.default_rng(seed_of(random_state if rng is None else rng))
        copula = replace(self, theta=args[0]) if args else self
        return copula._draw(whole_number("nobs", nobs, 0), generator)

    def cdf(self, u: ArrayLike, args: tuple[float, ...] = ()) -> Floats:
        """The distribution function at points of shape (..., 2)."""
        points = np.asarray(u, dtype=float)
        if points.shape[-1:] != (2,) or not ((points >= 0) & (points <= 1)).all():
            raise ValueError("u must have shape (..., 2) and values from 0 to 1.")
        copula = replace(self, theta=args[0]) if args else self
        inside = np.clip(points, 1e-300, 1 - 2**-53)
        value: Floats = np.clip(copula._cdf(inside[..., 0], inside[..., 1]), 0, points.min(axis=-1))
        return value

    @abstractmethod
    def _draw(self, nobs: int, rng: np.random.Generator) -> Floats: ...

    @abstractmethod
    def _cdf(self, u: Floats, v: Floats) -> Floats: ...


def _log_gamma_draws(shape: float, count: int, rng: np.random.Generator) -> Floats:
    """Logs of gamma draws, which for a small shape would themselves underflow."""
    return np.log(rng.gamma(shape + 1, size=count)) - rng.exponential(size=count) / shape


@documented
class Joe(_Copula):
    """Joe's copula, with upper tail dependence; ``theta >= 1``, and 1 is independence.

    C(u, v) = 1 - (a + b - a b)^(1 / theta), with a = (1 - u)^theta and b = (1 - v)^theta.

    Parameters
    ----------
    theta : float
        The strength of the dependence, at least 1.

    Raises
    ------
    ValueError
        If ``theta`` is out of range.

    See Also
    --------
    pandas_gaussgof.power_study : How often each test finds it.

    References
    ----------
    $paper

    Examples
    --------
    >>> gg.copulas.Joe(1.9).rvs(1000, rng=0).shape
    (1000, 2)
    """

    _least_theta = 1.0

    def _draw(self, nobs: int, rng: np.random.Generator) -> Floats:
        if self.theta == 1:
            return rng.random((nobs, 2))
        # Marshall and Olkin's method. The frailty has Sibuya's law, a geometric one whose chance
        # of success is Beta(a, 1 - a). It overflows for a large theta, so it is kept as a log.
        a = 1 / self.theta
        log_odds = _log_gamma_draws(a, nobs, rng) - _log_gamma_draws(1 - a, nobs, rng)
        log_rate = np.where(log_odds < -40, log_odds, np.log(np.logaddexp(0, log_odds.clip(-40))))
        log_wait = np.log(rng.exponential(size=nobs)) - log_rate
        log_frailty = np.where(
            log_wait > 40, log_wait, np.log(np.ceil(np.exp(log_wait.clip(-40, 40))))
        )
        log_t = np.log(rng.exponential(size=(nobs, 2))) - log_frailty[:, None]
        log_base = np.where(log_t < -40, log_t, np.log(-np.expm1(-np.exp(log_t.clip(-40)))))
        sample: Floats = -np.expm1(a * log_base)
        return sample

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        log_a = self.theta * np.log1p(-u)
        log_b = self.theta * np.log1p(-v)
        total = np.logaddexp(log_a, log_b + np.log(-np.expm1(log_a)))
        value: Floats = -np.expm1(total / self.theta)
        return value


class _ExtremeValue(_Copula):
    """Sampled by its extremal functions: the points of a Poisson process that set each maximum."""

    @abstractmethod
    def _ratios(self, count: int, rng: np.random.Generator) -> Floats:
        """A point's size at the other coordinate, relative to its size at the given one."""

    def _draw(self, nobs: int, rng: np.random.Generator) -> Floats:
        first = 1 / rng.exponential(size=nobs)
        second = first * self._ratios(nobs, rng)
        arrivals = np.zeros(nobs)
        rows = np.arange(nobs)
        while rows.size:
            arrivals[rows] += rng.exponential(size=rows.size)
            rows = rows[1 / arrivals[rows] > second[rows]]
            # A point that would exceed the first maximum has been counted already.
            is_new = self._ratios(rows.size, rng) / arrivals[rows] < first[rows]
            second[rows[is_new]] = 1 / arrivals[rows[is_new]]
            rows = rows[~is_new]
        return np.exp(-1 / np.column_stack([first, second]))


@documented
class Galambos(_ExtremeValue):
    """The Galambos copula, with upper tail dependence; ``theta > 0``.

    C(u, v) = u v exp((x^-theta + y^-theta)^(-1 / theta)), with x = -log u and y = -log v.

    Parameters
    ----------
    theta : float
        The strength of the dependence, above 0.

    Raises
    ------
    ValueError
        If ``theta`` is out of range.

    See Also
    --------
    pandas_gaussgof.power_study : How often each test finds it.

    References
    ----------
    $paper

    Examples
    --------
    >>> gg.copulas.Galambos(0.8).rvs(1000, rng=0).shape
    (1000, 2)
    """

    def _ratios(self, count: int, rng: np.random.Generator) -> Floats:
        # A Weibull variable over a size-biased one.
        odds = rng.exponential(size=count) / rng.gamma(1 + 1 / self.theta, size=count)
        ratios: Floats = odds ** (1 / self.theta)
        return ratios

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        x = -np.log(u)
        y = -np.log(v)
        total = np.logaddexp(-self.theta * np.log(x), -self.theta * np.log(y))
        value: Floats = u * v * np.exp(np.exp(-total / self.theta))
        return value


@documented
class HuslerReiss(_ExtremeValue):
    """The Hüsler-Reiss copula, with upper tail dependence; ``theta > 0``.

    C(u, v) = exp(-x Phi(1 / theta + s) - y Phi(1 / theta - s)), with x = -log u, y = -log v and
    s = theta log(x / y) / 2.

    Parameters
    ----------
    theta : float
        The strength of the dependence, above 0.

    Raises
    ------
    ValueError
        If ``theta`` is out of range.

    See Also
    --------
    pandas_gaussgof.power_study : How often each test finds it.

    References
    ----------
    $paper

    Examples
    --------
    >>> gg.copulas.HuslerReiss(1.2).rvs(1000, rng=0).shape
    (1000, 2)
    """

    def _ratios(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.lognormal(-2 / self.theta**2, 2 / self.theta, size=count)

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        from scipy.special import ndtr

        x = -np.log(u)
        y = -np.log(v)
        s = self.theta * np.log(x / y) / 2
        value: Floats = np.exp(-x * ndtr(1 / self.theta + s) - y * ndtr(1 / self.theta - s))
        return value

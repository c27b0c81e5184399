"""The function `ewma`: RiskMetrics' forecasts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real

import numpy as np

from ..._docstrings import documented
from ..._errors import suggesting_options
from ..._types import Floats, Ints
from .forecasts import Forecasts


@dataclass(frozen=True, repr=False)
class Ewma:
    """What `ewma` returns. Users may store it, so it stays in this module."""

    decay: float

    def __repr__(self) -> str:
        return f"ewma({self.decay:g})"


@documented
@suggesting_options
def ewma(decay: float = 0.94) -> Ewma:
    """RiskMetrics' covariance forecasts, for `backtest`.

    A row's forecast is the weighted mean of the products of all earlier returns. No mean is
    subtracted. A row with a gap in a holding is passed over.

    Parameters
    ----------
    decay : float
        Each row's weight over that of the next. RiskMetrics uses 0.94 for days, and 0.97 for
        months. It is ``1 - alpha`` of pandas' ``ewm``.

    Returns
    -------
    Ewma
        Give it to `backtest` as ``forecasts``.

    Raises
    ------
    ValueError
        If ``decay`` is under 0.5, or not under 1.

    See Also
    --------
    backtest : Test the forecasts.

    References
    ----------
    J.P. Morgan and Reuters (1996). RiskMetrics: Technical Document, 4th edition.

    Examples
    --------
    >>> returns = np.random.default_rng(0).normal(size=(750, 3))
    >>> gg.backtest(returns, gg.ewma(0.97), rng=0).nobs
    500
    """
    if not isinstance(decay, Real) or not 0.5 <= decay < 1:
        raise ValueError(
            f"decay must be at least 0.5 and under 1, such as 0.94; got {decay!r}. For pandas' "
            "alpha use 1 - alpha, and for a half-life 0.5 ** (1 / halflife)."
        )
    return Ewma(float(decay))


class EwmaForecasts(Forecasts):
    """They are computed whenever they are wanted, so that no stack of them is ever held.

    A cell is a decayed sum of products, over the like sum of ones. It rests in rows with a gap.
    """

    def __init__(self, returns: Floats, decay: float, first_unseen: Ints) -> None:
        """``first_unseen`` is, for each row, the first one that its matrix has not seen."""
        super().__init__(first_unseen)
        self._returns = returns
        self._decay = decay

    def matrices(self) -> Iterator[Floats]:
        ncols = len(self._returns)
        sums = np.zeros((ncols, ncols))
        counts = np.zeros((ncols, ncols))
        wanted = set(self.sources.tolist())
        for rows_seen, row in enumerate(self._returns.T, start=1):
            products = np.outer(row, row)
            is_present = ~np.isnan(products)
            sums = np.where(is_present, self._decay * sums + products, sums)
            counts = np.where(is_present, self._decay * counts + 1, counts)
            if rows_seen in wanted:
                yield sums / np.where(counts > 0, counts, np.nan)

    def cells(self, first: Ints, second: Ints) -> Floats:
        from scipy.signal import lfilter

        cells = np.empty((len(first), len(self.sources)))
        nrows = self._returns.shape[1]
        counts = lfilter([1], [1, -self._decay], np.ones(nrows))
        for place, products in enumerate(self._returns[first] * self._returns[second]):
            is_present = ~np.isnan(products)
            sums = lfilter([1], [1, -self._decay], products[is_present])
            after_each_value = np.append(np.nan, sums / counts[: len(sums)])
            cells[place] = after_each_value[is_present.cumsum()[self.sources - 1]]
        return cells

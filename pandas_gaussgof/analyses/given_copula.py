"""`GivenCopula`: a Gaussian or t copula whose matrix was fixed beforehand."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._docstrings import documented
from .._errors import counted, first_few, listing
from .._notes import Notes, Remark
from .._stored import Stored
from .._types import Floats, Seed
from ..inputs.labels import places_in
from ..inputs.matrices import numbers_in, read_correlation
from ..models.fitted import Parameters
from ..models.skew_t import Shape
from ..models.skew_t_fit import FAMILIES
from .base import detached

#: Loadings such as the root of a half, twice, explain everything but for this.
_ROUNDING = 1e-9


@documented
@dataclass(frozen=True, eq=False, repr=False, init=False)
class GivenCopula(Stored):
    """A Gaussian or t copula with a fixed matrix. Pass it as ``model=`` to test it.

    Parameters
    ----------
    corr : DataFrame
        A correlation or covariance matrix, with the same names on both axes. They are matched
        with the data's columns by label, and extra names are ignored. If rounding has left the
        matrix not quite valid, it is repaired, and `notes` says by how much.
    nu : float
        The degrees of freedom, at least 2. The default of infinity is the Gaussian copula.

    Attributes
    ----------
    notes : tuple of str
        Sentences on how the matrix was read. Results that test it repeat them.

    Raises
    ------
    ValueError
        If the matrix is not symmetric, has other names on one axis, or would have to move by over
        0.05 to be valid.

    See Also
    --------
    PairwiseResults.blocks : Say in which sectors it is wrong.
    backtest : Test a matrix as a forecast of covariances.

    Notes
    -----
    The matrix is that of the copula, and not Pearson's correlation of the returns. The two differ
    if the margins are far from normal.

    References
    ----------
    Demarta and McNeil (2005). The t copula and related copulas.

    Examples
    --------
    >>> names = ["a", "b"]
    >>> model = gg.GivenCopula(pd.DataFrame([[1, 0.3], [0.3, 1]], names, names))
    >>> rows = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 500)
    >>> gg.pairwise(pd.DataFrame(rows, columns=names), model=model).departure["a", "b"]
    "model's correlation too low"
    """

    nu: float
    notes: tuple[str, ...]
    _labels: pd.Index[Any]
    _corr: Floats

    def __init__(self, corr: pd.DataFrame | ArrayLike, nu: float = math.inf) -> None:
        if not isinstance(nu, Real) or not float(nu) >= 2:
            raise ValueError(
                f"nu must be a number of at least 2, or inf for a Gaussian copula; got {nu!r}."
            )
        if np.ndim(corr) != 2:
            raise TypeError(
                f"corr must be a square DataFrame with names on both axes; got "
                f"{type(corr).__name__}. For a factor model, use GivenCopula.from_loadings()."
            )
        notes = Notes()
        matrix = _without_constants(pd.DataFrame(corr), notes)
        values = read_correlation(matrix, "The matrix", notes)
        labels = matrix.columns.copy(deep=True)
        vars(self).update(nu=float(nu), notes=tuple(notes), _labels=labels, _corr=values)

    @classmethod
    def from_loadings(
        cls,
        loadings: pd.DataFrame | pd.Series[float] | Mapping[Any, float],
        factor_corr: pd.DataFrame | ArrayLike | None = None,
        nu: float = math.inf,
    ) -> Self:
        """The copula of a factor model, in which each name has a variance of one.

        Parameters
        ----------
        loadings : DataFrame, Series or mapping
            A row for each name, and a column for each factor. What the factors leave of a name's
            variance is its own. One factor that gives a correlation of 0.2 has the loading
            ``0.2 ** 0.5``.
        factor_corr : DataFrame or array, optional
            The factors' correlations, by label or in the order of the columns of ``loadings``.
            They are independent by default.
        nu : float
            The degrees of freedom, as in `GivenCopula`.

        Examples
        --------
        >>> gg.GivenCopula.from_loadings({"a": 0.5, "b": 0.8}).corr
             a    b
        a  1.0  0.4
        b  0.4  1.0
        """
        table = _table_of(loadings)
        values = numbers_in(table, "loadings", "Where a name has no exposure, use fillna(0).")
        notes = Notes()
        corr = values @ _between_factors(factor_corr, table.columns, notes) @ values.T
        _refuse_too_much_explained(corr.diagonal(), table.index.tolist())
        np.fill_diagonal(corr, 1)
        copula = cls(pd.DataFrame(corr, table.index, table.index), nu)
        vars(copula).update(notes=(*notes, *copula.notes))
        return copula

    @property
    def corr(self) -> pd.DataFrame:
        """The copula's correlation matrix."""
        return detached(pd.DataFrame(self._corr.copy(), self._labels, self._labels))

    def rvs(self, nobs: int, random_state: Seed = None) -> Floats:
        """Draw an array (nobs, columns) with uniform margins, as statsmodels' copulas do."""
        return self._parameters.uniforms(nobs, random_state)

    @property
    def _parameters(self) -> Parameters:
        family = FAMILIES["gaussian" if math.isinf(self.nu) else "t"]
        signs = np.ones(len(self._labels), dtype=np.intp)
        return Parameters(family, Shape(1 / self.nu, 0), self._corr, signs, self._labels.tolist())

    def __repr__(self) -> str:
        columns = counted(len(self._labels), "column")
        text = f"t copula of {columns}, nu {self.nu:g}"
        if math.isinf(self.nu):
            text = f"Gaussian copula of {columns}"
        return " ".join([f"<GivenCopula: {text}>", *self.notes])


def _without_constants(matrix: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """A covariance matrix has nothing but zeros for cash."""
    is_zero = matrix == 0
    constant = matrix.columns[is_zero.all()].intersection(matrix.index[is_zero.all(axis=1)])
    if constant.empty or len(constant) == len(matrix):
        return matrix
    notes.add(Remark(f"The matrix has no variance for {listing(constant.tolist())}: left out."))
    return matrix.drop(index=constant, columns=constant)


def _table_of(loadings: Any) -> pd.DataFrame:
    if isinstance(loadings, Mapping):
        if any(np.ndim(value) or isinstance(value, Mapping) for value in loadings.values()):
            raise TypeError(
                "A mapping of loadings must give one number for each name. For several factors, "
                "give a DataFrame with a row for each name."
            )
        loadings = pd.Series(loadings)
    if np.ndim(loadings) not in (1, 2):
        raise TypeError(
            "loadings must be a DataFrame with a row for each name and a column for each factor; "
            f"got {type(loadings).__name__}. For one loading for all, use "
            "pd.Series(loading, data.columns)."
        )
    return pd.DataFrame(loadings)


def _between_factors(factor_corr: Any, factors: pd.Index[Any], notes: Notes) -> Floats:
    if factor_corr is None:
        return np.eye(len(factors))
    if not isinstance(factor_corr, pd.DataFrame):
        if np.shape(factor_corr) != (len(factors), len(factors)):
            raise ValueError(
                f"factor_corr must have a row and a column for each of {listing(factors.tolist())}"
                f"; got shape {np.shape(factor_corr)}."
            )
        factor_corr = pd.DataFrame(factor_corr, factors, factors)
    labels = factor_corr.columns.tolist()
    missing = [factor for factor in factors.tolist() if factor not in labels]
    if missing:
        raise KeyError(
            f"factor_corr must have every factor of the loadings; missing: {listing(missing)}. It "
            f"has {listing(labels)}."
        )
    corr = read_correlation(factor_corr, "factor_corr", notes)
    # Loadings on factors with other variances could be meant in those units, or in deviations.
    not_one = [label for label in labels if not np.isclose(factor_corr.at[label, label], 1)]
    if not_one:
        raise ValueError(
            f"factor_corr must have ones on its diagonal; it has not for {listing(not_one)}. For "
            "a model of covariances, pass its whole covariance matrix to GivenCopula()."
        )
    places = places_in(labels, factors.tolist())
    return corr[np.ix_(places, places)]


def _refuse_too_much_explained(explained: Floats, names: list[Hashable]) -> None:
    too_much = np.flatnonzero(explained > 1 + _ROUNDING).tolist()
    if too_much:
        shares = [f"{names[place]!r} ({100 * explained[place]:.4g}%)" for place in too_much]
        raise ValueError(
            f"The loadings explain more than all the variance of {first_few(shares)}. They must "
            "be those of standardised names on standardised factors, and not betas. Correct them, "
            "or pass the model's whole covariance matrix to GivenCopula()."
        )

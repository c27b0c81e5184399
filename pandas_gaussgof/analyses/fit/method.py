"""The function `fit`."""

from __future__ import annotations

from numbers import Real

from ..._docstrings import documented
from ..._errors import checked_choice, suggesting_options
from ..._notes import Notes
from ..._types import Missing, Seed
from ...inputs.columns import describe_rows
from ...inputs.labels import Labels
from ...inputs.options import check_options
from ...inputs.reading import Data, as_frame
from ...inputs.validation import check_data
from ...models.fitted import fit_copula, require_margins
from ...models.skew_t_fit import FAMILIES, Family
from .result import FittedCopula


@documented
@suggesting_options
def fit(
    data: Data,
    family: str = "skew-t",
    *,
    nu: float | None = None,
    columns: Labels | None = None,
    rng: Seed = None,
    alpha: float = 0.05,
    missing: Missing = "pairwise",
    n_jobs: int | None = None,
    progress: bool = True,
) -> FittedCopula:
    """Fit a copula to the columns' ranks.

    A t copula has heavier joint tails than a Gaussian one, and the fewer its degrees of freedom
    ``nu``, the heavier. The skew-t adds ``skew``, which is negative if the columns share their
    crashes more than their rallies.

    Parameters
    ----------
    data : DataFrame or 2-D array
        Rows are independent observations. Filter daily returns with `devolatilize` first.
    family : {"skew-t", "t", "gaussian"}
        The family to fit.
    nu : float, optional
        Hold the degrees of freedom at this value, which must be at least 2.
    $columns $rng $alpha $missing $n_jobs $progress

    Returns
    -------
    FittedCopula

    Raises
    ------
    ValueError
        If there are under two columns, one is constant or has under 20 values, or ``nu`` is under
        2.
    $errors

    Warns
    -----
    $warnings
    FitWarning
        If the columns are too coarse, or too close, for their ranks to show ``nu``. Its interval
        then runs from 2 to infinity.

    See Also
    --------
    compare : Test the fitted families.
    GivenCopula : A copula whose matrix you fix.

    Notes
    -----
    The fit matches the kurtosis and the coskewness of the pairs' normal scores. It gives the
    family's nearest copula, and does not say that this is near enough: `compare` does.

    If the interval of ``nu`` reaches infinity, the data may be Gaussian. The skew then has no
    meaning, and is set to 0. A column that moves against the others is taken for a hedge, which
    rises when they crash.

    References
    ----------
    $skew_t

    Examples
    --------
    >>> from scipy.stats import multivariate_t
    >>> rows = multivariate_t(shape=0.5 + 0.5 * np.eye(4), df=5).rvs(2000, random_state=0)
    >>> copula = gg.fit(rows, "t", rng=0)
    >>> bool(4 < copula.params["nu"] < 7)
    True
    >>> copula.sample(10_000, rng=0).shape
    (10000, 4)
    >>> chart = copula.plot()
    >>> plt.show()
    """
    chosen_family = _family_of(family, nu)
    options = check_options(alpha=alpha, missing=missing, rng=rng, n_jobs=n_jobs, progress=progress)

    notes = Notes()
    chosen = check_data(as_frame(data), options, notes, columns)
    require_margins(chosen)
    fitted = fit_copula(chosen, chosen_family, options, notes)
    parameters = fitted.parameters
    return FittedCopula(
        notes=tuple(notes),
        seed=options.seed if parameters.family.moments_used else None,
        family=parameters.family.name,
        _options=options,
        _data=describe_rows(chosen),
        _labels=chosen.labels,
        _values=chosen.values,
        _index=chosen.index,
        _inverse_nu=parameters.shape.inverse_nu,
        _skew=parameters.shape.skew,
        _corr=parameters.corr,
        _signs=parameters.signs,
        _nu_profile=fitted.estimate.nu_profile,
        _skew_profile=fitted.estimate.skew_profile,
        _problem=fitted.estimate.problem,
    )


def _family_of(name: str, nu: float | None) -> Family:
    family = FAMILIES[checked_choice("family", name, list(FAMILIES))]
    if nu is None:
        return family
    if family.inverse_nu is not None:
        raise ValueError(f'A Gaussian copula has no nu; got nu={nu!r}. Use family="t".')
    if not isinstance(nu, Real) or not 2 <= float(nu) < float("inf"):
        raise ValueError(
            f"nu must be a finite number of at least 2, or None to fit it; got {nu!r}."
        )
    return family._replace(inverse_nu=1 / float(nu))

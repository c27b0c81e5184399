"""The function `power_study`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from ..._docstrings import documented
from ..._errors import suggesting_options
from ..._notes import Notes
from ..._types import Alternative, Engine, Margins, Seed, Tests
from ...core.registry import DEFAULT_TESTS
from ...inputs.options import MAX_RESAMPLES, check_options, whole_number
from ...models.copula_sampler import Copula
from .rates import checked_sample_sizes, named_copulas, rejection_rates
from .result import PowerResults


@documented
@suggesting_options
def power_study(
    copula: Copula | Mapping[Any, Copula],
    nobs: int | Sequence[int],
    *,
    tests: Tests = DEFAULT_TESTS,
    margins: Margins = "ranks",
    loadings: ArrayLike = (1, 1),
    alternative: Alternative = "two-sided",
    alpha: float = 0.05,
    n_simulations: int = 2000,
    n_resamples: int = 9999,
    rng: Seed = None,
    engine: Engine = "auto",
    n_jobs: int | None = None,
    progress: bool = True,
) -> PowerResults:
    """Simulate how often each test rejects samples from a copula.

    Parameters
    ----------
    copula : copula, or mapping from names to copulas
        A bivariate statsmodels copula, or one of `pandas_gaussgof.copulas`.
    nobs : int or sequence of int
        The sample sizes.
    $tests
    margins : {"ranks", "standardize", "uniform", "none"}
        "none" follows the paper: known normal margins, and critical values simulated at
        independence. The others measure the p-values that `pairwise` gives.
    $loadings $alternative $alpha
    n_simulations : int
        The number of samples for each copula and size.
    $n_resamples
    $rng $engine $n_jobs $progress

    Returns
    -------
    PowerResults
        The standard errors count the samples, and not the smaller error of a simulated null.

    Raises
    ------
    ValueError
        If a sample size is under 20, or an option is out of range.
    TypeError
        If ``copula`` is not a copula, or an option is unknown.

    See Also
    --------
    pairwise : The tests whose power this measures.

    References
    ----------
    $paper

    Examples
    --------
    >>> study = gg.power_study(gg.copulas.Joe(1.9), [50, 250], tests="omnibus", rng=0)
    >>> study.to_frame()["power"].round(1).tolist()
    [0.3, 1.0]
    >>> chart = study.plot()
    >>> plt.show()
    """
    options = check_options(
        tests=tests,
        margins=margins,
        loadings=loadings,
        alternative=alternative,
        alpha=alpha,
        n_resamples=n_resamples,
        rng=rng,
        engine=engine,
        n_jobs=n_jobs,
        progress=progress,
    )
    copulas = named_copulas(copula)
    sample_sizes = checked_sample_sizes(nobs)
    n_simulations = whole_number("n_simulations", n_simulations, 1, MAX_RESAMPLES)

    notes = Notes()
    power = rejection_rates(copulas, sample_sizes, n_simulations, options, notes)
    return PowerResults(
        notes=tuple(notes),
        seed=options.seed,
        n_simulations=n_simulations,
        _options=options,
        _copulas=tuple(copulas),
        _nobs=sample_sizes,
        _power=power,
    )

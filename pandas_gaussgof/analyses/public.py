"""What every public function gets: one description of each option, and help with misspelt ones."""

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from .._errors import suggestion

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_SHARED = """\
data : DataFrame or 2-D array
    Rows are observations. Columns that do not hold numbers are left out. It is never modified.
columns : label or list of labels, optional
    The columns to use; all columns of numbers by default.
pairs : list of (label, label), optional
    The pairs to test, in place of ``columns``.
tests : str or sequence of str
    Any of "omnibus", "T", "L", "R", "T_tilde", "L_tilde", "R_tilde", "tails", "asymmetry", "BHEP",
    "AD", "CM", "MS", "MK" and "Mardia". The first gives the verdict.
margins : {"ranks", "standardize", "uniform", "none"}
    "ranks" uses normal scores, so that only the copula matters. "standardize" assumes normal
    margins. "uniform" maps values in (0, 1) to normal ones. "none" takes the data as given.
loadings : (float, float)
    The benchmark's weights on x and y, after ``margins``. Only T, L, R and their tilde versions
    use them.
alternative : {"two-sided", "greater", "less"}
    The sign of the statistic under the alternative, for the signed tests.
method : {"auto", "asymptotic", "simulation", "table"}
    Where p-values come from; "auto" takes the quickest valid source. One that cannot serve is an
    error, and "asymptotic" warns on ranks, where it is not valid.
adjust : str or None
    "holm", any method of statsmodels' ``multipletests``, or None. Each test is its own family.
alpha : float
    The significance level.
missing : {"pairwise", "listwise", "raise"}
    Use the rows that each pair shares, drop every row with a gap, or refuse gaps.
n_resamples : int
    The size of a simulated null.
rng : int, Generator or None
    Seeds any simulation. The result's ``seed`` repeats it.
engine : {"auto", "numpy", "numba"}
    "auto" loads Numba, if it is installed, for a job that repays it. Results do not change.
n_jobs : int, optional
    As in joblib. None follows an enclosing ``joblib.parallel_config``, or else uses every core.
    Results do not change.
progress : bool
    Whether a bar may appear once work has run for two seconds.
"""


def _entries(text: str) -> dict[str, str]:
    """Split a numpydoc list of parameters by name."""
    entries: dict[str, str] = {}
    name = ""
    for line in text.splitlines(keepends=True):
        if not line.startswith(" "):
            name = line.partition(" :")[0]
        entries[name] = entries.get(name, "") + line
    return entries


def public(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Complete the docstring's Parameters from `_SHARED`, and suggest names for unknown options."""
    names = list(inspect.signature(function).parameters)

    @functools.wraps(function)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        for name in kwargs:
            if name not in names:
                raise TypeError(
                    f"{function.__name__}() has no option {name!r}.{suggestion(name, names)}"
                )
        return function(*args, **kwargs)

    # A docstring lists only the parameters that are its own, just before its Returns section.
    if function.__doc__:
        start, _, end = inspect.cleandoc(function.__doc__).partition("\nReturns\n")
        introduction, _, own = start.partition("\nParameters\n----------\n")
        entries = _entries(_SHARED) | _entries(own)
        parameters = "".join(entries[name] for name in names)
        checked.__doc__ = f"{introduction}\nParameters\n----------\n{parameters}\nReturns\n{end}"
    return checked

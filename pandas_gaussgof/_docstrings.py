"""The parts that several docstrings share, so that each is whole and nothing is written twice."""

import inspect
import re
from typing import TypeVar

Documented = TypeVar("Documented")

_OPTIONS = """
columns : label or list of labels, optional
    The columns to use; all columns of numbers by default.

pairs : list of (label, label), optional
    The pairs to test, in place of ``columns``.

tests : str or sequence of str
    Any of "omnibus", "heavy", "T", "L", "R", "T_tilde", "L_tilde", "R_tilde", "tails",
    "asymmetry", "coskew", "Sn", "HZ", "BHEP", "AD", "CM", "MS", "MK" and "Mardia". The first
    gives the verdict.

margins : {"ranks", "standardize", "uniform", "none"}
    "ranks" uses normal scores, so that only the copula matters. "standardize" assumes normal
    margins. "uniform" maps values in (0, 1) to normal ones. "none" takes the data as given.

loadings : (float, float)
    The benchmark's weights on x and y, after ``margins``. Only T, L, R and their tilde versions
    use them.

alternative : {"two-sided", "greater", "less"}
    The sign of the statistic under the alternative, for the signed tests. If a pair correlates
    positively, stronger tail dependence makes T, L and R greater, and their tilde versions less.
    The signs can reverse for a negative correlation, and do in `against`.

method : {"auto", "table", "simulation", "surrogate", "asymptotic"}
    Where p-values come from. "auto" takes the quickest source that is valid for independent rows,
    and "surrogate" is for autocorrelated ones. One that cannot serve is an error, and "asymptotic"
    warns on ranks, where it is not valid.

adjust : str or None
    "holm", any method of statsmodels' ``multipletests``, or None. Each test is its own family.

alpha : float
    The significance level, of at least 1e-15. Intervals have level ``1 - alpha``.

missing : {"pairwise", "listwise", "raise"}
    Use the rows that each pair shares, drop every row with a gap, or refuse gaps.

n_resamples : int
    The samples in a simulated null.

rng : int, Generator or None
    Seeds any simulation. The result's ``seed`` repeats it.

engine : {"auto", "numpy", "numba"}
    "auto" loads Numba, if it is installed, for a job that repays it. Results do not change.

n_jobs : int, optional
    As in joblib. None follows an enclosing ``joblib.parallel_config``, or else uses every core.
    Results do not change.

progress : bool
    Whether a bar may appear once work has run for two seconds.

model : str, FittedCopula, GivenCopula, copula, function or DataFrame
    The copula under test. "gaussian", "t" and "skew-t" are fitted to the columns. These are taken
    as given, correlations included: a `GivenCopula` or a labelled matrix, a statsmodels copula, a
    function ``(nobs, rng)`` that returns rows, a frame of scenarios, and a `FittedCopula` from
    other data. Only a model's ranks count. Its columns are matched by label. Without labels they
    are in the frame's order, or if they are fewer than the frame's, in the order that the call
    names.

weights : mapping, Series or sequence, optional
    The portfolio: by label, or one number for each column; equal by default. Shorts are negative.
    The weights are used as given, and need not add up to 1.

levels : float or sequence of float
    The confidence levels of the VaR and the expected shortfall, between 0.5 and 1. Each needs ten
    rows beyond it.

benchmark : label, Series or mapping, optional
    A column, a Series or one-column frame that is aligned by index, or portfolio weights by label,
    which are applied before ``margins``. Daily rows in different time zones are matched by their
    calendar date.

splits : (float, float), optional
    The two cuts, as quantiles of the benchmark; the 20/60/20 split by default. With
    ``(0.05, 0.95)`` the outer regions are the worst and the best 5% of the rows.

band : (float, float)
    Two quantiles a and b of the benchmark. The band holds the sorted rows ``floor(n a) + 1`` to
    ``floor(n b)``.

notes : tuple of str
    Sentences on what was left out, and on assumptions in doubt.

seed : int or None
    Pass this as ``rng`` to repeat the simulation. It is None if nothing was simulated.
"""

_PARTS = {entry.partition(" : ")[0]: entry for entry in _OPTIONS.strip().split("\n\n")}
_PARTS["complete"] = """\
missing : {"listwise", "raise"}
    Drop every row with a gap, or refuse gaps."""
_PARTS["weighing"] = """\
loadings : sequence or mapping, optional
    The benchmark's weight on each column, after ``margins``; equal by default. A mapping gives zero
    to the columns that it omits."""
_PARTS["bootstrap"] = """\
n_resamples : int
    The bootstrap samples behind the bounds of ``excess``; 199 are enough. With 0 there are no
    bounds. Each is for its own entry, and assumes independent rows."""
_PARTS["array_data"] = """\
data : array_like, shape (..., n, k)
    Complete rows. Any leading axes are a batch."""
_PARTS["array_loadings"] = """\
loadings : array_like, shape (k,), optional
    The benchmark's weight on each column; equal by default."""
_PARTS["garch"] = """\
lags : int
    The order of the autoregressive mean. A column's first ``lags`` residuals are NaN.
p : int
    The number of lagged squared shocks in the variance, as in ``arch.arch_model``.
o : int
    The number of asymmetric terms. With 1, which is GJR-GARCH, falls raise the volatility more than
    rises do.
q : int
    The number of lagged variances.
dist : {"normal", "t", "skewt", "ged"}
    The likelihood used for fitting."""
_PARTS["errors"] = """\
KeyError
    If a column that is named or needed is not there.
TypeError
    If an option is unknown, or of the wrong type."""
_PARTS["array_errors"] = """\
ValueError
    If a value is not finite, or a shape, a band or a loading is not valid."""
_PARTS["region_errors"] = """\
ValueError
    If a region has too few rows, both ``loadings`` and ``benchmark`` are given, or an option is
    out of range."""
_PARTS["garch_errors"] = """\
ValueError
    If the frame has under 100 rows, every fit fails, or an order is out of range.
ImportError
    If arch is not installed."""
_PARTS["warnings"] = """\
DataWarning
    If the data look damaged. They are used as given.
SerialDependenceWarning
    If the rows are strongly autocorrelated, as prices are.
CostWarning
    If the work that has begun will take over a minute."""
_PARTS["paper"] = """\
Woźny, Jaworski, Jelito, Pitera and Wyłomańska (2024). Gaussian dependence structure pairwise
goodness-of-fit testing based on conditional covariance and the 20/60/20 rule. arXiv:2404.12696."""
_PARTS["skew_t"] = """\
Demarta and McNeil (2005). The t copula and related copulas.

Oh and Patton (2013). Simulated method of moments estimation for copula-based multivariate
models."""
_PARTS["bollerslev"] = """\
Bollerslev (1986). Generalized autoregressive conditional heteroskedasticity."""

_IMPORTS = {
    "plt": "import matplotlib.pyplot as plt",
    "np": "import numpy as np",
    "pd": "import pandas as pd",
    "gg": "import pandas_gaussgof as gg",
}


def documented(item: Documented) -> Documented:
    """Fill in each line such as ``$alpha $rng``, and begin the examples with their imports."""
    if item.__doc__ is None:  # Python was run with -OO.
        return item
    lines = []
    for line in inspect.cleandoc(item.__doc__).splitlines():
        if line.startswith("$"):
            lines += [_PARTS[name.removeprefix("$")] for name in line.split()]
        else:
            lines.append(line)
    text, heading, examples = "\n".join(lines).partition("Examples\n--------\n")
    used = [name for name in _IMPORTS if re.search(rf"\b{name}\.", examples)]
    imports = "".join(f">>> {_IMPORTS[name]}\n" for name in used)
    item.__doc__ = text + heading + imports + examples
    return item

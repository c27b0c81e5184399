"""Fitting one column's AR-GARCH model with arch, and judging the fit."""

import threading
import warnings
from contextlib import nullcontext
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np

from .._types import Floats
from ..core.ranks import standardize

Distribution = Literal["normal", "t", "skewt", "ged"]

MIN_VALUES = 100
#: Residuals should have a deviation of 1. Outside these bounds the fit is poor.
DEVIATIONS = (0.8, 1.25)
#: From this share on, zero returns stay tied. Fewer of them cannot move a test.
MANY_ZEROS = 0.05
#: The optimiser sometimes stalls at one scale and not at another. Residuals do not depend on it.
_SCALES = (1.0, 3.0, 10.0)
#: The warning filters, which arch alters, and the BLAS threads belong to the process. So threads
#: take turns.
_ONE_FIT_AT_A_TIME = threading.Lock()


class Garch(NamedTuple):
    """A model's orders and likelihood, as in ``arch.arch_model``."""

    lags: int
    p: int
    o: int
    q: int
    dist: Distribution


class Fit(NamedTuple):
    """One column's fit, in its own rows and units. Without one, ``failure`` says why."""

    residuals: Floats
    volatility: Floats
    parameters: dict[str, float]
    failure: str = ""


@cache
def blas_controller() -> Any:
    """The optimiser's last digits depend on the BLAS threads. None if those cannot be set."""
    try:
        from threadpoolctl import ThreadpoolController
    except ImportError:
        return None
    return ThreadpoolController()


def _one_blas_thread() -> Any:
    return (
        blas_controller().limit(limits=1, user_api="blas") if blas_controller() else nullcontext()
    )


def _estimate(values: Floats, model: Garch) -> Any:
    """arch's result, or why it cannot be used."""
    from arch import arch_model

    try:
        with (
            _ONE_FIT_AT_A_TIME,
            _one_blas_thread(),
            warnings.catch_warnings(),
            np.errstate(all="ignore"),
        ):
            warnings.simplefilter("ignore")  # Failure is judged from the fit itself.
            built = arch_model(values, mean="ar", rescale=False, **model._asdict())
            found = built.fit(disp="off", show_warning=False, options={"maxiter": 500})
    except (ValueError, ArithmeticError, np.linalg.LinAlgError) as error:
        return str(error)
    if found.convergence_flag != 0 or not np.isfinite(found.std_resid[model.lags :]).all():
        return f"the optimiser did not converge ({found.optimization_result.message})"
    # The optimiser can report success far from any optimum. The slack allows for a likelihood
    # that only nears the normal one, and for the variance's starting value.
    used = values[model.lags :]
    constant = -len(used) * (np.log(2 * np.pi * max(used.var(), 1e-300)) + 1) / 2
    if not found.loglikelihood > constant - 3 - 0.005 * len(used):
        return "the fit diverged: its likelihood is under that of a constant variance"
    return found


def fit(column: Floats, model: Garch) -> Fit:
    """Fit a column's own values, with its gaps closed up."""
    present, (residuals, volatility) = np.isfinite(column), np.full((2, len(column)), np.nan)
    if present.sum() < MIN_VALUES:
        return Fit(
            residuals,
            volatility,
            {},
            f"it has {present.sum()} values, and a fit needs {MIN_VALUES}",
        )
    values, spread = standardize(column[present])
    if spread == 0:
        return Fit(residuals, volatility, {}, "it is constant")
    fits, failure = {}, ""
    for scale in _SCALES:
        # Rounding gives the optimiser the very same numbers for decimals and for per cent.
        if isinstance(found := _estimate(values.round(9) * scale, model), str):
            failure = found
            continue
        fits[scale] = found
        if DEVIATIONS[0] < np.nanstd(found.std_resid) < DEVIATIONS[1]:
            fits = {scale: found}
            break
    if not fits:
        return Fit(residuals, volatility, {}, failure)
    scale = max(fits, key=lambda own: fits[own].loglikelihood + fits[own].nobs * np.log(own))
    found, unit = fits[scale], float(spread) / scale
    residuals[present], volatility[present] = found.std_resid, found.conditional_volatility * unit
    # The filter would spread equal zeros into near-ties, which no null could see.
    if (zeros := (column == 0) & np.isfinite(residuals)).sum() >= MANY_ZEROS * present.sum():
        residuals[zeros] = 0
    parameters = {name.replace("y[", "ar["): float(value) for name, value in found.params.items()}
    slopes = sum(value for name, value in parameters.items() if name.startswith("ar["))
    constant = parameters.pop("Const") * unit + float(column[present].mean()) * (1 - slopes)
    return Fit(
        residuals,
        volatility,
        {"const": constant, **parameters, "omega": parameters["omega"] * unit * unit},
    )

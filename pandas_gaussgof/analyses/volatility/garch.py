"""Fitting each column's AR-GARCH model with arch."""

import threading
import warnings
from contextlib import nullcontext
from functools import cache
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from ..._errors import checked_choice
from ..._options import Options
from ..._tasks import Where, run_tasks, serial_if_small
from ..._types import Floats
from ...core.ranks import standardize
from ...inputs.options import whole_number

Distribution = Literal["normal", "t", "skewt", "ged"]

MIN_VALUES = 100
#: Residuals should have a deviation of 1. Outside these bounds the fit is poor.
LEAST_DEVIATION = 0.8
MOST_DEVIATION = 1.25
_HIGHEST_ORDER = 50
#: From this share on, zero returns stay tied. Fewer of them cannot move a test.
_MANY_ZEROS = 0.05
#: The optimiser sometimes stalls at one scale and not at another. Residuals do not depend on it.
_SCALES = (1.0, 3.0, 10.0)
#: Starting worker processes takes about as long as this many fits.
_FITS_THAT_REPAY_WORKERS = 100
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


def describe_garch(garch: Garch) -> str:
    if garch.o:
        name = f"AR({garch.lags})-GJR-GARCH({garch.p}, {garch.o}, {garch.q})"
    else:
        name = f"AR({garch.lags})-GARCH({garch.p}, {garch.q})"
    return name if garch.dist == "normal" else f"{name} with {garch.dist} shocks"


class GarchFit(NamedTuple):
    """One column's fit, in its own rows and units. Without one, ``failure`` says why."""

    residuals: Floats
    volatility: Floats
    parameters: dict[str, float]
    failure: str = ""


class _FitError(Exception):
    """A column cannot be fitted. The message says why."""


class _Estimate(NamedTuple):
    """arch's result for a standardised column that was multiplied by ``scale``."""

    result: Any
    scale: float


def checked_garch(lags: int, p: int, o: int, q: int, dist: Distribution) -> Garch:
    garch = Garch(
        lags=whole_number("lags", lags, 0, _HIGHEST_ORDER),
        p=whole_number("p", p, 0, _HIGHEST_ORDER),
        o=whole_number("o", o, 0, _HIGHEST_ORDER),
        q=whole_number("q", q, 0, _HIGHEST_ORDER),
        dist=checked_choice("dist", dist, get_args(Distribution)),
    )
    if garch.p + garch.o == 0:
        raise ValueError("p or o must be at least 1, or shocks never reach the variance; got 0.")
    return garch


def fit_columns(columns: Floats, garch: Garch, options: Options) -> list[GarchFit]:
    workers = serial_if_small(options, is_small=len(columns) < _FITS_THAT_REPAY_WORKERS)
    # Workers give the same digits only if each fit can be kept to one BLAS thread.
    where: Where = "processes" if _blas_controller() else "shared"
    tasks = [(column, garch) for column in columns]
    return list(run_tasks(_fit_column, tasks, workers, "Fitting GARCH", where))


def _fit_column(column: Floats, garch: Garch) -> GarchFit:
    """Fit a column's own values, with its gaps closed up."""
    present = np.isfinite(column)
    values = column[present]
    residuals = np.full(len(column), np.nan)
    volatility = np.full(len(column), np.nan)
    try:
        estimate, unit = _estimate_standardised(values, garch)
    except _FitError as error:
        return GarchFit(residuals, volatility, {}, failure=str(error))

    residuals[present] = estimate.std_resid
    volatility[present] = estimate.conditional_volatility * unit
    # The filter would spread equal zeros into near-ties, which no null could see.
    zeros = (column == 0) & np.isfinite(residuals)
    if zeros.sum() >= _MANY_ZEROS * len(values):
        residuals[zeros] = 0
    return GarchFit(residuals, volatility, _parameters(estimate, unit, float(values.mean())))


def _estimate_standardised(values: Floats, garch: Garch) -> tuple[Any, float]:
    """arch's result, and what one of its units is in the values' own."""
    if len(values) < MIN_VALUES:
        raise _FitError(f"it has {len(values)} values, and a fit needs {MIN_VALUES}")
    standardised, spread = standardize(values)
    if spread == 0:
        raise _FitError("it is constant")
    # Rounding gives the optimiser the very same numbers for decimals and for per cent.
    best = _best_over_scales(standardised.round(9), garch)
    return best.result, float(spread) / best.scale


def _best_over_scales(values: Floats, garch: Garch) -> _Estimate:
    """The first estimate whose residuals are well scaled, or else the likeliest."""
    estimates = []
    last_failure = ""
    for scale in _SCALES:
        try:
            estimate = _Estimate(_run_arch(values * scale, garch), scale)
        except _FitError as error:
            last_failure = str(error)
            continue
        if LEAST_DEVIATION < np.nanstd(estimate.result.std_resid) < MOST_DEVIATION:
            return estimate
        estimates.append(estimate)
    if not estimates:
        raise _FitError(last_failure)
    return max(estimates, key=_loglikelihood_at_scale_one)


def _loglikelihood_at_scale_one(estimate: _Estimate) -> float:
    return float(estimate.result.loglikelihood + estimate.result.nobs * np.log(estimate.scale))


def _run_arch(values: Floats, garch: Garch) -> Any:
    from arch import arch_model

    try:
        with (
            _ONE_FIT_AT_A_TIME,
            _one_blas_thread(),
            warnings.catch_warnings(),
            np.errstate(all="ignore"),
        ):
            warnings.simplefilter("ignore")  # Failure is judged from the fit itself.
            model = arch_model(values, mean="ar", rescale=False, **garch._asdict())
            result = model.fit(disp="off", show_warning=False, options={"maxiter": 500})
    except (ValueError, ArithmeticError, np.linalg.LinAlgError) as error:
        raise _FitError(str(error)) from error
    if result.convergence_flag != 0 or not np.isfinite(result.std_resid[garch.lags :]).all():
        raise _FitError(f"the optimiser did not converge ({result.optimization_result.message})")

    # The optimiser can report success far from any optimum. The slack allows for a likelihood
    # that only nears the normal one, and for the variance's starting value.
    used = values[garch.lags :]
    of_constant_variance = -len(used) * (np.log(2 * np.pi * max(used.var(), 1e-300)) + 1) / 2
    if not result.loglikelihood > of_constant_variance - 3 - 0.005 * len(used):
        raise _FitError("the fit diverged: its likelihood is under that of a constant variance")
    return result


def _parameters(result: Any, unit: float, mean: float) -> dict[str, float]:
    """arch's parameters in the column's own units, with its "y[1]" renamed "ar[1]"."""
    parameters = {name.replace("y[", "ar["): float(value) for name, value in result.params.items()}
    slopes = sum(value for name, value in parameters.items() if name.startswith("ar["))
    constant = parameters.pop("Const") * unit + mean * (1 - slopes)
    parameters["omega"] = parameters["omega"] * unit * unit
    return {"const": constant, **parameters}


@cache
def _blas_controller() -> Any:
    """The optimiser's last digits depend on the BLAS threads. None if those cannot be set."""
    try:
        from threadpoolctl import ThreadpoolController
    except ImportError:
        return None
    return ThreadpoolController()


def _one_blas_thread() -> Any:
    controller = _blas_controller()
    return controller.limit(limits=1, user_api="blas") if controller else nullcontext()

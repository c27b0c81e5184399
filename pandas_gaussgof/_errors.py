"""Warning classes, and the wording shared by error messages."""

import difflib
import functools
import importlib
import inspect
import sys
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from types import ModuleType
from typing import ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
Choice = TypeVar("Choice", bound=str | None)

#: What neighbouring libraries call our names.
_SYNONYMS = {"seed": "rng", "random_state": "rng", "bh": "fdr_bh", "by": "fdr_by", "student": "t"}
#: "CvM" is the Cramér-von Mises test of a copula, which "CM" is not.
_SYNONYMS["cvm"] = "sn"
#: `report` takes the filter's options in a mapping.
_SYNONYMS |= dict.fromkeys(["lags", "p", "o", "q", "dist"], "devolatilize")


class UntestableError(ValueError):
    """The data, or the model, leave nothing to compute. A report then leaves that section out."""


class GaussGofWarning(UserWarning):
    """Base class of every warning that this package gives.

    It warns itself of ``method="table"`` against a portfolio, and of a model function that ignores
    its ``rng``. Each warning but `CostWarning` is also one of the result's ``notes``.
    """


class AsymptoticWarning(GaussGofWarning):
    """Asymptotic p-values were requested on ranks, where they are not valid."""


class ResolutionWarning(GaussGofWarning):
    """There are too few resamples for any adjusted p-value to reach ``alpha``."""


class SerialDependenceWarning(GaussGofWarning):
    """Rows are strongly autocorrelated, as price levels are.

    A column's lag-1 autocorrelation is significant, and beyond 0.4 in size. With surrogates, it is
    given only for columns that wander as prices do.
    """


class FitWarning(GaussGofWarning):
    """A model could not be fitted, or fits poorly.

    A volatility fit failed, and its column is NaN; or the residuals are badly scaled, still
    clustered or autocorrelated; or the returns are too coarsely rounded to filter. Or the columns
    are too coarse, or too close, for a copula's ``nu`` to be fitted.
    """


class DataWarning(GaussGofWarning):
    """The data look damaged, or `returns` dropped or blanked some.

    Any method points out falling dates, rows of zeros, filled weekends, long runs of zeros,
    repeated rows, codes such as -99.99, a totals row, a long table, and mixed frequencies.
    `backtest` adds forecasts that look ahead, or are in other units. The numbers are then computed
    from the data as given.
    """


class CostWarning(GaussGofWarning):
    """The work that has just begun will take minutes."""


#: The messages given so far within `each_warning_once`; None outside it.
_already_warned: ContextVar[set[str] | None] = ContextVar("already_warned", default=None)
#: A warning points at the first line on the stack that lies outside these packages.
_PASSED_OVER = (__package__, "pandas", "tqdm")


@contextmanager
def each_warning_once() -> Iterator[None]:
    """For a call that passes the same data through several methods."""
    outer = _already_warned.get()
    token = _already_warned.set(set() if outer is None else outer)
    try:
        yield
    finally:
        _already_warned.reset(token)


def warn(message: str, category: type[GaussGofWarning]) -> None:
    """Warn at the caller's own line, however deep in the package the cause was found."""
    already_warned = _already_warned.get()
    if already_warned is not None:
        if message in already_warned:
            return
        already_warned.add(message)

    frame = inspect.currentframe()
    stacklevel = 1
    while frame is not None:
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        if package not in _PASSED_OVER:
            break
        frame = frame.f_back
        stacklevel += 1
    warnings.warn(message, category, stacklevel=stacklevel)


def first_few(texts: Sequence[str], limit: int = 6) -> str:
    """Join the first few texts, and count the rest."""
    joined = ", ".join(texts[:limit])
    if len(texts) > limit:
        return f"{joined} and {len(texts) - limit:,} more"
    return joined


def listing(items: Iterable[object], limit: int = 6) -> str:
    """Quote the first few items, and count the rest."""
    return first_few([repr(item) for item in items], limit)


def as_typed(value: object) -> str:
    """An option's value as code. Text takes double quotes, as it does in the manual."""
    is_plain_text = isinstance(value, str) and repr(value) == f"'{value}'" and '"' not in value
    return f'"{value}"' if is_plain_text else repr(value)


def either_reader(options: str) -> str:
    """The end of a sentence on how to read a file. A frame does not show which reader made it."""
    but = ", without engine" if "engine=" in options else ""
    return f"read_csv(..., {options}); read_excel takes the same{but}."


def counted(count: int, noun: str) -> str:
    """Return "1 row" or "2 rows"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def suggestion(wrong: object, valid: Iterable[Hashable]) -> str:
    """Return " Did you mean ...?" for the nearest valid name, or nothing if none is near."""
    by_text = {str(name).casefold(): name for name in valid}
    text = str(wrong).casefold()
    if text in _SYNONYMS and text not in by_text:  # A name that is only spelt alike would mislead.
        nearest = [name for name in by_text if name == _SYNONYMS[text]]
    else:
        nearest = difflib.get_close_matches(text, by_text, n=1, cutoff=0.5)
    return f" Did you mean {by_text[nearest[0]]!r}?" if nearest else ""


def suggesting_options(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Answer an unknown keyword with the nearest option's name.

    Every public function has this. Its module also imports ``annotations`` from ``__future__``, so
    that ``help`` shows an alias such as ``Data`` by its name, and not spelt out.
    """
    names = list(inspect.signature(function).parameters)

    @functools.wraps(function)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        for name in kwargs:
            if name not in names:
                raise TypeError(
                    f"{function.__name__}() has no option {name!r}.{suggestion(name, names)}"
                )
        return function(*args, **kwargs)

    return checked


def checked_choice(option: str, value: object, valid: Sequence[Choice]) -> Choice:
    """The one of an option's names that was given, in any letter case."""
    for name in valid:
        if isinstance(value, str) and isinstance(name, str):
            if value.casefold() == name.casefold():
                return name
        elif value is name:
            return name
    raise ValueError(
        f"{option} must be one of {listing(valid, len(valid))}; got {value!r}."
        + suggestion(value, valid)
    )


def check_flag(option: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{option} must be True or False; got {value!r}.")
    return bool(value)


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        # Importing arch adds warning filters, and the process's own must stay as they are.
        with warnings.catch_warnings() if module not in sys.modules else nullcontext():
            return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module.partition('.')[0]}, which could not be imported ({error}). "
            f'In the pandas_gaussgof project folder, run: pip install ".[{extra}]"'
        ) from error


def require_matplotlib() -> None:
    import_extra("matplotlib", "plot", "Plotting")

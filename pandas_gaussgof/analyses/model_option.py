"""The option ``model``, which `pairwise`, `pair`, `joint`, `tail_risk` and `compare` share."""

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias, TypeGuard

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._errors import as_typed, checked_choice, first_few
from .._notes import Note, Notes
from .._options import Options
from .._types import Floats
from ..core.constants import COLLINEAR_TOLERANCE
from ..display.model_names import UNNAMED_FUNCTION
from ..inputs.columns import Columns
from ..inputs.matrices import has_same_labels_on_both_axes
from ..inputs.options import refuse
from ..models.base import Model
from ..models.copula_sampler import Copula, draw_from_copula, is_copula
from ..models.fitted import SkewT
from ..models.function import DrawRows, Function, draw_from_function
from ..models.gaussian import Gaussian
from ..models.given_matrix import GivenMatrix, name_of_given
from ..models.given_rows import Wanted, has_labels, require_columns
from ..models.scenarios import Scenarios, count_matrices, refuse_matrices
from ..models.skew_t_fit import FAMILIES
from ..models.surrogate import Surrogate
from .fit.result import FittedCopula
from .given_copula import GivenCopula

AnyModel: TypeAlias = (
    str | FittedCopula | GivenCopula | Copula | DrawRows | pd.DataFrame | NDArray[Any]
)


def check_model(model: AnyModel, options: Options) -> AnyModel:
    """All that can be refused without the data. A name is returned in its own letter case."""
    if isinstance(model, str | os.PathLike) and Path(model).suffix:
        raise ValueError(
            f"model cannot be a file; got {os.fspath(model)!r}. Read the scenarios first, as in "
            "model=pd.read_csv(path)."
        )
    if isinstance(model, str):
        model = checked_choice("model", model, list(FAMILIES))
        if model == "gaussian":
            return model
    elif isinstance(model, type):
        raise TypeError(
            f"model must be a copula with its parameters, such as {model.__name__}(...); got the "
            "class itself."
        )
    elif not (
        isinstance(model, FittedCopula | GivenCopula | pd.DataFrame)
        or _are_rows(model)
        or is_copula(model)
        or callable(model)
    ):
        names = ", ".join(map(as_typed, FAMILIES))
        raise TypeError(
            f"model must be {names}, a GivenCopula, a copula from fit() or from statsmodels, a "
            "DataFrame of scenarios, or a function (nobs, rng) that returns rows; got "
            f"{type(model).__name__}. Wrap anything else that draws rows in such a function."
        )
    if _are_rows(model):
        refuse_matrices(model)
    why = "that is only for the default Gaussian model. Under another model, use"
    refuse("method", options.method, ("table", "asymptotic", "surrogate"), f'{why} "auto"')
    refuse("margins", options.margins, ("standardize", "uniform", "none"), f'{why} "ranks"')
    return model


def named_models(models: object, options: Options) -> dict[Hashable, AnyModel]:
    """The option ``models``, each checked. Those in a sequence are named after what they are."""
    if isinstance(models, set | frozenset):
        raise TypeError("models must be in order, from the simplest on; got a set. Use a list.")
    by_name: dict[Hashable, AnyModel] = {}
    if isinstance(models, Mapping):
        by_name = {name: check_model(model, options) for name, model in models.items()}
    else:
        listed: Any = models if isinstance(models, list | tuple) else [models]
        for model in [check_model(model, options) for model in listed]:
            if _name_of(model) in by_name:
                raise ValueError(
                    f"Two models are called {_name_of(model)!r}. Name each in a mapping, such as "
                    'models={"old": old, "new": new}.'
                )
            by_name[_name_of(model)] = model
    if not by_name:
        raise ValueError("models must hold at least one model; got none.")
    return by_name


def _name_of(model: AnyModel) -> str:
    if isinstance(model, str):
        return model
    if isinstance(model, FittedCopula):
        return model.family
    if isinstance(model, GivenCopula):
        return name_of_given(model._parameters.family.name)
    if _is_matrix(model):
        return name_of_given("gaussian")
    if _are_rows(model):
        return "scenarios"
    name: str = getattr(model, "__name__", type(model).__name__)
    return UNNAMED_FUNCTION if name == "<lambda>" else name


def _is_matrix(model: object) -> TypeGuard[pd.DataFrame]:
    if not (isinstance(model, pd.DataFrame) and has_same_labels_on_both_axes(model)):
        return False
    # Scenarios that happen to be square have the same numbers on both axes, too.
    is_unlabelled = model.index.equals(pd.RangeIndex(len(model)))
    return not is_unlabelled or count_matrices(model) == 1


def _are_rows(model: object) -> bool:
    return (has_labels(model) or isinstance(model, np.ndarray)) and not _is_matrix(model)


def model_for(
    model: AnyModel,
    in_frame: Sequence[Hashable],
    columns: Columns,
    options: Options,
    notes: Notes,
    as_named: Sequence[Hashable] | None = None,
) -> Model:
    """The model for these columns. ``in_frame`` and ``as_named`` are as in `Wanted`."""
    if isinstance(model, str):
        return model_named(model, columns, options, notes)

    labels = columns.labels.tolist()
    constant = columns.labels_where(columns.ranking.distinct < 2)
    if isinstance(model, FittedCopula):
        stored = model._as_stored_fit().with_constant_columns(constant)
        require_columns(stored.parameters.labels, labels, "The fitted copula")
        ready = stored.as_model(columns, options, notes)
        if model.family == "gaussian" and ready.matched is not None:
            return model_named("gaussian", columns, options, notes)
        return ready

    wanted = Wanted(labels, in_frame, list(as_named or labels), constant)
    if isinstance(model, GivenCopula) or _is_matrix(model):
        return _given_matrix(model, wanted, notes)
    nobs = len(columns.index)
    if _are_rows(model):
        return Scenarios(model, wanted, nobs, options, notes)
    name = _name_of(model)
    if is_copula(model):
        return Function(partial(draw_from_copula, model, name), name, wanted, nobs, notes)
    assert callable(model)
    return Function(partial(draw_from_function, model), name, wanted, nobs, notes)


def _given_matrix(model: GivenCopula | pd.DataFrame, wanted: Wanted, notes: Notes) -> Model:
    varying = [label for label in wanted.labels if label not in wanted.constant]
    if isinstance(model, pd.DataFrame):  # Its other names may have no values.
        require_columns(model.columns.tolist(), varying, "The matrix")
        in_use = varying or wanted.labels
        model = GivenCopula(model.loc[model.index.isin(in_use), model.columns.isin(in_use)])
    require_columns(model._labels.tolist(), varying, "The matrix")
    for note in model.notes:
        notes.add(note)
    _note_perfect_pairs(model._parameters.only(varying).corr, varying, notes)
    return GivenMatrix(model._parameters.with_constant_columns(wanted.constant))


def _note_perfect_pairs(corr: Floats, labels: Sequence[Hashable], notes: Notes) -> None:
    is_perfect = np.triu(np.abs(corr) > 1 - COLLINEAR_TOLERANCE, 1)
    pairs = [f"({labels[x]!r}, {labels[y]!r})" for x, y in np.argwhere(is_perfect).tolist()]
    if pairs:
        text = (
            f"The matrix has a perfect correlation for {first_few(pairs, 3)}, which no data but a "
            "copy can meet. If it was rounded, keep more digits."
        )
        notes.add(Note(text, kind="perfect pair"))


def model_named(name: str, columns: Columns, options: Options, notes: Notes) -> Model:
    """One of the `FAMILIES`, fitted to the columns."""
    if name != "gaussian":
        return SkewT.fitted_to(columns, FAMILIES[name], options, notes)
    return Surrogate() if options.method == "surrogate" else Gaussian()


def options_under(model: Model, options: Options) -> Options:
    """The options as a result stores them, which name its model."""
    return replace(options, model=model.info)

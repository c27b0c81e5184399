"""The option ``models`` of `report`: the user's own, beside ours."""

from collections.abc import Hashable, Mapping

import pandas as pd

from ..._notes import Notes
from ..._options import Options
from ...inputs.columns import Columns
from ...inputs.reading import labels_of_numbers
from ...models.skew_t_fit import FAMILIES
from ..compare.method import Models
from ..model_option import AnyModel, model_for, named_models

#: From the simplest on. The page takes the first to be the Gaussian copula.
OUR_MODELS: Mapping[Hashable, AnyModel] = {name: name for name in FAMILIES}


def checked_users_models(models: Models | None, options: Options) -> dict[Hashable, AnyModel]:
    """Those that the report would not compare anyway, under names that differ from ours."""
    if models is None or (isinstance(models, dict | list | tuple) and not models):
        return {}
    by_name = named_models(models, options)
    users_models = {}
    for name, model in by_name.items():
        if name not in OUR_MODELS:
            users_models[name] = model
        elif not (isinstance(model, str) and model == name):
            new_name = f"{name} (yours)"
            if new_name in by_name:
                raise ValueError(
                    f"The report has a model {name!r} already. Give yours another name."
                )
            users_models[new_name] = model
    return users_models


def refuse_unusable_models(
    models: Mapping[Hashable, AnyModel], frame: pd.DataFrame, columns: Columns, options: Options
) -> None:
    """A fault in the user's model is an error at once, and not a section that fails."""
    for model in models.values():
        if not isinstance(model, str):
            model_for(model, labels_of_numbers(frame), columns, options, Notes())


def in_frames_order(frame: pd.DataFrame, chosen: Columns) -> list[Hashable]:
    """All the frame's columns of numbers. A chosen one may hold them under another dtype."""
    wanted = [*labels_of_numbers(frame), *chosen.labels.tolist()]
    return list(frame.columns[frame.columns.isin(wanted)].tolist())

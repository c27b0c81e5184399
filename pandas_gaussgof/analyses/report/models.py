"""The comparison of models within `report`: ours and the user's, for the report's portfolio."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from ..._errors import UntestableError
from ..._notes import Notes
from ..._options import Options
from ..._types import Floats
from ...inputs.columns import Columns
from ...inputs.reading import labels_of_numbers
from ...models.skew_t_fit import FAMILIES
from ...null.adjustment import rejects
from ..compare.choice import ES_LEVEL
from ..compare.method import CHECK_NAMES, Models, compare_models
from ..compare.result import Comparison
from ..model_option import AnyModel, model_for, named_models
from ..tail_risk.measures import level_nearest_to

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
            model_for(model, frame, columns, options, Notes())


def in_frames_order(frame: pd.DataFrame, chosen: Columns) -> list[Hashable]:
    """All the frame's columns of numbers. A chosen one may hold them under another dtype."""
    wanted = [*labels_of_numbers(frame), *chosen.labels.tolist()]
    return list(frame.columns[frame.columns.isin(wanted)].tolist())


class Book(NamedTuple):
    """The portfolio, and the columns on which the models are compared."""

    returns: pd.DataFrame
    weights: Mapping[Hashable, float]
    #: Those of its risk. The models are checked at one of them.
    levels: Floats
    columns: Sequence[Hashable]
    #: All the columns of numbers in the user's frame. A model without labels follows their order.
    in_users_frame: Sequence[Hashable]

    def weights_for(self, data: pd.DataFrame) -> dict[Hashable, float] | None:
        """The filter gives all columns one scale, at which a hedge's weight would not hedge."""
        scales = (self.returns.std() / data.std()).fillna(1).to_dict()
        held = [label for label in self.columns if label in self.weights]
        return {label: self.weights[label] * scales[label] for label in held} or None

    def in_users_layout(self, data: pd.DataFrame) -> pd.DataFrame:
        if data.columns.tolist() == list(self.in_users_frame):
            return data
        return data.reindex(columns=list(self.in_users_frame))


def compare_for_report(
    data: pd.DataFrame,
    models: Mapping[Hashable, AnyModel],
    book: Book,
    nframes: int,
    options: Options,
) -> Comparison:
    """As `compare`, but by the one test that the page shows."""
    if not rejects(1 / (nframes + 1), options.alpha):
        raise UntestableError(
            f"With the report's {nframes:,} frames no model could be rejected at alpha="
            f"{options.alpha:g}. Use compare(), with more n_resamples."
        )
    for_comparison = replace(
        options,
        tests=("omnibus",),
        method="simulation",
        adjust="holm",
        n_resamples=nframes,
        progress=False,
    )
    weights = book.weights_for(data)
    frame = book.in_users_layout(data)
    n_complete = len(book.returns.dropna(subset=list(book.weights)))
    level = level_nearest_to(ES_LEVEL, book.levels, n_complete)
    return compare_models(
        frame, models, weights, list(book.columns), for_comparison, level, _missing_check
    )


def _missing_check(column: str) -> str:
    """The report's reader does not see the names of a comparison's columns."""
    return f"The comparison has no {CHECK_NAMES[column]}."

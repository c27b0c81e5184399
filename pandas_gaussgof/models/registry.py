"""Every model, one line each."""

from .._options import Options
from ..inputs.columns import Columns
from .base import Model
from .gaussian import Gaussian
from .surrogate import Surrogate

MODELS: dict[str, type[Model]] = {
    "gaussian": Gaussian,
    "surrogate": Surrogate,
}


def model_for(columns: Columns, options: Options) -> Model:
    """The model that a call tests its data against."""
    name = "surrogate" if options.method == "surrogate" else "gaussian"
    return MODELS[name].for_data(columns)

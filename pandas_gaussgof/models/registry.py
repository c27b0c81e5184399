"""Every model that a user can ask for by name, one line each."""

from .._notes import Notes
from .._options import Options
from ..inputs.columns import Columns
from .base import Model
from .fitted import SkewT, StudentT
from .gaussian import Gaussian
from .surrogate import Surrogate

MODELS: dict[str, type[Model]] = {
    "gaussian": Gaussian,
    "t": StudentT,
    "skew-t": SkewT,
}


def model_named(name: str, columns: Columns, options: Options, notes: Notes) -> Model:
    """Surrogates are the Gaussian model for autocorrelated rows."""
    model = Surrogate if options.method == "surrogate" else MODELS[name]
    return model.for_data(columns, options, notes)

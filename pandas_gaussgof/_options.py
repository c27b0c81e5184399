"""The one form in which a request travels."""

import math
from dataclasses import dataclass
from typing import Literal

from ._types import Alternative, Engine, Margins, Method, Missing


@dataclass(frozen=True)
class ModelInfo:
    """All that a result keeps of a model."""

    name: str
    origin: Literal["fitted", "fitted elsewhere", "given", "scenarios"]
    #: Empty unless the model is one of ours. A parameter that it lacks is NaN.
    family: str = ""
    nu: float = math.nan
    skew: float = math.nan
    #: The rows of a set of scenarios. Any other model has as many as are wanted.
    nrows: float = math.inf

    @property
    def is_fitted(self) -> bool:
        """Whether it was fitted to the very data that are tested."""
        return self.origin == "fitted"

    @property
    def is_default(self) -> bool:
        """Whether it is the Gaussian copula with the data's own correlations."""
        return self.is_fitted and self.family == "gaussian"


DEFAULT_MODEL = ModelInfo("gaussian", "fitted", family="gaussian", nu=math.inf)


@dataclass(frozen=True)
class Options:
    """A call's options, as `inputs.options.check_options` returns them. Results store them."""

    tests: tuple[str, ...] = ()
    margins: Margins = "ranks"
    loadings: tuple[float, float] = (1.0, 1.0)
    alternative: Alternative = "two-sided"
    method: Method = "auto"
    adjust: str | None = None
    alpha: float = 0.05
    missing: Missing = "pairwise"
    n_resamples: int = 9999
    seed: int = 0
    model: ModelInfo = DEFAULT_MODEL
    # These three never change a result.
    engine: Engine = "auto"
    n_jobs: int | None = None
    progress: bool = True

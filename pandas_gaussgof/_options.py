"""The one form in which a request travels."""

from dataclasses import dataclass

from ._types import Alternative, Engine, Margins, Method, Missing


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
    # These three never change a result.
    engine: Engine = "auto"
    n_jobs: int | None = None
    progress: bool = True

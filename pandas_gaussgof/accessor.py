"""The ``DataFrame.gaussgof`` accessor."""

import functools
import inspect
import re
from collections.abc import Callable
from typing import Any

import pandas as pd

from .analyses import conditional, devolatilize, joint, marginal, pairs, rolling


def _forward(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def method(self: "GaussGofAccessor", *args: Any, **kwargs: Any) -> Any:
        return function(self._frame, *args, **kwargs)

    # The frame is the accessor's own, so the method's help must not ask for it.
    method.__doc__ = re.sub(r"^data :.*\n( .*\n)*", "", inspect.getdoc(function) or "", flags=re.M)
    return method


@pd.api.extensions.register_dataframe_accessor("gaussgof")
class GaussGofAccessor:
    """Tests of Gaussian dependence. Each method is also a typed function, such as `pairwise`."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame

    pairwise = _forward(pairs.pairwise)
    pair = _forward(pairs.pair)
    against = _forward(pairs.against)
    conditional_corr = _forward(conditional.conditional_corr)
    conditional_cov = _forward(conditional.conditional_cov)
    normal_scores = _forward(conditional.normal_scores)
    joint = _forward(joint.joint)
    marginal = _forward(marginal.marginal)
    rolling = _forward(rolling.rolling)
    devolatilize = _forward(devolatilize.devolatilize)

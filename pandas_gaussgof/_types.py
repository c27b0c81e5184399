"""Type aliases shared by every layer."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Bools: TypeAlias = NDArray[np.bool_]

Margins: TypeAlias = Literal["ranks", "standardize", "uniform", "none"]
Alternative: TypeAlias = Literal["two-sided", "greater", "less"]
Method: TypeAlias = Literal["auto", "asymptotic", "simulation", "table", "surrogate"]
Missing: TypeAlias = Literal["pairwise", "listwise", "raise"]
Engine: TypeAlias = Literal["auto", "numpy", "numba"]
JointTest: TypeAlias = Literal["Q", "omnibus"]
Tests: TypeAlias = str | Sequence[str]
Seed: TypeAlias = (
    int
    | np.integer
    | Sequence[int]
    | np.random.SeedSequence
    | np.random.BitGenerator
    | np.random.Generator
    | np.random.RandomState
    | None
)

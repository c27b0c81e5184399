"""Tests of Gaussian dependence by the 20/60/20 rule.

Importing the package registers the accessor: ``frame.gaussgof.pairwise().summary()``. The public
interface is ``__all__`` here, in `core` and in `copulas`.
"""

from . import accessor as _accessor  # noqa: F401
from . import copulas, core
from ._errors import (
    AsymptoticWarning,
    FitWarning,
    GaussGofWarning,
    ResolutionWarning,
    SerialDependenceWarning,
)
from .analyses.conditional import conditional_corr, conditional_cov, normal_scores
from .analyses.devolatilize import devolatilize
from .analyses.joint import joint
from .analyses.marginal import marginal
from .analyses.pairs import against, pair, pairwise
from .analyses.power import power_study
from .analyses.rolling import rolling
from .results.conditional import ConditionalMatrices
from .results.joint import JointResults
from .results.marginal import MarginalResults
from .results.pair import PairResults
from .results.pairwise import PairwiseResults
from .results.power import PowerResults
from .results.rolling import RollingResults

__version__ = "0.1.0"

__all__ = [
    "AsymptoticWarning",
    "ConditionalMatrices",
    "FitWarning",
    "GaussGofWarning",
    "JointResults",
    "MarginalResults",
    "PairResults",
    "PairwiseResults",
    "PowerResults",
    "ResolutionWarning",
    "RollingResults",
    "SerialDependenceWarning",
    "against",
    "conditional_corr",
    "conditional_cov",
    "copulas",
    "core",
    "devolatilize",
    "joint",
    "marginal",
    "normal_scores",
    "pair",
    "pairwise",
    "power_study",
    "rolling",
]

"""Tests of Gaussian dependence by the 20/60/20 rule.

Importing the package registers the accessor: ``frame.gaussgof.pairwise().summary()``. The public
interface is ``__all__`` here, in `core` and in `copulas`.
"""

from . import accessor as _accessor  # noqa: F401
from . import copulas, core
from ._errors import (
    AsymptoticWarning,
    CostWarning,
    DataWarning,
    FitWarning,
    GaussGofWarning,
    ResolutionWarning,
    SerialDependenceWarning,
)
from ._moved import keep_old_modules as _keep_old_modules
from ._version import __version__ as __version__
from .analyses.against import against
from .analyses.compare import compare
from .analyses.conditional_corr import conditional_corr
from .analyses.conditional_cov import conditional_cov
from .analyses.devolatilize import devolatilize
from .analyses.fit import fit
from .analyses.joint import joint
from .analyses.marginal import marginal
from .analyses.normal_scores import normal_scores
from .analyses.pair import pair
from .analyses.pairwise import pairwise
from .analyses.power_study import power_study
from .analyses.report import report
from .analyses.returns import returns
from .analyses.rolling import rolling
from .analyses.stability.method import stability
from .analyses.stability.result import StabilityResults
from .analyses.tail_risk import tail_risk
from .analyses.volatility import volatility
from .results.comparison import Comparison
from .results.conditional import ConditionalMatrices
from .results.fitted_copula import FittedCopula
from .results.joint import JointResults
from .results.marginal import MarginalResults
from .results.pair import PairResults
from .results.pairwise import PairwiseResults
from .results.power import PowerResults
from .results.report import Report
from .results.rolling import RollingResults
from .results.tail_risk import TailRiskResults
from .results.volatility import VolatilityResults

__all__ = [
    "AsymptoticWarning",
    "Comparison",
    "ConditionalMatrices",
    "CostWarning",
    "DataWarning",
    "FitWarning",
    "FittedCopula",
    "GaussGofWarning",
    "JointResults",
    "MarginalResults",
    "PairResults",
    "PairwiseResults",
    "PowerResults",
    "Report",
    "ResolutionWarning",
    "RollingResults",
    "SerialDependenceWarning",
    "StabilityResults",
    "TailRiskResults",
    "VolatilityResults",
    "against",
    "compare",
    "conditional_corr",
    "conditional_cov",
    "copulas",
    "core",
    "devolatilize",
    "fit",
    "joint",
    "marginal",
    "normal_scores",
    "pair",
    "pairwise",
    "power_study",
    "report",
    "returns",
    "rolling",
    "stability",
    "tail_risk",
    "volatility",
]


_keep_old_modules()

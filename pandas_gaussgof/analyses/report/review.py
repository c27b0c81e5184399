"""The model under review: forecasts that are updated, or else the user's first copula."""

from collections.abc import Hashable
from typing import NamedTuple

from ..compare.choice import ModelRow
from ..compare.result import Comparison
from ..model_option import AnyModel
from ..pairwise.result import PairwiseResults
from .outcomes import Cost, Failed


class Trial(NamedTuple):
    """A copula's test on one kind of data."""

    is_filtered: bool
    row: ModelRow
    pairs: PairwiseResults


class CopulaReview(NamedTuple):
    name: Hashable
    model: AnyModel
    cost: Cost
    #: One for each kind of data that it could be tested on.
    trials: list[Trial]

    @property
    def closest(self) -> Trial | None:
        """Nothing in a model says which data it describes. It has the benefit of the doubt."""
        return min(self.trials, key=lambda trial: trial.row.statistic, default=None)


def trials_of(
    name: Hashable,
    as_tested: Comparison | Failed,
    as_given: Comparison | Failed | None,
    *,
    is_filtered: bool,
) -> list[Trial]:
    trials = []
    for comparison, on_filtered in (as_tested, is_filtered), (as_given, False):
        if isinstance(comparison, Comparison):
            row = comparison._model_rows[list(comparison).index(name)]
            trials.append(Trial(on_filtered, row, comparison[name]))
    return trials

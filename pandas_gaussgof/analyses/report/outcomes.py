"""What a section of a report may come to."""

from dataclasses import dataclass
from typing import NamedTuple

from ..tail_risk.result import TailRiskResults


@dataclass(frozen=True)
class Failed:
    """A section that could not be computed."""

    reason: str


class Cost(NamedTuple):
    """The portfolio's risk against one model."""

    as_given: TailRiskResults | Failed
    #: None if no holding is filtered, or if the first has no figure.
    filtered: TailRiskResults | Failed | None

    @property
    def as_tested(self) -> TailRiskResults | Failed:
        return self.as_given if self.filtered is None else self.filtered

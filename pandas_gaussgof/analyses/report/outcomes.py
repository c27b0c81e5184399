"""What a section of a report may come to."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, ParamSpec, TypeVar

from ..._errors import UntestableError
from ..tail_risk.result import TailRiskResults

Arguments = ParamSpec("Arguments")
AnyResult = TypeVar("AnyResult")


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


def or_failed(compute: Callable[Arguments, AnyResult]) -> Callable[Arguments, AnyResult | Failed]:
    """A section that cannot be computed says why, and the rest of the report appears."""

    def attempt(*args: Arguments.args, **kwargs: Arguments.kwargs) -> AnyResult | Failed:
        try:
            return compute(*args, **kwargs)
        except UntestableError as error:
            return Failed(str(error))

    return attempt

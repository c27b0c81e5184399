"""What every result has: notes, a summary, notebook HTML, and a stable pickle."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from .._types import Alternative, Margins
from .report import Report

if TYPE_CHECKING:
    from .summary import ReportSummary

#: Pickles name the result classes' modules and fields. A change to either raises this number,
#: and `Stored.__setstate__` then migrates the older state.
FORMAT_VERSION = 1


class Stored:
    """An object that users may pickle."""

    def __getstate__(self) -> dict[str, Any]:
        return {"format": FORMAT_VERSION, "fields": vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > FORMAT_VERSION:
            raise ValueError(
                f"This result was stored in format {state['format']}, and this release reads up "
                f"to {FORMAT_VERSION}. Upgrade pandas_gaussgof."
            )
        vars(self).update(state["fields"])


@dataclass(frozen=True)
class Settings(Stored):
    """The options that a result was computed with."""

    margins: Margins
    alternative: Alternative
    adjust: str | None
    alpha: float
    n_resamples: int
    #: None if nothing was simulated.
    seed: int | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Stored, ABC):
    #: Sentences on what was left out, and on assumptions in doubt.
    notes: tuple[str, ...]

    @abstractmethod
    def _report(self) -> Report: ...

    @abstractmethod
    def _headline(self) -> str: ...

    def _summary_of(self, report: Report) -> "ReportSummary":
        from .summary import ReportSummary

        notes = [f"Note: {note}" for note in self.notes]
        return ReportSummary(replace(report, paragraphs=[*report.paragraphs, *notes]))

    def summary(self) -> "ReportSummary":
        """A statsmodels ``Summary``, with ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``."""
        return self._summary_of(self._report())

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._headline()}>"

    def _repr_html_(self) -> str:
        return self.summary().as_html()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TestResult(Result):
    """A result with p-values."""

    _settings: Settings

    @property
    def seed(self) -> int | None:
        """Pass this as ``rng`` to repeat the simulation; None if nothing was simulated."""
        return self._settings.seed

    @property
    def alpha(self) -> float:
        """The significance level."""
        return self._settings.alpha

"""What every result has: notes, a summary, notebook HTML, and a stable pickle."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from .._errors import check_flag
from .._notes import of_kind
from .._options import DEFAULT_MODEL, Options
from .._stored import Fields, Stored
from .._types import Floats
from .._version import __version__
from ..display.outline import Outline
from ..null.adjustment import rejects
from ..null.base import SOURCE_NAMES, Codes, MethodCode

if TYPE_CHECKING:
    from ..display.summary import OutlineSummary

Labelled = TypeVar("Labelled", pd.DataFrame, "pd.Series[Any]")


def detached(table: Labelled) -> Labelled:
    """A table whose labels are its own, so that editing them cannot reach the result."""
    table.index = table.index.copy(deep=True)
    if isinstance(table, pd.DataFrame):
        table.columns = table.columns.copy(deep=True)
    return table


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Stored, ABC):
    """Users pickle these, so a change to any subclass's fields needs a new `FORMAT_VERSION`."""

    notes: tuple[str, ...]
    _options: Options
    #: Which data were used, in words.
    _data: str = ""
    _version: str = __version__

    def _from_format_1(self, fields: Fields) -> Fields:
        if "_settings" in fields:
            fields |= fields.pop("_settings").as_fields()
        return fields | {"_data": "", "_version": "0.1.0"}

    def _from_format_3(self, fields: Fields) -> Fields:
        # None stood for the default model.
        options = fields["_options"]
        return fields | {"_options": replace(options, model=options.model or DEFAULT_MODEL)}

    @abstractmethod
    def _headline(self) -> str:
        """The answer in one line. It must be quick, as ``repr`` shows it."""

    @abstractmethod
    def _outline(self) -> Outline: ...

    def _summary_of(self, outline: Outline, slim: bool) -> "OutlineSummary":
        from ..display.summary import full_summary, slim_summary  # statsmodels is slow to import.

        if not check_flag("slim", slim):
            return full_summary(outline, self.notes, self._version)
        # That note is only a key, and counting it would hide the notes on the data.
        keys = of_kind(self.notes, "tilde tests")
        return slim_summary(outline, [note for note in self.notes if note not in keys])

    def summary(self, *, slim: bool = False) -> "OutlineSummary":
        """A statsmodels ``Summary``, with ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.

        A ``slim`` one has the answer, any doubts, and one table. It is what a notebook shows.
        """
        return self._summary_of(self._outline(), slim)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._headline()}>"

    def _repr_html_(self) -> str:
        return self.summary(slim=True).as_html()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InferenceResult(Result):
    """A result with p-values or intervals."""

    seed: int | None

    @property
    def alpha(self) -> float:
        """The significance level. Intervals have level ``1 - alpha``."""
        return self._options.alpha


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelResult(InferenceResult):
    """A result that sets the data against a model."""

    @property
    def model(self) -> str:
        """The model's name, such as "gaussian", "skew-t" or "scenarios"."""
        return self._options.model.name


def verdicts(adjusted: Floats, alpha: float) -> "pd.arrays.BooleanArray":
    """Rejections, missing where there was no test."""
    return pd.arrays.BooleanArray(rejects(adjusted, alpha), np.isnan(adjusted))


def source_names(codes: Codes) -> "pd.Index[str]":
    return pd.Index([SOURCE_NAMES[code] for code in MethodCode]).take(codes.astype(np.intp))

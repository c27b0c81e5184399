"""A user's function or copula as a model. It draws as many rows as are wanted."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from .._errors import GaussGofWarning, UntestableError
from .._notes import Notes
from .._options import ModelInfo
from .._tasks import FIXED_SEED, task_rng
from .._types import Floats
from .base import Match, Model, Sampler, Template
from .given_rows import (
    Wanted,
    columns_of,
    count_repeats,
    has_labels,
    labelled,
    taken_in_order,
    untied_uniforms,
)

DrawRows: TypeAlias = Callable[[int, np.random.Generator], Any]

_SUBJECT = "The model's rows"
#: Two rows of a frame then come from one call too seldom to matter.
_CALLS_PER_FRAME = 32
_FORM = (
    "A function given as model= is called as function(nobs, rng), with a number of rows and a "
    "NumPy Generator, and returns an array or a frame. Pass scenarios or a copula themselves, and "
    "not one of their methods."
)


class Function(Model):
    """The function is tried at once, so that a bad one fails before any long work."""

    frames_together = _CALLS_PER_FRAME

    def __init__(
        self, function: DrawRows, name: str, wanted: Wanted, nobs: int, notes: Notes
    ) -> None:
        from joblib import wrap_non_picklable_objects

        self.info = ModelInfo(name, "given")
        # So that a lambda reaches the workers of any backend.
        self._function: DrawRows = wrap_non_picklable_objects(function)
        self._wanted = wanted

        rows = function(nobs, task_rng(FIXED_SEED, 0))
        if not has_labels(rows):
            notes.add(taken_in_order(labelled(rows, wanted, _SUBJECT), wanted))
        sampler = FunctionSampler(function, wanted, wanted.labels, nobs)
        first, again, other = [sampler.rows(task_rng(FIXED_SEED, stream)) for stream in (0, 0, 1)]
        if _are_same_rows(first, other):
            raise ValueError(
                "The model gave the same rows for another generator. Draw them from the rng that "
                "it is given; or if they are fixed scenarios, pass their frame as model=."
            )
        if not np.array_equal(first, again):
            notes.warn(
                "The model gave other rows for the same generator, so no seed will repeat this "
                "result. Have it draw only from the rng that it is given.",
                GaussGofWarning,
            )

    def sampler(self, template: Template) -> Sampler:
        nobs = template.columns.shape[1]
        if template.match is Match.TUNED:  # Evenly spread rows swap their ranks less often.
            return self.null_sampler(template)
        return FunctionSampler(self._function, self._wanted, template.labels, nobs)

    def null_sampler(self, template: Template) -> Sampler:
        nobs = template.columns.shape[1]
        return MixedCalls(self._function, self._wanted, template.labels, nobs)


def _are_same_rows(left: Floats, right: Floats) -> bool:
    """In any order."""
    return np.array_equal(left[:, np.lexsort(left)], right[:, np.lexsort(right)])


def draw_from_function(function: DrawRows, nobs: int, rng: np.random.Generator) -> Any:
    try:
        rows = function(nobs, rng)
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else UntestableError
        raise kind(f"{_FORM} That failed: {error}") from error
    if isinstance(rows, tuple) and len(rows) != nobs:
        raise ValueError(f"{_FORM} It returned a tuple of {len(rows)}, and not just the rows.")
    return rows


@dataclass(frozen=True)
class FunctionSampler(Sampler):
    function: DrawRows
    wanted: Wanted
    labels: Sequence[Hashable]
    nobs: int

    def rows(self, rng: np.random.Generator) -> Floats:
        """The checked columns (k, n) of one call."""
        frame = labelled(self.function(self.nobs, rng), self.wanted, _SUBJECT)
        if len(frame) != self.nobs:
            raise UntestableError(
                f"The model must give as many rows as it is asked for; got shape {frame.shape} for "
                f"nobs={self.nobs}. If they are fixed scenarios, pass their frame as model=."
            )
        return np.array(list(columns_of(frame, self.labels, self.wanted, _SUBJECT)))

    def frames(self, rng: np.random.Generator, nframes: int) -> Floats:
        return np.array([self.rows(rng) for _ in range(nframes)])

    def draw(self, rng: np.random.Generator, nframes: int) -> Floats:
        frames = self.frames(rng, nframes)
        for column in frames.reshape(-1, self.nobs):
            if count_repeats(column):
                column[:] = untied_uniforms(column, rng)
        return frames


class MixedCalls(FunctionSampler):
    """Frames whose rows are independent, as the data's are, though one call's may not be.

    Engines draw antithetic, quasi-random or moment-matched rows, which vary less than a sample.
    """

    def frames(self, rng: np.random.Generator, nframes: int) -> Floats:
        ncalls = max(nframes, _CALLS_PER_FRAME)
        nrows = nframes * self.nobs
        per_call = math.ceil(nrows / ncalls)
        calls = [self.rows(rng)[:, rng.choice(self.nobs, per_call, False)] for _ in range(ncalls)]
        dealt = np.hstack(calls)[:, rng.permutation(ncalls * per_call)[:nrows]]
        return np.ascontiguousarray(dealt.reshape(-1, nframes, self.nobs).swapaxes(0, 1))

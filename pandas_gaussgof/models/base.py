"""The one interface behind which rows are drawn.

A `Model` is a hypothesis on how columns depend on each other. Given a `Template`, some of the data,
it makes a `Sampler` of frames like those. `pairwise`, `joint` and `tail_risk` know no more of it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from enum import Enum, auto
from functools import partial
from typing import ClassVar, NamedTuple, Self

import numpy as np

from .._options import ModelInfo
from .._tasks import Draw
from .._types import Floats, Ints
from .pooling import Matched


class Match(Enum):
    """How closely a sampler must keep the template's correlations. It may always do better.

    Draws that are ranked, and given the data's ties, correlate more weakly than they did before.
    Allowing for that takes time.
    """

    #: Not at all, as the statistics are the same for any linear mix of the columns.
    NONE = auto()
    #: Quickly, for one of many resamples whose common bias does not matter.
    ROUGH = auto()
    #: Allowing for the ties.
    CLOSE = auto()
    #: Allowing also for the ranking of so few rows, to which `joint` is sensitive.
    TUNED = auto()


class Template(NamedTuple):
    """The data that a sampler's frames are to resemble.

    A model that has its parameters already needs only ``labels`` and the shape of ``columns``.
    The other fields serve a model that takes its correlations from the template itself.
    """

    #: Columns (k, n), after the margins' transform. For the Gaussian model and its surrogates they
    #: are complete and standardised; for the others they are normal scores, and may have gaps.
    columns: Floats
    labels: Sequence[Hashable]
    #: Whether the columns are normal scores, so that only the draws' ranks will count.
    is_ranked: bool
    #: The first so many columns must keep their correlations as a set, as a portfolio's holdings
    #: must. Zero for ordinary pairs.
    n_together: int
    match: Match = Match.CLOSE
    #: Whether each column's partner is the portfolio of those first ones.
    has_portfolio: bool = False
    #: The columns' `fidelity`, if it is known. A resample has nearly that of its data.
    fidelities: Floats | None = None


class Sampler(ABC):
    """Draws frames of one shape. It is pickled and sent to workers, so it holds little."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, nframes: int) -> Floats:
        """New frames, of shape (nframes, k, n), which the caller may overwrite."""

    def measured_by(self, statistic: Callable[[Floats], Floats]) -> Draw:
        """What `simulate` takes: a statistic of new frames, with the frames on its last axis."""
        return partial(self._draw_and_measure, statistic=statistic)

    def _draw_and_measure(
        self, rng: np.random.Generator, nframes: int, *, statistic: Callable[[Floats], Floats]
    ) -> Floats:
        return statistic(self.draw(rng, nframes))

    @classmethod
    def draw_alike(
        cls, samplers: Sequence[Self], rng: np.random.Generator, nframes: int
    ) -> Iterator[Floats]:
        """Each sampler's frames in turn, all from the same random numbers."""
        seed = rng.integers(2**63)
        for sampler in samplers:
            yield sampler.draw(np.random.default_rng(seed), nframes)


class Model(ABC):
    """To add one, write a subclass in a file of its own, and make it in `model_for`."""

    #: Its `null_sampler` draws so many frames in the time that it takes for one.
    frames_together: ClassVar[int] = 1

    #: What results say of it.
    info: ModelInfo
    #: What a fit has made it agree with in the data. The tests must give it no credit for that.
    matched: Matched | None = None

    @property
    def is_fitted(self) -> bool:
        """Whether its correlations are those of the data under test, and so are not tested."""
        return self.info.is_fitted

    @property
    def has_fitted_shape(self) -> bool:
        """Whether a fit has matched the data's tails too."""
        return self.matched is not None and bool(self.matched.used)

    @abstractmethod
    def sampler(self, template: Template) -> Sampler:
        """Its frames are standardised, unless the template is ranked."""

    def null_sampler(self, template: Template) -> Sampler:
        """Frames among which the template is an ordinary one, if the model holds."""
        return self.sampler(template)

    def neighbours(self) -> list[tuple["Model", "Model"]]:
        """For each fitted parameter, the model with less of it, and the model with more."""
        return []

    def signs_of(self, labels: Sequence[Hashable]) -> Ints | None:
        """The columns' signs, if those and its correlation are all that sets a pair's law apart."""
        return None

    def needs_pair_alone(self, distortion: float) -> bool:
        """Whether a pair whose ties distort it so much must be drawn without other columns."""
        return False

"""The portfolio that a report is about."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..._notes import Note
from ..._types import Floats
from ...inputs.columns import Columns


class Book(NamedTuple):
    """The portfolio, and the returns as they were given."""

    given: Columns
    #: What their check found.
    notes: Sequence[Note]
    weights: Mapping[Hashable, float]
    #: Those of its risk. The models are checked at one of them.
    levels: Floats
    #: All the columns of numbers in the user's frame. A model without labels follows their order.
    in_frame: Sequence[Hashable]

    @property
    def held(self) -> Columns:
        return self.given.only(list(self.weights))

    def differs_from(self, tested: Columns) -> bool:
        """Whether any of these columns has been filtered."""
        as_given = self.given.only(tested.labels.tolist())
        return not np.array_equal(tested.values, as_given.values, equal_nan=True)

    def weights_for(self, columns: Columns) -> dict[Hashable, float] | None:
        """The filter gives all columns one scale, at which a hedge's weight would not hedge."""
        labels = columns.labels.tolist()
        scales = self.given.only(labels).to_frame().std() / columns.to_frame().std()
        scaled = {}
        for label, scale in zip(labels, scales.fillna(1).tolist(), strict=True):
            if label in self.weights:
                scaled[label] = self.weights[label] * scale
        return scaled or None

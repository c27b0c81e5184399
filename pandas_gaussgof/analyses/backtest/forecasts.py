"""A model's covariance matrices, and the rows that each one serves."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from ..._batches import chunks, group_by
from ..._budget import require_memory
from ..._types import Floats, Ints
from ...core.ranks import new_values

#: In place of a matrix's number, for a row that has none.
NONE = -1
_CELLS_PER_BATCH = 50_000


class Forecasts(ABC):
    """The portfolio needs the matrices one by one, and the pairs a few cells of them all."""

    def __init__(self, source_of_row: Ints) -> None:
        """Rows in a run with one source, such as a date's place, share a matrix."""
        rows = np.flatnonzero(source_of_row != NONE)
        is_new = new_values(source_of_row[rows])
        #: Each matrix's source.
        self.sources = source_of_row[rows[is_new]]
        #: For each row, the number of its matrix. It never falls from one row to the next.
        self.serving = np.full(len(source_of_row), NONE)
        self.serving[rows] = is_new.cumsum() - 1

    @abstractmethod
    def matrices(self) -> Iterator[Floats]:
        """Each (k, k) in turn, with NaN where it has no value."""

    @abstractmethod
    def cells(self, first: Ints, second: Ints) -> Floats:
        """Shape (the cells, matrices)."""

    def batches(self, rows: Ints) -> Iterator[tuple[slice, Floats]]:
        """Places among some rising rows that have a matrix, and their matrices (rows, k, k)."""
        if not rows.size:
            return
        matrices = self.matrices()
        matrix = next(matrices)
        number = 0
        for chunk in chunks(len(rows), _CELLS_PER_BATCH // matrix.size):
            batch = []
            for wanted in self.serving[rows[chunk]].tolist():
                while number < wanted:
                    matrix = next(matrices)
                    number += 1
                batch.append(matrix)
            yield chunk, np.array(batch)


class GivenMatrices(Forecasts):
    """A user's matrices. Each is read once, and one triangle of it is kept."""

    def __init__(self, place_of_row: Ints, ncols: int, read: Callable[[int, Ints], Floats]) -> None:
        """``read(place, rows)`` gives the matrix at a place in its source, for its rows."""
        super().__init__(place_of_row)
        ncells = ncols * (ncols + 1) // 2
        require_memory(
            8 * len(self.sources) * ncells,
            f"{len(self.sources):,} matrices of {ncols:,} columns",
            "Test fewer rows or holdings at a time, or give a matrix for each week or month.",
        )
        triangle = np.triu_indices(ncols)
        self._place_of_cell = np.empty((ncols, ncols), dtype=np.intp)
        self._place_of_cell[triangle] = np.arange(ncells)
        self._place_of_cell.T[triangle] = np.arange(ncells)
        self._triangles = np.empty((len(self.sources), ncells))
        served = np.flatnonzero(self.serving != NONE)
        for number, run in enumerate(group_by(self.serving[served])):
            self._triangles[number] = read(int(self.sources[number]), served[run])[triangle]

    def matrices(self) -> Iterator[Floats]:
        for triangle in self._triangles:
            yield triangle[self._place_of_cell]

    def cells(self, first: Ints, second: Ints) -> Floats:
        return self._triangles[:, self._place_of_cell[first, second]].T

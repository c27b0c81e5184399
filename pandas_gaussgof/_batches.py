"""Cutting arrays into pieces that suit the processor's cache, and products kept to one thread."""

from typing import NamedTuple

import numpy as np

from ._types import Floats, Ints

#: BLAS starts threads of its own above 2^18 multiplications, and they fight with the callers'.
#: Tiles under that size save half of `joint`, `tail_risk` and a fitted model on 20 columns.
_SERIAL_PRODUCT = 230_000
_SHORTEST_TILE = 32
#: One matrix product is quicker than separate ones, even if only one entry in this many is wanted.
_WASTE_ALLOWED = 8
_MOST_COLUMNS_IN_A_TASK = 256
_CELLS_PER_CHUNK = 50_000


def chunks(total: int, size: int) -> list[slice]:
    """Cut ``range(total)`` into slices of at most ``size``, and never less than one, item."""
    size = max(1, size)
    return [slice(start, min(start + size, total)) for start in range(0, total, size)]


def group_by(keys: Ints) -> list[Ints]:
    """The positions of each distinct key, in the keys' order."""
    if not keys.size:
        return []
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


def row_dots(left: Floats, right: Floats) -> Floats:
    """Inner products along the last axis."""
    dots: Floats = np.einsum("...i,...i->...", left, right)
    return dots


def _raised(values: Floats, power: int) -> Floats:
    raised = values
    for _ in range(power - 1):  # NumPy's own power is slow beyond the square.
        raised = raised * values
    return raised


def pair_dots(columns: Floats, first: Ints, second: Ints, power: int = 1) -> Floats:
    """Inner products of the given pairs of columns, each first one raised to a power."""
    ncols, nobs = columns.shape
    npairs = len(first)
    is_first = np.bincount(first, minlength=ncols) > 0
    is_second = np.bincount(second, minlength=ncols) > 0
    if npairs > _WASTE_ALLOWED and is_first.sum() * is_second.sum() <= _WASTE_ALLOWED * npairs:
        products = _all_products(_raised(columns[is_first], power), columns[is_second])
        return np.asarray(
            products[np.cumsum(is_first)[first] - 1, np.cumsum(is_second)[second] - 1]
        )

    dots = np.empty(npairs)
    for chunk in chunks(npairs, _CELLS_PER_CHUNK // max(nobs, 1)):
        dots[chunk] = row_dots(_raised(columns[first[chunk]], power), columns[second[chunk]])
    return dots


def _all_products(left: Floats, right: Floats) -> Floats:
    """A task's few columns are multiplied in strips that stay serial; a whole frame's at once."""
    if len(right) > _MOST_COLUMNS_IN_A_TASK:
        return inner(left, right)
    strips = chunks(len(left), _SERIAL_PRODUCT // (2 * _SHORTEST_TILE * len(right)))
    return np.vstack([inner(left[strip], right) for strip in strips])


def stays_serial(ncols: int) -> bool:
    """Whether `inner` and `mix` keep BLAS to one thread for this many columns."""
    return _SERIAL_PRODUCT // ncols**2 >= _SHORTEST_TILE


class _Tiling(NamedTuple):
    """The leading rows of some columns, cut into equal tiles whose products stay serial."""

    rows_per_tile: int
    #: The rows in all the tiles; zero if the tiles would be too short to be of use.
    rows: int

    def tiles_of(self, columns: Floats) -> Floats:
        """A view (..., tiles, k, rows per tile) of columns (..., k, n)."""
        shape = (*columns.shape[:-1], -1, self.rows_per_tile)
        return columns[..., : self.rows].reshape(shape).swapaxes(-2, -3)


def _tiling(width: int, height: int, nobs: int) -> _Tiling:
    rows_per_tile = _SERIAL_PRODUCT // (width * height)
    if rows_per_tile < _SHORTEST_TILE:
        return _Tiling(rows_per_tile, rows=0)
    return _Tiling(rows_per_tile, rows=nobs // rows_per_tile * rows_per_tile)


def inner(left: Floats, right: Floats) -> Floats:
    """``left @ right.T`` for columns (..., j, n) and (..., k, n)."""
    tiling = _tiling(left.shape[-2], right.shape[-2], left.shape[-1])
    product: Floats = left[..., tiling.rows :] @ right[..., tiling.rows :].swapaxes(-1, -2)
    if tiling.rows:
        by_tile = tiling.tiles_of(left) @ tiling.tiles_of(right).swapaxes(-1, -2)
        product += by_tile.sum(axis=-3)
    return product


def mix(matrix: np.ndarray, columns: Floats) -> Floats:
    """``matrix @ columns`` for (..., j, k) and (..., k, n)."""
    height, width = matrix.shape[-2:]
    nobs = columns.shape[-1]
    tiling = _tiling(width, height, nobs)
    mixed = np.empty((*columns.shape[:-2], height, nobs), np.result_type(matrix, columns))
    np.matmul(matrix, columns[..., tiling.rows :], out=mixed[..., tiling.rows :])
    if tiling.rows:
        np.matmul(matrix[..., None, :, :], tiling.tiles_of(columns), out=tiling.tiles_of(mixed))
    return mixed

"""Cutting arrays into pieces that suit the processor's cache, and products kept to one thread."""

import numpy as np

from ._types import Floats, Ints

#: BLAS starts threads of its own above 2^18 multiplications, and they fight with the callers'.
_SERIAL_PRODUCT = 230_000
_SHORTEST_TILE = 32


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


def pair_dots(columns: Floats, first: Ints, second: Ints, power: int = 1) -> Floats:
    """Inner products of the given pairs of columns, each first one raised to a power."""
    ncols, nobs = columns.shape
    xs, ys = (np.bincount(side, minlength=ncols) > 0 for side in (first, second))

    def left(which: np.ndarray) -> Floats:
        return np.asarray(columns[which] if power == 1 else columns[which] ** power)

    if len(first) > 8 and xs.sum() * ys.sum() <= 8 * len(first):
        lefts, rights = left(xs), columns[ys]
        # A task's few columns are multiplied in strips that stay serial; a whole frame's at once.
        strip = (
            len(lefts) if ys.sum() > 256 else _SERIAL_PRODUCT // (2 * _SHORTEST_TILE * len(rights))
        )
        products = np.vstack([inner(lefts[part], rights) for part in chunks(len(lefts), strip)])
        return np.asarray(products[np.cumsum(xs)[first] - 1, np.cumsum(ys)[second] - 1])
    dots = np.empty(len(first))
    for part in chunks(len(first), 50_000 // max(nobs, 1)):
        dots[part] = row_dots(left(first[part]), columns[second[part]])
    return dots


def stays_serial(ncols: int) -> bool:
    """Whether `inner` and `mix` keep BLAS to one thread for this many columns."""
    return _SERIAL_PRODUCT // ncols**2 >= _SHORTEST_TILE


def _tiling(width: int, height: int, nobs: int) -> tuple[int, int]:
    """The rows in a tile, and in all the whole tiles."""
    tile = _SERIAL_PRODUCT // (width * height)
    return tile, nobs // tile * tile if tile >= _SHORTEST_TILE else 0


def _tiles(columns: Floats, tile: int, whole: int) -> Floats:
    return columns[..., :whole].reshape(*columns.shape[:-1], -1, tile).swapaxes(-2, -3)


def inner(left: Floats, right: Floats) -> Floats:
    """``left @ right.T`` for columns (..., j, n) and (..., k, n)."""
    tile, whole = _tiling(left.shape[-2], right.shape[-2], left.shape[-1])
    product: Floats = left[..., whole:] @ right[..., whole:].swapaxes(-1, -2)
    if whole:
        tiled = _tiles(left, tile, whole) @ _tiles(right, tile, whole).swapaxes(-1, -2)
        product += tiled.sum(axis=-3)
    return product


def mix(matrix: np.ndarray, columns: Floats) -> Floats:
    """``matrix @ columns`` for (..., j, k) and (..., k, n)."""
    (height, width), nobs = matrix.shape[-2:], columns.shape[-1]
    tile, whole = _tiling(width, height, nobs)
    mixed = np.empty((*columns.shape[:-2], height, nobs))
    np.matmul(matrix, columns[..., whole:], out=mixed[..., whole:])
    if whole:
        tiles = _tiles(columns, tile, whole)
        np.matmul(matrix[..., None, :, :], tiles, out=_tiles(mixed, tile, whole))
    return mixed

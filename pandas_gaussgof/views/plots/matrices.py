"""The three conditional matrices side by side, and under them their excess."""

from collections.abc import Hashable, Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from ..._types import Bools, Floats
from . import style

_MOST_CELLS_WITH_TEXT = 7


def draw(
    observed: Floats,
    excess: Floats,
    clear: Bools,
    level: str | None,
    labels: Sequence[Hashable],
    kind: str,
    titles: Sequence[str],
) -> Figure:
    """``clear`` marks the entries whose interval at ``level`` leaves out zero."""
    ncols, names = len(labels), style.tick_texts(labels, 16)
    side, margin = float(np.clip(0.4 * ncols, 2.3, 3.4)), style.room_for(names)
    size = 3 * side + 1.4 + margin, 2 * side + 1.1 + margin
    figure, grid = plt.subplots(2, 3, figsize=size, layout="compressed")
    # A diagonal of ones would use up the colour scale.
    hidden, with_text = (
        np.eye(ncols, dtype=bool) & (kind == "correlation"),
        ncols <= _MOST_CELLS_WITH_TEXT,
    )
    rows = (observed, f"conditional {kind}"), (excess, "excess: observed less Gaussian")
    for panels, (matrices, label) in zip(grid, rows, strict=True):
        shown = np.where(hidden, np.nan, matrices)
        limit = float(np.abs(np.nan_to_num(shown)).max()) or 1.0
        for ax, matrix in zip(panels, shown, strict=True):
            image = ax.imshow(
                matrix, style.DIVERGING, vmin=-limit, vmax=limit, interpolation="nearest"
            )
            style.label_cells(ax, names, names, side)
            ax.tick_params(labelleft=ax is panels[0], labelbottom=matrices is excess)
            for row, column in np.argwhere(np.isfinite(matrix) & with_text):
                value = matrix[row, column]
                text = f"{value:.2f}" if kind == "correlation" else f"{value:.2g}"
                ink = "white" if abs(value) > 0.65 * limit else "black"
                ax.text(column, row, text, ha="center", va="center", color=ink, fontsize=8)
        figure.colorbar(image, ax=panels, shrink=0.9, label=label)
    for top, bottom, title, own in zip(*grid, titles, clear & ~hidden, strict=True):
        top.set_title(title)
        down, across = np.nonzero(own)
        bottom.plot(across, down - 0.3 * with_text, "o", ms=min(5, 24 * side / ncols), **style.MARK)
    if level:
        grid[1, 1].set_title(f"\N{BLACK CIRCLE} the {level} interval leaves out zero", fontsize=9)
    return figure

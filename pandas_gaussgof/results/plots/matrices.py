"""The three conditional matrices, side by side."""

from collections.abc import Hashable, Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from ..._types import Floats
from . import style

_MOST_CELLS_WITH_TEXT = 8


def draw(matrices: Floats, labels: Sequence[Hashable], kind: str, titles: Sequence[str]) -> Figure:
    ncols, names = len(labels), style.tick_texts(labels)
    side = float(np.clip(0.55 * ncols, 2.8, 4.5))
    margin = style.room_for(names)
    size = 3 * side + 1.4 + margin, side + 0.8 + margin
    figure, panels = plt.subplots(1, 3, figsize=size, layout="compressed")
    shown = matrices.copy()
    if kind == "correlation":
        # A diagonal of ones would use up the colour scale.
        shown[:, np.arange(ncols), np.arange(ncols)] = np.nan
    limit = float(np.abs(np.nan_to_num(shown)).max()) or 1.0
    for ax, matrix, title in zip(panels, shown, titles, strict=True):
        image = ax.imshow(matrix, "RdBu_r", vmin=-limit, vmax=limit, interpolation="nearest")
        ax.set_title(title)
        style.label_cells(ax, names, names, side)
        ax.tick_params(labelleft=ax is panels[0])
        if ncols <= _MOST_CELLS_WITH_TEXT:
            for row, column in np.argwhere(np.isfinite(matrix)):
                value = matrix[row, column]
                text = f"{value:.2f}" if kind == "correlation" else f"{value:.2g}"
                ink = "white" if abs(value) > 0.65 * limit else "black"
                ax.text(column, row, text, ha="center", va="center", color=ink, fontsize=8)
    figure.colorbar(image, ax=panels, shrink=0.8, label=f"conditional {kind}")
    return figure

"""The three conditional matrices side by side, and under them their excess."""

from collections.abc import Hashable, Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from ..._types import Bools, Floats
from ...core.conditional import MatrixKind
from ...display import plot_style
from ...display.names import shortened
from ...display.phrases import percent

_MOST_CELLS_WITH_TEXT = 7


def draw_matrices(
    observed: Floats,
    excess: Floats,
    is_clear: Bools,
    *,
    kind: MatrixKind,
    labels: Sequence[Hashable],
    titles: Sequence[str],
    alpha: float | None,
) -> Figure:
    """Each array has shape (3 regions, k, k). Without an ``alpha``, there were no intervals."""
    names = shortened(labels, 16)
    ncols = len(names)
    side = float(np.clip(0.4 * ncols, 2.3, 3.4))
    margin = plot_style.inches_for(names)
    figsize = (3 * side + 1.4 + margin, 2 * side + 1.1 + margin)
    figure, grid = plt.subplots(2, 3, figsize=figsize, layout="compressed")
    top_row, bottom_row = grid
    # A diagonal of ones would use up the colour scale.
    hidden = np.eye(ncols, dtype=bool) & (kind == "correlation")

    def draw_row(panels: Sequence[Axes], matrices: Floats, label: str) -> None:
        shown = np.where(hidden, np.nan, matrices)
        limit = float(np.abs(np.nan_to_num(shown)).max()) or 1.0
        for ax, matrix in zip(panels, shown, strict=True):
            image = _draw_matrix(ax, matrix, limit, kind)
            across = names if panels is bottom_row else []
            down = names if ax is panels[0] else []
            plot_style.label_cells(ax, across, down, side)
        figure.colorbar(image, ax=panels, shrink=0.9, label=label)

    draw_row(top_row, observed, f"conditional {kind}")
    draw_row(bottom_row, excess, "excess: observed less Gaussian")
    for ax, title in zip(top_row, titles, strict=True):
        ax.set_title(title)

    lift = 0.3 if ncols <= _MOST_CELLS_WITH_TEXT else 0  # A mark stands above its cell's number.
    for ax, is_marked in zip(bottom_row, is_clear & ~hidden, strict=True):
        down, across = np.nonzero(is_marked)
        ax.plot(across, down - lift, "o", ms=min(5, 24 * side / ncols), **plot_style.MARK)
    if alpha is not None:
        confidence = percent(1 - alpha)
        legend = f"\N{BLACK CIRCLE} the {confidence} interval leaves out zero"
        bottom_row[1].set_title(legend, fontsize=9)
    return figure


def _draw_matrix(ax: Axes, matrix: Floats, limit: float, kind: MatrixKind) -> AxesImage:
    image = ax.imshow(
        matrix, plot_style.DIVERGING, vmin=-limit, vmax=limit, interpolation="nearest"
    )
    if len(matrix) <= _MOST_CELLS_WITH_TEXT:
        for row, column in np.argwhere(np.isfinite(matrix)):
            value = matrix[row, column]
            text = f"{value:.2f}" if kind == "correlation" else f"{value:.2g}"
            ink = "white" if abs(value) > 0.65 * limit else "black"
            ax.text(column, row, text, ha="center", va="center", color=ink, fontsize=8)
    return image

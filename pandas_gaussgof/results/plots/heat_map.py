"""The heat map of pairs' p-values."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.lines import Line2D

from ...null.adjustment import rejects
from .. import report
from ..pair_table import PairTable
from . import style

_UNTESTED_GREY = "#D0D0D0"
_MOST_CELLS_WITH_TEXT = 12


def _cell_positions(table: PairTable) -> tuple[np.ndarray, np.ndarray]:
    """The column and row of each pair: x across and y down, unless that would be one long row."""
    if len(np.unique(table.second)) == 1:
        return table.second, table.first
    return table.first, table.second


def draw(table: PairTable, row: int, alpha: float, level: str, ax: Axes | None) -> Axes:
    (across, x), (down, y) = (np.unique(p, return_inverse=True) for p in _cell_positions(table))
    adjusted, most = table.adjusted[row], max(len(across), len(down))
    untested, rejected = np.isnan(adjusted), rejects(adjusted, alpha)
    side = float(np.clip(0.62 * most, 3.2, 7.5 if most <= 40 else 10))
    names = np.array(style.tick_texts(table.labels.tolist()), dtype=object)
    left, bottom = (style.room_for(names[places].tolist()) for places in (down, across))
    ax = style.axes(ax, side * max(len(across) / most, 0.7) + 1.6 + left, side + 0.9 + bottom)
    inches = min(side, ax.get_position().height * ax.figure.bbox.height / ax.figure.dpi * 1.1)

    cells, blanks = np.full((2, len(down), len(across)), np.nan)
    floor = min(1e-4, alpha / 100)
    cells[y, x], blanks[y[untested], x[untested]] = np.maximum(adjusted, floor), 1
    # The palest blues are left out, so that a tested cell never looks empty.
    blues = ListedColormap(colormaps["Blues"](np.linspace(1, 0.1, 256)))
    norm = LogNorm(floor, 1)
    image = ax.imshow(cells, blues, norm, aspect="auto", interpolation="nearest")
    ax.imshow(blanks, ListedColormap([_UNTESTED_GREY]), aspect="auto", interpolation="nearest")
    ticks = sorted({floor, 0.001, 0.01, alpha, 1})
    bar = ax.figure.colorbar(image, ax=ax, ticks=ticks, extend="min", shrink=0.7, aspect=25)
    bar.set_ticklabels([f"{tick:g}" for tick in ticks])
    bar.minorticks_off()
    bar.set_label("p-value" if level.startswith("unadjusted") else "adjusted p-value")

    points = 72 * inches / most
    if most <= _MOST_CELLS_WITH_TEXT:
        for pair in np.flatnonzero(~untested):
            text = report.pvalue(adjusted[pair])
            ink = "white" if norm(max(adjusted[pair], floor)) < 0.45 else "black"
            size = min(10, points / 5)
            ax.text(x[pair], y[pair], text, ha="center", va="center", color=ink, fontsize=size)
    # With a number in the cell, the mark moves above it.
    lift, scale = (0.29, 0.15) if most <= _MOST_CELLS_WITH_TEXT else (0, 0.5)
    dot = min(8, scale * points)
    ax.plot(x[rejected], y[rejected] - lift, "o", color=style.ORANGE, markersize=dot, mew=0)
    ax.plot(
        x[untested], y[untested], "x", color="#555555", markersize=min(8, 0.5 * points), mew=0.7
    )

    style.label_cells(ax, names[across].tolist(), names[down].tolist(), inches)
    key = [
        Line2D([], [], marker="o", linestyle="", color=style.ORANGE, label=f"rejected ({level})")
    ]
    if untested.any():
        key.append(Line2D([], [], marker="x", linestyle="", color="#555555", label="not tested"))
    ax.legend(
        handles=key,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=2,
        frameon=False,
        borderaxespad=0,
    )
    counts = f"{rejected.sum():,} of {(~untested).sum():,}"
    ax.set_title(f"{table.tests[row]} test: {counts} pairs rejected", loc="left", pad=24)
    return ax

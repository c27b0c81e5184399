"""What the plots share: colours, axes, and labels that stay text."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.axis import XAxis, YAxis

#: Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, "#CC79A7", "#56B4E9", "#000000", "#777777")
GREY = "#999999"
DARK_GREY = "#555555"
#: Users' labels are never typeset as mathematics.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}

#: Red is more than Gaussian and blue less; the marks and numbers say the same without colour.
DIVERGING = "RdBu_r"
#: The mark of significance, which shows on any colour.
MARK: dict[str, Any] = {"color": "black", "markeredgecolor": "white", "markeredgewidth": 0.5}
#: The points between a plot and its title that leave room for `legend_above`.
PAD_FOR_LEGEND = 24

_MOST_TICKS = 100


def axes_or_new(ax: Axes | None, width: float, height: float) -> Axes:
    """The user's axes, or else new ones in a figure of so many inches."""
    if ax is None:
        _, ax = plt.subplots(figsize=(width, height), layout="constrained")
    return ax


def open_frame(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)


def name_ticks(
    axis: XAxis | YAxis, places: Sequence[float], names: Sequence[str], fontsize: float = 10
) -> None:
    """Label ticks with users' names, as text also on any axes that share this axis."""
    axis.set_ticks(places, names, fontsize=fontsize)
    ax = axis.axes
    if isinstance(axis, XAxis):
        sharing: list[Any] = [other.xaxis for other in ax.get_shared_x_axes().get_siblings(ax)]
    else:
        sharing = [other.yaxis for other in ax.get_shared_y_axes().get_siblings(ax)]
    for shared_axis in sharing:
        for tick in shared_axis.get_major_ticks(len(places)):
            tick.label1.set(**LITERAL)
            tick.label2.set(**LITERAL)


def legend_above(ax: Axes, ncols: int = 3, **options: Any) -> None:
    ax.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        frameon=False,
        borderaxespad=0,
        ncols=ncols,
        fontsize=9,
        **options,
    )


def inches_for(names: Sequence[str]) -> float:
    """The room that tick labels need."""
    return 0.085 * max(len(name) for name in names)


def label_cells(ax: Axes, across: Sequence[str], down: Sequence[str], inches: float) -> None:
    """Name a matrix's columns and rows, in a type size that fits a side of this length."""
    ncells = max(len(across), len(down), 1)
    stride = math.ceil(ncells / min(_MOST_TICKS, inches * 12))
    fontsize = min(10, 0.8 * 72 * inches * stride / ncells)
    name_ticks(ax.xaxis, range(0, len(across), stride), across[::stride], fontsize)
    name_ticks(ax.yaxis, range(0, len(down), stride), down[::stride], fontsize)
    characters_across = max((len(name) for name in across), default=0) * len(across)
    fits_upright = len(across) <= 8 and characters_across <= 10 * inches
    ax.tick_params(axis="x", labelrotation=0 if fits_upright else 90)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)

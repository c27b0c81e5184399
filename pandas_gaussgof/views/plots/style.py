"""What the plots share: colours, axes, and labels that stay text."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.axis import XAxis, YAxis

from ..names import shortened

#: Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, "#CC79A7", "#56B4E9", "#000000", "#777777")
GREY = "#999999"
#: Users' labels are never typeset as mathematics.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}

#: Red is more than Gaussian and blue less; the marks and numbers say the same without colour.
DIVERGING = "RdBu_r"
#: The mark of significance, which shows on any colour.
MARK: dict[str, Any] = {"color": "black", "markeredgecolor": "white", "markeredgewidth": 0.5}

_MOST_TICKS = 100


def axes(ax: Axes | None, width: float, height: float) -> Axes:
    return plt.subplots(figsize=(width, height), layout="constrained")[1] if ax is None else ax


def tick_texts(labels: Sequence[object], width: int = 22) -> list[str]:
    return shortened(labels, width)


def name_ticks(
    axis: XAxis | YAxis, places: Sequence[float], names: Sequence[str], size: float = 10
) -> None:
    """Label ticks with users' names, as text also on any axes that share this axis."""
    axis.set_ticks(places, names, fontsize=size)
    shared = getattr(axis.axes, f"get_shared_{axis.axis_name}_axes")()
    for sibling in shared.get_siblings(axis.axes):
        for tick in getattr(sibling, f"{axis.axis_name}axis").get_major_ticks(len(places)):
            tick.label1.set(**LITERAL)
            tick.label2.set(**LITERAL)


def legend_above(ax: Axes, **options: Any) -> None:
    ax.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        frameon=False,
        borderaxespad=0,
        **{"ncols": 3, "fontsize": 9, **options},
    )


def room_for(names: Sequence[str]) -> float:
    """The inches that tick labels need."""
    return 0.085 * max(map(len, names))


def label_cells(ax: Axes, across: Sequence[str], down: Sequence[str], inches: float) -> None:
    """Name a matrix's columns and rows, in a type size that fits a side of this length."""
    most = max(len(across), len(down))
    stride = math.ceil(most / min(_MOST_TICKS, inches * 12))
    size = min(10, 0.8 * 72 * inches * stride / most)
    upright = len(across) <= 8 and max(map(len, across)) * len(across) <= 10 * inches
    name_ticks(ax.xaxis, range(0, len(across), stride), across[::stride], size)
    name_ticks(ax.yaxis, range(0, len(down), stride), down[::stride], size)
    ax.tick_params(axis="x", labelrotation=0 if upright else 90)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)

"""A fitted copula's joint extremes beside the data's, over a range of tails."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ..._errors import counted
from ..._types import Floats
from ...display import plot_style
from ...display.model_names import family_name
from .tail_curves import TailCurves

_TICKS = np.array([0.01, 0.05, 0.1, 0.15, 0.2])


def draw_tail_curves(curves: TailCurves, family: str, ax: Axes | None) -> Axes:
    """Crashes are on the left and rallies on the right, each with its farthest tail outermost."""
    ax = plot_style.axes_or_new(ax, 7, 4.2)
    edge = curves.tails[-1] + 0.015

    def draw(chances: Floats, label: str, **look: Any) -> None:
        ax.plot(curves.tails - edge, chances[:, 0], label=label, **look)
        ax.plot(edge - curves.tails, chances[:, 1], **look)

    draw(curves.observed, "data", color="black", marker="o", linestyle="", zorder=3)
    draw(curves.fitted, f"fitted {family_name(family)} copula", color=plot_style.VERMILION)
    if family != "gaussian":
        draw(curves.gaussian, "Gaussian copula", color=plot_style.BLUE, linestyle="--")

    ticks = _TICKS[(curves.tails[0] <= _TICKS) & (curves.tails[-1] >= _TICKS)]
    names = [f"{tick:.0%}" for tick in ticks]
    ax.set_xticks([*(ticks - edge), *(edge - ticks)], [*names, *names])
    ax.axvline(0, color=plot_style.GREY, linewidth=0.8)
    for place, end in (0.25, "crashes"), (0.75, "rallies"):
        ax.text(place, 0.03, end, transform=ax.transAxes, ha="center", color=plot_style.DARK_GREY)
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.set_ylim(0, None)
    ax.set(
        xlabel="share of the rows in the tail", ylabel="chance that the other column is there too"
    )
    title = f"When one column is in its tail (mean of {counted(curves.npairs, 'pair')})"
    ax.set_title(title, loc="left", pad=plot_style.PAD_FOR_LEGEND)
    plot_style.legend_above(ax)
    plot_style.open_frame(ax)
    return ax

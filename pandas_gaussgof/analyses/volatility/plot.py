"""Returns inside their fitted volatility."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._types import Floats
from ...display import plot_style
from ...display.time_axis import place_on_axis


def draw_volatility(
    dates: "pd.Index[Any]",
    returns: Floats,
    volatility: Floats,
    titles: Sequence[str],
    ax: Axes | None,
) -> Axes | Figure:
    """A panel for each of the columns (k, n)."""
    if len(titles) == 1:
        ax = plot_style.axes_or_new(ax, 8.5, 3.4)
        _draw_panel(ax, dates, returns[0], volatility[0], titles[0], is_last=True)
        _add_legend(ax, below=0.1)
        return ax
    if ax is not None:
        raise ValueError(f"ax= needs one column; got {len(titles)}, each of which has a panel.")

    figure = plt.figure(figsize=(8.5, 0.5 + 1.35 * len(titles)), layout="constrained")
    for place, title in enumerate(titles):
        panel = figure.add_subplot(len(titles), 1, place + 1)
        is_last = place == len(titles) - 1
        _draw_panel(panel, dates, returns[place], volatility[place], title, is_last=is_last)
    _add_legend(figure.axes[-1], below=0.22)
    return figure


def _draw_panel(
    ax: Axes,
    dates: "pd.Index[Any]",
    returns: Floats,
    volatility: Floats,
    title: str,
    *,
    is_last: bool,
) -> None:
    x = place_on_axis(dates, ax)
    bound = 2 * volatility
    ax.plot(x, returns, color=plot_style.GREY, linewidth=0.4, label="return")
    ax.plot(x, bound, color=plot_style.BLUE, linewidth=0.9, label="twice the fitted volatility")
    ax.plot(x, -bound, color=plot_style.BLUE, linewidth=0.9)
    ax.set_xlim(x[0], x[-1])

    ax.set_title(title, loc="left", fontsize=10, **plot_style.LITERAL)
    ax.tick_params(labelbottom=is_last, labelsize=9)
    plot_style.open_frame(ax)


def _add_legend(ax: Axes, below: float) -> None:
    ax.legend(loc="upper right", bbox_to_anchor=(1, -below), ncols=2, frameon=False, fontsize=9)

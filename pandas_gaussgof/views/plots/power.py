"""Power against sample size, with a panel for each copula."""

import math

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...display import plot_style
from ...display.names import shortened
from ...display.phrases import percent
from ..summaries.power import PowerView

_MARKERS = "osD^v<>"
_DASHES = ("-", "--", ":")


def draw_power(view: PowerView, ax: Axes | None) -> Axes | Figure:
    ncopulas = len(view.copulas)
    if ncopulas == 1:
        ax = plot_style.axes_or_new(ax, 7, 4.2)
        _draw_panel(ax, view, copula=0)
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
        return ax
    if ax is not None:
        raise ValueError(
            f"ax= needs a study of one copula; this has a panel for each of {ncopulas}."
        )

    across = 2 if ncopulas in (2, 4) else 3
    down = math.ceil(ncopulas / across)
    figure = plt.figure(figsize=(3.6 * across + 1.3, 3 * down + 0.3), layout="constrained")
    for copula in range(ncopulas):
        _draw_panel(figure.add_subplot(down, across, copula + 1), view, copula)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside right center", frameon=False)
    return figure


def _draw_panel(ax: Axes, view: PowerView, copula: int) -> None:
    order = np.argsort(view.sample_sizes)
    rows = np.array(view.sample_sizes)[order]
    for place, test in enumerate(view.options.tests):
        ax.errorbar(
            rows,
            view.power[copula, order, place],
            yerr=1.96 * view.stderr[copula, order, place],
            fmt=_MARKERS[place % len(_MARKERS)] + _DASHES[place % len(_DASHES)],
            color=plot_style.PALETTE[place % len(plot_style.PALETTE)],
            ms=4,
            lw=1.2,
            label=test,
        )
    alpha = view.options.alpha
    ax.axhline(alpha, color=plot_style.GREY, linewidth=0.8)
    ax.set(xscale="log", ylim=(0, 1.03), xlabel="rows", ylabel=f"power at {percent(alpha)}")
    ax.set_xticks(rows, [f"{nobs:,}" for nobs in rows])
    ax.minorticks_off()
    ax.set_title(shortened(view.copulas, 40)[copula], loc="left", **plot_style.LITERAL)
    plot_style.open_frame(ax)

"""Power against sample size, with a panel for each copula."""

import math
from collections.abc import Hashable, Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._options import Options
from ..._types import Floats
from ...display import plot_style
from ...display.names import shortened
from ...display.phrases import percent

_MARKERS = "osD^v<>"
_DASHES = ("-", "--", ":")


def draw_power(
    copulas: Sequence[Hashable],
    nobs: Sequence[int],
    power: Floats,
    stderr: Floats,
    options: Options,
    ax: Axes | None,
) -> Axes | Figure:
    """``power`` and ``stderr`` have shape (copulas, sample sizes, tests)."""
    names = shortened(copulas, 40)
    ncopulas = len(copulas)
    if ncopulas == 1:
        ax = plot_style.axes_or_new(ax, 7, 4.2)
        _draw_panel(ax, names[0], nobs, power[0], stderr[0], options)
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
        return ax
    if ax is not None:
        raise ValueError(
            f"ax= needs a study of one copula; this has a panel for each of {ncopulas}."
        )

    across = 2 if ncopulas in (2, 4) else 3
    down = math.ceil(ncopulas / across)
    figure = plt.figure(figsize=(3.6 * across + 1.3, 3 * down + 0.3), layout="constrained")
    for place, name in enumerate(names):
        panel = figure.add_subplot(down, across, place + 1)
        _draw_panel(panel, name, nobs, power[place], stderr[place], options)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside right center", frameon=False)
    return figure


def _draw_panel(
    ax: Axes, name: str, nobs: Sequence[int], power: Floats, stderr: Floats, options: Options
) -> None:
    order = np.argsort(nobs)
    rows = np.array(nobs)[order]
    for place, test in enumerate(options.tests):
        ax.errorbar(
            rows,
            power[order, place],
            yerr=1.96 * stderr[order, place],
            fmt=_MARKERS[place % len(_MARKERS)] + _DASHES[place % len(_DASHES)],
            color=plot_style.PALETTE[place % len(plot_style.PALETTE)],
            ms=4,
            lw=1.2,
            label=test,
        )
    alpha = options.alpha
    ax.axhline(alpha, color=plot_style.GREY, linewidth=0.8)
    ax.set(xscale="log", ylim=(0, 1.03), xlabel="rows", ylabel=f"power at {percent(alpha)}")
    ax.set_xticks(rows, [f"{count:,}" for count in rows])
    ax.minorticks_off()
    ax.set_title(name, loc="left", **plot_style.LITERAL)
    plot_style.open_frame(ax)

"""The mean correlation over time, with its breaks and each period's level."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from ..._types import Floats, Ints
from ...display import plot_style
from ...display.time_axis import place_on_axis


def draw_stability(
    times: "pd.Index[Any]",
    moving_corr: Floats,
    baseline: Floats | None,
    *,
    starts: Ints,
    lasts: Ints,
    levels: Sequence[float],
    window: int,
    ylabel: str,
    title: str,
    ax: Axes | None,
) -> Axes:
    ax = plot_style.axes_or_new(ax, 8.5, 4.2)
    x = place_on_axis(times, ax)
    moving = f"moving window of {window:,} rows"
    ax.plot(x, moving_corr, color=plot_style.BLUE, linewidth=1.1, label=moving)
    if baseline is not None:
        ax.plot(x, baseline, ":", color=plot_style.GREEN, label="if no pair had changed")

    ax.hlines(
        levels,
        x[starts],
        x[lasts],
        color=plot_style.VERMILION,
        linewidth=2.2,
        label="period's level",
    )
    for number, start in enumerate(x[starts[1:]]):
        label = "break" if number == 0 else None
        ax.axvline(start, color=plot_style.DARK_GREY, linestyle="--", linewidth=0.8, label=label)

    # On a scale of its own, the noise of a constant correlation would look like change.
    bottom, top = ax.get_ylim()
    ax.set_ylim(min(bottom, 0), max(top, 0))
    ax.margins(x=0.01)
    ax.set_ylabel(ylabel)
    ax.set_title(title, loc="left", pad=plot_style.PAD_FOR_LEGEND)
    plot_style.legend_above(ax, ncols=4, columnspacing=1)
    plot_style.open_frame(ax)
    return ax

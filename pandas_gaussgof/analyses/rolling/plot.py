"""One pair's statistic over moving windows."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..._options import Options
from ..._types import Bools, Floats
from ...core.registry import Reading
from ...display import plot_style
from ...display.phrases import percent
from ...display.time_axis import place_on_axis
from ...null.adjustment import describe_level
from ...null.departure import Departure

_OF_THE_LOWER_TAIL = {Reading.LOWER_TAIL, Reading.COV_DOWN_IN_LOWER, Reading.COV_UP_IN_LOWER}
_OF_THE_UPPER_TAIL = {Reading.UPPER_TAIL, Reading.COV_DOWN_IN_UPPER, Reading.COV_UP_IN_UPPER}


def draw_timeline(
    ends: "pd.Index[Any]",
    statistics: Floats,
    band: Floats,
    rejected: Bools,
    departures: Sequence[Departure],
    options: Options,
    *,
    title: str,
    ax: Axes | None,
) -> Axes:
    """The last axis of each array is the window. ``band`` has the two critical values."""
    ax = plot_style.axes_or_new(ax, 8.5, 4.2)
    x = place_on_axis(ends, ax)
    ax.plot(x, statistics, color=plot_style.BLUE, linewidth=1.1, marker="." if len(x) <= 60 else "")
    finite_band = np.where(np.isfinite(band), band, np.nan)
    ax.plot(x, finite_band.T, "--", color=plot_style.DARK_GREY, linewidth=0.8)
    # A one-sided band is shaded up to the edge of the plot.
    bottom, top = ax.get_ylim()
    low, high = np.clip(band, bottom, top)
    label = f"{percent(1 - options.alpha)} of Gaussian windows"
    ax.fill_between(x, low, high, color=plot_style.GREY, alpha=0.25, linewidth=0, label=label)
    _mark_rejections(ax, x, statistics, rejected, departures, options)

    ax.set_ylim(bottom, top)
    ax.margins(x=0.01)
    ax.set_title(title, loc="left", pad=plot_style.PAD_FOR_LEGEND, **plot_style.LITERAL)
    plot_style.legend_above(ax, ncols=4, columnspacing=1, handletextpad=0.3)
    plot_style.open_frame(ax)
    return ax


def _mark_rejections(
    ax: Axes,
    x: np.ndarray,
    statistics: Floats,
    rejected: Bools,
    departures: Sequence[Departure],
    options: Options,
) -> None:
    """A rejection's mark shows its direction."""
    in_lower = np.array([not _OF_THE_LOWER_TAIL.isdisjoint(words) for words in departures])
    in_upper = np.array([not _OF_THE_UPPER_TAIL.isdisjoint(words) for words in departures])

    def mark(windows: np.ndarray, marker: str, colour: str, label: str) -> None:
        if windows.any():
            ax.scatter(
                x[windows],
                statistics[windows],
                s=36 if len(x) <= 120 else 10,
                c=colour,
                marker=marker,
                zorder=3,
                linewidths=0,
                label=label,
            )

    level = describe_level(options.adjust, options.alpha)
    mark(rejected & ~in_lower & ~in_upper, "o", plot_style.ORANGE, f"rejected ({level})")
    mark(rejected & in_upper, "^", plot_style.GREEN, "rejected: upper tail")
    mark(rejected & in_lower, "v", plot_style.VERMILION, "rejected: lower tail")

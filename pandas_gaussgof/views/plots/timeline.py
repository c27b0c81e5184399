"""One pair's statistic over moving windows."""

import numpy as np
from matplotlib.axes import Axes

from ...core.registry import Reading
from ...display import plot_style
from ...display.names import shortened
from ...display.phrases import percent
from ...display.time_axis import place_on_axis
from ...null.adjustment import describe_level
from ..plot_views import TimelineView
from ..summaries.rolling import describe_span

_OF_THE_LOWER_TAIL = {Reading.LOWER_TAIL, Reading.COV_DOWN_IN_LOWER, Reading.COV_UP_IN_LOWER}
_OF_THE_UPPER_TAIL = {Reading.UPPER_TAIL, Reading.COV_DOWN_IN_UPPER, Reading.COV_UP_IN_UPPER}


def draw_timeline(view: TimelineView, ax: Axes | None) -> Axes:
    ax = plot_style.axes_or_new(ax, 8.5, 4.2)
    x = place_on_axis(view.ends, ax)
    ax.plot(
        x, view.statistics, color=plot_style.BLUE, linewidth=1.1, marker="." if len(x) <= 60 else ""
    )
    finite_band = np.where(np.isfinite(view.band), view.band, np.nan)
    ax.plot(x, finite_band.T, "--", color=plot_style.DARK_GREY, linewidth=0.8)
    # A one-sided band is shaded up to the edge of the plot.
    bottom, top = ax.get_ylim()
    low, high = np.clip(view.band, bottom, top)
    label = f"{percent(1 - view.options.alpha)} of Gaussian windows"
    ax.fill_between(x, low, high, color=plot_style.GREY, alpha=0.25, linewidth=0, label=label)
    _mark_rejections(ax, view, x)

    ax.set_ylim(bottom, top)
    ax.set(xlabel=f"end of window ({describe_span(view.window)})", ylabel=f"{view.test} statistic")
    ax.margins(x=0.01)
    names = shortened(view.labels, 34)
    title = f"{names[view.first]} and {names[view.second]}"
    ax.set_title(title, loc="left", pad=plot_style.PAD_FOR_LEGEND, **plot_style.LITERAL)
    plot_style.legend_above(ax, ncols=4, columnspacing=1, handletextpad=0.3)
    plot_style.open_frame(ax)
    return ax


def _mark_rejections(ax: Axes, view: TimelineView, x: np.ndarray) -> None:
    """A rejection's mark shows its direction."""
    in_lower = np.array([not _OF_THE_LOWER_TAIL.isdisjoint(words) for words in view.departures])
    in_upper = np.array([not _OF_THE_UPPER_TAIL.isdisjoint(words) for words in view.departures])

    def mark(windows: np.ndarray, marker: str, colour: str, label: str) -> None:
        if windows.any():
            ax.scatter(
                x[windows],
                view.statistics[windows],
                s=36 if len(x) <= 120 else 10,
                c=colour,
                marker=marker,
                zorder=3,
                linewidths=0,
                label=label,
            )

    level = describe_level(view.options.adjust, view.options.alpha)
    mark(view.rejected & ~in_lower & ~in_upper, "o", plot_style.ORANGE, f"rejected ({level})")
    mark(view.rejected & in_upper, "^", plot_style.GREEN, "rejected: upper tail")
    mark(view.rejected & in_lower, "v", plot_style.VERMILION, "rejected: lower tail")

"""The mean correlation over time, with its breaks and each period's level."""

from matplotlib.axes import Axes

from ...display import plot_style
from ...display.model_names import capitalized
from ...display.time_axis import place_on_axis
from ..summaries.stability import StabilityView, headline


def draw_stability(view: StabilityView, ax: Axes | None, height: float = 4.2) -> Axes:
    ax = plot_style.axes_or_new(ax, 8.5, height)
    x = place_on_axis(view.times, ax)
    moving = f"moving window of {view.shortest:,} rows"
    ax.plot(x, view.moving_corr, color=plot_style.BLUE, linewidth=1.1, label=moving)
    if view.baseline is not None:
        ax.plot(x, view.baseline, ":", color=plot_style.GREEN, label="if no pair had changed")

    levels = [period.corr for period in view.retest.periods]
    starts = x[list(view.starts)]
    ax.hlines(
        levels,
        starts,
        x[view.lasts],
        color=plot_style.VERMILION,
        linewidth=2.2,
        label="period's level",
    )
    for number, start in enumerate(starts[1:]):
        label = "break" if number == 0 else None
        ax.axvline(start, color=plot_style.DARK_GREY, linestyle="--", linewidth=0.8, label=label)

    # On a scale of its own, the noise of a constant correlation would look like change.
    bottom, top = ax.get_ylim()
    ax.set_ylim(min(bottom, 0), max(top, 0))
    ax.margins(x=0.01)
    ax.set_ylabel(f"{view.subject},\nhedges reversed" if view.has_hedges else view.subject)
    ax.set_title(capitalized(headline(view)), loc="left", pad=plot_style.PAD_FOR_LEGEND)
    plot_style.legend_above(ax, ncols=4, columnspacing=1)
    plot_style.open_frame(ax)
    return ax

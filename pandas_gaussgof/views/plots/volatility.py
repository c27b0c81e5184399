"""Returns inside their fitted volatility."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...display import plot_style
from ...display.names import shortened
from ...display.time_axis import place_on_axis
from ...models.garch_checks import describe_flaws
from ..summaries.volatility import VolatilityView

_MOST_PANELS = 6
_LONGEST_FLAWS = 50


def draw_volatility(
    view: VolatilityView, places: Sequence[int] | None, ax: Axes | None
) -> Axes | Figure:
    """A panel for each of the columns at these places; by default, those with the poorest fits."""
    if places is None:
        places = view.poorest_first()[: _MOST_PANELS if ax is None else 1]
    if len(places) == 1:
        ax = plot_style.axes_or_new(ax, 8.5, 3.4)
        _draw_panel(ax, view, places[0], is_last=True)
        _add_legend(ax, below=0.1)
        return ax
    if ax is not None:
        raise ValueError(f"ax= needs one column; got {len(places)}, each of which has a panel.")

    figure = plt.figure(figsize=(8.5, 0.5 + 1.35 * len(places)), layout="constrained")
    for number, place in enumerate(places, start=1):
        panel = figure.add_subplot(len(places), 1, number)
        _draw_panel(panel, view, place, is_last=number == len(places))
    _add_legend(figure.axes[-1], below=0.22)
    return figure


def _draw_panel(ax: Axes, view: VolatilityView, place: int, *, is_last: bool) -> None:
    x = place_on_axis(view.dates, ax)
    bound = 2 * view.volatility[place]
    ax.plot(x, view.returns[place], color=plot_style.GREY, linewidth=0.4, label="return")
    ax.plot(x, bound, color=plot_style.BLUE, linewidth=0.9, label="twice the fitted volatility")
    ax.plot(x, -bound, color=plot_style.BLUE, linewidth=0.9)
    ax.set_xlim(x[0], x[-1])

    title = shortened(view.labels, 40)[place]
    flaws = describe_flaws(view.diagnosis.flaws[place], view.diagnosis.failures[place])
    if flaws:
        title += f": {flaws[:_LONGEST_FLAWS]}"
    ax.set_title(title, loc="left", fontsize=10, **plot_style.LITERAL)
    ax.tick_params(labelbottom=is_last, labelsize=9)
    plot_style.open_frame(ax)


def _add_legend(ax: Axes, below: float) -> None:
    ax.legend(loc="upper right", bbox_to_anchor=(1, -below), ncols=2, frameon=False, fontsize=9)

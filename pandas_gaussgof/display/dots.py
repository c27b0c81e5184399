"""A plot of named z-scores against the range that a model expects."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtri

from . import plot_style
from .phrases import percent


class Dot(NamedTuple):
    name: str
    zscore: float
    is_filled: bool


def draw_dots(
    dots: Sequence[Dot],
    alpha: float,
    ax: Axes | None,
    *,
    title: str,
    reference: str,
    xlabel: str,
    filled_means: str,
) -> Axes:
    names = [dot.name for dot in dots]
    zscores = np.array([dot.zscore for dot in dots])
    filled = np.array([dot.is_filled for dot in dots])
    places = np.arange(len(dots))

    ax = plot_style.axes_or_new(ax, 6 + plot_style.inches_for(names), 1.6 + 0.25 * len(dots))
    limit = ndtri(1 - alpha / 2)
    label = f"about {percent(1 - alpha)} of {reference} samples"
    ax.axvspan(-limit, limit, color=plot_style.GREY, alpha=0.25, lw=0, label=label)
    ax.hlines(places, 0, zscores, color=plot_style.BLUE, linewidth=1)
    ax.plot(zscores[~filled], places[~filled], "o", color=plot_style.BLUE, markerfacecolor="white")
    ax.plot(zscores[filled], places[filled], "o", color=plot_style.BLUE, label=filled_means)

    plot_style.name_ticks(ax.yaxis, places.tolist(), names)
    ax.set(ylim=(len(dots) - 0.5, -0.5), xlabel=xlabel)
    ax.set_title(title, loc="left", pad=plot_style.PAD_FOR_LEGEND, **plot_style.LITERAL)
    plot_style.legend_above(ax)
    plot_style.open_frame(ax)
    return ax

"""Named z-scores against the range of a Gaussian model."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
from matplotlib.axes import Axes

from ..._types import Bools, Floats
from ...views.phrases import percent
from . import style


def draw(
    names: Sequence[str],
    scores: Floats,
    marked: Bools,
    alpha: float,
    title: str,
    axis: str,
    mark: str,
    ax: Axes | None,
) -> Axes:
    ax = style.axes(ax, 6 + style.room_for(names), 1.6 + 0.25 * len(names))
    places, limit = np.arange(len(names)), NormalDist().inv_cdf(1 - alpha / 2)
    ax.axvspan(
        -limit,
        limit,
        color=style.GREY,
        alpha=0.25,
        lw=0,
        label=f"about {percent(1 - alpha)} of Gaussian samples",
    )
    ax.hlines(places, 0, scores, color=style.BLUE, linewidth=1)
    ax.plot(scores[~marked], places[~marked], "o", color=style.BLUE, markerfacecolor="white")
    ax.plot(scores[marked], places[marked], "o", color=style.BLUE, label=mark)
    style.name_ticks(ax.yaxis, places.tolist(), names)
    ax.set(ylim=(len(names) - 0.5, -0.5), xlabel=axis)
    ax.set_title(title, loc="left", pad=24)
    style.legend_above(ax)
    ax.spines[["top", "right"]].set_visible(False)
    return ax

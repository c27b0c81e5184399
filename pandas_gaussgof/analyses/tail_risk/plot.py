"""The ratios of a portfolio's risk to its twins', over the levels."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ..._options import Options
from ...display import plot_style
from ...display.model_names import model_object, reference_name
from ...display.phrases import percent
from .risk import LevelRisk, RiskRatio


def draw_risk(levels: Sequence[LevelRisk], options: Options, ax: Axes | None) -> Axes:
    ax = plot_style.axes_or_new(ax, 6.5, 3.8)
    reference = reference_name(options)
    ax.axhline(1, color=plot_style.DARK_GREY, linewidth=0.8, linestyle="--")
    ax.annotate(
        reference,
        xy=(0, 1),
        xytext=(3, 3),
        xycoords=("axes fraction", "data"),
        textcoords="offset points",
        color=plot_style.DARK_GREY,
    )
    levels = sorted(levels, key=lambda level: level.shortfall.level)
    values_at_risk = [level.value_at_risk for level in levels]
    shortfalls = [level.shortfall for level in levels]
    _draw_measure(ax, values_at_risk, "VaR", shift=-0.06, colour=plot_style.BLUE, marker="o")
    _draw_measure(
        ax, shortfalls, "expected shortfall", shift=0.06, colour=plot_style.VERMILION, marker="s"
    )

    ax.set_xticks(range(len(levels)), [percent(row.level) for row in shortfalls])
    ax.set(xlim=(-0.6, len(levels) - 0.5), ylabel=f"observed over {reference}")
    confidence = percent(1 - options.alpha)
    ax.set_xlabel(f"level (a mark is filled if its {confidence} interval leaves out 1)")
    title = f"The portfolio's risk against {model_object(options)}"
    ax.set_title(title, loc="left", pad=plot_style.PAD_FOR_LEGEND, **plot_style.LITERAL)
    plot_style.legend_above(ax)
    plot_style.open_frame(ax)
    return ax


def _draw_measure(
    ax: Axes, rows: Sequence[RiskRatio], name: str, *, shift: float, colour: str, marker: str
) -> None:
    x = np.arange(len(rows)) + shift
    ratios = np.array([row.ratio for row in rows])
    is_clear = np.array([row.is_clear for row in rows])
    ax.vlines(x, [row.ratio_low for row in rows], [row.ratio_high for row in rows], color=colour)
    ax.plot(
        x, ratios, f"-{marker}", color=colour, linewidth=0.8, markerfacecolor="white", label=name
    )
    ax.plot(x[is_clear], ratios[is_clear], marker, color=colour)

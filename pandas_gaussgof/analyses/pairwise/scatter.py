"""One pair's rows, coloured by region."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ..._options import Options
from ..._types import Floats, Ints
from ...core.regions import REGIONS
from ...display import plot_style
from ...display.cells import format_ratio
from ...display.model_names import reference_name
from ..conditional.result import ConditionalMatrices
from .effects import DEFAULT_TAIL, Effect

#: Of the lower, the middle and the upper region.
_COLOURS = (plot_style.BLUE, plot_style.GREY, plot_style.VERMILION)
_MARKERS = ("v", "o", "^")


def draw_scatter(
    points: Floats,
    regions: ConditionalMatrices,
    effect: Effect,
    options: Options,
    *,
    signs: tuple[int, int],
    names: Sequence[str],
    title: str,
    ax: Axes | None,
) -> Axes:
    """``points`` (2, n) are the shared rows. Times the ``signs``, the lower tail is low in both."""
    ax = plot_style.axes_or_new(ax, 6, 5.8)
    nobs = points.shape[1]
    is_gaussian = options.model.is_default
    region_of_point = regions._codes[regions._codes >= 0]
    for place, name in enumerate(REGIONS):
        label = f"{name}: {regions._observed[place, 0, 1]:.2f}"
        if is_gaussian:
            label += f" ({regions._implied[place, 0, 1]:.2f})"
        x, y = points[:, region_of_point == place]
        ax.scatter(
            x,
            y,
            s=float(np.clip(600 / np.sqrt(nobs), 1, 36)),
            c=_COLOURS[place],
            marker=_MARKERS[place],
            alpha=0.7,
            linewidths=0,
            rasterized=nobs > 5000,
            label=label,
        )
    if effect.has_ratios:
        _mark_corner(ax, points, -np.array(signs), _how_often("lower", effect.lower_ratio, options))
        _mark_corner(ax, points, np.array(signs), _how_often("upper", effect.upper_ratio, options))
    ax.margins(0.03, 0.07)
    _add_legend(ax, trend_rises=signs[0] == signs[1], is_gaussian=is_gaussian)

    x_name, y_name = names
    units = " (normal score)" if options.margins in ("ranks", "uniform") else ""
    ax.set_xlabel(x_name + units, **plot_style.LITERAL)
    ax.set_ylabel(y_name + units, **plot_style.LITERAL)
    ax.set_title(title, loc="left", **plot_style.LITERAL)
    plot_style.open_frame(ax)
    return ax


def _how_often(tail: str, ratio: float, options: Options) -> str:
    times = f"{format_ratio(ratio)} \N{MULTIPLICATION SIGN} {reference_name(options)}"
    return f"{tail} {DEFAULT_TAIL:.0%}: {times}"


def _mark_corner(ax: Axes, points: Floats, signs: Ints, text: str) -> None:
    """Frame the joint extremes in the corner that the signs point to."""
    towards_corner = signs[:, None] * points
    near = signs * np.quantile(towards_corner, 1 - DEFAULT_TAIL, axis=1)
    far = signs * (towards_corner.max(axis=1) + 0.03 * np.ptp(towards_corner, axis=1))
    width, height = far - near
    ax.add_patch(Rectangle(tuple(near), width, height, fill=False, linestyle="--", linewidth=0.8))
    ax.annotate(
        text,
        xy=tuple(far),
        xytext=(0, 3 * signs[1]),
        textcoords="offset points",
        ha="right" if signs[0] > 0 else "left",
        va="bottom" if signs[1] > 0 else "top",
    )


def _add_legend(ax: Axes, *, trend_rises: bool, is_gaussian: bool) -> None:
    empty_corner: Literal["upper left", "upper right"] = (
        "upper left" if trend_rises else "upper right"
    )
    title = "correlation (Gaussian)" if is_gaussian else "correlation"
    legend = ax.legend(title=title, loc=empty_corner, fontsize=9, title_fontsize=9)
    for handle in legend.legend_handles:
        if handle is not None:
            handle.set(sizes=[40], alpha=1)

"""One pair's rows, coloured by region."""

from textwrap import fill
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ...display import plot_style
from ...display.cells import format_pvalue, format_ratio
from ...display.model_names import model_subject, reference_name
from ...estimates.effects import DEFAULT_TAIL
from ..summaries.pair import PairView

#: Of the lower, the middle and the upper region.
_COLOURS = (plot_style.BLUE, plot_style.GREY, plot_style.VERMILION)
_MARKERS = ("v", "o", "^")


def draw_scatter(view: PairView, ax: Axes | None) -> Axes:
    ax = plot_style.axes_or_new(ax, 6, 5.8)
    nobs = view.points.shape[1]
    is_gaussian = view.verdict.options.model is None
    for place, row in enumerate(view.regions):
        label = f"{row.region}: {row.observed:.2f}"
        if is_gaussian:
            label += f" ({row.gaussian:.2f})"
        x, y = view.points[:, view.region_of_point == place]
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
    if view.effect.has_ratios:
        _mark_corner(ax, view, "lower", outwards=-1, ratio=view.effect.lower_ratio)
        _mark_corner(ax, view, "upper", outwards=1, ratio=view.effect.upper_ratio)
    ax.margins(0.03, 0.07)
    _add_legend(ax, view)

    x_name, y_name = view.verdict.short_names(44)
    units = " (normal score)" if view.verdict.options.margins in ("ranks", "uniform") else ""
    ax.set_xlabel(x_name + units, **plot_style.LITERAL)
    ax.set_ylabel(y_name + units, **plot_style.LITERAL)
    ax.set_title(_title(view), loc="left", **plot_style.LITERAL)
    plot_style.open_frame(ax)
    return ax


def _mark_corner(ax: Axes, view: PairView, name: str, *, outwards: int, ratio: float) -> None:
    """Frame one tail's joint extremes, and say how often they occur."""
    signs = outwards * np.array(view.signs)
    towards_corner = signs[:, None] * view.points
    near = signs * np.quantile(towards_corner, 1 - DEFAULT_TAIL, axis=1)
    far = signs * (towards_corner.max(axis=1) + 0.03 * np.ptp(towards_corner, axis=1))
    reference = reference_name(view.verdict.options)
    width, height = far - near
    ax.add_patch(Rectangle(tuple(near), width, height, fill=False, linestyle="--", linewidth=0.8))
    ax.annotate(
        f"{name} {DEFAULT_TAIL:.0%}: {format_ratio(ratio)} \N{MULTIPLICATION SIGN} {reference}",
        xy=tuple(far),
        xytext=(0, 3 * signs[1]),
        textcoords="offset points",
        ha="right" if signs[0] > 0 else "left",
        va="bottom" if signs[1] > 0 else "top",
    )


def _add_legend(ax: Axes, view: PairView) -> None:
    trend_rises = view.signs[0] == view.signs[1]
    empty_corner: Literal["upper left", "upper right"] = (
        "upper left" if trend_rises else "upper right"
    )
    title = "correlation (Gaussian)" if view.verdict.options.model is None else "correlation"
    legend = ax.legend(title=title, loc=empty_corner, fontsize=9, title_fontsize=9)
    for handle in legend.legend_handles:
        if handle is not None:
            handle.set(sizes=[40], alpha=1)


def _title(view: PairView) -> str:
    verdict = view.verdict
    outcome = "rejected" if verdict.rejected else "not rejected"
    if view.departure:
        outcome = view.departure_in_words
    is_adjusted = verdict.family_size > 1 and verdict.options.adjust is not None
    kind = "adjusted p-value" if is_adjusted else "p-value"
    first = view.tests[0]
    evidence = f"({first.test}: {kind} {format_pvalue(first.adjusted)})"
    if verdict.options.model is None:
        return f"{outcome.capitalize()} {evidence}"
    return f"{model_subject(verdict.options)} {evidence}\n{fill(outcome.capitalize(), 60)}"

"""Named z-scores against the range of a model, for `joint` and for `marginal`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtri

from ...display import plot_style
from ...display.cells import format_pvalue
from ...display.model_names import model_subject, reference_name
from ...display.names import shortened
from ...display.outline import MOST_ROWS
from ...display.phrases import percent
from ...null.adjustment import describe_level
from ..summaries.joint import JointView
from ..summaries.marginal import MarginalView, verdict


class _Dot(NamedTuple):
    name: str
    zscore: float
    is_filled: bool


def draw_joint(view: JointView, ax: Axes | None) -> Axes:
    dots = [
        _Dot(f"Q: {term.name}", -ndtri(term.pvalue / 2), term.rejected)
        for term in view.terms["Q"][:-1]
    ]
    zscores = [view.radius_z, view.skewness_z]
    for term, zscore in zip(view.terms["omnibus"][:-1], zscores, strict=True):
        dots.append(_Dot(f"omnibus: {term.name}", zscore, term.rejected))
    pvalues = [
        f"{test} p-value {format_pvalue(view.total(test).pvalue) or 'unknown'}"
        for test in view.terms
    ]
    title = ", ".join(pvalues)
    reference = reference_name(view.options)
    centre = "Gaussian"
    if view.options.model is not None:
        title = f"{model_subject(view.options)}: {title}"
        centre = "the model"
    return _draw_dots(
        dots,
        view.options.alpha,
        ax,
        title=title,
        reference=reference,
        xlabel=f"standard deviations from {centre} (Q's terms have no sign)",
        filled_means=f"significant at {percent(view.options.alpha)}",
    )


def draw_marginal(view: MarginalView, ax: Axes | None) -> Axes:
    names = shortened(view.labels, 30)
    return _draw_dots(
        [_Dot(names[row.place], row.statistic, row.rejected) for row in view.rows[:MOST_ROWS]],
        view.options.alpha,
        ax,
        title=verdict(view.tally),
        reference="Gaussian",
        xlabel="statistic: positive for heavy tails",
        filled_means=f"rejected ({describe_level(view.options.adjust, view.options.alpha)})",
    )


def _draw_dots(
    dots: Sequence[_Dot],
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

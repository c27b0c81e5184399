"""One pair's rows, coloured by region."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ..._types import Floats
from ..outline import ratio
from . import style

_LOOKS = (style.BLUE, "v"), (style.GREY, "o"), (style.VERMILION, "^")


class Corners(NamedTuple):
    """The two corners of joint extremes. ``signs`` on x and y make the lower one low in both."""

    tail: float
    signs: tuple[int, int]
    lower_ratio: float
    upper_ratio: float


def _mark_corners(ax: Axes, points: Floats, corners: Corners) -> None:
    for name, outwards, times in (
        ("lower", -1, corners.lower_ratio),
        ("upper", 1, corners.upper_ratio),
    ):
        if np.isnan(times):
            continue
        signs = outwards * np.array(corners.signs)
        turned = signs[:, None] * points
        near = signs * np.quantile(turned, 1 - corners.tail, axis=1)
        far = signs * (turned.max(axis=1) + 0.03 * np.ptp(turned, axis=1))
        ax.add_patch(
            Rectangle(tuple(near), *(far - near), fill=False, linestyle="--", linewidth=0.8)
        )
        ax.annotate(
            f"{name} {corners.tail:.0%}: {ratio(times)} \N{MULTIPLICATION SIGN} Gaussian",
            tuple(far),
            (0, 3 * signs[1]),
            textcoords="offset points",
            ha="right" if signs[0] > 0 else "left",
            va="bottom" if signs[1] > 0 else "top",
        )
    ax.margins(0.03, 0.07)


def draw(
    points: Floats,
    regions: np.ndarray,
    correlations: Sequence[tuple[str, float, float]],
    *,
    corners: Corners,
    labels: Sequence[str],
    units: str,
    title: str,
    ax: Axes | None,
) -> Axes:
    ax = style.axes(ax, 6, 5.8)
    nobs = points.shape[1]
    for code, (region, observed, implied) in enumerate(correlations):
        colour, marker = _LOOKS[code]
        x, y = points[:, regions == code]
        ax.scatter(
            x,
            y,
            s=float(np.clip(600 / np.sqrt(nobs), 1, 36)),
            c=colour,
            marker=marker,
            alpha=0.7,
            linewidths=0,
            rasterized=nobs > 5000,
            label=f"{region}: {observed:.2f} ({implied:.2f})",
        )
    _mark_corners(ax, points, corners)
    # The corner that the cloud leaves empty.
    place: Any = "upper left" if corners.signs[0] == corners.signs[1] else "upper right"
    legend = ax.legend(title="correlation (Gaussian)", loc=place, fontsize=9, title_fontsize=9)
    for handle in legend.legend_handles:
        if handle is not None:
            handle.set(sizes=[40], alpha=1)
    x_name, y_name = labels
    ax.set_xlabel(x_name + units, **style.LITERAL)
    ax.set_ylabel(y_name + units, **style.LITERAL)
    ax.set_title(title, loc="left")
    ax.spines[["top", "right"]].set_visible(False)
    return ax

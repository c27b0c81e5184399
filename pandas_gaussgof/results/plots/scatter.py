"""One pair's rows, coloured by region."""

from collections.abc import Hashable, Sequence

import numpy as np
from matplotlib.axes import Axes

from ..._types import Floats
from . import style

_LOOKS = (style.BLUE, "v"), (style.GREY, "o"), (style.VERMILION, "^")


def draw(
    points: Floats,
    regions: np.ndarray,
    correlations: Sequence[tuple[str, float, float]],
    labels: tuple[Hashable, Hashable],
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
    # The corner that the cloud leaves empty.
    rising = np.dot(*np.sign(points - np.median(points, axis=1, keepdims=True))) >= 0
    legend = ax.legend(
        title="correlation (Gaussian)", loc="upper left" if rising else "upper right"
    )
    for handle in legend.legend_handles:
        if handle is not None:
            handle.set(sizes=[40], alpha=1)
    x_name, y_name = style.tick_texts(labels, 50)
    ax.set_xlabel(x_name + units, **style.LITERAL)
    ax.set_ylabel(y_name + units, **style.LITERAL)
    ax.set_title(title, loc="left")
    ax.spines[["top", "right"]].set_visible(False)
    return ax

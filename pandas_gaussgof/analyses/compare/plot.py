"""The models side by side: each one's verdict, and two ratios that its fit did not use."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ...display import plot_style
from ...display.cells import format_pvalue
from ...display.names import shortened
from ...display.phrases import percent
from .choice import ModelRow


def draw_comparison(
    rows: Sequence[ModelRow],
    best: ModelRow,
    level: float,
    alpha: float,
    *,
    title: str = "",
    tested_on: Sequence[str] = (),
    ax: Axes | None = None,
) -> Axes:
    """``level`` is that of the shortfall. ``tested_on`` names each row's data."""
    places = np.arange(len(rows))
    ax = plot_style.axes_or_new(ax, 9, (1.5 if title else 0.9) + 0.42 * len(rows))
    ax.axvline(1, color=plot_style.DARK_GREY, linewidth=0.8, linestyle="--")

    lows = [row.es_low for row in rows]
    highs = [row.es_high for row in rows]
    ax.hlines(places - 0.12, lows, highs, color=plot_style.VERMILION)
    confidence = percent(1 - alpha)
    label = f"{percent(level)} expected shortfall, with its {confidence} interval"
    shortfalls = [row.es_ratio for row in rows]
    if not np.isnan(shortfalls).all():
        ax.plot(shortfalls, places - 0.12, "s", color=plot_style.VERMILION, label=label)
    crashes = [row.crash_ratio for row in rows]
    ax.plot(crashes, places + 0.12, "o", color=plot_style.BLUE, label="joint crashes")

    names = shortened([row.model for row in rows], 26)
    if tested_on:
        names = [f"{name} ({data})" for name, data in zip(names, tested_on, strict=True)]
    labels = [
        f"{name}\n{row.rejected:,} of {row.pairs:,} rejected, pooled p {format_pvalue(row.pvalue)}"
        for name, row in zip(names, rows, strict=True)
    ]
    plot_style.name_ticks(ax.yaxis, places.tolist(), labels, fontsize=9)
    ax.get_yticklabels()[rows.index(best)].set_fontweight("bold")
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.set_xlabel("observed over model: above 1, the model understates it")
    if title:
        ax.set_title(title, loc="left", pad=plot_style.PAD_FOR_LEGEND, **plot_style.LITERAL)
    plot_style.legend_above(ax)
    plot_style.open_frame(ax)
    return ax

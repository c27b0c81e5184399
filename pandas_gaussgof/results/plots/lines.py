"""Line plots: a rolling statistic, and power against sample size."""

import math
from collections.abc import Hashable, Sequence
from itertools import cycle
from typing import Any

import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._types import Floats
from . import style


def _positions(ends: "pd.Index[Any]", ax: Axes) -> np.ndarray:
    """Where windows go on the axis: at their dates or numbers if these rise, else in sequence."""
    if isinstance(ends, pd.PeriodIndex):
        ends = ends.to_timestamp()
    if ends.is_monotonic_increasing and ends.is_unique:
        if isinstance(ends, pd.DatetimeIndex):
            locator: Any = mdates.AutoDateLocator
            formatter: Any = mdates.ConciseDateFormatter
            ax.xaxis.set_major_locator(locator())
            ax.xaxis.set_major_formatter(formatter(ax.xaxis.get_major_locator()))
            return ends.tz_localize(None).to_numpy()
        if pd.api.types.is_numeric_dtype(ends.dtype):
            return ends.to_numpy(dtype=float)
    ticks = np.unique(np.linspace(0, len(ends) - 1, 6).astype(int))
    ax.set_xticks(ticks, style.tick_texts(ends[ticks].tolist(), 20), **style.LITERAL)
    return np.arange(len(ends))


def draw_rolling(
    ends: "pd.Index[Any]",
    statistics: Floats,
    band: Floats,
    *,
    labels: tuple[Hashable, Hashable],
    window: int,
    test: str,
    alpha: float,
    ax: Axes | None,
) -> Axes:
    ax = style.axes(ax, 8.5, 4)
    x = _positions(ends, ax)
    marker = "o" if len(x) <= 60 else ""
    ax.plot(x, statistics, color=style.BLUE, linewidth=1.1, marker=marker, markersize=3, label=test)
    ax.plot(x, np.where(np.isfinite(band), band, np.nan).T, "--", color="#555555", linewidth=0.8)
    bottom, top = ax.get_ylim()
    label = f"not rejected at {100 * alpha:g}% (each window alone, unadjusted)"
    low, high = np.clip(band, bottom, top)
    ax.fill_between(x, low, high, color=style.GREY, alpha=0.25, linewidth=0, label=label)
    ax.set(ylim=(bottom, top), xlabel=f"end of window ({window:,} rows)", ylabel="statistic")
    ax.margins(x=0.01)
    ax.set_title(" and ".join(style.tick_texts(labels, 34)), loc="left", pad=24, **style.LITERAL)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, borderaxespad=0)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def draw_power(
    copulas: Sequence[Hashable],
    sizes: Sequence[int],
    tests: Sequence[str],
    power: Floats,
    stderr: Floats,
    alpha: float,
    ax: Axes | None,
) -> Axes | Figure:
    if len(copulas) == 1:
        panels = [style.axes(ax, 7, 4.2)]
    elif ax is not None:
        raise ValueError(
            f"ax= needs a study of one copula; this has a panel for each of {len(copulas)}."
        )
    else:
        across = 2 if len(copulas) in (2, 4) else 3
        down = math.ceil(len(copulas) / across)
        figure = plt.figure(figsize=(3.6 * across + 1.3, 3 * down + 0.3), layout="constrained")
        panels = [figure.add_subplot(down, across, i + 1) for i in range(len(copulas))]

    order = np.argsort(sizes)
    x = np.array(sizes)[order]
    for panel, name, rates, errors in zip(
        panels, style.tick_texts(copulas, 40), power, stderr, strict=True
    ):
        looks = zip(cycle(style.PALETTE), cycle("osD^v<>"), cycle(["-", "--", ":"]))
        for test, rate, error, (colour, marker, dashes) in zip(
            tests, rates[order].T, errors[order].T, looks, strict=False
        ):
            panel.errorbar(
                x, rate, 1.96 * error, fmt=marker + dashes, color=colour, ms=4, lw=1.2, label=test
            )
        panel.axhline(alpha, color=style.GREY, linewidth=0.8)
        panel.set(xscale="log", ylim=(0, 1.03), xlabel="rows", ylabel=f"power at {100 * alpha:g}%")
        panel.set_xticks(x, [f"{nobs:,}" for nobs in x])
        panel.minorticks_off()
        panel.set_title(name, loc="left", **style.LITERAL)
        panel.spines[["top", "right"]].set_visible(False)
    if len(copulas) == 1:
        panels[0].legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
        return panels[0]
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    return figure

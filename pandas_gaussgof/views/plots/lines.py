"""Line plots: a rolling statistic, and power against sample size."""

import math
import warnings
from collections.abc import Hashable, Sequence
from itertools import cycle
from typing import Any

import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._options import Options
from ..._types import Bools, Floats
from ...views.phrases import describe_level, percent
from . import style

#: A rejection's mark shows its direction.
_MARKS = {"lower": ("v", style.VERMILION), "upper": ("^", style.GREEN), "": ("o", style.ORANGE)}


def _period_numbers(dates: pd.DatetimeIndex, freq: Any) -> np.ndarray:
    with warnings.catch_warnings():
        # pandas plots business days as periods, although it deprecates those.
        warnings.simplefilter("ignore", FutureWarning)
        return np.array([period.ordinal for period in dates.to_period(freq)])


def positions(ends: "pd.Index[Any]", ax: Axes) -> np.ndarray:
    """Where windows go on the axis: at their dates or numbers if these rise, else in sequence."""
    if isinstance(ends, pd.PeriodIndex):
        ends = ends.to_timestamp()
    if ends.is_monotonic_increasing and ends.is_unique:
        if isinstance(ends, pd.DatetimeIndex):
            # A pandas time-series plot counts periods on its axis, and says of which length.
            siblings = ax.get_shared_x_axes().get_siblings(ax)
            if freq := next(filter(None, (getattr(own, "freq", None) for own in siblings)), None):
                return _period_numbers(ends.tz_localize(None), freq)
            locator: Any = mdates.AutoDateLocator
            formatter: Any = mdates.ConciseDateFormatter
            ax.xaxis.set_major_locator(locator())
            ax.xaxis.set_major_formatter(formatter(ax.xaxis.get_major_locator()))
            return ends.tz_localize(None).to_numpy()
        if pd.api.types.is_numeric_dtype(ends.dtype):
            return ends.to_numpy(dtype=float)
    ticks = np.unique(np.linspace(0, len(ends) - 1, 6).astype(int))
    style.name_ticks(ax.xaxis, ticks.tolist(), style.tick_texts(ends[ticks].tolist(), 20))
    return np.arange(len(ends))


def draw_rolling(
    ends: "pd.Index[Any]",
    statistics: Floats,
    band: Floats,
    rejected: Bools,
    departures: Sequence[str],
    *,
    title: str,
    window: str,
    test: str,
    options: Options,
    ax: Axes | None,
) -> Axes:
    ax = style.axes(ax, 8.5, 4.2)
    x = positions(ends, ax)
    ax.plot(x, statistics, color=style.BLUE, linewidth=1.1, marker="." * (len(x) <= 60))
    ax.plot(x, np.where(np.isfinite(band), band, np.nan).T, "--", color="#555555", linewidth=0.8)
    bottom, top = ax.get_ylim()
    low, high = np.clip(band, bottom, top)
    label = f"{percent(1 - options.alpha)} of Gaussian windows"
    ax.fill_between(x, low, high, color=style.GREY, alpha=0.25, linewidth=0, label=label)
    sides = np.array([next(side for side in _MARKS if side in words) for words in departures])
    label = f"rejected ({describe_level(options.adjust, options.alpha)})"
    for side, (marker, colour) in reversed(_MARKS.items()):
        if (own := rejected & (sides == side)).any():
            size, text = 36 if len(x) <= 120 else 10, f"rejected: {side} tail" if side else label
            ax.scatter(
                x[own],
                statistics[own],
                size,
                colour,
                marker=marker,
                zorder=3,
                linewidths=0,
                label=text,
            )
    ax.set(ylim=(bottom, top), xlabel=f"end of window ({window})", ylabel=f"{test} statistic")
    ax.margins(x=0.01)
    ax.set_title(title, loc="left", pad=24, **style.LITERAL)
    style.legend_above(ax, ncols=4, columnspacing=1, handletextpad=0.3)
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


def draw_risk(table: pd.DataFrame, alpha: float, ax: Axes | None) -> Axes:
    ax = style.axes(ax, 6.5, 3.8)
    levels = np.unique(table["level"])
    ax.axhline(1, color="#555555", linewidth=0.8, linestyle="--")
    ax.annotate(
        "Gaussian",
        (0, 1),
        (3, 3),
        xycoords=("axes fraction", "data"),
        textcoords="offset points",
        color="#555555",
    )
    for measure, name, shift, colour, marker in (
        ("VaR", "VaR", -0.06, style.BLUE, "o"),
        ("ES", "expected shortfall", 0.06, style.VERMILION, "s"),
    ):
        own = table[table["measure"] == measure].sort_values("level")
        x, (ratio, low, high) = (
            np.arange(len(own)) + shift,
            own[["ratio", "ratio_low", "ratio_high"]].to_numpy().T,
        )
        clear = own["clear"].to_numpy()
        ax.vlines(x, low, high, color=colour)
        ax.plot(
            x, ratio, f"-{marker}", color=colour, linewidth=0.8, markerfacecolor="white", label=name
        )
        ax.plot(x[clear], ratio[clear], marker, color=colour)
    ax.set_xticks(range(len(levels)), [percent(level) for level in levels])
    ax.set(xlim=(-0.6, len(levels) - 0.5), ylabel="observed over Gaussian")
    ax.set_xlabel(f"level (a mark is filled if its {percent(1 - alpha)} interval leaves out 1)")
    ax.set_title("The portfolio's risk against Gaussian dependence", loc="left", pad=24)
    style.legend_above(ax)
    ax.spines[["top", "right"]].set_visible(False)
    return ax

"""The returns against the VaR, and the four factors."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...display import plot_style
from ...display.model_names import capitalized
from ...display.phrases import percent
from ...display.time_axis import place_on_axis
from .factors import Factor


def draw_backtest(
    history: pd.DataFrame,
    level: float,
    factors: Sequence[Factor],
    es_level: float,
    alpha: float,
    title: str,
) -> Figure:
    figure, (above, below) = plt.subplots(2, figsize=(8.5, 6), height_ratios=[5, 3])
    figure.set_layout_engine("constrained", hspace=0.08)
    draw_history(history, level, above)
    above.set_title(capitalized(title), loc="left", pad=plot_style.PAD_FOR_LEGEND)
    draw_factors(factors, below)
    below.set_title(f"The {percent(es_level)} expected shortfall over the model's", loc="left")
    below.set_xlabel(f"ratio and {percent(1 - alpha)} interval: above 1, the model understates it")
    return figure


def draw_history(history: pd.DataFrame, level: float, ax: Axes) -> None:
    x = place_on_axis(history.index, ax)
    returns = history["return"].to_numpy()
    is_exception = history["exception"].to_numpy()
    ax.plot(x, returns, ".", color=plot_style.GREY, markersize=2.5, label="return")
    var = f"{percent(level)} VaR"
    ax.plot(x, -history["var"].to_numpy(), color=plot_style.BLUE, linewidth=0.9, label=var)
    ax.plot(
        x[is_exception],
        returns[is_exception],
        "x",
        color=plot_style.VERMILION,
        markersize=5,
        label="exception",
    )
    ax.margins(x=0.01)
    ax.set_ylabel("the portfolio's return")
    plot_style.legend_above(ax)
    plot_style.open_frame(ax)


def draw_factors(factors: Sequence[Factor], ax: Axes) -> None:
    ax.axvline(1, color=plot_style.DARK_GREY, linewidth=0.8, linestyle="--")
    for place, factor in enumerate(factors):
        is_total = factor.factor == "total"
        colour = plot_style.VERMILION if is_total else plot_style.BLUE
        ax.hlines(place, factor.ratio_low, factor.ratio_high, color=colour)
        ax.plot(factor.ratio, place, "s" if is_total else "o", color=colour)
    ax.set_yticks(np.arange(len(factors)), [factor.factor for factor in factors])
    ax.set_ylim(len(factors) - 0.5, -0.5)
    plot_style.open_frame(ax)

"""Returns inside their fitted volatility."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._types import Floats
from . import style
from .lines import positions


def draw(
    dates: "pd.Index[Any]",
    returns: Floats,
    volatility: Floats,
    titles: Sequence[str],
    ax: Axes | None,
) -> Axes | Figure:
    if len(titles) == 1:
        panels = [style.axes(ax, 8.5, 3.4)]
    elif ax is not None:
        raise ValueError(f"ax= needs one column; got {len(titles)}, each of which has a panel.")
    else:
        figure = plt.figure(figsize=(8.5, 0.5 + 1.35 * len(titles)), layout="constrained")
        panels = [figure.add_subplot(len(titles), 1, i + 1) for i in range(len(titles))]
    for panel, own, spread, title in zip(panels, returns, volatility, titles, strict=True):
        x = positions(dates, panel)
        panel.plot(x, own, color=style.GREY, linewidth=0.4, label="return")
        panel.plot(
            x, 2 * spread, color=style.BLUE, linewidth=0.9, label="twice the fitted volatility"
        )
        panel.plot(x, np.negative(2 * spread), color=style.BLUE, linewidth=0.9)
        panel.set_xlim(x[0], x[-1])
        panel.set_title(title, loc="left", fontsize=10, **style.LITERAL)
        panel.tick_params(labelbottom=panel is panels[-1], labelsize=9)
        panel.spines[["top", "right"]].set_visible(False)
    panels[-1].legend(
        loc="upper right",
        bbox_to_anchor=(1, -0.1 - 0.12 * (len(panels) > 1)),
        ncols=2,
        frameon=False,
        fontsize=9,
    )
    return panels[0] if len(panels) == 1 else figure

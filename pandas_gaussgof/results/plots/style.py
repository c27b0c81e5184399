"""What the plots share: colours, axes, and labels that stay text."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from ..report import printable

#: Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, "#CC79A7", "#56B4E9", "#000000", "#777777")
GREY = "#999999"
#: Users' labels are never typeset as mathematics.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}

_MOST_TICKS = 100


def axes(ax: Axes | None, width: float, height: float) -> Axes:
    return plt.subplots(figsize=(width, height), layout="constrained")[1] if ax is None else ax


def tick_texts(labels: Sequence[object], width: int = 26) -> list[str]:
    """Long names keep both ends, as a plot has no key. Any that then look alike are numbered."""
    half = (width - 2) // 2
    texts = [printable(label).strip() for label in labels]
    cut = [text if len(text) <= width else f"{text[:half]}..{text[-half:]}" for text in texts]
    counts = Counter(cut)
    return [
        f"[{number}] {short}" if counts[short] > 1 and short != text else short
        for number, (text, short) in enumerate(zip(texts, cut, strict=True), 1)
    ]


def room_for(names: Sequence[str]) -> float:
    """The inches that tick labels need."""
    return 0.085 * max(map(len, names))


def label_cells(ax: Axes, across: Sequence[str], down: Sequence[str], inches: float) -> None:
    """Name a matrix's columns and rows, in a type size that fits a side of this length."""
    most = max(len(across), len(down))
    stride = math.ceil(most / min(_MOST_TICKS, inches * 12))
    size = min(10, 0.8 * 72 * inches * stride / most)
    upright = most <= 8 and max(map(len, across)) * len(across) <= 10 * inches
    ax.set_xticks(range(0, len(across), stride), across[::stride], fontsize=size, **LITERAL)
    ax.set_yticks(range(0, len(down), stride), down[::stride], fontsize=size, **LITERAL)
    ax.tick_params(axis="x", labelrotation=0 if upright else 90)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)

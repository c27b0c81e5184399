"""Heat maps of the pairs: their joint extremes, or their p-values."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, ListedColormap, LogNorm

from ..._options import Options
from ..._types import Floats, Ints
from ...null.adjustment import rejects
from ...results.findings import Findings
from ...views.phrases import describe_level
from .. import outline
from ..effect_wording import TAIL
from . import style

_UNTESTED_GREY = "#D0D0D0"
_MOST_CELLS_WITH_TEXT = 12
#: Beyond this many columns a mark would hide its cell's colour.
_MOST_CELLS_WITH_MARKS = 100


class _Cells(NamedTuple):
    """Each cell's pair, place and value, and the names along both axes."""

    pairs: Ints
    x: Ints
    y: Ints
    values: Floats
    across: Sequence[str]
    down: Sequence[str]


class _Scale(NamedTuple):
    colours: Colormap
    limits: tuple[float, float]
    ticks: Sequence[float]
    label: str
    text: Callable[[float], str]


def _names(found: Findings, places: Ints) -> tuple[list[str], Ints]:
    """The names of the columns that occur, and each place among them."""
    used, inverse = np.unique(places, return_inverse=True)
    names = style.tick_texts(found.labels.tolist())
    return [names[place] for place in used.tolist()], inverse


def draw_pvalues(found: Findings, row: int, options: Options, ax: Axes | None) -> Axes:
    # x runs across and y down, unless that would be one long row.
    sides = (
        (found.second, found.first) if np.ptp(found.second) == 0 else (found.first, found.second)
    )
    (across, x), (down, y) = (_names(found, side) for side in sides)
    floor = min(1e-4, options.alpha / 100)
    # The palest blues are left out, so that a tested cell never looks empty.
    blues = ListedColormap(colormaps["Blues"](np.linspace(1, 0.1, 256)))
    label = "p-value" if options.adjust is None else "adjusted p-value"
    scale = _Scale(
        blues, (floor, 1), sorted({floor, 0.001, 0.01, options.alpha, 1}), label, outline.pvalue
    )
    cells = _Cells(np.arange(len(x)), x, y, found.adjusted[row], across, down)
    return _draw(cells, scale, found, row, options, ax)


def draw_ratios(
    found: Findings, ratios: Floats, row: int, options: Options, ax: Axes | None
) -> Axes:
    """``ratios`` (2, pairs) are the lower and the upper ones."""
    npairs, where = len(found.first), ""
    if npairs == 1 or (np.ptp(found.second) == 0):
        (down, y), across = _names(found, found.first), ["lower tail", "upper tail"]
        x, y = np.repeat([0, 1], npairs), np.tile(y, 2)
        where = f"with {_names(found, found.second)[0][0]}"
    else:
        down, places = _names(found, np.concatenate([found.first, found.second]))
        earlier, later = np.sort(places.reshape(2, -1), axis=0)
        x, y, across = np.append(earlier, later), np.append(later, earlier), down
        where = "lower tail below the diagonal, upper tail above it"
    known = np.abs(np.log(ratios[np.isfinite(ratios)].clip(0.5)))
    most = float(np.clip(np.ceil(np.exp(np.quantile(known, 0.95))) if known.size else 2, 2, 5))
    label = f"joint {TAIL:.0%} extremes over the Gaussian number"
    ticks = [round(tick, 2) for tick in (1 / most, most**-0.5, 1, most**0.5, most)]
    scale = _Scale(colormaps[style.DIVERGING], (ticks[0], most), ticks, label, outline.ratio)
    cells = _Cells(np.tile(np.arange(npairs), 2), x, y, ratios.ravel(), across, down)
    ax = _draw(cells, scale, found, row, options, ax)
    ax.set_xlabel(where, **style.LITERAL)
    return ax


def _draw(
    cells: _Cells, scale: _Scale, found: Findings, row: int, options: Options, ax: Axes | None
) -> Axes:
    _, x, y, values, across, down = cells
    hits, blanks = rejects(found.adjusted[row], options.alpha), np.isnan(found.adjusted[row])
    rejected, untested, most = hits[cells.pairs], blanks[cells.pairs], max(len(across), len(down))
    side = float(np.clip(0.58 * most, 3.4, 6.5 if most <= 40 else 9))
    left, bottom = style.room_for(down), style.room_for(across) * (len(across) > 2)
    ax = style.axes(ax, side * max(len(across) / most, 0.7) + 1.6 + left, side + 0.9 + bottom)
    inches = min(side, ax.get_position().height * ax.figure.bbox.height / ax.figure.dpi * 1.1)

    colours, greys = np.full((2, len(down), len(across)), np.nan)
    colours[y, x], greys[y[untested], x[untested]] = np.clip(values, *scale.limits), 1
    norm = LogNorm(*scale.limits)
    image = ax.imshow(colours, scale.colours, norm, aspect="auto", interpolation="nearest")
    ax.imshow(greys, ListedColormap([_UNTESTED_GREY]), aspect="auto", interpolation="nearest")
    bar = ax.figure.colorbar(
        image, ax=ax, ticks=scale.ticks, shrink=0.8, aspect=25, label=scale.label
    )
    bar.set_ticklabels([f"{tick:g}" for tick in scale.ticks])
    bar.minorticks_off()

    points, with_text = 72 * inches / most, most <= _MOST_CELLS_WITH_TEXT
    for cell in np.flatnonzero(np.isfinite(values) & with_text):
        dark = np.mean(scale.colours(norm(colours[y[cell], x[cell]]))[:3]) < 0.5
        look = {"color": "white" if dark else "black", "fontsize": min(10, points / 4)}
        ax.text(x[cell], y[cell], scale.text(values[cell]), look, ha="center", va="center")
    # With a number in the cell, the mark moves above it.
    lift, size = (0.3, min(6, 0.15 * points)) if with_text else (0, min(6, 0.3 * points))
    style.label_cells(ax, across, down, inches)
    if marked := most <= _MOST_CELLS_WITH_MARKS:
        label = f"rejected ({describe_level(options.adjust, options.alpha)})"
        ax.plot(x[rejected], y[rejected] - lift, "o", ms=size, label=label, **style.MARK)
        label = "not tested" if untested.any() else "_"
        ax.plot(
            x[untested],
            y[untested],
            "x",
            color="#555555",
            ms=min(8, 0.5 * points),
            mew=0.7,
            label=label,
        )
        style.legend_above(ax, markerscale=6 / size if size < 3 else 1)
    counts = f"{hits.sum():,} of {(~blanks).sum():,}"
    ax.set_title(
        f"{found.tests[row]} test: {counts} pairs rejected", loc="left", pad=24 if marked else 6
    )
    return ax

"""Placing rows along the x axis."""

import warnings
from typing import Any

import matplotlib.dates as mdates
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from . import plot_style
from .names import row_text, shortened


def place_on_axis(row_labels: "pd.Index[Any]", ax: Axes) -> np.ndarray:
    """Set the axis up, and return each row's x: its date or number if these rise, else its turn."""
    if isinstance(row_labels, pd.PeriodIndex):
        row_labels = row_labels.to_timestamp()
    if row_labels.is_monotonic_increasing and row_labels.is_unique:
        if isinstance(row_labels, pd.DatetimeIndex):
            return _place_dates(row_labels.tz_localize(None), ax)
        if pd.api.types.is_numeric_dtype(row_labels.dtype):
            return row_labels.to_numpy(dtype=float)
    ticks = np.unique(np.linspace(0, len(row_labels) - 1, 6).astype(int))
    names = [row_text(label) for label in row_labels[ticks].tolist()]
    plot_style.name_ticks(ax.xaxis, ticks.tolist(), shortened(names, 20))
    return np.arange(len(row_labels))


def _place_dates(dates: pd.DatetimeIndex, ax: Axes) -> np.ndarray:
    # A pandas time-series plot counts periods on its axis, so that axis must convert the dates.
    for sibling in ax.get_shared_x_axes().get_siblings(ax):
        periods = _as_periods(dates, sibling.xaxis)
        if periods is not None:
            return periods

    untyped_dates: Any = mdates
    locator = untyped_dates.AutoDateLocator()
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(untyped_dates.ConciseDateFormatter(locator))
    return dates.to_numpy()


def _as_periods(dates: pd.DatetimeIndex, axis: Any) -> np.ndarray | None:
    """The dates as the axis counts them, if it counts whole periods and not matplotlib's days."""
    with warnings.catch_warnings():
        # pandas plots business days as periods, although it deprecates those.
        warnings.simplefilter("ignore", FutureWarning)
        try:
            places = np.asarray(axis.convert_units(dates))
        except (TypeError, ValueError):
            return None
    return places if places.dtype.kind == "i" else None

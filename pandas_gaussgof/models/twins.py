"""Twins: each column's own values, rearranged into the order of a model's draws."""

from dataclasses import dataclass

import numpy as np

from .._types import Bools, Floats, Ints
from ..core.ranks import column_scores, sorting_order, unsort
from .base import Model, Sampler, Template


def rearranged(sorted_values: Floats, draws: Floats) -> Floats:
    """Sorted columns (k, n) in the rank order of ``draws`` (..., k, n), which are overwritten."""
    return unsort(sorted_values, sorting_order(draws))


def totals_in_order(sorted_values: Floats, order: Ints) -> Floats:
    """The sum (frames, n) of sorted columns (k, n), once they sort in the order (frames, k, n)."""
    totals = [np.bincount(rows.ravel(), weights=sorted_values.ravel()) for rows in order]
    return np.array(totals, dtype=float)


@dataclass(frozen=True)
class Twins(Sampler):
    """Frames with the data's own margins, ties included, and another sampler's dependence."""

    dependence: Sampler
    sorted_values: Floats
    #: The cells (k, n) that stay empty, if any do.
    gaps: Bools | None = None

    @classmethod
    def of(cls, dependence: Sampler, columns: Floats) -> "Twins":
        gaps = np.isnan(columns)
        return cls(dependence, np.sort(columns), gaps if gaps.any() else None)

    def draw(self, rng: np.random.Generator, nframes: int) -> Floats:
        draws = self.dependence.draw(rng, nframes)
        if self.gaps is not None:  # They then sort last, where the sorted values have their NaN.
            draws[:, self.gaps] = np.finfo(draws.dtype).max
        return rearranged(self.sorted_values, draws)


@dataclass(frozen=True)
class TwinsWithPortfolio(Sampler):
    """`Twins` of normal scores, and after them the scores of the portfolio rebuilt in each twin."""

    dependence: Sampler
    sorted_scores: Floats
    #: The first columns in their own units, in which they are added, each times its weight.
    sorted_holdings: Floats

    def draw(self, rng: np.random.Generator, nframes: int) -> Floats:
        order = sorting_order(self.dependence.draw(rng, nframes))
        return np.hstack([unsort(self.sorted_scores, order), self.portfolio_in(order)])

    def portfolio_in(self, order: Ints) -> Floats:
        """Its scores (frames, 1, n) in the twins whose columns sort in this order."""
        totals = totals_in_order(self.sorted_holdings, order[:, : len(self.sorted_holdings)])
        return column_scores(totals[:, None])


@dataclass(frozen=True)
class TwinsWithControls(Sampler):
    """Gaussian `TwinsWithPortfolio`, each with a control that resembles it.

    The control has the same draws without ties, and a portfolio that is linear in them, so each of
    its pairs has a Gaussian copula. A frame holds the twin's columns, the control's, the twin's
    portfolio and the control's.
    """

    twins: TwinsWithPortfolio
    untied_scores: Floats
    #: Each weighted holding's slope on its normal draws.
    slopes: Floats

    def draw(self, rng: np.random.Generator, nframes: int) -> Floats:
        draws = self.twins.dependence.draw(rng, nframes)
        linear_portfolio = np.einsum("k,fkn->fn", self.slopes, draws[:, : len(self.slopes)])
        order = sorting_order(draws)
        return np.hstack(
            [
                unsort(self.twins.sorted_scores, order),
                unsort(self.untied_scores, order),
                self.twins.portfolio_in(order),
                column_scores(linear_portfolio[:, None]),
            ]
        )


def frames_like(template: Template, model: Model) -> Sampler:
    """Standardised frames from the model, which have been through the template's own transform."""
    sampler = model.null_sampler(template)
    return Twins.of(sampler, template.columns) if template.is_ranked else sampler

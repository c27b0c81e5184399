"""Statistics of a whole frame under a model, given what a fit has already taken from the data.

`model_frames` draws the same for pairs.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._options import Options
from .._tasks import Draw, simulate
from .._types import Floats, Ints
from ..core.panel import columns_used
from ..core.ranks import column_scores, standardize
from ..inputs.labels import places_in
from ..measure import Stack, with_engine_for
from ..models.base import Model, Template
from ..models.pooling import MOMENT_TESTS, Pool
from ..models.twins import frames_like
from .conditioning import FittedMoments, Matching
from .model_frames import steps_of

#: From standardised frames (frames, k, n) to some values of each (values, frames).
Statistic = Callable[[Floats], Floats]


class Measured(NamedTuple):
    """The arguments of `condition`, with a row for each value in place of a pair."""

    values: Floats
    steps: Floats
    #: None for a given model.
    matching: Matching | None


class _Layout(NamedTuple):
    """Where the template's cells, and the pairs that a fit pooled, lie among the fit's own data."""

    columns: Ints
    rows: Ints
    pool: Pool
    #: With the engine that measures those pairs.
    options: Options


class WholeFrames:
    """Measures frames like a complete template. A fit may have had more columns, and more rows.

    Of all the correlations that a fit matches, the statistic is taken to depend on one sum: the
    variance of the columns with these ``weights``.
    """

    def __init__(
        self, template: Template, statistic: Statistic, weights: Floats, model: Model
    ) -> None:
        self._model = model
        self._statistic = statistic
        self._weights = weights
        self._variance_in_data = _log_variance(template.columns, weights)
        self._template = template
        self._layout = None

        matched = model.matched
        if matched is not None and matched.used:
            tested = np.array(places_in(matched.labels, template.labels))
            pool = matched.pool
            used = columns_used(np.append(tested, pool.first), np.append(tested, pool.second))
            ntested = len(tested)
            self._layout = _Layout(
                columns=used.first[:ntested],
                rows=np.flatnonzero(~np.isnan(matched.scores[tested]).any(axis=0)),
                pool=pool._replace(first=used.first[ntested:], second=used.second[ntested:]),
                options=with_engine_for(0, Options()),
            )
            labels = [matched.labels[place] for place in used.columns.tolist()]
            self._template = template._replace(
                columns=matched.scores[used.columns], labels=labels, n_together=len(labels)
            )

    def drawing(self, source: Model) -> Draw:
        """What `simulate` takes. Its draws go to `measured`."""
        measure = partial(
            _values_of_frames, statistic=self._statistic, weights=self._weights, layout=self._layout
        )
        return frames_like(self._template, source).measured_by(measure)

    def measured(self, draws: Floats, options: Options) -> Measured:
        model = self._model
        cells = self._template.columns.size

        def of_neighbour(source: Model, nframes: int) -> Floats:
            return simulate(self.drawing(source), cells, replace(options, n_resamples=nframes))

        steps = steps_of(model, of_neighbour, len(draws), cells)
        nvalues = len(draws) - 1 - len(MOMENT_TESTS)
        if not model.is_fitted:
            return Measured(draws[:nvalues], steps[:nvalues], None)

        moments = FittedMoments.of(model.matched, draws[nvalues + 1 :], steps[nvalues + 1 :])
        matching = Matching(
            moments=moments.of_pool_alone(model.matched),
            fisher_z=np.tile(draws[nvalues], (nvalues, 1)),
            fisher_z_in_data=np.full(nvalues, self._variance_in_data),
        )
        return Measured(draws[:nvalues], steps[:nvalues], matching)


def _log_variance(columns: Floats, weights: Floats) -> Floats:
    return np.asarray(np.log((weights @ columns).var(axis=-1).clip(1e-300)))


def _values_of_frames(
    frames: Floats, *, statistic: Statistic, weights: Floats, layout: _Layout | None
) -> Floats:
    """Shape (the statistic's values, the log variance and the two moments; frames)."""
    moments = np.zeros((len(MOMENT_TESTS), len(frames)))
    if layout is not None:
        moments = layout.pool.moments_in(Stack(frames, are_scores=True), layout.options)
        tested = frames[:, layout.columns]
        if len(layout.rows) < frames.shape[-1]:
            tested = column_scores(tested[..., layout.rows])
        frames = standardize(tested).columns
    variances = _log_variance(frames, weights)
    return np.vstack([statistic(frames), variances, moments])

"""Gaussian twins of a portfolio's holdings, in each of which the portfolio is rebuilt."""

from dataclasses import replace
from functools import partial

import numpy as np

from .._options import Options
from .._tasks import FIXED_SEED
from .._types import Floats
from ..core.attenuation import fidelity
from ..models.gaussian import draw_correlated, latent_root
from .base import Code, Nulls, Request, Source
from .frame_simulation import Frame, Latent, Model, counted_nulls, each_frame, seconds
from .tables.lookup import Correction, TableNull, coupling_of, residuals

#: The table is corrected by as many twins as have this many cells, within these bounds.
_CELLS, _FEWEST_TWINS, _MOST_TWINS = 14_000_000, 200, 400


def _latent(frame: Frame, scores: Floats, options: Options) -> Latent:
    """Twins of the holdings, and of each other column given the holdings.

    The others share one more row of noise, as only their pairs with the portfolio matter.
    """
    held, nobs, kept = len(frame.weights), scores.shape[1], fidelity(np.sort(scores))
    root = latent_root(scores[:held])
    covariances = scores[held:] @ scores[:held].T / nobs / np.outer(kept[held:], kept[:held])
    slopes = covariances @ np.linalg.pinv(root, 1e-6).T if len(covariances) else root[:0]
    slopes /= np.linalg.norm(slopes, axis=1, keepdims=True).clip(1)
    root = np.vstack([root, slopes])
    own = np.sqrt((1 - (root**2).sum(axis=1)).clip(0)) * (np.arange(len(root)) >= held)
    return partial(draw_correlated, root=np.column_stack([root, own])[:, : nobs - 1], nobs=nobs)


_MODEL = Model(_latent)


def _with_few_twins(request: Request) -> Request:
    assert request.panel is not None
    assert request.panel.portfolio is not None
    count = np.clip(
        _CELLS // np.isfinite(request.panel.portfolio.values).sum(), _FEWEST_TWINS, _MOST_TWINS
    )
    return request._replace(
        options=replace(request.options, n_resamples=int(count), seed=FIXED_SEED)
    )


def _corrected_table(request: Request) -> Nulls:
    for frame, draws in each_frame(_with_few_twins(request), _MODEL):
        distance, sd = residuals(draws, frame.values.shape[1], request.options)
        count = np.isfinite(distance).sum(axis=-1)
        count = np.where(count >= 10, count, np.nan)
        shift = np.nansum(distance, axis=-1) / count
        centred = np.nan_to_num((distance - shift[..., None]) / sd)
        # Both moments are estimates, whose errors widen the null a little.
        stretch = np.sqrt((centred**2).sum(axis=-1) / count) * (1 + 2 / count)
        correction = Correction(shift, stretch, coupling_of(centred))
        yield (
            frame.pairs,
            TableNull(request._replace(pairs=frame.pairs), Code.TABLE_WITH_TWINS, correction),
        )


TWINS = Source(
    Code.TWINS,
    partial(counted_nulls, model=_MODEL, code=Code.TWINS),
    partial(seconds, model=_MODEL),
)
TWIN_TABLE = Source(
    Code.TABLE_WITH_TWINS,
    _corrected_table,
    lambda request: seconds(_with_few_twins(request), _MODEL),
)

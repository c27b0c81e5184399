"""A few frames of all the pairs of a wide frame, under a given model.

A given model may treat every pair differently, so each needs a mean of its own. But a few dozen
frames give that, if like pairs share their deviation. Only the other pairs, and enough to make a
null, then need all the frames. That saves over half of the time on 90 columns.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._options import Options
from .._types import Bools, Floats, Ints
from ..core.observed import Observed
from ..core.panel import Panel
from ..models.base import Model
from ..models.pooling import MOST_PAIRS_SIMULATED
from .model_frames import measure_frames
from .pair_subset import always_simulated, are_plain, terms_of

#: The first look has this share of the frames, and is not taken with fewer than the second number.
_SHARE_OF_FRAMES = 1 / 4
_FEWEST_FRAMES = 49
#: A pair is unlike the others if its deviation is further from theirs, in its own errors.
_FURTHEST_ALIKE = 3.0


class FirstLook(NamedTuple):
    #: The pairs that need no more frames.
    pairs: Ints
    #: Their means and deviations (parts and then Fisher's z, 2, pairs).
    moments: Floats

    @classmethod
    def none(cls) -> "FirstLook":
        return cls(np.empty(0, dtype=np.intp), np.empty((0, 2, 0)))


def take_first_look(observed: Observed, panel: Panel, model: Model, options: Options) -> FirstLook:
    nframes = int(options.n_resamples * _SHARE_OF_FRAMES)
    is_wide = are_plain(observed).sum() > 2 * MOST_PAIRS_SIMULATED
    if model.is_fitted or options.method == "simulation" or nframes < _FEWEST_FRAMES or not is_wide:
        return FirstLook.none()

    pairs = np.flatnonzero(~always_simulated(observed, panel))
    frames, _ = measure_frames(observed, panel, pairs, model, replace(options, n_resamples=nframes))
    draws = np.vstack([frames.parts, frames.fisher_z[None]])
    is_defined = np.isfinite(draws).all(axis=(0, 2)) & (np.ptp(draws, axis=2) > 0).all(axis=0)
    if is_defined.sum() < MOST_PAIRS_SIMULATED:
        return FirstLook.none()
    pairs = pairs[is_defined]

    terms = terms_of(observed.take(pairs))
    moments = []
    is_alike = np.ones(len(pairs), dtype=bool)
    for of_part in draws[:, is_defined]:
        deviations, is_alike_in_part = _shared_deviations(of_part, terms)
        is_alike &= is_alike_in_part
        # The error of the mean widens the law of what is measured from it.
        moments.append([of_part.mean(axis=1), deviations * np.sqrt(1 + 1 / nframes)])
    return FirstLook(pairs[is_alike], np.array(moments)[..., is_alike])


def _shared_deviations(draws: Floats, terms: Floats) -> tuple[Floats, Bools]:
    """Each pair's deviation, moved to that of like pairs as far as they differ only by chance."""
    own = draws.std(axis=1, ddof=1)
    standardised = (draws - draws.mean(axis=1, keepdims=True)) / own[:, None]
    # The variance of a deviation's log, whose mean lies under the truth by as much.
    noise = ((standardised**4).mean() - 1) / (4 * (draws.shape[1] - 3))
    logs = np.log(own) + noise
    typical = terms @ np.linalg.lstsq(terms, logs, rcond=1e-6)[0]
    gaps = logs - typical
    own_share = max(1 - noise / gaps.var(), 0)
    return np.exp(typical + own_share * gaps), np.abs(gaps) < _FURTHEST_ALIKE * np.sqrt(noise)

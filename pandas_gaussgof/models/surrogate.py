"""Surrogate series: Gaussian, with the auto- and cross-correlations of the data."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._options import DEFAULT_MODEL
from .._tasks import FIXED_SEED, task_rng
from .._types import Floats
from ..core.attenuation import FAITHFUL, fidelity
from ..core.correlation import correlation, matrix_root
from ..core.ranks import standardize
from .base import Model, Sampler, Template
from .gaussian import latent_root
from .twins import rearranged

_TUNING_ROUNDS = 4
_PILOTS_PER_ROUND = 12
#: Under this distortion, ties hardly change a pair's correlation.
_HARMLESS_DISTORTION = 0.003


class Surrogate(Model):
    """The Gaussian model for autocorrelated rows."""

    info = DEFAULT_MODEL

    def sampler(self, template: Template) -> Sampler:
        columns = template.columns
        if template.is_ranked:
            columns = _with_spectra_tuned(template.columns)
            together = slice(template.n_together)
            columns[together] = _with_ties_undone(columns[together], template.columns[together])
        return RandomPhases.of(columns)

    def needs_pair_alone(self, distortion: float) -> bool:
        # Undoing the effect of ties mixes columns, so it must not involve those of other pairs.
        return distortion > _HARMLESS_DISTORTION


@dataclass(frozen=True)
class RandomPhases(Sampler):
    """Each frequency of some columns is turned by one random phase in all of them."""

    fourier: NDArray[np.complex128]
    nobs: int

    @classmethod
    def of(cls, columns: Floats) -> "RandomPhases":
        from scipy.fft import rfft

        return cls(rfft(columns), columns.shape[-1])

    def draw(self, rng: np.random.Generator, nframes: int) -> Floats:
        from scipy.fft import irfft

        turns = np.exp(2j * np.pi * rng.random((nframes, 1, self.fourier.shape[-1])))
        if self.nobs % 2 == 0:  # The highest frequency is then real, and can only change sign.
            turns[..., -1] = np.where(turns[..., -1].real < 0, -1, 1)
        series: Floats = irfft(self.fourier * turns, self.nobs)
        return series


def _smoothed_spectra(columns: Floats) -> Floats:
    from scipy.fft import rfft
    from scipy.ndimage import uniform_filter1d

    odd_width = int(np.sqrt(columns.shape[-1])) | 1
    return np.asarray(uniform_filter1d(np.abs(rfft(columns)) ** 2, odd_width)).clip(1e-12)


def _with_spectra_tuned(scores: Floats) -> Floats:
    """Columns whose surrogates, once ranked, have the autocorrelations of these scores.

    Ranking adds noise to a smooth series, and ties add more. The scores hold that noise already,
    and a surrogate would get it a second time. So each spectrum is tuned on a few pilots.
    """
    from scipy.fft import irfft

    rng = task_rng(FIXED_SEED)
    sorted_scores = np.sort(scores)
    target = _smoothed_spectra(scores)
    sampler = RandomPhases.of(scores)
    for _ in range(_TUNING_ROUNDS):
        total = np.zeros(target.shape)
        for _ in range(_PILOTS_PER_ROUND):
            total += _smoothed_spectra(rearranged(sorted_scores, sampler.draw(rng, 1)[0]))
        gain = np.sqrt(_PILOTS_PER_ROUND * target / total)
        sampler = RandomPhases(sampler.fourier * gain, sampler.nobs)
    return standardize(irfft(sampler.fourier, sampler.nobs)).columns


def _with_ties_undone(columns: Floats, scores: Floats) -> Floats:
    """The columns mixed so that, once ranked with the scores' ties, they correlate as those do."""
    ncols = len(columns)
    if ncols == 0 or fidelity(np.sort(scores)).min() >= FAITHFUL:
        return columns
    present = matrix_root(correlation(columns))
    wanted = latent_root(scores)
    if present.shape != (ncols, ncols) or wanted.shape != (ncols, ncols):
        return columns  # A singular set of columns cannot be unmixed.
    return standardize(wanted @ np.linalg.solve(present, columns)).columns

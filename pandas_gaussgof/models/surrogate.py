"""Surrogate series: Gaussian, with the auto- and cross-correlations of the data."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._types import Floats
from ..core.attenuation import FAITHFUL, fidelity
from ..core.correlation import correlation, matrix_root
from ..core.ranks import standardize
from .gaussian import latent_root
from .twins import rearranged

_TUNING_ROUNDS, _PILOT_SAMPLES = 4, 12


class Spectra(NamedTuple):
    """The Fourier transforms of standardised columns (k, n)."""

    transforms: NDArray[np.complex128]
    nobs: int

    @classmethod
    def of(cls, columns: Floats) -> "Spectra":
        from scipy.fft import rfft

        return cls(rfft(columns), columns.shape[-1])

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Series (size, k, n). Each frequency is turned by one random phase in all the columns."""
        from scipy.fft import irfft

        turns = np.exp(2j * np.pi * rng.random((size, 1, self.transforms.shape[-1])))
        if self.nobs % 2 == 0:  # The highest frequency is then real, and can only change sign.
            turns[..., -1] = np.where(turns[..., -1].real < 0, -1, 1)
        series: Floats = irfft(self.transforms * turns, self.nobs)
        return series


def _smooth_power(series: Floats) -> Floats:
    from scipy.ndimage import uniform_filter1d

    power = np.abs(Spectra.of(series).transforms) ** 2
    return np.asarray(uniform_filter1d(power, int(np.sqrt(series.shape[-1])) | 1)).clip(1e-12)


def before_ranking(scores: Floats, pilot: np.random.Generator, untie: int) -> Floats:
    """Columns whose surrogates, once ranked, have the correlations of these standardised scores.

    Ranking adds noise to a smooth series, and ties add more. The scores hold that noise already,
    and a surrogate would get it a second time. So each column's spectrum is tuned on a few pilot
    surrogates, and the first ``untie`` columns are mixed to restore their correlations.
    """
    from scipy.fft import irfft

    spectra, ordered, target = Spectra.of(scores), np.sort(scores), _smooth_power(scores)
    for _ in range(_TUNING_ROUNDS):
        power = sum(
            _smooth_power(rearranged(ordered, spectra.draw(pilot, 1)[0]))
            for _ in range(_PILOT_SAMPLES)
        )
        spectra = spectra._replace(
            transforms=spectra.transforms * np.sqrt(_PILOT_SAMPLES * target / power)
        )
    columns, _ = standardize(irfft(spectra.transforms, spectra.nobs))
    if untie and fidelity(ordered[:untie]).min() < FAITHFUL:
        present, latent = matrix_root(correlation(columns[:untie])), latent_root(scores[:untie])
        if present.shape == latent.shape == (untie, untie):
            columns[:untie], _ = standardize(latent @ np.linalg.solve(present, columns[:untie]))
    return columns

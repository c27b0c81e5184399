"""Surrogate series: Gaussian, with the auto- and cross-correlations of the data."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._types import Floats
from .scores import standardize
from .ties import fidelity
from .twins import correlation, latent_root, matrix_root

#: Ties that leave a column this `fidelity` do not matter.
_FAITHFUL = 0.9999


class Spectra(NamedTuple):
    """The Fourier transforms of standardised columns (k, n)."""

    transforms: NDArray[np.complex128]
    nobs: int

    @classmethod
    def of(cls, columns: Floats, *, untie: int = 0) -> "Spectra":
        """The first ``untie`` columns are scores, whose correlations ties have pulled towards zero.

        A surrogate is given the same ties, which would do so again. So they are first restored.
        """
        from scipy.fft import rfft

        scores = columns[:untie]
        if untie and fidelity(np.sort(scores)).min() < _FAITHFUL:
            observed, latent = matrix_root(correlation(scores)), latent_root(scores)
            if observed.shape == latent.shape == (untie, untie):
                restored, _ = standardize(latent @ np.linalg.solve(observed, scores))
                columns = np.vstack([restored, columns[untie:]])
        return cls(rfft(columns), columns.shape[-1])

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Series (size, k, n). Each frequency is turned by one random phase in all the columns."""
        from scipy.fft import irfft

        turns = np.exp(2j * np.pi * rng.random((size, 1, self.transforms.shape[-1])))
        if self.nobs % 2 == 0:  # The highest frequency is then real, and can only change sign.
            turns[..., -1] = np.where(turns[..., -1].real < 0, -1, 1)
        series: Floats = irfft(self.transforms * turns, self.nobs)
        return series

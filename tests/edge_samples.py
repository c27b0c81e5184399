"""True models at the edges: a tight pair, with margins and gaps that its ranks find hard."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tests.samples import t_rows, with_t_margins

NAMES = list("abcd")


def five_point_scale(normals):
    return np.digitize(normals, [-1.5, -0.5, 0.5, 1.5]) - 2.0


#: Each turns normal columns into others with the same copula.
MARGINS = {
    "normal": np.asarray,
    "t(3)": lambda normals: with_t_margins(normals, 3),
    "lognormal": lambda normals: np.expm1(normals / 2),
    "defaults": lambda normals: np.where(normals < -2, -12, normals),
    "ticks": lambda normals: np.round(5 * normals) / 5,
    "five points": five_point_scale,
}


class Edge(NamedTuple):
    """Four columns. The first two have the correlation ``rho``, and the other pairs about 0.5."""

    rho: float
    margins: str = "normal"
    #: The share of the rows that the second column lacks, at the start.
    late: float = 0
    nu: float = np.inf

    @property
    def hedge(self):
        """The tightest book of the first two columns. It is long in both if they are opposed."""
        return {"a": 1, "b": -np.sign(self.rho)}

    @property
    def corr(self):
        corr = np.full((4, 4), 0.5) + 0.5 * np.eye(4)
        corr[0, 1] = corr[1, 0] = abs(self.rho)
        return corr

    @property
    def signed_corr(self):
        return self.corr * np.outer(self._signs, self._signs)

    def rows(self, nobs, rng):
        """With normal margins, and no gaps."""
        return pd.DataFrame(t_rows(rng, [nobs], self.corr, self.nu) * self._signs, columns=NAMES)

    def frame(self, nobs, rng):
        values = MARGINS[self.margins](t_rows(rng, [nobs], self.corr, self.nu)) * self._signs
        values[: round(self.late * nobs), 1] = np.nan
        return pd.DataFrame(values, columns=NAMES)

    @property
    def _signs(self):
        return np.array([1, np.sign(self.rho), 1, 1])

"""How often each of the report's five answers finds a fault in clean Gaussian data."""

from unittest import mock

import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from tests.samples import garch_returns, gaussian_frame

from .cells import grid

FRAMES_PER_CELL = 25
CELLS_PER_CASE = 6
#: Columns and rows. The last has so many cells that its comparison draws only 99 frames.
CASES = {"10 x 240, monthly": (10, 240), "6 x 1,000": (6, 1000), "16 x 2,000": (16, 2000)}
#: How each answer starts when it finds nothing, in the order of the questions.
CLEAN_VERDICTS = {
    "a pair is rejected": "No pair rejects it.",
    "a clear cost": "No clear cost.",
    "the Gaussian copula fails": "The Gaussian copula passes",
    "a change": "Yes, as far as the test can see.",
    "a doubt": "No check finds a fault.",
}


def clean_returns(rng, case):
    ncols, nobs = CASES[case]
    shocks = gaussian_frame(nobs, ncols, rho=0.4, seed=rng.integers(2**32))
    if "monthly" in case:
        return shocks / 20
    return shocks.apply(lambda column: garch_returns(column.to_numpy()))


def faults_found(rng, case, part):
    rows = []
    for _ in range(FRAMES_PER_CELL):
        # Writing the pictures would take half the time, and no answer depends on them.
        with (
            mock.patch("matplotlib.pyplot.Figure.savefig"),
            mock.patch("matplotlib.layout_engine.ConstrainedLayoutEngine.execute"),
        ):
            page = gg.report(clean_returns(rng, case), rng=rng, progress=False)
        answers = list(page.answers.values())
        row = {
            fault: not answer.startswith(verdict)
            for (fault, verdict), answer in zip(CLEAN_VERDICTS.items(), answers, strict=True)
        }
        row["... or a caution"] = "does not show that the model is Gaussian" not in answers[0]
        row["borderline"] = "borderline" in answers[2]
        row["only on the pairs"] = "only on the pairs" in answers[2]
        rows.append(row)
    return pd.DataFrame(rows)


def shares_of_faults(cells):
    table = cells.map(faults_found, grid(part=range(CELLS_PER_CASE), case=CASES))
    return table.drop(columns="part").groupby("case", sort=False).mean()


def report(cells):
    shares = shares_of_faults(cells)
    yield "The report's answers on clean data, in per cent", np.round(100 * shares, 1)

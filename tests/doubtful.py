"""Results with what the clean fixtures lack: doubts about some columns, rejections and poor fits.

``python -m tests.doubtful FORMAT`` stores them, from whichever release it imports. It uses only
what release 0.1.0 had, unless the release has more.
"""

import pickle
import sys
import warnings
from pathlib import Path

import numpy as np

import pandas_gaussgof as gg
from tests.changing_samples import broken, dated
from tests.samples import gaussian_frame


def doubtful_frame():
    """'a' and 'b' crash together, 'c' and 'd' wander, and 'd' has a gap."""
    frame = gaussian_frame(300, 4)
    frame[["a", "b"]] = -gg.copulas.Joe(3).rvs(300, rng=0)
    frame[["c", "d"]] = frame[["c", "d"]].cumsum()
    frame.loc[5, "d"] = np.nan
    return frame


def doubtful_results():
    frame = doubtful_frame()
    results = {
        "pairwise": gg.pairwise(frame, tests="omnibus"),
        "pair by omnibus": gg.pair(frame, "a", "b", tests="omnibus"),
        "pair by asymmetry": gg.pair(frame, "a", "b", tests="asymmetry"),
        "pair by L": gg.pair(frame, "a", "b", tests="L"),
        "copula": gg.copulas.Joe(3),
    }
    if hasattr(gg, "volatility"):
        returns = gaussian_frame(300).assign(b=lambda frame: frame["b"].round(), flat=0.0)
        results["volatility"] = gg.volatility(returns)
        results["summary"] = results["pairwise"].summary()
    if hasattr(gg, "fit"):
        results |= doubtful_results_of_models(frame)
    return results


def doubtful_results_of_models(frame):
    """What release 0.3.0 added, each with a note of its own."""
    quick = {"n_resamples": 39, "rng": 0}
    crashing = frame[["a", "b"]]
    scenarios = gaussian_frame(200, 2).round()
    changing = dated(broken(np.random.default_rng(0), 3)[:, 800:1200] * [[1], [1], [-1]])
    return {
        "fit": gg.fit(np.sign(gaussian_frame(300)), "t", rng=0),
        "compare": gg.compare(crashing, {"gaussian": "gaussian", "engine": scenarios}, **quick),
        "joint": gg.joint(crashing, model="t", **quick),
        "tail_risk": gg.tail_risk(crashing, levels=(0.9, 0.99), **quick),
        "stability": gg.stability(changing[::-1]),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", gg.GaussGofWarning)
    with (Path(__file__).parent / "data" / f"doubtful_{sys.argv[1]}.pickle").open("xb") as file:
        pickle.dump(doubtful_results(), file)

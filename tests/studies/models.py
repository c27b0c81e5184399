"""Fitted and given models: the tests' levels, the fit's coverage, and the choice of the best.

All rows come from `tests.copula_samples`, and none from the package's samplers.
"""

import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from pandas_gaussgof.analyses.pairwise.result import pooled_test
from tests.copula_samples import SkewT, as_returns, with_central_zeros, with_gaps

from .cells import grid, in_pieces
from .joint import both_pvalues

SHAPES = {"Gaussian": (np.inf, 0), "t(4)": (4, 0), "t(6)": (6, 0), "skew-t": (7, -0.35)}
#: The fewest frames that `pairwise` draws by itself, and so the hardest case.
QUICK = {"n_resamples": 199, "progress": False}
#: Each is the rows, the columns, what is awkward about them, and how many frames are tried.
LAYOUTS = [
    (250, 2, "", 800),
    (2500, 2, "", 400),
    (250, 6, "", 300),
    (500, 6, "hedges, gaps, zeros", 150),
    (250, 20, "", 100),
    (250, 50, "", 100),
    (2500, 20, "", 25),
]
#: The truth, and the scenarios for each row of the data.
MODELS = {
    "fitted t": ("t(4)", None),
    "fitted skew-t": ("skew-t", None),
    "given": ("skew-t", None),
    "scenarios, n/2": ("skew-t", 0.5),
    "scenarios, 2n": ("t(4)", 2),
    "scenarios, 50n": ("skew-t", 50),
}
FITTED = ["fitted t", "fitted skew-t"]


def draw_data(rng, shape, nobs, ncols, awkward):
    truth = SkewT(ncols, *SHAPES[shape], hedges=bool(awkward))
    frame = truth.frame(nobs, rng)
    return truth, with_gaps(with_central_zeros(frame), rng) if awkward else frame


def true_model(rng, model, truth, nobs):
    if model.startswith("fitted"):
        return model.removeprefix("fitted ")
    return truth.rows if model == "given" else truth.frame(int(MODELS[model][1] * nobs), rng)


def pair_levels(rng, model, nobs, ncols, awkward, frames, piece):
    rows = []
    for _ in range(frames):
        truth, data = draw_data(rng, MODELS[model][0], nobs, ncols, awkward)
        result = gg.pairwise(data, model=true_model(rng, model, truth, nobs), rng=rng, **QUICK)
        small = result.pvalues <= 0.05
        rows.append(
            {
                "omnibus": small["omnibus"].mean(),
                "other tests": small.drop(columns="omnibus").mean(axis=None),
                "any by Holm": result.reject["omnibus"].any(),
                "pooled": pooled_test(result).pvalue <= 0.05,
            }
        )
    return pd.DataFrame(rows, dtype=float)


def whole_frame_levels(rng, model, nobs, ncols, awkward, frames, piece):
    rows = []
    for _ in range(frames):
        truth, data = draw_data(rng, MODELS[model][0], nobs, ncols, awkward)
        given = true_model(rng, model, truth, nobs)
        joint = both_pvalues(gg.joint(data, model=given, n_resamples=99, rng=rng, progress=False))
        risk = gg.tail_risk(
            as_returns(data), levels=0.95, model=given, n_resamples=39, rng=rng, progress=False
        )
        rows.append(
            {
                "joint Q": joint["Q"] <= 0.05,
                "joint omnibus": joint["omnibus"] <= 0.05,
                "tail_risk": "no clear difference" not in risk.summary().as_csv(),
            }
        )
    return pd.DataFrame(rows, dtype=float)


def fit_coverage(rng, family, shape, nobs, ncols, awkward, frames, piece):
    rows = []
    for _ in range(frames):
        truth, data = draw_data(rng, shape, nobs, ncols, awkward)
        fitted = gg.fit(data, family, rng=rng, progress=False)
        bounds = fitted.conf_int()
        row = {"nu": bounds.loc["nu", 0] <= truth.nu <= bounds.loc["nu", 1]}
        if family == "skew-t":
            row["skew"] = bounds.loc["skew", 0] <= truth.skew <= bounds.loc["skew", 1]
            row["estimate of skew"] = fitted.params["skew"]
        row["estimate of 1/nu"] = 1 / fitted.params["nu"]
        row["note"] = any("end of its family" in note for note in fitted.notes)
        rows.append(row)
    return pd.DataFrame(rows, dtype=float)


#: The data's copula, and the scenarios'. Each is nu, the skew and the correlation of Z.
DIFFERENCES = {
    "correlation 0.5 against 0.4": [(np.inf, 0, 0.5), (np.inf, 0, 0.4)],
    "t(4) against t(10)": [(4, 0, 0.5), (10, 0, 0.5)],
    "skew -0.25 against 0, nu 7": [(7, -0.25, 0.5), (7, 0, 0.5)],
    "skew -0.25 against 0, nu 6": [(6, -0.25, 0.5), (6, 0, 0.5)],
}


def power(rng, difference, nscenarios, frames, piece):
    truth, wrong = (SkewT(6, nu, skew, rho=rho) for nu, skew, rho in DIFFERENCES[difference])
    rows = []
    for _ in range(frames):
        data, scenarios = truth.frame(1000, rng), wrong.frame(nscenarios, rng)
        result = gg.pairwise(data, tests="omnibus", model=scenarios, rng=rng, progress=False)
        each = (result.pvalues["omnibus"] <= 0.05).mean()
        rows.append({"each pair": each, "some pair": result.reject["omnibus"].any()})
    return pd.DataFrame(rows, dtype=float)


def choices(rng, shape, frames, piece):
    right = {"Gaussian": "gaussian", "t(6)": "t", "skew-t": "skew-t"}[shape]
    rows = []
    for _ in range(frames):
        _, data = draw_data(rng, shape, 2500, 6, "")
        result = gg.compare(as_returns(data), rng=rng, progress=False)
        pooled = result.to_frame().set_index("model")["pvalue"]
        rows.append({"right": result.best == right, "truth rejected": pooled[right] <= 0.05})
    return pd.DataFrame(rows, dtype=float)


def cautions(rng, shape, nobs, ncols, rho, frames):
    """Whether a summary with no rejected pair says that this does not clear the Gaussian model."""
    rows = []
    for _ in range(frames):
        data = SkewT(ncols, *SHAPES[shape], rho=rho).frame(nobs, rng)
        result = gg.pairwise(data, tests="omnibus")
        is_clean = not result.reject["omnibus"].any()
        speaks = is_clean and "does not clear" in result.summary(1).as_csv()
        rows.append({"none rejected": is_clean, "cautioned": speaks})
    return pd.DataFrame(rows, dtype=float)


def by_layout(layouts, **axes):
    names = "nobs", "ncols", "awkward", "frames"
    cells = [dict(zip(names, layout, strict=True)) for layout in layouts]
    return in_pieces([layout | cell for layout in cells for cell in grid(**axes)])


def of_pair_levels(cells):
    # Nearly all of these pairs' laws are read from other pairs'.
    wide = by_layout([(250, 150, "", 50), (250, 70, "", 100)], model=FITTED)
    return cells.map(pair_levels, by_layout(LAYOUTS, model=MODELS) + wide)


def of_whole_frame_levels(cells):
    layouts = [(250, 2, "", 150), (500, 6, "hedges, gaps, zeros", 100)]
    every = by_layout([*layouts, (250, 30, "", 50)], model=MODELS)
    return cells.map(whole_frame_levels, every + by_layout([(1000, 4, "", 300)], model=FITTED))


def of_coverage(cells):
    layouts = [
        (250, 2, "", 300),
        (2500, 2, "", 300),
        (250, 6, "", 400),
        (500, 6, "hedges, gaps, zeros", 200),
        (250, 50, "", 100),
        (2500, 20, "", 100),
    ]
    return cells.map(
        fit_coverage,
        by_layout(layouts, family=["t"], shape=["t(4)", "Gaussian"])
        + by_layout(layouts, family=["skew-t"], shape=["skew-t"]),
    )


def of_power(cells):
    every = grid(difference=DIFFERENCES, nscenarios=(1000, 50_000), frames=[100])
    return cells.map(power, in_pieces(every))


def of_choices(cells):
    return cells.map(choices, in_pieces(grid(shape=("Gaussian", "t(6)", "skew-t"), frames=[100])))


def of_cautions(cells):
    sizes = {"ncols": (6, 20, 45), "rho": (0.1, 0.5, 0.9), "frames": [200]}
    every = grid(shape=["Gaussian"], nobs=(60, 500), **sizes)
    return cells.map(cautions, every + grid(shape=["t(6)"], nobs=[60], **sizes))


def per_cent(found, by, measures):
    return (100 * found.groupby(by, sort=False)[measures].mean()).round(1)


def report(cells):
    layout = ["nobs", "ncols", "awkward"]
    found = of_pair_levels(cells)
    for measure in "omnibus", "other tests", "any by Holm", "pooled":
        yield f"Level: {measure}", per_cent(found, [*layout, "model"], measure).unstack()
    yield "Over all layouts", per_cent(found, "model", ["any by Holm", "pooled"])
    wide = found[found["ncols"] >= 20]
    yield "From 20 columns", per_cent(wide, "model", ["any by Holm", "pooled"])
    yield "From 50 columns", per_cent(found[found["ncols"] >= 50], "model", ["pooled"])

    found = of_whole_frame_levels(cells)
    measures = ["joint Q", "joint omnibus", "tail_risk"]
    yield "Level of the whole frame's tests", per_cent(found, ["model", *layout], measures)
    yield "Over all layouts", per_cent(found, "model", measures)

    found = of_coverage(cells)
    by = ["family", "shape", *layout]
    yield "Coverage", per_cent(found, by, ["nu", "skew", "note"])
    estimates = ["estimate of 1/nu", "estimate of skew"]
    yield "Medians", found.groupby(by, sort=False)[estimates].median().round(3)

    by = ["difference", "nscenarios"]
    yield "Power against scenarios", per_cent(of_power(cells), by, ["each pair", "some pair"])
    yield "The best model", per_cent(of_choices(cells), "shape", ["right", "truth rejected"])
    by = ["shape", "nobs", "ncols", "rho"]
    yield "Cautions", per_cent(of_cautions(cells), by, ["none rejected", "cautioned"])

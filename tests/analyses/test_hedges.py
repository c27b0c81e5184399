"""The risk of a tight hedge, whose twins would have jumps that the data cannot have."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pandas_gaussgof as gg
from tests.copula_samples import quasi_random_normals
from tests.edge_samples import Edge

QUICK = {"levels": 0.975, "n_resamples": 39}


def shortfall(frame, weights, rng, model="gaussian"):
    return gg.tail_risk(frame, weights, model=model, rng=rng, **QUICK).to_frame().iloc[1]


@pytest.mark.parametrize(
    ("edge", "has_scenarios"),
    [(Edge(0.99), False), (Edge(-0.999, "t(3)"), False), (Edge(0.999, "lognormal"), True)],
    ids=str,
)
def test_a_true_model_has_a_hedges_risk(edge, has_scenarios):
    rng = np.random.default_rng(0)
    rows = []
    for _ in range(30):
        model = edge.rows(5000, rng) if has_scenarios else "gaussian"
        rows.append(shortfall(edge.frame(500, rng), edge.hedge, rng, model))
    table = pd.DataFrame(rows)
    assert table["ratio"].mean() == pytest.approx(1, abs=3 * table["ratio"].sem())
    assert (table["ratio_low"].gt(1) | table["ratio_high"].lt(1)).sum() <= 4


def test_a_basis_that_blows_out_is_found():
    rng = np.random.default_rng(0)
    share = rng.standard_normal(2500)
    basis = rng.normal(0, 0.1, 2500) * np.where(rng.random(2500) < 0.04, 5, 1)
    row = shortfall(np.column_stack([share, share + basis]), [1, -1], 0)
    # A normal basis of this deviation has a shortfall of 2.338 deviations.
    truth = np.sort(basis)[-63:].mean() / (2.338 * basis.std())
    assert 1 < row["ratio_low"] < truth < row["ratio_high"]


def test_a_hedge_keeps_its_true_losses_and_its_parts_add_up():
    frame = Edge(0.99, "t(3)").frame(1001, np.random.default_rng(0))
    result = gg.tail_risk(frame.assign(cash=0.1), {"a": 1, "b": -1, "cash": 1}, rng=0, **QUICK)
    assert result.contributions().loc["cash", "gap"] == pytest.approx(0, abs=1e-9)
    row = result.to_frame().iloc[1]
    assert row["observed"] == pytest.approx((frame["b"] - frame["a"]).nlargest(26).mean() - 0.1)
    parts = result.contributions().sum()
    assert_allclose(parts[["observed", "gaussian"]], row[["observed", "gaussian"]].astype(float))


@pytest.mark.parametrize(
    ("rho", "weights", "words"),
    [
        (0.99, [1, 1], None),
        (0.5, [1, -1], None),
        (0.99, [1, -1], "a true gap may be larger"),
        (0.99999, [1, -1], "does not clear the model"),
    ],
)
def test_a_note_says_what_the_ranks_keep_of_a_hedge(rho, weights, words):
    frame = Edge(rho).frame(500, np.random.default_rng(0))[["a", "b"]]
    notes = gg.tail_risk(frame, weights, rng=0, **QUICK).notes
    assert [words in note for note in notes] == ([True] if words else [])


def test_a_quasi_random_engine_gives_a_hedge_the_risk_of_a_plain_one():
    edge = Edge(0.9999)
    frame = edge.frame(500, np.random.default_rng(0))
    root = np.linalg.cholesky(edge.corr)

    def engine(nobs, rng):
        return quasi_random_normals(nobs, 4, rng) @ root.T

    by_engine = shortfall(frame, edge.hedge, 0, engine)["model"]
    assert by_engine == pytest.approx(shortfall(frame, edge.hedge, 0, edge.rows)["model"], rel=0.08)

"""A user's script. `test_interface` runs it, and ``.ci/run`` checks it with strict mypy."""

from typing import assert_type

import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from pandas_gaussgof.accessor import GaussGofAccessor

frame = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 3)), columns=["a", "b", "c"])
result = assert_type(frame.pipe(gg.pairwise, tests=["omnibus", "T"]), gg.PairwiseResults)
assert_type(result.summary().as_html(), str)
assert_type(result.matrix("T", "statistic"), pd.DataFrame)
assert_type(result["a", "b"].conditional.gaussian["lower"], pd.DataFrame)
assert_type(gg.pair(frame.to_numpy(), 0, 1, loadings=[0, 1]).nobs, int)
assert_type(gg.against(frame[["a", "b"]], frame["c"]), gg.PairwiseResults)
assert_type(gg.against(frame, {"a": 0.4, "b": 0.6}), gg.PairwiseResults)
assert_type(gg.conditional_corr(frame, loadings={"a": 1}, splits=(0.1, 0.9)).lower, pd.DataFrame)
assert_type(gg.joint(frame, n_resamples=99, rng=np.random.default_rng(1)).pvalue, float)
assert_type(gg.marginal(gg.normal_scores(frame), rng=0).notes, tuple[str, ...])
assert_type(gg.rolling(frame, 100, step=50).to_frame(), pd.DataFrame)
assert_type(gg.stability(frame, shortest=50).pvalue, float)
assert_type(result.effects(0.1), pd.DataFrame)
assert_type(gg.returns(frame.cumsum() + 100, kind="simple"), pd.DataFrame)
assert_type(
    gg.tail_risk(frame, {"a": 1, "b": -0.5}, levels=0.9, n_resamples=19), gg.TailRiskResults
)
assert_type(gg.tail_risk(frame, levels=0.9, n_resamples=19).contributions(0.9), pd.DataFrame)
run = assert_type(gg.backtest(frame, lambda past: past.cov(), warmup=99), gg.BacktestResults)
assert_type(run.exceptions, int)
assert_type(gg.backtest(frame, gg.ewma(), frame.abs(), warmup=99).pairs, pd.DataFrame)
copula = assert_type(gg.fit(frame, "t", nu=4), gg.FittedCopula)
assert_type(gg.pairwise(frame, model=copula.sample(500, rng=0), n_resamples=19).model, str)
comparison = gg.compare(frame, {"t": copula, "ours": lambda n, rng: rng.random((n, 3))}, rng=0)
assert_type(comparison["t"], gg.PairwiseResults)
given = assert_type(gg.GivenCopula.from_loadings({"a": 0.5, "b": 0.5, "c": 0.1}), gg.GivenCopula)
assert_type(gg.pairwise(frame, model=given).blocks({"a": 1, "b": 1, "c": 2}), pd.DataFrame)
assert_type(gg.groups(frame, pd.Series([0, 1] * 100), n_resamples=19)[0], gg.PairwiseResults)
assert_type(gg.power_study({"Joe": gg.copulas.Joe(2)}, [30], n_simulations=9), gg.PowerResults)


accessor = GaussGofAccessor(pd.DataFrame(np.random.default_rng(0).normal(size=(300, 2))))
assert_type(accessor.stability(shortest=50), gg.StabilityResults)

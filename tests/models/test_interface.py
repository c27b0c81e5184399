"""The model interface: what its samplers promise, and that a new model works in every method."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pandas_gaussgof as gg
from pandas_gaussgof._options import ModelInfo
from pandas_gaussgof.analyses import model_option
from pandas_gaussgof.core.attenuation import fidelity
from pandas_gaussgof.core.ranks import standardize, transformed
from pandas_gaussgof.models.base import Match, Model, Sampler, Template
from pandas_gaussgof.models.gaussian import Gaussian
from pandas_gaussgof.models.normals import CorrelatedNormals, coarse_normal_draws
from pandas_gaussgof.models.surrogate import Surrogate
from pandas_gaussgof.models.twins import frames_like
from tests.samples import equicorrelation, gaussian_frame, t_rows, with_t_margins, with_zeros

NU = 3
CORR = pd.DataFrame(equicorrelation(4, -0.5), list("abcd"), list("abcd"))


@pytest.mark.parametrize("model", [Gaussian, Surrogate])
@pytest.mark.parametrize("margins", ["ranks", "standardize"])
@pytest.mark.parametrize("match", [Match.ROUGH, Match.CLOSE, Match.TUNED])
def test_frames_have_the_templates_margins_and_correlations(model, margins, match):
    values = (gaussian_frame(500) * [1, -1, 1]).apply(with_zeros, share=0.3).to_numpy().T
    columns = standardize(transformed(values, margins)).columns
    template = Template(columns, list("abc"), margins == "ranks", n_together=3, match=match)
    if match is Match.ROUGH:
        template = template._replace(fidelities=fidelity(np.sort(columns)))
    frames = frames_like(template, model()).draw(np.random.default_rng(0), 200)

    assert frames.shape == (200, 3, 500)
    assert_allclose(frames.mean(axis=-1), 0, atol=1e-6)
    assert_allclose(frames.std(axis=-1), 1, atol=1e-6)
    if margins == "ranks":
        assert (np.sort(frames) == np.sort(columns)).all()
    # Ranking and ties move one frame's correlation by about 0.01, and the mean of 200 by 0.001.
    mean_corr = np.mean([np.corrcoef(frame) for frame in frames], axis=0)
    assert_allclose(mean_corr, np.corrcoef(columns), atol=0.005)


@dataclass(frozen=True)
class StudentSampler(Sampler):
    corr: np.ndarray
    nobs: int

    def draw(self, rng, nframes):
        law = stats.multivariate_t(shape=self.corr, df=NU)
        rows = law.rvs(nframes * self.nobs, random_state=rng)
        return rows.reshape(nframes, self.nobs, -1).swapaxes(1, 2).copy()


def by_kendalls_tau(columns, labels):
    tau = pd.DataFrame(columns.T, columns=labels).corr("kendall")
    return np.sin(np.pi / 2 * tau)


@dataclass
class KendallStudent(Model):
    """With its sampler, all that a new model takes: a t copula with Kendall's correlations."""

    corr: pd.DataFrame
    # "fitted" tells the tests that its correlations come from the data, and deserve no credit.
    info = ModelInfo("kendall", "fitted", family="t", nu=NU)

    def sampler(self, template):
        corr = self.corr.loc[template.labels, template.labels]
        if template.match is Match.ROUGH:  # A resample of the data is fitted as the data were.
            corr = by_kendalls_tau(template.columns, template.labels)
        return StudentSampler(corr.to_numpy(), template.columns.shape[1])


def in_place_of_t(monkeypatch, seen=None):
    """The name "t" then gives the new model."""
    usual = model_option.model_named

    def model_named(name, columns, *rest):
        if name != "t":
            return usual(name, columns, *rest)
        if seen is not None:
            seen.append(columns.labels.tolist())
        return KendallStudent(by_kendalls_tau(columns.values, columns.labels))

    monkeypatch.setattr(model_option, "model_named", model_named)


@pytest.fixture
def student_frame():
    """Some of its columns are hedges."""
    normals = t_rows(np.random.default_rng(1), (2500,), CORR.to_numpy(), NU)
    return pd.DataFrame(with_t_margins(normals, 4), columns=CORR.columns)[["c", "a", "d", "b"]]


def with_a_gap(frame):
    return frame.assign(a=frame["a"].mask(frame.index < 100))


SEEDED = {"n_resamples": 199, "rng": 0, "n_jobs": 1}
PAIRS = {"tests": "omnibus", "adjust": None, **SEEDED}
PVALUES = {
    "pairwise": lambda frame, model: gg.pairwise(with_a_gap(frame), model=model, **PAIRS).pvalues,
    "pair": lambda frame, model: gg.pair(frame, "d", "a", model=model, **PAIRS).pvalues,
    "joint": lambda frame, model: gg.joint(frame, test="omnibus", model=model, **SEEDED).pvalue,
}


@pytest.mark.parametrize("method", PVALUES)
def test_a_new_model_can_be_tested(student_frame, monkeypatch, method):
    in_place_of_t(monkeypatch)
    assert np.max(PVALUES[method](student_frame, "gaussian")) <= 0.005
    assert np.min(PVALUES[method](student_frame, "t")) > 0.01
    assert np.max(PVALUES[method](gaussian_frame(2500, 4), "t")) <= 0.01


def test_the_level_under_a_new_model(monkeypatch):
    """Taken as given, its correlations would leave the p-values with a mean of 0.63."""
    in_place_of_t(monkeypatch)
    rng = np.random.default_rng(0)
    options = {"tests": "omnibus", "model": "t", "adjust": None, "n_resamples": 39}
    frames = t_rows(rng, [30, 200], CORR.to_numpy(), NU)
    pvalues = np.array([gg.pairwise(frame, rng=rng, **options).pvalues for frame in frames])
    by_frame = pvalues.mean(axis=1)
    assert by_frame.mean() == pytest.approx(0.5, abs=2.6 * by_frame.std() / np.sqrt(30))


@pytest.mark.parametrize("family", ["", "t", "Kendall's"])
def test_a_new_model_is_called_fitted_whatever_its_family(student_frame, monkeypatch, family):
    in_place_of_t(monkeypatch)
    monkeypatch.setattr(KendallStudent, "info", ModelInfo("kendall", "fitted", family))
    result = gg.compare(student_frame[:400], ["t"], n_resamples=19, rng=0)
    for summary in result.summary(), result["t"].summary():
        assert "fitted to these data" in summary.as_csv()
        assert "given" not in summary.as_csv()


def test_a_new_model_gives_the_twins_of_the_risk(student_frame, monkeypatch):
    def shortfall(model):
        book = {"a": 1, "b": 1}  # A hedge, which a t copula lets down far more often.
        frame = gg.normal_scores(student_frame)  # Heavy margins would hide much of that.
        return gg.tail_risk(frame, book, levels=0.99, model=model, **SEEDED).to_frame().iloc[1]

    assert shortfall("gaussian")["ratio_low"] > 1
    in_place_of_t(monkeypatch)
    row = shortfall("t")
    assert row["ratio_low"] < 1 < row["ratio_high"]


def test_a_model_is_made_once_for_all_the_columns(student_frame, monkeypatch):
    seen = []
    in_place_of_t(monkeypatch, seen)
    gg.pairwise(with_a_gap(student_frame[:300]), model="t", **PAIRS)
    assert seen == [["c", "a", "d", "b"]]


def test_frames_drawn_alike_have_their_own_covariance_and_the_same_noise():
    roots = [np.linalg.cholesky(equicorrelation(3, rho)) for rho in (0.3, 0.31)]
    roots.append(np.array([[1, 0], [1, 0], [0.6, 0.8]]))
    samplers = [CorrelatedNormals(root, 200, is_ranked=True) for root in roots]
    frames = list(CorrelatedNormals.draw_alike(samplers, np.random.default_rng(0), 2))
    for root, (one, other) in zip(roots, frames, strict=True):
        assert_allclose(np.cov(one, ddof=0), root @ root.T, atol=1e-5)
        assert abs(np.corrcoef(one[0], other[0])[0, 1]) < 3 / np.sqrt(200)
    assert_allclose(frames[0], frames[1], atol=0.1)


def test_coarse_draws_are_normal():
    draws = coarse_normal_draws(np.random.default_rng(0), 3, 33_333)
    assert stats.kstest(draws.ravel(), "norm").pvalue > 0.01
    assert np.abs(np.corrcoef(draws[0, 1:], draws[0, :-1])[0, 1]) < 3 / np.sqrt(33_333)


@pytest.mark.parametrize("rho", [0.999, -0.99999])
def test_tuned_frames_give_a_tight_pair_its_correlation_back(rho):
    normals = t_rows(np.random.default_rng(0), [500], equicorrelation(2, rho), np.inf)
    columns = standardize(transformed(normals.T, "ranks")).columns
    template = Template(columns, list("ab"), is_ranked=True, n_together=2, match=Match.TUNED)
    frames = frames_like(template, Gaussian()).draw(np.random.default_rng(1), 400)
    distances = [1 - abs(np.corrcoef(frame)[0, 1]) for frame in frames]
    assert np.mean(distances) == pytest.approx(1 - abs(np.corrcoef(columns)[0, 1]), rel=0.15)

"""Result objects: frozen, consistent, and stored in every format."""

import dataclasses
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

import pandas_gaussgof as gg
from pandas_gaussgof._stored import FORMAT_VERSION
from tests.every_result import AWKWARD, awkward_frame, every_result

DATA = Path(__file__).parents[1] / "data"
RESULTS = every_result()


@pytest.fixture(params=RESULTS)
def result(request):
    return RESULTS[request.param]


def test_results_are_frozen_and_survive_pickling(result):
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.notes = ()
    copy = pickle.loads(pickle.dumps(result))
    assert_frame_equal(copy.to_frame(), result.to_frame())
    assert str(copy.summary()) == str(result.summary())


def test_editing_a_returned_table_leaves_the_result_alone(result):
    before = result.to_frame().copy(deep=True)
    table = result.to_frame()
    table.loc[:, table.select_dtypes("floating").columns] = -1.0
    assert_frame_equal(result.to_frame(), before)


@pytest.mark.parametrize("path", sorted(DATA.glob("format_*.pickle")))
def test_stored_results_open_whole(path):
    stored = pickle.loads(path.read_bytes())
    if "report" in stored:
        page, html = stored.pop("report")
        assert (page.as_html(), page.seed) == (html, 0)
    if "given copula" in stored:
        given, corr = stored.pop("given copula")
        assert (given.corr.to_dict(), given.nu, given.rvs(2).shape) == (corr, 5, (2, len(corr)))
    assert stored.keys() <= {*RESULTS, "volatility"}
    for result, table in stored.values():
        assert result.to_frame().astype(object).map(str).to_dict("list") == table
        assert result.summary().as_html()
    pairwise = stored["pairwise"][0]
    assert pairwise[AWKWARD[0], AWKWARD[1]].conditional.lower.shape == (2, 2)
    assert_frame_equal(pairwise.effects(), RESULTS["pairwise"].effects(), check_index_type=False)
    assert r"\begin{tabular}" in pairwise.as_latex() + stored["conditional_corr"][0].as_latex()
    assert stored["pair"][0].conditional.regions.index.equals(awkward_frame().index)
    assert stored["against"][0][AWKWARD[0], "portfolio"].conditional.nobs == 120
    assert (stored["joint"][0].seed, pairwise.seed, pairwise.alpha) == (0, None, 0.05)
    for result, table in pickle.loads(pickle.dumps(stored)).values():
        assert result.to_frame().astype(object).map(str).to_dict("list") == table


def stored_as(name):
    return pickle.loads((DATA / f"{name}.pickle").read_bytes())


def test_format_3_is_stored_for_the_classes_that_its_release_added():
    classes = {type(result).__name__ for result, _ in stored_as("format_3").values()}
    assert classes >= {"Comparison", "FittedCopula", "StabilityResults"}


def test_format_2_is_stored_for_every_class_of_its_release():
    assert {type(result).__name__ for result, _ in stored_as("format_2").values()} == {
        "ConditionalMatrices",
        "JointResults",
        "MarginalResults",
        "PairResults",
        "PairwiseResults",
        "PowerResults",
        "Report",
        "RollingResults",
        "TailRiskResults",
        "VolatilityResults",
    }


def test_the_present_format_is_stored_for_every_public_class():
    classes = {name for name in gg.__all__ if dataclasses.is_dataclass(getattr(gg, name))}
    stored = stored_as(f"format_{FORMAT_VERSION}")
    assert {type(result).__name__ for result, _ in stored.values()} == classes


def test_a_stored_report_keeps_its_finding_and_its_answers():
    of_0_2_0, _ = stored_as("format_2")["report"]
    of_0_3_0, _ = stored_as("format_3")["report"]
    for page in of_0_2_0, of_0_3_0:
        copy = pickle.loads(pickle.dumps(page))
        assert (copy.answers, copy.finding, copy.notes) == (page.answers, page.finding, page.notes)
        assert page.finding[0] in repr(page)
        assert (page.review, page.to_frame().shape) == ({}, (0, 5))
    assert (len(of_0_2_0.answers), len(of_0_3_0.answers)) == (0, 5)


@pytest.mark.parametrize("name", ["doubtful_1", "doubtful_2", "doubtful_3"])
def test_stored_results_keep_their_departures_and_doubts(name):
    opened = stored_as(name)
    for stored in opened, pickle.loads(pickle.dumps(opened)):
        assert stored["pairwise"].departure["a", "b"] == "heavy tails, lower"
        assert "Note: Rows are strongly autocorrelated in 'c'" in str(stored["pairwise"].summary())
        assert "(5%): heavy tails, lower." in str(stored["pair by omnibus"].summary())
        assert "(5%): lower tail." in str(stored["pair by asymmetry"].summary())
        assert "(5%): cov. up in lower." in str(stored["pair by L"].summary())
        assert stored["copula"] == gg.copulas.Joe(3)


def test_a_stored_doubt_still_knows_its_columns():
    opened = stored_as("doubtful_2")["pairwise"]
    for pairwise in opened, pickle.loads(pickle.dumps(opened)):
        gaps, about_c, about_d = pairwise.notes
        assert pairwise["a", "b"].notes == ()
        assert pairwise["a", "c"].notes == (about_c,)
        assert pairwise["a", "d"].notes == (gaps, about_d)


@pytest.mark.parametrize(
    ("name", "doubt"),
    [
        ("fit", "say too little to estimate"),
        ("compare", "With only 200 scenarios"),
        ("joint", "omnibus rejects"),
        ("tail_risk", "99% needs 1,000 complete rows"),
        ("stability", "The dates fall in 399 of 399 steps"),
    ],
)
def test_stored_results_of_models_keep_their_doubts(name, doubt):
    opened = stored_as("doubtful_3")[name]
    for result in opened, pickle.loads(pickle.dumps(opened)):
        assert doubt in " ".join(str(result.summary()).split())


def test_stored_fits_keep_their_faults():
    opened = stored_as("doubtful_2")["volatility"]
    for fits in opened, pickle.loads(pickle.dumps(opened)):
        notes = fits.to_frame()["note"].tolist()
        assert notes == ["", "coarsely rounded", "", "not fitted: it is constant"]
        assert "b (coarsely rounded), flat (not fitted)." in fits.summary().as_csv()


def test_a_stored_summary_opens():
    summary = stored_as("doubtful_2")["summary"]
    assert "rejected for 2 of 6 pairs" in summary.as_text()
    assert "$<$0.0001" in summary.as_latex()


def test_a_pickle_names_a_result_by_its_public_name(result):
    name = f"cpandas_gaussgof\n{type(result).__name__}\n"
    assert pickle.dumps(result, protocol=2).startswith(b"\x80\x02" + name.encode())


def test_older_pickles_open_before_the_package_is_imported():
    code = "import pickle, sys\nfor path in sys.argv[1:]: pickle.load(open(path, 'rb'))"
    paths = [DATA / "format_1.pickle", *DATA.glob("*_[23].pickle")]
    subprocess.run([sys.executable, "-c", code, *paths], check=True)


def test_a_newer_format_is_refused():
    with pytest.raises(ValueError, match="Upgrade pandas_gaussgof"):
        object.__new__(gg.PairResults).__setstate__({"format": 99, "fields": {}})


def test_views_agree_with_the_tidy_table(frame):
    result = gg.pairwise(frame.assign(flat=1.0))
    table = result.to_frame()
    assert (
        " ".join(table) == "x y test nobs corr statistic pvalue pvalue_adjusted reject method note"
    )
    row = table.set_index(["x", "y", "test"]).loc["a", "c", "L"]
    for view, column in (
        (result.statistics, "statistic"),
        (result.pvalues, "pvalue"),
        (result.pvalues_adjusted, "pvalue_adjusted"),
    ):
        assert view.loc[("a", "c"), "L"] == result.matrix("L", column).loc["c", "a"] == row[column]
    assert result.reject.loc[("a", "c"), "L"] == row["reject"]
    assert (result.nobs["a", "c"], result.corr["a", "c"]) == (row["nobs"], row["corr"])
    assert len(table.query("test == 'omnibus' and reject")) == result.reject["omnibus"].sum()
    assert "tested in the order ('a', 'c')" in result["c", "a"].notes[-1]

"""The README's and the manual's Python, the docstrings' examples, and docs/examples."""

import dataclasses
import doctest
import importlib
import inspect
import pkgutil
import re
import runpy
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import pandas_gaussgof as gg
from tests.samples import clean_prices

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
MODULES = [module.name for module in pkgutil.walk_packages(gg.__path__, "pandas_gaussgof.")]

pytest.importorskip("matplotlib.pyplot")
pytest.importorskip("arch")
pytest.importorskip("jinja2")


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch, blank_pictures):
    monkeypatch.chdir(tmp_path)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_pages_run_and_show_their_real_output(page, capsys):
    exec("\n".join(blocks(page, "python")), {})
    printed = capsys.readouterr().out
    assert printed
    for output in blocks(page, "text"):
        for part in output.split("[...]\n"):
            assert part.strip() in printed


def test_the_study_of_metals_runs_on_simulated_prices(capsys):
    metals = ["Al", "Cu", "Pb", "Ni", "Sn", "Zn"]
    clean_prices(200, 6).set_axis(metals, axis=1).to_csv("metals.csv")
    code = "\n".join(blocks(ROOT / "docs" / "metals.md", "py"))
    # With few resamples, which is all that keeps this quick.
    code = code.replace("20_000", "99").replace("None, rng=0)", "None, rng=0, n_resamples=99)")
    names = {}
    exec(code, names)

    as_in_paper, on_ranks = names["as_in_paper"], names["on_ranks"]
    assert as_in_paper.pvalues.shape == (15, 10)
    assert_allclose(as_in_paper.statistics, on_ranks.statistics)
    assert on_ranks.pvalues["BHEP"].mean() < as_in_paper.pvalues["BHEP"].mean() - 0.2
    assert "of 15 pairs (Holm, 5%)" in capsys.readouterr().out


def prose_of(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))


def anchors_in(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose_of(page))
    return [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


def broken_links_in(page):
    broken = []
    for link in re.findall(r"\]\((?!https:)(.*?)\)", prose_of(page)):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors_in(target)):
            broken.append(link)
    return broken


def test_a_link_to_no_file_or_no_heading_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# 1. Is `it` so?\n[a](#1-is-it-so) [b](page.md#gone) [c](gone.md) [d](#gone)")
    assert broken_links_in(page) == ["page.md#gone", "gone.md", "#gone"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_its_heading(page):
    assert broken_links_in(page) == []


def public_names():
    for module in gg, gg.core, gg.copulas:
        for name in module.__all__:
            yield (
                f"{module.__name__}.{name}".removeprefix("pandas_gaussgof."),
                getattr(module, name),
            )


def test_the_reference_has_a_page_for_everything_public():
    reference = (ROOT / "docs" / "api.md").read_text("utf-8")
    listed = re.findall(r"(?m)^   (\w\S+)$", reference)
    assert sorted(listed) == sorted(name for name, item in public_names() if callable(item))
    assert all(f"`{name}`" in reference for name, item in public_names() if isinstance(item, float))


def test_each_public_docstring_is_whole():
    for name, item in public_names():
        if not callable(item) or name.endswith("Warning"):
            continue
        text = inspect.getdoc(item)
        wanted = {"See Also", "Examples"}
        if inspect.isfunction(item):
            wanted |= {"Parameters", "Returns", "Raises"}
        elif not name.startswith("copulas"):
            wanted |= {"Attributes"}
            fields = [field.name for field in dataclasses.fields(item) if field.name[0] != "_"]
            assert all(re.search(rf"(?m)^(\w+, )*{field}\b.* : ", text) for field in fields), name
        assert wanted <= set(re.findall(r"(?m)^(.+)\n-+$", text)), name
        assert not re.search(r"(?m)^\$|[Aa]s in `(pairwise|tail_risk|volatility)`", text), name


def test_the_citations_name_this_version():
    assert f"\nversion: {gg.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    (bibtex,) = blocks(ROOT / "docs" / "papers.md", "bibtex")
    assert f"version {gg.__version__}}}" in bibtex


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
def test_docstring_examples():
    """They may use no name that they do not import."""
    modules = [gg, *map(importlib.import_module, MODULES)]
    results = [doctest.testmod(module, globs={}) for module in modules]
    assert sum(result.attempted for result in results) > 200
    assert sum(result.failed for result in results) == 0


#: What each script must print, as the manual says that it does.
EXAMPLES = {
    "by_year.py": "omnibus",
    "default_losses.py": r"gaussian copula: 3[1-5] defaults.*\nt copula: 5[0-7] defaults",
    "next_period.py": "rejected for 3 of 3 pairs .*model's correlation too low",
    "own_engine.py": "The best model is 'vine', which is not rejected",
    "quickstart.py": r"(?s)No: its VaR is exceeded too often.*Mostly single tails",
    "recessions.py": r"(?s)is not rejected.*recession +30 ",
    "sector_model.py": r"financials financials +15 +\d+ +0\.59\d .* 0\.505 +0\.000",
}


@pytest.mark.parametrize("path", sorted(ROOT.glob("docs/examples/*.py")), ids=lambda p: p.name)
def test_examples(path, capsys):
    if path.name == "own_engine.py":
        pytest.importorskip("pyvinecopulib")
    runpy.run_path(str(path))
    assert re.search(EXAMPLES[path.name], capsys.readouterr().out)

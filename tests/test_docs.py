"""The README's and the manual's Python, the docstrings' examples, and docs/examples."""

import doctest
import importlib
import pkgutil
import re
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pandas_gaussgof as gg

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
MODULES = [module.name for module in pkgutil.walk_packages(gg.__path__, "pandas_gaussgof.")]

pytest.importorskip("matplotlib.pyplot")
pytest.importorskip("arch")
pytest.importorskip("jinja2")


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch):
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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_reference_names_everything_public():
    reference = (ROOT / "docs" / "api.md").read_text("utf-8")
    for name in (*gg.__all__, *gg.core.__all__, *gg.copulas.__all__):
        assert re.search(rf"[`.]{name}\b", reference), name


def test_docstring_examples():
    results = [
        doctest.testmod(importlib.import_module(name), extraglobs={"gg": gg, "np": np, "pd": pd})
        for name in MODULES
    ]
    assert sum(result.attempted for result in results) > 20
    assert sum(result.failed for result in results) == 0


@pytest.mark.parametrize("path", sorted(ROOT.glob("docs/examples/*.py")), ids=lambda p: p.name)
def test_examples(path, capsys):
    runpy.run_path(str(path))
    assert "omnibus" in capsys.readouterr().out

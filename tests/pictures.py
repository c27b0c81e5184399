"""Draw the manual's pictures again: ``python -m tests.pictures``. It needs Chromium."""

import contextlib
import io
import runpy
import shutil
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from playwright.sync_api import sync_playwright

from tests.test_docs import ROOT, blocks

IMAGES = ROOT / "docs" / "images"
#: The pictures that a page's code draws, in order.
PICTURES = {"tutorial.md": ["pair", "comparison", "stability"], "backtest.md": ["backtest"]}


def save_figures(names):
    for name, number in zip(names, plt.get_fignums(), strict=True):
        plt.figure(number).savefig(IMAGES / f"{name}.png", dpi=90)
    plt.close("all")


def save_first_screen(page):
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(viewport={"width": 1000, "height": 720})
        tab.set_content(Path(page).read_text("utf-8"))
        box = tab.locator("#finding").bounding_box()
        clip = {"x": 0, "y": 0, "width": 1000, "height": box["y"] + box["height"] + 8}
        tab.screenshot(path=IMAGES / "report.png", clip=clip, full_page=True)


def draw_all():
    for page, names in PICTURES.items():
        exec("\n".join(blocks(ROOT / "docs" / page, "python")), {})
        save_figures(names)
    runpy.run_path(str(ROOT / "docs" / "examples" / "sector_model.py"))
    save_figures(["sectors"])
    runpy.run_path(str(ROOT / "docs" / "examples" / "quickstart.py"))
    save_first_screen("dependence.html")


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.chdir(scratch),
        contextlib.redirect_stdout(io.StringIO()),
    ):
        draw_all()

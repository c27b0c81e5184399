"""The page for a model review, as text and in a browser."""

import os
import pickle
import re
import shutil
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import pandas_gaussgof as gg
from tests.samples import autoregression, clean_prices, garch_returns, gaussian_frame

for module in "jinja2", "matplotlib", "arch":
    pytest.importorskip(module)

HOSTILE = [
    "<script>document.title='hacked'</script>",
    "\"><img src=//example.invalid/x onerror=document.title='hacked'>",
    r"{{ 7*7 }} $\oops{$",
    "</td></table>&amp;",
]
TITLE = "</title><b>Q&A</b>"


class Text(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.text, self.tags = "", []
        self.feed(re.sub(r"(?s)<(script|style)>.*?</\1>", "", page.as_html()))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def returns():
    shocks = gaussian_frame(700, 4)
    shocks[["b", "d"]] = -norm.ppf(gg.copulas.Joe(3).rvs(700, rng=0))
    prices = 100 * np.exp(shocks.apply(lambda own: garch_returns(own.to_numpy())).cumsum())
    prices = prices.set_axis(pd.bdate_range("2020", periods=700)).set_axis(HOSTILE, axis=1)
    with pytest.warns(gg.DataWarning):
        return prices.asfreq("D").ffill().gaussgof.returns()


@pytest.fixture(scope="module")
def page(returns):
    return returns.gaussgof.report(weights=[0.1, 0.5, -0.1, 0.5], title=TITLE, rng=3)


def test_the_page_dates_a_special_dividend():
    prices = clean_prices(300)
    prices.iloc[100:, 1] *= 0.71
    page = gg.returns(prices).gaussgof.report(devolatilize=False, rng=0)
    first_listed = Text(page).text.partition("times its median move")[2].strip()
    assert first_listed.startswith(f"{prices.index[100]:%Y-%m-%d}b-0.3")


def test_the_page_states_what_the_public_results_do(returns, page):
    pairs = gg.devolatilize(returns, o=1).gaussgof.pairwise(tests="omnibus")
    risk = gg.tail_risk(returns, [0.1, 0.5, -0.1, 0.5], rng=3).to_frame().iloc[3]
    assert f"rejected for {pairs.reject['omnibus'].sum()} of 6 pairs" in page.finding[0]
    assert (
        f"{risk['ratio']:.2f} times the Gaussian one (95% interval {risk['ratio_low']:.2f}"
        in page.finding[-1]
    )
    text = Text(page).text
    for low, high in pairs.effects()[["lower_low", "lower_high"]].to_numpy():
        assert f"({low:.2f}-{high:.2f})" in text
    headings = "Finding", "The data", "Volatility fits", "Each pair", "All columns at once"
    headings += "Correlations by region", "The portfolio's risk", "steady?", "Method and limits"
    assert [text.index(heading) for heading in headings] == sorted(map(text.index, headings))
    for words in "rows in which every price was carried forward", "rng=3", gg.__version__, TITLE:
        assert words in text
    assert "Not computed" not in text
    assert all(label in text for label in HOSTILE)
    assert "b" not in Text(page).tags


def test_when_nothing_is_rejected_it_says_what_is_still_allowed():
    frame = gaussian_frame(300, 2)
    page = gg.report(frame, devolatilize=False)
    assert "still allow a t copula" in page.finding[2]
    assert "Volatility fits" not in Text(page).text
    assert gg.report(frame, devolatilize=False, rng=page.seed).as_html() == page.as_html()


@pytest.mark.filterwarnings("ignore::pandas_gaussgof.FitWarning")
@pytest.mark.parametrize(
    ("frame", "reasons", "figures"),
    [
        (gaussian_frame(60), ["The filter failed", "needs 200 complete rows", "two periods"], 5),
        (gaussian_frame(8), ["At least 20 rows"], 0),
        (gaussian_frame(220, 1), ["At least 2 columns"], 2),
        (
            gaussian_frame(220, 2).assign(flat=0.0),
            ["'flat': it is constant", "2 of the 3 columns"],
            6,
        ),
    ],
)
def test_a_section_that_cannot_be_computed_says_why(frame, reasons, figures):
    found = Text(gg.report(frame, rng=0))
    assert all(reason in found.text for reason in reasons)
    assert found.tags.count("img") == figures


def test_coarse_yields_are_tested_unfiltered():
    changes = gg.returns((3 + gaussian_frame(500, 2).cumsum() / 100).round(2), kind="diff")
    with pytest.warns(gg.FitWarning, match="coarsely rounded"):
        page = gg.report(changes[:190], rng=0)
    assert page.finding[:3] == gg.report(changes[:190], devolatilize=False, rng=0).finding[:3]


def test_the_filters_advice_is_an_option_of_the_report():
    frame = gaussian_frame(300, 2).apply(autoregression, phi=0.9)
    with pytest.warns(gg.GaussGofWarning) as caught:
        page = gg.report(frame, devolatilize={"lags": 0, "dist": "t"}, rng=0)
    advice = 'Try devolatilize={"dist": "t"} or more.'
    assert any(advice in str(warning.message) for warning in caught)
    assert any(advice in note for note in page.notes)
    text = Text(page).text
    assert "AR(0)-GJR-GARCH(1, 1, 1) with t shocks" in text
    assert 'report(devolatilize={"lags": 0, "dist": "t"}, ' in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"devolatilize": "t"}, "True, False or a mapping"),
        ({"devolatilize": {"distr": "t"}}, "no option 'distr'. Did you mean 'dist'"),
        ({"devolatilize": {"dist": "cauchy"}}, "dist must be one of"),
        ({"dist": "t"}, "Did you mean 'devolatilize'"),
    ],
)
def test_a_bad_option_is_an_error_and_not_a_section(frame, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        gg.report(frame, **options)


def test_each_doubt_warns_once_and_is_on_the_page():
    frame = gaussian_frame(60, 2).set_axis(pd.date_range("2020", periods=60)[::-1])
    with pytest.warns(gg.DataWarning) as caught:
        page = gg.report(frame, devolatilize=False)
    assert [own.filename for own in caught] == [__file__]
    assert page.notes == (str(caught[0].message),)


def test_bad_weights_are_an_error_and_not_a_section(returns):
    with pytest.raises(KeyError, match=r"tin.* is not in the frame"):
        gg.report(returns, weights={"tin": 1})


def test_a_weight_outside_the_columns(frame):
    with pytest.raises(KeyError, match="weights holds 'c', which columns leaves out"):
        gg.report(frame, columns=["a", "b"], weights={"a": 1, "c": 1})


def test_a_failed_save_leaves_the_file_whole(page, tmp_path, monkeypatch):
    path = tmp_path / "report.html"
    page.save(path)
    assert path.read_text("utf-8") == pickle.loads(pickle.dumps(page)).as_html()
    path.write_text("signed")

    def disk_full(self, data):
        self.write_text("half")
        raise OSError("no space")

    monkeypatch.setattr(type(path), "write_bytes", disk_full)
    with pytest.raises(OSError, match="no space"):
        page.save(str(path))
    assert (path.read_text(), os.listdir(tmp_path)) == ("signed", ["report.html"])


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium on PATH")
def test_in_a_browser(page, tmp_path):
    page.save(path := tmp_path / "report.html")
    offline = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=offline)
        tab, problems, requests = browser.new_page(viewport={"width": 360, "height": 700}), [], []
        for event in "console", "pageerror", "dialog":
            tab.on(event, lambda problem: problems.append(problem))
        tab.on("request", lambda request: requests.append(request.url))
        tab.goto(path.as_uri())
        assert (tab.title(), tab.inner_text("h1")) == (TITLE, TITLE)
        assert tab.evaluate("document.documentElement.scrollWidth") <= 360
        assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 300)")

        rows = "table[data-sortable] tbody tr:visible"
        for descending in False, True:
            tab.get_by_role("button", name="corr").click()
            shown = list(map(float, tab.locator(f"{rows} td:nth-child(4)").all_inner_texts()))
            assert shown == sorted(shown, reverse=descending)
        assert len(set(shown)) > 3
        tab.get_by_role("searchbox").fill("onerror")
        assert tab.locator(rows).count() == 3
        tab.get_by_role("searchbox").fill("")
        assert tab.locator(rows).count() == 6
        assert problems == []
        assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]

        plain = browser.new_context(java_script_enabled=False).new_page()
        plain.goto(path.as_uri())
        assert (plain.locator(rows).count(), plain.get_by_role("searchbox").count()) == (6, 0)

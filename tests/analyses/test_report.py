"""The page for a model review, as text and in a browser."""

import datetime
import html
import io
import os
import pickle
import re
import shutil
from contextlib import nullcontext
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import pandas_gaussgof as gg
from pandas_gaussgof.analyses.report import budget
from pandas_gaussgof.inputs import validation
from tests.quick_reports import without_pictures
from tests.samples import (
    autoregression,
    clean_prices,
    equicorrelation,
    garch_returns,
    gaussian_frame,
    t_rows,
)

plt = pytest.importorskip("matplotlib.pyplot")
for module in "jinja2", "arch":
    pytest.importorskip(module)

HOSTILE = [
    "<script>document.title='hacked'</script>",
    "\"><img src=//example.invalid/x onerror=document.title='hacked'>",
    r"{{ 7*7 }} $\oops{$",
    "</td></table>&amp;",
]
TITLE = "</title><b>Q&A</b>"
SOURCE = '</span><b>desk</b> "}</style>'
ENGINE = "<b>engine</b> $x^{$"
WEIGHTS = [0.1, 0.5, -0.1, 0.5]
ON_PAIRS = "Is the dependence Gaussian?"
ON_RISK = "What does that cost this portfolio?"
ON_MODELS = "Which copula does better, and does it pass?"
ON_STABILITY = "Was the correlation stable?"
ON_DATA = "Are the data sound?"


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
    scenarios = gaussian_frame(3000, 4, rho=0.9, seed=1).set_axis(HOSTILE, axis=1)
    return returns.gaussgof.report(
        weights=WEIGHTS, title=TITLE, source=SOURCE, models={ENGINE: scenarios}, rng=3
    )


@pytest.fixture(autouse=True)
def _quick_reports(request, monkeypatch):
    draw_few(monkeypatch)
    with nullcontext() if request.node.get_closest_marker("pictures") else without_pictures():
        yield


def draw_few(monkeypatch):
    """For the figures that are checked only on the module's `page`, which has all its draws."""

    def few_draws(*sizes):
        return budget.draws_for(*sizes)._replace(for_joint=199, for_matrices=19)

    monkeypatch.setattr("pandas_gaussgof.analyses.report.method.draws_for", few_draws)
    monkeypatch.setattr("pandas_gaussgof.analyses.compare.method._CELLS_FOR_RISK", 0)


def rows_of_table(page, caption):
    """The cells of the first table whose caption starts so."""
    table = page.as_html().partition(f'"caption">{caption}')[2].partition("</table>")[0]
    rows = [re.findall(r"(?s)<td.*?>(.*?)</td>", row) for row in table.split("<tr>")[2:]]
    return [[html.unescape(cell).strip() for cell in row] for row in rows]


def test_a_bug_in_a_section_is_not_taken_for_untestable_data(monkeypatch):
    def broken(*args):
        raise np.linalg.LinAlgError("a bug")

    monkeypatch.setattr("pandas_gaussgof.analyses.joint.method.measure_joint", broken)
    with pytest.raises(np.linalg.LinAlgError, match="a bug"):
        gg.report(gaussian_frame(100), devolatilize=False, rng=0)


def test_the_frame_is_checked_once(monkeypatch):
    checked = []
    monkeypatch.setattr(validation, "warn_of_damage", lambda columns, *_: checked.append(columns))
    gg.report(gaussian_frame(200), rng=0)
    assert len(checked) == 1


def test_a_model_without_labels_that_no_longer_fits_the_columns_costs_only_its_section():
    frame = gaussian_frame(60, 4).assign(c=0.0)
    models = {"mine": gaussian_frame(200).to_numpy()}
    page = gg.report(frame, columns=list("abc"), models=models, devolatilize=False, rng=0)
    assert page.answers[ON_MODELS].startswith("Not known.")


def test_damage_to_the_holdings_alone_is_a_caveat_of_the_portfolio():
    frame = gaussian_frame(200, 3)
    frame.iloc[::10, :2] = 0
    with pytest.warns(gg.DataWarning, match="20 rows are zero"):
        page = gg.report(frame, weights={"a": 1, "b": 1}, devolatilize=False, levels=0.9, rng=0)
    assert [note.partition(":")[0] for note in page.notes] == ["Portfolio"]


def test_the_page_dates_a_special_dividend():
    prices = clean_prices(300)
    prices.iloc[100:, 1] *= 0.71
    page = gg.returns(prices).gaussgof.report(devolatilize=False, rng=0)
    first_listed = Text(page).text.partition("times its median move")[2].strip()
    assert first_listed.startswith(f"{prices.index[100]:%Y-%m-%d}b-0.3")


def test_the_page_states_what_the_public_results_do(returns, page):
    pairs = gg.devolatilize(returns, o=1).gaussgof.pairwise(tests="omnibus")
    risk = gg.tail_risk(returns, WEIGHTS, rng=3).to_frame().iloc[3]
    assert f"rejected for {pairs.reject['omnibus'].sum()} of 6 pairs" in page.finding[0]
    assert (
        f"{risk['ratio']:.2f} times the Gaussian one (95% interval {risk['ratio_low']:.2f}"
        in page.finding[-1]
    )
    text = Text(page).text
    for low, high in pairs.effects()[["lower_low", "lower_high"]].to_numpy():
        assert f"({low:.2f}-{high:.2f})" in text
    headings = re.findall(r"<h2>\w\. (.*?)</h2>", page.as_html())
    assert headings[:6] == [
        ON_MODELS,
        ON_STABILITY,
        ON_DATA,
        ON_PAIRS,
        ON_RISK,
        "Method and limits",
    ]
    assert headings[-3:] == [
        "Correlations by region",
        "Is the departure steady?",
        "Volatility fits",
    ]
    for words in (
        "rows in which every price was carried forward",
        'start from returns(kind="simple")',
        "rng=3",
        gg.__version__,
        TITLE,
        SOURCE,
    ):
        assert words in text
    assert "Not computed" not in text
    assert "they may be prices" not in text
    assert all(label in text for label in HOSTILE)
    assert "b" not in Text(page).tags


def test_the_page_answers_five_questions(page):
    assert list(page.answers) == [ON_PAIRS, ON_RISK, ON_MODELS, ON_STABILITY, ON_DATA]
    first_page = " ".join(Text(page).text.split())
    for question, answer in (page.review | page.answers).items():
        assert f"{question} {answer}" in first_page
    today = datetime.date.today()
    days = [today, today - datetime.timedelta(days=1)]
    assert any(f"Run on: {day}" in first_page for day in days)
    for anchor in re.findall(r'href="#(.*?)"', page.as_html()):
        assert f'id="{anchor}"' in page.as_html()


def test_the_comparison_is_that_of_the_filtered_returns_in_their_own_units(
    returns, page, monkeypatch
):
    monkeypatch.undo()
    residuals = gg.devolatilize(returns, o=1)
    rescaled = residuals * returns.std() / residuals.std()
    expected = gg.compare(rescaled, weights=WEIGHTS, rng=3).to_frame()
    tests = rows_of_table(page, "The tests of the pairs")
    checks = rows_of_table(page, "Checks that no fit used")
    for place, model in enumerate(expected.itertuples()):
        assert tests[place][:2] == [model.model, "filtered"]
        assert tests[place][5] == str(model.rejected)
        assert float(checks[place][2].rstrip("*")) == pytest.approx(model.es_ratio, abs=0.0051)
    assert (
        f"On the filtered returns it is {checks[0][2].rstrip('*')} times" in page.answers[ON_RISK]
    )
    crashes = f"joint crashes occur {expected['crash_ratio'][0]:.2f} times as often"
    assert crashes in page.answers[ON_PAIRS]
    assert [row[:2] for row in tests[3:]] == [[ENGINE, "filtered"], [ENGINE, "raw"]]


def test_pairs_are_ranked_by_the_ratios_that_are_shown(page):
    rows = rows_of_table(page, "5 of the 6 pairs")
    order = [(row[6].endswith("*"), max(float(row[2]), float(row[4]))) for row in rows]
    assert order == sorted(order, reverse=True)
    assert len(set(order)) > 3


def test_scenarios_of_raw_returns_pass_on_those_alone():
    """Slow swings of volatility, which all columns share, are in the returns and not the shocks."""

    def returns_of(nobs, seed):
        volatility = np.exp(np.sin(np.arange(nobs) / 40))
        return gaussian_frame(nobs, 3, seed=seed).mul(volatility, axis=0)

    scenarios = returns_of(20_000, 1)[["c", "a", "b"]]
    page = gg.report(returns_of(1200, 0), models={"t": scenarios}, rng=0)
    assert re.search(
        r"'t \(yours\)' fails .* on the filtered returns, and passes \(.*\) on the raw ones",
        page.answers[ON_MODELS],
    )
    assert "its volatilities and other margins may still be wrong" in page.answers[ON_MODELS]
    assert any("reject too often, even a model that is right" in note for note in page.notes)


def test_a_model_with_few_scenarios_is_not_called_the_closest():
    half = t_rows(np.random.default_rng(0), [600], equicorrelation(2, 0.5), nu=2)
    frame = pd.DataFrame(half).join(gaussian_frame(600, 2))
    scenarios = pd.DataFrame(
        np.random.default_rng(1).multivariate_normal(np.zeros(4), frame.corr("spearman"), 300),
        columns=frame.columns,
    )
    models = {"gaussian": "gaussian", "t": "t", "few": scenarios}
    comparison = gg.compare(frame, models, rng=0)
    assert comparison.best == "few"
    assert comparison.notes[0].kind == "two scales"
    page = gg.report(frame, models={"few": scenarios}, devolatilize=False, rng=0)
    assert "'few' fails" in page.answers[ON_MODELS]
    assert re.match(r"None passes.* closest is the \S+ copula", page.answers[ON_MODELS])


def test_a_model_without_labels_follows_the_frames_order_and_not_the_calls():
    corr = [[1, 0.9, 0], [0.9, 1, 0], [0, 0, 1]]
    rows = np.random.default_rng(0).multivariate_normal(np.zeros(3), corr, 3000)
    frame = pd.DataFrame(rows[:80], columns=list("abc")).assign(d=rows[80:160, 0])
    scenarios = np.column_stack([rows[200:], np.roll(rows[200:, 0], 1)])
    models = {"right": scenarios, "wrong": scenarios[:, ::-1]}
    page = gg.report(frame, columns=list("cba"), models=models, devolatilize=False, rng=0)
    _, right, wrong, *_ = page.answers[ON_MODELS].split(". ")
    assert right.startswith("Your model 'right' passes (pooled p-value 0.")
    assert wrong == "Your model 'wrong' fails (pooled p-value 0.005)"
    assert "gets no less than 0.005" in Text(page).text.partition("Words")[0]
    assert "taken to be 'a', 'b', 'c', 'd'" in Text(page).text


def test_a_constant_holding_is_a_doubt_and_is_not_in_the_comparisons_shortfall():
    frame = gaussian_frame(80, 2).assign(cash=0.01).astype({"a": object})
    page = gg.report(frame, weights=[-1, 0, -1], levels=0.8, devolatilize=False, rng=0)
    assert page.answers[ON_PAIRS].endswith("2 other pairs could not be tested.")
    assert "weights are -1 in a, -1 in cash" in page.answers[ON_RISK]
    assert page.answers[ON_DATA].startswith("There is doubt.")
    assert "that of the 1 of 2 holdings that are compared" in Text(page).text


def test_monthly_returns_with_a_hedge_and_few_scenarios():
    rows = t_rows(np.random.default_rng(0), [270], equicorrelation(3, 0.5), nu=2) * [-1, 1, 1]
    months = pd.period_range("2000-01", periods=270, freq="M")
    frame = pd.DataFrame(rows, months, ["vix", "a", "b"])
    models = {"few": frame[150:]}
    page = gg.report(frame[:150], models=models, devolatilize=False, levels=0.9, rng=0)
    assert "counting a rise of 'vix' as a fall" in page.answers[ON_PAIRS]
    assert "The latest quarter is not tested. It has 3 rows" in Text(page).text
    assert "These means turn round 'vix'." in Text(page).text
    assert "with only 120 scenarios a wrong model may pass too" in page.answers[ON_MODELS]
    assert re.search(r" at 20\d\d-\d\d\.$", page.answers[ON_DATA])
    assert all(row[2] for row in rows_of_table(page, "Checks that no fit used"))


def test_a_faint_hedge_is_said_not_to_be_reversed_in_the_mean():
    frame = gaussian_frame(100, 3, rho=0)
    frame = frame.assign(b=frame["a"] + frame["b"])
    assert -0.3 < frame.corr().loc["a", "c"] < 0
    page = gg.report(frame, devolatilize=False, rng=0)
    assert "These means turn no column round" in Text(page).text


def test_a_break_and_a_level_of_ones_own():
    frame = pd.concat([gaussian_frame(600, rho=0.1), gaussian_frame(400, rho=0.7, seed=1)])
    frame = frame.set_axis(pd.bdate_range("2020", periods=1000))
    page = gg.report(frame, devolatilize=False, levels=0.9, rng=0)
    assert page.answers[ON_STABILITY].startswith("No. The mean correlation changed")
    first, last = re.search(r"between (\S+) and (\S+)\.", page.answers[ON_STABILITY]).groups()
    assert "2022-02" <= first <= f"{frame.index[600]:%Y-%m}" <= last <= "2022-06"
    assert "90% expected shortfall" in page.answers[ON_RISK]
    assert "97.5% expected shortfall" not in Text(page).text
    assert "equal weights in all 3 columns" in page.answers[ON_RISK]


def test_the_holdings_that_carry_the_gap():
    frame = gaussian_frame(1000, rho=0)
    frame[["a", "c"]] = -norm.ppf(gg.copulas.Joe(2).rvs(1000, rng=0))
    weights = {"a": 1, "b": 0.2, "c": 1}
    page = gg.report(frame, weights=weights, devolatilize=False, tolerance=0.05, rng=0)
    assert page.answers[ON_RISK].startswith("Material")
    assert "tolerance=0.05" in Text(page).text
    gaps = gg.tail_risk(frame, weights, rng=0).contributions()["gap"].sort_values(ascending=False)
    shown = rows_of_table(page, "Each holding")
    assert [row[0] for row in shown] == gaps.index.tolist()
    assert [float(row[4]) for row in shown] == pytest.approx(gaps.tolist(), abs=0.0051)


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
        (
            gaussian_frame(60),
            ["The filter failed", "needs 200 complete rows", "look for a change", "two periods"],
            4,
        ),
        (gaussian_frame(8), ["At least 20 rows"], 0),
        (gaussian_frame(220, 1), ["At least 2 columns"], 2),
        (
            gaussian_frame(220, 2).assign(flat=0.0),
            ["'flat': it is constant", "2 of the 3 columns: the first that"],
            8,
        ),
    ],
)
@pytest.mark.pictures
def test_a_section_that_cannot_be_computed_says_why(blank_pictures, frame, reasons, figures):
    found = Text(gg.report(frame, rng=0))
    assert all(reason in found.text for reason in reasons)
    assert found.tags.count("img") == figures


def test_data_with_no_pair_to_test_are_not_called_sound():
    column = gaussian_frame(60)["a"]
    page = gg.report(pd.DataFrame({"a": column, "copy": 2 * column}), devolatilize=False, rng=0)
    assert page.answers[ON_DATA].startswith("There is doubt.")


def test_a_wide_frame_is_compared_on_its_largest_holdings(monkeypatch):
    monkeypatch.setattr("pandas_gaussgof.analyses.report.method._MOST_COLUMNS_SIMULATED", 4)
    monkeypatch.setattr("pandas_gaussgof.analyses.report.method._COLUMNS_COMPARED_IF_CUT", 3)
    rows = t_rows(np.random.default_rng(0), [150], equicorrelation(3, 0.3), nu=3)
    frame = pd.DataFrame(np.hstack([gaussian_frame(150, 2, seed=1), rows]))
    page = gg.report(frame, weights=[1, 2, 3, 4, 5], devolatilize=False, levels=0.9, rng=0)
    assert "of 3 of the 5 columns" in page.answers[ON_MODELS]
    nu = float(rows_of_table(page, "The tests of the pairs")[1][2])
    assert nu == pytest.approx(gg.fit(rows, "t", rng=0).params["nu"], abs=0.051)
    assert "for 4 of the 5 columns: the largest holdings" in Text(page).text


def test_the_periods_suit_the_rows_that_hold_a_pair():
    frame = gaussian_frame(300, 2)
    frame.iloc[:200, 0] = np.nan
    page = gg.report(frame, devolatilize=False, rng=0)
    assert page.answers[ON_STABILITY].startswith("Yes")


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
        ({"models": dict.fromkeys(["t", "t (yours)"], "skew-t")}, "another name"),
        ({"levels": 99}, "levels must be between"),
        ({"tolerance": -1}, "tolerance must be a share"),
        ({"forecasts": "ewma"}, "forecasts must be"),
        ({"sectors": {"a": "banks"}}, "there is none for 'b', 'c'"),
        ({"models": {"mine": 3}}, "model must be"),
        ({"models": {"mine": "scenarios.csv"}}, "Read the scenarios first"),
        ({"models": {"mine": gaussian_frame(500, 2)}}, "missing: 'c'"),
        ({"models": {"mine": gaussian_frame(10)}}, "at least 100 scenarios"),
    ],
)
def test_a_bad_option_is_an_error_and_not_a_section(frame, options, message):
    with pytest.raises((KeyError, TypeError, ValueError), match=message):
        gg.report(frame, **options)


def test_prices_are_pointed_out_above_the_answers():
    with pytest.warns(gg.SerialDependenceWarning):
        text = Text(gg.report(clean_prices(300, 2), devolatilize=False, rng=0)).text
    assert text.index("they may be prices") < text.index(ON_PAIRS)


def test_residuals_in_place_of_returns_are_a_doubt_about_the_risk(page):
    residuals = gg.devolatilize(gaussian_frame(120, 2))
    notes = gg.report(residuals, devolatilize=False, levels=0.9, rng=0).notes
    assert notes[0].startswith("Portfolio: These are filtered residuals")
    assert "These are filtered residuals" not in Text(page).text


def test_each_doubt_warns_once_and_is_on_the_page():
    frame = gaussian_frame(60, 2).set_axis(pd.date_range("2020", periods=60)[::-1])
    with pytest.warns(gg.DataWarning) as caught:
        page = gg.report(frame, devolatilize=False)
    assert [own.filename for own in caught] == [__file__]
    assert page.notes[0] == str(caught[0].message)
    assert page.answers[ON_DATA].startswith("There is doubt. The checks raise 1 doubt about the")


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


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromium"):
        pytest.skip("needs Chromium on PATH")
    offline = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"), args=offline)


def test_in_a_browser(page, browser, tmp_path):
    page.save(path := tmp_path / "report.html")
    tab, problems, requests = browser.new_page(viewport={"width": 360, "height": 700}), [], []
    for event in "console", "pageerror", "dialog":
        tab.on(event, lambda problem: problems.append(problem))
    tab.on("request", lambda request: requests.append(request.url))
    tab.goto(path.as_uri())
    assert (tab.title(), tab.inner_text("h1")) == (TITLE, TITLE)
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360
    assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 300)")
    assert tab.evaluate("[...document.images].every(image => image.width <= 360)")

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


def test_the_answers_fill_no_more_than_one_screen(page, browser):
    tab = browser.new_page(viewport={"width": 1280, "height": 720})
    tab.set_content(page.as_html())
    box = tab.locator("#finding .answers").bounding_box()
    assert box["y"] + box["height"] < 720


@pytest.mark.filterwarnings("ignore::pandas_gaussgof.GaussGofWarning")
@pytest.mark.parametrize(
    "under_review",
    [
        "sectors",
        *[
            pytest.param(name, marks=pytest.mark.slow)
            for name in ("plain", "models", "forecasts", "both")
        ],
    ],
)
@pytest.mark.pictures
def test_a_crowded_report_prints_five_pages_before_its_appendix(browser, under_review):
    """Long names, many breaks, levels, models and doubts. The appendix has what is cut."""
    rng = np.random.default_rng(0)
    periods = [t_rows(rng, [150], equicorrelation(5, rho), nu=3) for rho in [0, 0.8] * 4]
    names = [f"{letter * 30} total return index" for letter in "ABCDE"]
    frame = pd.DataFrame(np.vstack(periods), pd.bdate_range("2010", periods=1200), names)
    frame.iloc[200:230, :3] = 0
    frame.iloc[::100, 3] = -99.99
    frame = pd.concat([frame, frame[-20:].shift(20, freq="B")])
    frame.attrs["gaussgof"] = {
        "kind": "log",
        "repairs": [f"Repair {number} was made. " * 8 for number in range(9)],
        "doubts": [f"Doubt {number} remains. " * 12 for number in range(9)],
    }
    models = {name: frame.sample(300, random_state=number) for number, name in enumerate(names[:3])}
    levels = [0.8, 0.9, 0.95, 0.975, 0.99, 0.999]
    options = {"plain": {}, "sectors": {"sectors": dict(zip(names, names, strict=True))}}
    options["models"] = options["sectors"] | {"models": models}
    options["forecasts"] = options["sectors"] | {"forecasts": gg.ewma()}
    options["both"] = options["models"] | options["forecasts"]
    source = "A long source. " * 20
    page = gg.report(frame, levels=levels, source=source, rng=0, **options[under_review])

    tab = browser.new_page()
    tab.set_content(page.as_html())
    printed = pytest.importorskip("pypdf").PdfReader(io.BytesIO(tab.pdf(prefer_css_page_size=True)))
    texts = [sheet.extract_text() for sheet in printed.pages]
    first_of_appendix = next(number for number, text in enumerate(texts) if "Appendix" in text)
    assert first_of_appendix <= 5
    assert f"Page 2 of {len(texts)}" in texts[1]
    assert "Doubt 8" not in "".join(texts[:first_of_appendix])
    assert "Doubt 8" in "".join(texts[first_of_appendix:])

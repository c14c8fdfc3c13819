"""report.html in a real Chromium."""

import shutil
from pathlib import Path

import pytest

import intes
from intes.analysis.contents import ReportContents
from intes.analysis.page.render import render_page

LABEL = "</script><img src=x> <b>%{y}</b> $a$"
TRACES = "plot => plot.data.filter(trace => trace.name).length"


@pytest.fixture
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    found = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    with api.sync_playwright() as playwright:
        if not (found or Path(playwright.chromium.executable_path).exists()):
            pytest.skip("there is no Chromium on this machine")
        yield playwright.chromium.launch(executable_path=found)


def test_the_page_can_be_explored_offline(browser, project):
    grid = {"name": "(1+1)-DG", "grid": {"initial_step": [10, 100]}}
    project.run(strategy=[{"name": "uncorrDG", "label": LABEL}, grid], dimension=[2, 4])
    results = intes.load("out")
    address = project.write("report.html", render_page(ReportContents(results))).as_uri()
    page, events = browser.new_page(viewport={"width": 1280, "height": 900}), []
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.on("request", lambda request: events.append(request.url))
    page.goto(address)

    page.select_option("#dimension", "4")
    page.select_option("#subset", "separable")
    page.select_option("#by", "aocc")
    ranking = page.locator("#ranking table:visible").first
    expected = intes.load("out", by="aocc").ranking.query(
        "dimension == 4 and subset == 'separable'"
    )
    assert ranking.locator("td:nth-child(2)").all_text_contents() == list(expected["strategy"])
    for order in (sorted, lambda scores: sorted(scores, reverse=True)):
        ranking.get_by_text("score").click()
        scores = ranking.locator("td:nth-child(3)").all_text_contents()
        assert scores == order(f"{score:.2f}" for score in expected["score"])
    assert page.locator("#best tbody tr:visible").count() == 1
    page.select_option("#problem", "H-3_c1e2")
    assert page.input_value("#subset") == "all"
    assert page.locator("#options .js-plotly-plot:visible").count()

    plot = page.locator("[data-chart=convergence] .plot")
    final = results.summary.query("dimension == 4 and problem == 'H-3_c1e2'")["median_f"].iloc[0]
    drawn = plot.evaluate("plot => plot.data.find(trace => trace.name).y.at(-1)")
    assert drawn == pytest.approx(final, rel=1e-3)
    for box in page.locator("[data-chart=convergence] input").all()[1:]:
        box.click()
    assert plot.evaluate(TRACES) == page.locator("[data-chart=ecdf] .plot").evaluate(TRACES) == 1

    plot.scroll_into_view_if_needed()
    area = plot.locator(".nsewdrag").bounding_box()
    x, y = plot.evaluate(
        """({ data, _fullLayout: { xaxis, yaxis } }) =>
        [xaxis.d2p(data.at(-1).x[40]), yaxis.d2p(data.at(-1).y[40])]"""
    )
    page.mouse.move(area["x"] + x, area["y"] + y)
    assert plot.locator(".hovertext").text_content().startswith(LABEL)
    whole = plot.evaluate("plot => plot.layout.xaxis.range")
    page.mouse.down()
    page.mouse.move(area["x"] + x + 150, area["y"] + y + 100, steps=3)
    page.mouse.up()
    page.wait_for_function(
        "([plot, left]) => plot.layout.xaxis.range[0] > left", arg=[plot.element_handle(), whole[0]]
    )

    for low, high in ((1.1, 1.9), (2.41, 2.42)):
        zoom = {"xaxis.range": [low, high], "yaxis.range": [low, high]}
        plot.evaluate("(plot, zoom) => Plotly.relayout(plot, zoom).then(() => 0)", zoom)
        assert min(plot.locator(f".{axis}tick").count() for axis in "xy") > 1

    page.reload()
    chosen = [page.input_value(f"#{key}") for key in ("dimension", "subset", "problem", "by")]
    assert chosen == ["4", "all", "H-3_c1e2", "aocc"]
    assert plot.evaluate(TRACES) == 1
    page.get_by_role("link", name="Best points").click()
    page.wait_for_function("location.hash.includes('by=aocc') && location.hash.includes('at=best')")

    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 390")
    assert not page.locator("img").count()
    page.evaluate("scrollTo(0, 0)")
    assert page.locator("#selectors").bounding_box()["y"] < 10
    assert events == [address] * 2

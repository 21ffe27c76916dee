"""The report, in a real browser that has no network."""

import pytest
from tests.audit.scripted import FORMULA_NAME, HTML_NAME, record
from tests.browser import chromium
from tests.runs.scripts import Script

from lomoro.runs.export import write_page
from lomoro.runs.saved import load_run

PIXEL = (
    """([x, y]) => [...byId("map").getContext("2d").getImageData(...onScreen([x, y]), 1, 1).data]"""
)
COLOURS = """canvas => {
  const {data} = canvas.getContext("2d").getImageData(MARGIN.left, 0, plotWidth(), canvas.height);
  return new Set(new Uint32Array(data.buffer)).size;
}"""
INK, GOOD = [24, 33, 47, 255], [19, 122, 67, 255]


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def show(browser):
    """Open a report. Afterwards, it must have asked for nothing else and logged no error."""
    context = browser.new_context(offline=True, viewport={"width": 1280, "height": 900})
    context.set_default_timeout(120_000)
    page, trouble = context.new_page(), []
    page.on("request", lambda sent: sent.url.endswith("/report.html") or trouble.append(sent.url))
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: message.type != "error" or trouble.append(message.text))

    def opened(path):
        page.goto(path.as_uri())
        return page

    yield opened
    context.close()
    assert trouble == []


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    run = Script(tmp_path_factory.mktemp("run")).fly_to(130).recording.finish()
    return write_page(load_run(run.folder))


def test_names_stay_text(show, report):
    page = show(report)
    page.locator("#watches canvas").hover(position={"x": 300, "y": 15})
    assert page.title() == "<b>Zürich</b> $name: 1 miss in 130 s; 1 alert is active"
    for part in "#misses", "#alerts", "#longest", "#now-targets", "#tip":
        assert HTML_NAME in page.text_content(part)
    assert FORMULA_NAME in page.text_content("#now-targets")
    assert "<u>Surveyors</u>" in page.text_content("footer")
    assert page.locator("img, u, h1 b").count() == 0
    assert page.evaluate("window.injected") is None


def test_the_slider_moves_the_replay(show, report):
    page = show(report)
    page.fill("#time", "40")
    assert "unwatched 40 of 55 s" in page.text_content("#now-targets")
    assert page.evaluate(PIXEL, [40, 0]) == INK
    page.fill("#time", "54")
    assert "watched by uav_1" in page.text_content("#now-targets")
    assert "78%, returns to van" in page.text_content("#now-uavs")
    assert page.evaluate(PIXEL, [54, 0]) == GOOD
    assert page.evaluate(PIXEL, [40, 0]) != INK


def test_the_map_shows_where_a_target_may_be(show, report):
    page = show(report)
    painted = {}
    for time in 90, 105, 115:
        page.fill("#time", str(time))
        painted[time] = [page.evaluate(PIXEL, [x, 30])[3] > 0 for x in (100, 120)]
    assert painted == {90: [False, False], 105: [True, False], 115: [False, True]}
    assert "lost, unwatched 47 of 55 s" in page.text_content("#now-targets")


def test_the_map_shows_the_sweep_ahead_and_the_list_says_what_it_is_for(show, report):
    page = show(report)
    painted = {}
    for time in 19, 21, 40:
        page.fill("#time", str(time))
        painted[time] = page.evaluate(PIXEL, [60, -13])[3] > 0
    assert painted == {19: False, 21: True, 40: False}
    assert f"sweeps for {HTML_NAME}" in page.text_content("#now-uavs")


def test_zones_are_shown_while_they_hold(show, report):
    page = show(report)
    painted = {}
    for time in 29, 31, 28:
        page.fill("#time", str(time))
        painted[time] = [page.evaluate(PIXEL, place)[3] > 0 for place in ([13, 18], [87, 20])]
    assert painted == {29: [True, False], 31: [False, True], 28: [True, False]}


def test_playing_runs_to_the_end_and_stops(show, report):
    page = show(report)
    page.fill("#time", "125")
    page.click("#play")
    page.wait_for_selector("#clock:text('130.0 / 130 s')")
    assert page.text_content("#play") == "Play"


def test_a_miss_is_explained_and_leads_to_its_moment(show, report):
    page = show(report)
    told = page.text_content("#misses")
    assert "Cause: no UAV is free" in told
    assert "The fleet: 2 idle." in told
    assert "no UAV is free" in page.text_content("#standing")
    page.click("#misses button")
    assert page.input_value("#time") == "123"
    assert page.text_content("[aria-pressed=true] span") == HTML_NAME


def test_the_report_says_what_it_does_not_cover_and_which_gap_is_open(show, report):
    page = show(report)
    assert "`rules.separation` is 0" in page.text_content("#caveats")
    assert "62.0 s, still open" in page.text_content("#longest")
    assert page.evaluate("run.targets[0].gaps.map((it) => isOpen(run.targets[0], it[1]))") == [
        False,
        True,
    ]
    page.fill("#time", "115")
    assert page.text_content("#now-targets .bad").endswith("47 of 55 s, 60% risk")


def test_every_chart_is_drawn_and_a_drag_looks_closer(show, report):
    page = show(report)
    charts = page.locator(".chart canvas").all()
    assert [chart.evaluate(COLOURS) > 4 for chart in charts] == [True] * 7
    left, width = page.evaluate("[MARGIN.left, plotWidth()]")

    def at(share):
        return {"x": left + share * width, "y": 40}

    charts[0].drag_to(charts[0], source_position=at(0.5), target_position=at(0.7))
    charts[0].click(position=at(0.5))
    assert float(page.input_value("#time")) == pytest.approx(0.6 * 130, abs=0.3)
    page.click("#whole")
    charts[0].click(position=at(0.5))
    assert float(page.input_value("#time")) == pytest.approx(0.5 * 130, abs=0.3)


@pytest.mark.parametrize(
    "changes",
    [{"duration": 0.2}, {"duration": 5, "targets": [], "events": []}, {"simulator.trace": False}],
)
def test_a_run_with_little_in_it_still_has_a_page(show, tmp_path, changes):
    page = show(write_page(load_run(record(tmp_path, changes).folder)))
    assert "miss in" in page.text_content("#verdict")

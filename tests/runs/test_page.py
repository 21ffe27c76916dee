"""The report's replay, in a real browser that has no network."""

import pytest
from tests.audit.scripted import FORMULA_NAME, HTML_NAME, record
from tests.browser import chromium, ground_pixel, scene_pixel, serious_violations, tab, until
from tests.runs.scripts import Script

from lomoro.model.geometry import Course
from lomoro.model.target import Belief
from lomoro.runs.export import write_page
from lomoro.runs.saved import load_run

COLOURS = """canvas => {
  const { width, height } = canvas;
  const { data } = canvas.getContext("2d").getImageData(130, 0, width - 160, height - 30);
  return new Set(new Uint32Array(data.buffer)).size;
}"""
INK, GOOD, PURPLE = [22, 32, 46, 255], [17, 112, 62, 255], [138, 47, 168]


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    run = Script(tmp_path_factory.mktemp("run")).fly_to(130).recording.finish()
    return write_page(load_run(run.folder))


@pytest.fixture(scope="module")
def page(browser, report):
    """Afterwards, it must have asked for nothing else and logged no error."""
    with tab(browser, offline=True) as page:
        trouble = []
        page.on("request", lambda sent: sent.url == report.as_uri() or trouble.append(sent.url))
        page.on("console", lambda message: message.type != "error" or trouble.append(message.text))
        page.goto(report.as_uri())
        yield page
    assert trouble == []


def at_each(page, times, look):
    seen = {}
    for time in times:
        page.fill("#time", str(time))
        seen[time] = look()
    return seen


def test_names_stay_text(page):
    page.fill("#time", "25")
    page.locator("#chart-watches .u-over").hover(position={"x": 300, "y": 10})
    assert page.title() == "<b>Zürich</b> $name: 1 miss in 130 s; 1 alert is active"
    for part in "#misses", "#target-list", "#chart-watches .reading":
        assert HTML_NAME[:12] in page.text_content(part)
    assert FORMULA_NAME in page.text_content("#target-list")
    assert page.text_content("#credit") == "<u>Surveyors</u>"
    assert page.locator("img, u, h1 b").count() == 0
    assert page.evaluate("window.injected") is None


def test_the_libraries_come_with_their_licences(report):
    text = report.read_text(encoding="utf-8")
    assert "Leaflet 1.9" in text
    assert "Redistribution and use in source and binary forms" in text
    assert "Copyright (c) 2021 Leon Sorokin\n\nPermission is hereby granted" in text


def test_the_slider_moves_the_replay(page):
    page.fill("#time", "40")
    assert "unwatched 40 of 55 suav_1 in 12 s" in page.text_content("#target-list")
    assert scene_pixel(page, [40, 0]) == INK
    page.fill("#time", "68")
    assert "watched by uav_1" in page.text_content("#target-list")
    assert "71%returns to van" in page.text_content("#fleet-list")
    assert scene_pixel(page, [40, 0]) != INK
    page.fill("#time", "54")
    assert scene_pixel(page, [54, 0]) == GOOD


def test_the_map_shows_where_a_lost_target_may_be(page):
    painted = at_each(
        page, (90, 105, 115), lambda: [scene_pixel(page, [x, 30])[3] > 0 for x in (100, 120)]
    )
    assert painted == {90: [False, False], 105: [True, False], 115: [False, True]}
    assert "60% riskLostunwatched 47 of 55 s" in page.text_content("#target-list .alarm")


def test_a_search_says_how_far_it_has_got(browser, tmp_path):
    script = Script(tmp_path, {"duration": 4}).fly_to(1)
    sought = Belief(HTML_NAME, Course.fixed((0, 0)), 0, 55, False, ((30, 15),), None, 0.35)
    script.recording.note_beliefs(2.0, {HTML_NAME: sought})
    with tab(browser) as page:
        page.goto(write_page(load_run(script.fly_to(2.8).recording.finish().folder)).as_uri())
        page.fill("#time", "2.5")
        assert "Not yet found35% chance" in page.text_content("#target-list")
        assert scene_pixel(page, [30, 15])[:3] == pytest.approx(PURPLE, abs=2)


def test_the_map_fits_a_printed_page(page):
    page.evaluate("""matchMedia("print").addEventListener("change", ({ matches }) => {
      const { x, y } = load("map/map.js").map.getSize(), box = document.querySelector("#map");
      if (matches) window.printed = [x - box.clientWidth, y - box.clientHeight];
    })""")
    page.pdf(format="A4")
    assert page.evaluate("printed") == [0, 0]


def test_targets_are_sorted_by_their_chance_of_being_late(page):
    order = page.evaluate("""() => {
      const standing = (name, risk, used, state) => ({ name, risk, used, state });
      return [
        standing("long", 0.01, 0.9), standing("unknown", null, 0.5), standing("risky", 0.4, 0.1),
        standing("lost", 0.3, 0.2, "lost"), standing("longer", 0.01, 0.95),
      ].sort(load("run/targets.js").byUrgency).map((it) => it.name);
    }""")
    assert order == ["lost", "risky", "longer", "long", "unknown"]


def test_the_map_shows_the_sweep_ahead_and_the_list_says_what_it_is_for(page):
    painted = at_each(page, (19, 21, 40), lambda: scene_pixel(page, [60, -13])[3] > 0)
    assert painted == {19: False, 21: True, 40: False}
    assert f"sweeps for {HTML_NAME}" in page.text_content("#fleet-list")


def test_zones_are_shown_while_they_hold(page):
    zones = [13, 18], [87, 20]
    painted = at_each(page, (29, 31, 28), lambda: [ground_pixel(page, at)[3] > 0 for at in zones])
    assert painted == {29: [True, False], 31: [False, True], 28: [True, False]}


def test_playing_runs_to_the_end_and_stops(page):
    page.fill("#time", "125")
    page.click("#play")
    page.wait_for_selector("#clock:text('2:10 / 2:10')")
    assert page.text_content("#play") == "Play"


def test_a_miss_is_explained_and_leads_to_its_moment(page):
    told = page.text_content("#misses")
    assert "Cause: no UAV is free" in told
    assert "The fleet: 2 idle." in told
    page.click("#misses button")
    assert page.input_value("#time") == "123"
    assert HTML_NAME in page.text_content("#target-list .picked")


def test_every_chart_is_drawn_and_a_drag_looks_closer(page):
    gaps = page.locator("#chart-gaps .u-over")
    width, span = gaps.bounding_box()["width"], "load('charts/board.js').plots.get('gaps').scales.x"

    def at(share):
        return {"x": share * width, "y": 40}

    gaps.drag_to(gaps, source_position=at(0.5), target_position=at(0.7), steps=3)
    until(page, f"{span}.min > 0")
    gaps.click(position=at(0.5))
    assert float(page.input_value("#time")) == pytest.approx(0.6 * 130, abs=0.3)
    page.click("#whole")
    gaps.click(position=at(0.5))
    assert float(page.input_value("#time")) == pytest.approx(0.5 * 130, abs=0.3)
    assert [each.evaluate(COLOURS) > 2 for each in page.locator("#charts canvas").all()] == [
        True
    ] * 7


def test_a_charts_key_has_the_colours_of_the_chart_in_the_dark_too(page):
    page.emulate_media(color_scheme="dark")
    until(page, "load('charts/board.js').plots.get('count').series[2].fill() === '#6aa6ff'")
    swatch = page.locator("#chart-count figcaption span:text-is('in the air') i")
    assert swatch.evaluate("it => getComputedStyle(it).backgroundColor") == "rgb(106, 166, 255)"
    assert serious_violations(page) == []
    page.emulate_media(color_scheme="light")


@pytest.mark.parametrize(
    "changes",
    [{"duration": 0.2}, {"duration": 5, "targets": [], "events": []}, {"simulator.trace": False}],
)
def test_a_run_with_little_in_it_still_has_a_page(browser, tmp_path, changes):
    with tab(browser) as page:
        page.goto(write_page(load_run(record(tmp_path, changes).folder)).as_uri())
        assert "miss in" in page.title()

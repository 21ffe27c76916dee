"""A real browser follows a mission: one that the test steps, and one of `lomoro run`."""

import re
import subprocess
import sys
from contextlib import closing

import pytest
from tests.audit.scripted import HTML_NAME
from tests.browser import chromium
from tests.runs.scripts import Script
from tests.sites import scenario, target

from lomoro.model.alert import Alert
from lomoro.scenario.files import save_scenario
from lomoro.web.server import LiveServer
from lomoro.web.settings import WebSettings

DRAWN = """() => JSON.stringify([
  run.uavs.map((it) => [it.path, it.height, it.battery, it.state, it.routes]),
  run.targets.map(({ name, path, watches, gaps, beliefs }) => [name, path, watches, gaps, beliefs]),
  run.active, run.airborne, run.replans, run.changes, run.misses,
])"""


@pytest.fixture
def context():
    with chromium() as browser:
        context = browser.new_context()
        context.set_default_timeout(120_000)
        yield context


def test_a_page_follows_a_mission_sees_a_miss_and_reconnects(context):
    script, page, asked, errors = Script(), context.new_page(), [], []
    page.on("request", lambda sent: asked.append(sent.url))
    page.on("pageerror", errors.append)

    def follow_to(time):
        script.fly_to(time)
        page.wait_for_selector(f"#clock:text('{time}.0 / {time} s')")

    with closing(LiveServer(WebSettings("0"))) as server:
        server.show(script.recording)
        page.goto(server.url)
        page.wait_for_selector("#link:text('Waiting')")
        follow_to(25)
        follow_to(53)  # the sighting that began at 52 s is not yet a watch
        page.wait_for_selector("#now-targets:has-text('unwatched 53 of 55 s')")
        follow_to(60)
        assert "watched by uav_1" in page.text_content("#now-targets")
        assert page.text_content("#verdict") == "No miss so far"

    page.wait_for_selector("#link.down")
    script.fly_to(115)
    with closing(LiveServer(server.settings)) as server:
        server.serve(script.recording.follower)
        follow_to(116)
        assert page.text_content("#link") == "Live"
        page.wait_for_selector("#now-targets:has-text('lost, unwatched 48 of 55 s')")
        assert not page.is_visible("#misses")
        follow_to(124)
        assert page.text_content("#verdict") == "1 miss so far; 1 alert is active"
        assert HTML_NAME in page.text_content("#misses")
        assert page.locator("img, u, h1 b").count() == 0

        page.click("#misses button")
        script.fly_to(128)
        page.wait_for_selector("#clock:text('123.0 / 128 s')")
        page.click("#follow")
        follow_to(130)

        late = context.new_page()
        late.goto(server.url)
        late.wait_for_selector("#clock:text('130.0 / 130 s')")
        assert late.evaluate(DRAWN) == page.evaluate(DRAWN)
        assert page.evaluate("run.targets[0].gaps") == [[0, 52], [68, 130]]

        script.recording.finish()
        page.wait_for_selector("#link.over")
    assert "1 miss in 130 s" in page.title()
    assert errors == []
    assert all(url.startswith(server.url) for url in asked)


def test_a_page_is_not_green_during_a_fault_or_without_news(context):
    script, page = Script(), context.new_page()
    colour = "getComputedStyle(document.querySelector('#verdict span')).backgroundColor"
    with closing(LiveServer(WebSettings("0"))) as server:
        server.show(script.recording)
        script.fly_to(2)
        page.goto(server.url)
        page.wait_for_selector("#link.stalled")
        assert page.evaluate(colour) != "rgb(19, 122, 67)"
        script.recording.note_alert(Alert(2.0, "node", "the planner node", "is silent", True))
        page.wait_for_selector("#faults:has-text('the planner node is silent')")
        assert page.locator("#verdict .doubtful").count() == 1


def test_a_page_follows_the_command_to_its_end(context, tmp_path):
    site = scenario(targets=[target((-0.5, 0))], pad=(30, 30), duration=1e6, controller="kinematic")
    save_scenario(site, tmp_path / "site.yaml")
    command = [sys.executable, "-m", "lomoro", "run", "site.yaml", "--web-address", "0"]
    page = context.new_page()
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as mission:
        try:
            said = next(line for line in mission.stderr if "http://" in line)
            page.goto(re.search(r"http://127\.0\.0\.1:\d+/", said)[0])
            page.wait_for_selector("#misses:has-text('passed the junction')")
            page.wait_for_selector("#now-uavs button")
        finally:
            mission.terminate()
    page.wait_for_selector("#link.over")
    assert "interrupted" in page.text_content("#verdict")

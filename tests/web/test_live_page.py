"""A real browser follows a mission: one that the test scripts, and one of `lomoro run`."""

import re
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
import rasterio
from tests.audit.scripted import HTML_NAME
from tests.browser import chromium, tab, until
from tests.runs.scripts import Script
from tests.sites import scenario, target
from tests.web.operating import Operator

from lomoro.runs import recording
from lomoro.scenario.files import save_scenario
from lomoro.web import feed
from lomoro.web.server import LiveServer
from lomoro.web.settings import WebSettings

RUN = "load('run/run.js').run"
DRAWN = f"""(({{ uavs, targets, active, airborne, replans, changes, misses }}) => JSON.stringify([
  uavs.map((it) => [it.path, it.height, it.battery, it.state, it.routes]),
  targets.map(({{ name, path, watches, gaps, beliefs }}) => [name, path, watches, gaps, beliefs]),
  active, airborne, replans, changes, misses,
]))({RUN})"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    with tab(browser) as page:
        yield page


def follow_to(time, script, page):
    script.fly_to(time)
    until(page, f"load('view.js').view.time === {time}")


def test_a_page_follows_a_mission_sees_a_miss_and_reconnects(page):
    script, asked = Script(), []
    page.on("request", lambda sent: asked.append(sent.url))
    with closing(LiveServer(WebSettings("0"))) as server:
        server.show(script.recording)
        page.goto(server.url)
        page.wait_for_selector("#link:has-text('Waiting')")
        follow_to(53, script, page)  # the sighting that began at 52 s is not yet a watch
        page.wait_for_selector("#target-list:has-text('unwatched 53 of 55 s')")
        follow_to(60, script, page)
        page.wait_for_selector("#target-list:has-text('watched by uav_1')")
        assert page.text_content("#verdict .good") == "No miss so far"
        assert page.text_content("#figures div").startswith("1in the air now0.83 is the mean")

    page.wait_for_selector("#link .bad:has-text('No connection')")
    assert page.locator("#verdict .good").count() == 0
    with closing(LiveServer(server.settings)) as server:
        server.serve(script.recording.follower)
        follow_to(130, script, page)
        page.wait_for_selector("#target-list .alarm:has-text('Lost')")
        assert page.text_content("#verdict") == "1 miss so far; 1 alert is active"
        assert HTML_NAME in page.text_content("#alerts")
        assert page.locator("img, u, h1 b").count() == 0

        late = page.context.new_page()
        late.goto(server.url)
        late.wait_for_selector("#misses li")
        assert late.evaluate(DRAWN) == page.evaluate(DRAWN)
        assert page.evaluate(f"{RUN}.targets[0].gaps") == [[0, 52], [68, 130]]

        script.recording.finish()
        page.wait_for_selector("#link:has-text('over')")
    assert "1 miss in 130 s" in page.title()
    assert all(url.removeprefix("blob:").startswith(server.url) for url in asked)


def test_a_gap_is_charted_whole_and_a_miss_before_the_history_gets_a_note(page, monkeypatch):
    monkeypatch.setattr(feed, "HISTORY", 60.0)
    monkeypatch.setattr(recording, "_FIGURES_LAST", 0.0)  # so that the figure is of the last step
    script = Script(changes={"duration": 400})
    with closing(LiveServer(WebSettings("0"))) as server:
        server.show(script.recording)
        script.fly_to(369.4)
        Operator(page, server.url)
        page.wait_for_selector("#figures:has-text('548%')")
        page.locator("#chart-gaps").scroll_into_view_if_needed()
        until(page, "load('charts/board.js').plots.get('gaps').scales.y.max > 5.48")

        page.locator("#misses li", has_text="max_gap").locator("button").click()
        assert page.text_content("#note").startswith("The map cannot show 2:03")
        assert page.evaluate("load('view.js').view.time") == 369.4


def test_a_page_shows_the_users_picture_and_follows_the_command_to_its_end(
    page, tmp_path, monkeypatch
):
    site = scenario(targets=[target((-0.5, 0))], pad=(30, 30), duration=1e6, controller="kinematic")
    save_scenario(site, tmp_path / "site.yaml")
    cells = rasterio.Affine(50, 0, -50, 0, -50, 50)
    with rasterio.open(tmp_path / "o.tif", "w", "GTiff", 2, 2, 1, None, cells, "uint8") as file:
        file.write(np.full((2, 2), 200, np.uint8), 1)
    monkeypatch.setenv("PROJ_DATA", str(tmp_path))  # as importing SUMO does
    command = [sys.executable, "-m", "lomoro", "run", "site.yaml", "--web-address", "0"]
    command += ["--web-map", "o.tif", "--speed", "5"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as mission:
        try:
            said = next(line for line in mission.stderr if "Command it at" in line)
            operator = Operator(page, re.search(r"http://\S+", said)[0])
            page.wait_for_selector(".leaflet-tile-loaded")
            page.wait_for_selector("#misses:has-text('passed the junction')")
            operator.press("End")
            operator.submit("End the mission")
            page.wait_for_selector("#link:has-text('over')")
            assert page.locator("[data-order]:visible").count() == 0
        finally:
            mission.terminate()

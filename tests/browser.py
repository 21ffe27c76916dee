"""Headless Chromium, and ways to look at the report and the console."""

import shutil
from contextlib import contextmanager

import pytest

_QUIET = ["--disable-gpu", "--disable-quic", "--disable-component-update", "--disable-sync"]
PATIENCE = 120_000  # milliseconds; only a hang takes this long

_ON_THE_MAP = "place => load('map/map.js').projection()(place)"
_PIXEL = """([selector, place]) => {
  const [canvas, map] = [selector, "#map"].map((it) => document.querySelector(it));
  const [own, box] = [canvas, map].map((it) => it.getBoundingClientRect());
  const [x, y] = load("map/map.js").projection()(place);
  return [...canvas.getContext("2d").getImageData(x + box.x - own.x, y + box.y - own.y, 1, 1).data];
}"""
_TWO_FRAMES = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


@contextmanager
def chromium():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright")
    program = next(filter(None, map(shutil.which, ["google-chrome", "chromium"])), None)
    if program is None:
        pytest.skip("needs Chromium or Chrome")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=_QUIET)


@contextmanager
def tab(browser, **options):
    """Yield a page of a laptop's size, on which no script may fail. Stillness makes it cheap."""
    usual = {"viewport": {"width": 1366, "height": 768}, "reduced_motion": "reduce"}
    context = browser.new_context(**usual | options)
    context.set_default_timeout(PATIENCE)
    page, errors = context.new_page(), []
    page.on("pageerror", errors.append)
    try:
        yield page
    finally:
        context.close()
    assert errors == []


def until(page, expression, argument=None):
    """Playwright's own way of waiting is forbidden by the pages' security policy."""
    for _ in range(PATIENCE // 25):
        if outcome := page.evaluate(expression, argument):
            return outcome
        page.wait_for_timeout(25)
    pytest.fail(f"it never happened that {expression}")


def serious_violations(page, within=None):
    """Return what axe-core finds serious or critical, with the elements at fault."""
    from axe_playwright_python.sync_playwright import Axe

    return [
        (each["id"], node["target"], node["failureSummary"])
        for each in Axe().run(page, within, {"resultTypes": ["violations"]}).response["violations"]
        if each["impact"] in ("serious", "critical")
        for node in each["nodes"]
    ]


def on_the_map(page, place):
    """Return the pixel of the map's box that shows a place in metres."""
    return dict(zip("xy", page.evaluate(_ON_THE_MAP, place), strict=True))


def scene_pixel(page, place):
    """Return red, green, blue and opacity on the canvas of all that moves."""
    return page.evaluate(_PIXEL, ["#map .scene", place])


def ground_pixel(page, place):
    """Likewise for buildings, roads and zones, which Leaflet draws at its next frame."""
    page.evaluate(_TWO_FRAMES)
    return page.evaluate(_PIXEL, [".leaflet-overlay-pane canvas", place])

"""The console in a real browser, on one mission whose fleet is too small for its targets."""

import colorsys
import re
import threading
from contextlib import closing, contextmanager

import pytest
from tests.browser import chromium, on_the_map, serious_violations, tab, until
from tests.sites import CROSS, scenario, target
from tests.web.operating import Operator

from lomoro.mission.faults import Health
from lomoro.model import orders
from lomoro.model.alert import Alert
from lomoro.sim.loop import Simulation
from lomoro.web.attention import Pulses
from lomoro.web.server import LiveServer
from lomoro.web.settings import WebSettings

VANS = [f"delivery_van_edinburgh_{number:02}" for number in range(1, 11)]
LONG_NAMES = ["a" * 100 + letter + "z" * 99 for letter in "12"]
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
VIEW = "(({map}) => [map.getCenter().lng, map.getCenter().lat, map.getZoom()])(load('map/map.js'))"
TIME = "load('view.js').view.time"
LATEST = "load('run/run.js').run.duration"
OVERFLOWS = """[document.documentElement, ...document.querySelectorAll(".list, .summary, #verdict")]
  .filter((it) => it.scrollWidth > it.clientWidth + 1).map((it) => it.id || it.textContent)"""


class Mission(threading.Thread):
    """It flies slowly on, and takes orders, whenever a test does not hold it."""

    def __init__(self, server):
        super().__init__(daemon=True)
        places = [(-38 + 3 * k, 0) for k in range(12)]
        targets = [
            target(place, max_gap=20, id=name)
            for name, place in zip(VANS + LONG_NAMES, places, strict=True)
        ]
        roads = CROSS | {"origin": {"lat": 47, "lon": 8}}
        site = scenario(3, {"battery": 2000}, targets=targets, duration=1e5, map=roads)
        self.server, self.simulation = server, Simulation(site)
        self.held, self.is_over = threading.RLock(), threading.Event()
        server.show(self.simulation.recording)
        self.simulation.order(orders.Pause())
        while self.simulation.world.time < 30:
            self.simulation.step()
        self.simulation.order(orders.Pause(False))
        self.simulation.order(orders.FailUav("uav_3"))
        self.given, self.desk = [], self.simulation.world.desk

    def run(self):
        while not self.is_over.wait(0.2):
            with self.held:
                self.server.inbox.carry_out(self.order)
                self.simulation.step()

    def order(self, order, *source):
        with self.held:
            self.given.append(order)
            return self.simulation.order(order, *source)


@pytest.fixture(scope="module")
def mission():
    with closing(LiveServer(WebSettings("0"))) as server:
        mission = Mission(server)
        mission.start()
        yield mission
        mission.is_over.set()
        mission.join()


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@contextmanager
def opened(browser, mission, link="operator_link", **options):
    with tab(browser, **options) as page:
        yield Operator(page, getattr(mission.server.settings, link))


@pytest.fixture(scope="module")
def laptop(browser, mission):
    with opened(browser, mission) as operator:
        yield operator


@pytest.fixture
def operator(laptop, mission):
    """The one page, as it was when it was opened."""
    laptop.page.evaluate("""() => {
      const { follow, pick } = load("view.js");
      for (const it of document.querySelectorAll("#zoom-fit, .answer .plain")) it.click();
      dialog.close(), follow(), pick(null), scrollTo(0, 0);
    }""")
    mission.given.clear()
    yield laptop
    laptop.page.unroute_all(behavior="ignoreErrors")


@pytest.fixture
def page(operator):
    return operator.page


@pytest.fixture(scope="module")
def phone(browser, mission):
    with opened(browser, mission, **PHONE, color_scheme="dark") as operator:
        yield operator.page


def is_on_screen(page, selector):
    box, size = page.locator(selector).first.bounding_box(), page.viewport_size
    return 0 <= box["y"] <= size["height"] - box["height"]


def test_one_screen_holds_what_matters_and_the_verdict_never_scrolls_away(page):
    for part in "#verdict", "#link", "#map", "#target-list .row", "#alerts .alert", "#commands":
        assert is_on_screen(page, part), part
    page.evaluate("scrollTo(0, document.body.scrollHeight)")
    assert not is_on_screen(page, "#map")
    assert all(is_on_screen(page, part) for part in ("#verdict", "#link", "#commands"))
    assert "secret" not in page.url


def test_a_target_names_the_uav_that_is_coming(page):
    page.locator("#target-list").get_by_text(re.compile(r"uav_\d (in \d+ s|now)")).first.wait_for()


def test_a_failed_uav_comes_first_and_looks_like_no_other(page):
    page.wait_for_selector("#fleet-list .row:first-child:has-text('uav_3'):has-text('Failed')")
    rows = page.locator("#fleet-list .row")
    failed, *well = rows.evaluate_all("rows => rows.map((it) => getComputedStyle(it).background)")
    assert failed not in well


def test_long_names_can_be_told_apart_and_push_nothing_out_of_view(page, phone):
    for each in page, phone:
        for names in "#target-list .name", "#chart-watches li":
            each.locator("#chart-watches").scroll_into_view_if_needed()
            each.wait_for_selector(names)
            shown = each.locator(names).all_text_contents()
            assert len(set(shown)) == len(shown) >= 12
            assert max(map(len, shown)) < 40
        assert each.locator("#misses li").count() >= 12
        assert each.evaluate(OVERFLOWS) == []


def test_a_late_page_has_the_same_colours_and_none_is_a_failures(page, browser, mission):
    colours = """() => Object.fromEntries([...document.querySelectorAll("#fleet-list .name")]
      .map((it) => [it.textContent, getComputedStyle(it.firstChild).backgroundColor]))"""
    with opened(browser, mission, "watcher_link") as watcher:
        assert watcher.page.evaluate(colours) == page.evaluate(colours)
        assert len(set(page.evaluate(colours).values())) == 3

        watcher.row("uav_1").locator(".summary").press("Enter")
        assert watcher.page.locator("[data-order]").count() == 0
        assert watcher.page.text_content("#commands") == "Watching only"
    for theme in "dark", "light":
        page.emulate_media(color_scheme=theme)
        for k in range(8):
            style = f"getComputedStyle(document.body).getPropertyValue('--uav-{k}')"
            hue = 360 * colorsys.rgb_to_hsv(*bytes.fromhex(page.evaluate(style)[1:]))[0]
            assert 70 < hue < 290


def test_the_keyboard_pans_and_zooms_the_map(page):
    east, north, zoom = page.evaluate(VIEW)
    page.focus("#map")
    page.keyboard.press("Equal")
    until(page, f"{VIEW}[2] > {zoom}")
    page.keyboard.press("ArrowUp")
    until(page, f"{VIEW}[1] > {north} + 1")
    assert page.evaluate(VIEW)[0] == pytest.approx(east, abs=0.5)
    assert page.evaluate("scrollY") == 0


def test_fingers_zoom_and_pan_the_map_and_not_the_page(phone):
    session = phone.context.new_cdp_session(phone)
    phone.evaluate("scrollTo(0, 0)")
    box = phone.locator("#map").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def touch(*steps):
        for k, fingers in enumerate([*steps, []]):
            kind = "touchStart" if k == 0 else "touchMove" if fingers else "touchEnd"
            points = [{"x": x + right, "y": y + down} for right, down in fingers]
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    east, north, zoom = phone.evaluate(VIEW)
    touch(*([(-reach, 0), (reach, 0)] for reach in (30, 45, 60)))
    until(phone, f"{VIEW}[2] > {zoom} + 0.9")
    assert phone.evaluate(VIEW) == pytest.approx([east, north, zoom + 1], abs=0.5)
    touch(*([(0, down)] for down in (40, 10, -20, -50)))
    until(phone, f"{VIEW}[1] < {north} - 3")
    assert phone.evaluate("[scrollY, visualViewport.scale]") == [0, 1]


def test_a_replay_says_so_and_playing_it_leads_back_to_the_live_picture(operator, page):
    operator.press("Freeze")
    page.wait_for_selector("#link:has-text('Replay')")
    frozen = page.evaluate(TIME)
    until(page, f"{LATEST} > {frozen}")
    assert page.evaluate(TIME) == frozen
    page.emulate_media(reduced_motion="no-preference")
    operator.press("Play")
    page.wait_for_selector("#link :text-is('Live')")
    until(page, f"{TIME} > {page.evaluate(LATEST)}")
    page.emulate_media(reduced_motion="reduce")


def test_a_miss_brings_its_target_into_the_zoomed_map(page):
    page.evaluate("void load('map/map.js').map.setView([35, 35], 6, { animate: false })")
    moment = page.locator("#misses button").last
    time, name = (moment.get_attribute(f"data-{each}") for each in ("time", "subject"))
    moment.click()
    assert page.evaluate(TIME) == float(time)
    place = page.evaluate(
        """([name, time]) => load("run/site.js").placeAt(
          load("run/run.js").run.targets.find((it) => it.name === name), time)""",
        [name, float(time)],
    )
    pixel, box = on_the_map(page, place), page.locator("#map").bounding_box()
    assert 0 < pixel["x"] < box["width"]
    assert 0 < pixel["y"] < box["height"]
    assert is_on_screen(page, "#map")


def test_the_focus_stays_while_rows_come_and_change_places(page, mission):
    for button in "#misses li:last-child button", f"#target-list button:has-text('{VANS[0]}')":
        page.focus(button)
        page.evaluate("void (window.focused = document.activeElement)")
        terms = orders.Terms(max_gap=0.1)
        name = mission.order(orders.AddTarget("", (0, 39), terms=terms)).subject
        page.wait_for_selector(f"#misses:has-text('{name}')")
        assert page.evaluate("document.activeElement === focused")
        mission.order(orders.RemoveTarget(name))


def test_requests_that_hang_show_within_three_seconds_in_the_title_too(page):
    hanging = []
    page.route("**/news*", lambda route: hanging.append(route))
    while not hanging:
        page.wait_for_timeout(25)
    page.evaluate("void (performance.now = () => load('console/feed.js').link.askedAt + 2000)")
    page.wait_for_selector("#link .bad:has-text('No answer')")
    assert page.title().startswith("⚠ No answer")
    assert page.get_attribute("#stage", "data-link") == "bad"
    page.evaluate("delete performance.now")
    hanging[0].continue_()


def test_a_mission_that_stalls_and_a_silent_node_show_in_the_title(page, mission):
    feed = mission.simulation.recording.follower
    feed.pulses.hear([Health("the planner node", is_vital=True)])
    with mission.held:
        page.wait_for_selector("#banners:has-text('the planner node is silent')")
        assert page.title().startswith("⚠ A node is silent")
        feed.pulses = Pulses()
        page.wait_for_selector("#link .bad:has-text('No news')")
        assert page.title().startswith("⚠ No news")


def test_a_new_alert_sounds_and_can_be_acknowledged(operator, page, mission):
    page.check("#sound")
    page.evaluate("window.tones = 0; OscillatorNode.prototype.stop = () => tones++; null")
    with mission.held:
        alert = Alert(mission.simulation.world.time, "swap", "uav_2", "waits for a word", True)
        mission.simulation.recording.note_alert(alert)
        entry = page.locator("#alerts .alert", has_text="waits for a word")
        entry.wait_for()
    assert page.evaluate("tones") > 0
    entry.get_by_role("button", name="Acknowledge").press("Enter")
    entry.get_by_text("active · acknowledged").wait_for()
    page.uncheck("#sound")

    entry.get_by_role("button", name="Confirm").press("Enter")
    assert (page.evaluate("document.activeElement.textContent"), mission.given) == ("Cancel", [])
    operator.submit("Everyone is clear")
    page.wait_for_selector("dialog .problem:has-text('Refused'):has-text('does not wait')")
    assert mission.given == [orders.ConfirmSwap("uav_2")]


def test_a_double_click_gives_one_order_and_confirms_nothing(operator, page, mission):
    page.dblclick("#commands :text('Pause')")
    operator.is_told("Done: the mission is paused")
    page.wait_for_selector("#banners:has-text('Paused')")
    page.get_by_role("button", name="Resume").dispatch_event("click", {"detail": 2})
    operator.press("End")
    page.locator("dialog .danger").dispatch_event("click", {"detail": 2})
    operator.press("Cancel")
    operator.press("Resume")
    operator.is_told("Done: the mission goes on")
    assert mission.given == [orders.Pause(), orders.Pause(False)]


def test_an_order_whose_answer_is_lost_can_be_sent_again(operator, page, mission):
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    before = set(mission.desk.targets.present)
    page.route("**/orders", lose_the_answer, times=1)
    operator.press("Raise target")
    page.get_by_label("Latitude").fill("47.00018, 8.0")
    page.keyboard.press("Enter")
    operator.submit("Raise it")
    page.wait_for_selector("dialog .problem:has-text('No answer came')")
    operator.submit("Raise it")
    operator.is_told("has entered")
    (name,) = set(mission.desk.targets.present) - before
    assert mission.given[0].position == pytest.approx((0, 20), abs=0.1)
    mission.order(orders.RemoveTarget(name))


def test_a_zone_is_drawn_put_right_and_lifted_by_keyboard_alone(page, mission):
    def press(*keys):
        for key in keys:
            until(page, "!document.querySelector('.leaflet-pan-anim')")
            page.keyboard.press(key)

    def tab_to(words, key="Tab"):
        for _ in range(12):
            press(key)
            if page.evaluate("document.activeElement.textContent") == words:
                return
        pytest.fail(f"the keyboard does not reach {words}")

    page.focus("#commands button")
    tab_to("No-fly zone")
    press("Enter", "Shift+ArrowDown", "Enter", "ArrowRight", "Enter", "Backspace")
    press("ArrowRight", "Enter", "ArrowDown", "Enter", "Enter")
    press("Tab", "9", "Tab", "5", "Enter")
    page.wait_for_selector("dialog .problem:has-text('Refused'):has-text('heights')")
    press("0", "Enter")
    page.wait_for_selector("#site-list:has-text('zone_1')")
    (zone,) = mission.desk.state.added_zones
    (a, b, c), metres = zone.polygon, 2 ** -page.evaluate(VIEW)[2]
    assert zone.heights == (9, 50)
    assert [b[0] - a[0], b[1] - c[1]] == pytest.approx([80 * metres, 40 * metres], abs=0.3)

    page.evaluate("void load('map/map.js').map.panBy([-15, -30], { animate: false })")
    press("Enter")
    tab_to("Lift")
    press("Enter", "Tab", "Enter")
    page.wait_for_selector(".answer:has-text('zone_1 is lifted')")


def test_axe_finds_nothing_serious_on_a_laptop_or_a_dark_phone(operator, page, phone):
    operator.row("uav_1").locator(".summary").press("Enter")
    page.click("#stage summary")
    assert serious_violations(page, "header, .screen") + serious_violations(phone) == []
    page.click("#stage summary")
    operator.press("Raise target")
    operator.click_map((0, 20))
    assert serious_violations(page, "dialog") == []
